"""`python -m tests.formats.write NUMBER` writes a format's fixture, once, at its release."""

import io
import json
import lzma
import os
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from daq.cli.main import execute
from daq.store.database import Store
from tests.daq.reports.finished import amend

HERE = Path(__file__).parent
QUESTIONS = ("runs", "items", "items show STD-1", "certificate list", "tokens list")


def tripoint(line, *more):
    with redirect_stdout(io.StringIO()) as out:
        status = execute([*line.split(), *more, "--json"])
    assert status in (0, 1, 3), line
    return json.loads(out.getvalue())


def run(job, *options):
    return tripoint(f"run procedures/{job}.yaml --bench benches/{job}.yaml --simulate", *options)["run"]


def fill():
    tripoint("init .")
    Path("lab.yaml").write_text("format: 1\nlaboratory: {name: Fixture laboratory, country: DE}\n")
    Path("past.csv").write_text(
        "item,date,value,unit,U,k\n"
        + "".join(f"STD-1,202{n}-03-01,10.00001{n},ohm,0.000005,2\n" for n in range(3, 6))
    )
    tripoint("items add STD-1 --nominal 10ohm --tolerance 5ppm --interval 12months --simulated")
    tripoint("items import past.csv")
    bench = Path("benches/recalibration.yaml")
    bench.write_text(bench.read_text(encoding="utf-8").replace("STD-10R-01", "STD-1"), encoding="utf-8")
    for job in ("recalibration", "sprt", "thermocouple", "pt100"):
        run(job)
    run("shunt", "--fault=voltage-limit")
    shunt = run("shunt")
    tripoint(f"refit {shunt} --exclude 103 --reason Fixture")
    with Store() as store:  # Only a real run can be certified, so one is made to pass for it.
        amend(store, shunt, simulated=False)
    tripoint(f"certificate issue {shunt} --by Signatory")
    tripoint("tokens add fixture")
    tripoint("schedule pause", next(job["name"] for job in tripoint("schedule")["jobs"]))


def main(number):
    with tempfile.TemporaryDirectory() as folder, chdir(folder), patch("socket.gethostname", lambda: "bench"):
        os.environ.update(TRIPOINT_STORE="work.db", TRIPOINT_STATE="state", LOGNAME="operator")
        fill()
        tripoint("backup store.db")
        os.environ["TRIPOINT_STORE"] = "store.db"
        stored = Path("store.db").read_bytes()
        answers = {question: tripoint(question) for question in QUESTIONS}
    for name, content in (("db", stored), ("json", json.dumps(answers).encode())):
        with lzma.open(HERE / f"{number}.{name}.xz", "xb") as file:
            file.write(content)


if __name__ == "__main__":
    main(sys.argv[1])
