"""How whole commands grow with their input: importing one item's certificates, and a long plan.

Each is timed at full size and at a quarter of it, less the time of the same command on a tiny input.
A ratio of 4 is linear, and 16 is quadratic. The sizes take turns, so that a busy moment affects them alike.
"""

import tempfile
from datetime import date, timedelta
from pathlib import Path
from random import Random

from tests.benchmarks._whole_commands import print_ratios, tripoint_seconds

TINY = 10
BENCH = """
format: 1
instruments:
  meter: {driver: keysight-34420a, resource: "TCPIP::127.0.0.1::15466::SOCKET"}
channels:
  cell: {voltage: {instrument: meter, channel: 1, nplc: 0.2}}
"""


def importing(folder, count):
    rng, lines = Random(1), ["item,date,value,unit,U,k,certificate"]
    for n in range(count):
        day, ohms = date(2000, 1, 1) + timedelta(days=2 * n), 10 + 1e-8 * n + rng.gauss(0, 1e-6)
        lines.append(f"R-10,{day},{ohms:.8f},ohm,0.000002,2,C-{n}")
    (folder / "certificates.csv").write_text("\n".join(lines))
    return "items", "import", folder / "certificates.csv"


def plan_files(folder, count):
    (folder / "bench.yaml").write_text(BENCH)
    steps = "  - measure: {channel: cell, readings: 3}\n" * count
    (folder / "procedure.yaml").write_text(f"format: 1\nsteps:\n{steps}")
    return folder / "procedure.yaml", "--bench", folder / "bench.yaml"


def checking(folder, count):
    return "check", *plan_files(folder, count)


def running(folder, count):
    return "run", *plan_files(folder, count), "--simulate"


def growth(folder, command, count, tries):
    def once(size):
        store = Path(tempfile.mkdtemp(dir=folder)) / "store.db"
        return tripoint_seconds(folder, *command(folder, size), "--store", store)

    once(TINY)  # Fills the cache of bytecode.
    rounds = [[once(TINY + size) for size in (count, count // 4, 0)] for _ in range(tries)]
    full, quarter, start_up = map(min, zip(*rounds, strict=True))
    return full - start_up, quarter - start_up


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = [
            ("items import: 1000 certificates / 250", *growth(folder, importing, 1000, tries=5)),
            ("check: 8000 steps / 2000", *growth(folder, checking, 8000, tries=5)),
            ("run --simulate: 2000 steps / 500", *growth(folder, running, 2000, tries=3)),
        ]
    print_ratios(rows)


if __name__ == "__main__":
    main()
