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
QUESTIONS = (
    "runs",
    "items",
    "items show STD-1",
    "items show DT-01",
    "items show ZN-01",
    "customers",
    "certificate list",
    "tokens list",
)
LOG = (
    "temperature (°C),signal (ohm),U (mK),k\n0.012,100.0247,20,2\n49.98,119.4213,20,2\n100.03,138.5591,24,2\n"
)


def tripoint(line, *more):
    with redirect_stdout(io.StringIO()) as out:
        status = execute([*line.split(), *more, "--json"])
    assert status in (0, 1, 3), line
    return json.loads(out.getvalue())


def run(job, *options, bench=None):
    files = f"procedures/{job}.yaml --bench benches/{bench or job}.yaml"
    return tripoint(f"run {files} --simulate", *options)["run"]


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
    for item in ("DT-01", "ZN-01"):
        tripoint(f"items add {item} --simulated")
    for job in (
        "recalibration",
        "thermocouple",
        "thermistor",
        "digital",
        "transmitter",
        "response-time",
        "sweep",
    ):
        run(job)
    run("recalibration", "--check")
    run("pt100", "--set=probes=probe1,probe3")
    run("sprt-joined", f"--set=run={run('sprt')}", bench="sprt")
    run("cell-immersion", bench="sprt")
    run("shunt-temperature")
    run("shunt", "--fault=voltage-limit")
    shunt = run("shunt")
    tripoint(f"refit {shunt} --exclude 103 --reason Fixture")
    with Store() as store:  # Only a real run can be certified, so one is made to pass for it.
        amend(store, shunt, simulated=False)
    tripoint(f"certificate issue {shunt} --by Signatory")
    Path("log.csv").write_text(LOG, encoding="utf-8")
    tripoint("customers add north --name Works")
    tripoint("items add PT-12 --kind sensor --sensor pt100 --customer north")
    recorded = tripoint("evaluate log.csv --job thermometer --item PT-12 --tolerance B --date 2024-03-05")[
        "run"
    ]
    tripoint(f"certificate issue {recorded} --by Signatory --condition order=4711")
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
