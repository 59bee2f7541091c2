"""`make bench` runs every benchmark, each in its own process. `make bench ONLY=kills` runs one."""

import os
import subprocess
import sys
from pathlib import Path

every = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))
one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
failures = 0
for name in sys.argv[1:] or every:
    print(f"\n== {name}", flush=True)
    failures += (
        subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], env=one_thread).returncode != 0
    )
sys.exit(failures)
