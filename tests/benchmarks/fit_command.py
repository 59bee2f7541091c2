"""`fit --model exp` on a million dated rows, against a script of pandas and `curve_fit`, in turn.

Both are whole commands. Of 21 rounds, that with the median ratio of times is shown, because a machine's speed
wanders. pandas is kept from loading pyarrow, which it does if that is installed, at a cost of memory.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from daq.reports.text_table import table
from tests.benchmarks._whole_commands import environment

PEER = """
import sys
sys.modules["pyarrow"] = None
import numpy as np
import pandas as pd
from scipy.optimize import curve_fit

log = pd.read_csv(sys.argv[1], parse_dates=["time"])
x = (log.time - log.time[0]).dt.total_seconds().to_numpy()
print(curve_fit(lambda x, a, b, tau: a + b * np.exp(-x / tau), x, log.y.to_numpy(), (0, 15, x[-1] / 3)))
"""


def write_log(folder, count):
    """Write in pieces, since a child's peak memory is never counted as less than its parent's."""
    path, rng = Path(folder, "log.csv"), np.random.default_rng(1)
    with path.open("w") as file:
        file.write("time,y\n")
        for rows in np.array_split(np.arange(count), 100):
            stamps = (np.datetime64("2026-01-01") + rows * np.timedelta64(250, "ms")).astype(str)
            values = -0.23 + 15.4 * np.exp(-rows / count * 70 / 19.1) + rng.normal(0, 0.1, len(rows))
            file.writelines(map("{},{:.7f}\n".format, stamps.tolist(), values.tolist()))
    return path


def megabytes(usage):
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def python_cost(folder, *arguments):
    """Run Python with these arguments, and return its CPU seconds and its peak megabytes."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        env=environment(folder),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, output[-2000:]
    return usage.ru_utime + usage.ru_stime, megabytes(usage)


def fit_cost(folder, log):
    return python_cost(folder, "-m", "daq", "fit", log, "--model", "exp")


def print_costs(title, ours, peer):
    rows = zip(("CPU seconds", "peak MB"), ours, peer, strict=True)
    print(table(["", title, "ratio"], [[name, f"{a:.3g} / {b:.3g}", f"{a / b:.2f}"] for name, a, b in rows]))


def main(count=1_000_000):
    with tempfile.TemporaryDirectory() as folder:
        log = write_log(folder, count)
        rounds = [(fit_cost(folder, log), python_cost(folder, "-c", PEER, log)) for _ in range(21)]
    ratios = [ours[0] / peer[0] for ours, peer in rounds]
    print_costs("fit / pandas and curve_fit", *rounds[np.argsort(ratios)[len(rounds) // 2]])
    print("quartiles of the ratio of times: {:.2f} to {:.2f}".format(*np.percentile(ratios, [25, 75])))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
