"""The ready-made benches and procedures, which `demo` runs and `init` copies."""

from pathlib import Path

READY = Path(__file__).parent
