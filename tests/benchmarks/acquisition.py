"""What a committed, checked reading costs beside QCoDeS and beside a bare loop, all on one core.

Each reads the same simulated 34401A, in another process, which answers without taking time to integrate.
They take turns of half a second, and a ratio is the median of those within a round: so a disk or a machine
whose speed wanders favours none. The first rounds, in which each write-ahead log grows to its size, are left
out. The stores are in TMPDIR, which must be on a real disk.
"""

import io
import multiprocessing
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, redirect_stdout
from pathlib import Path
from statistics import median, quantiles

import pyvisa

import daq
from daq.base.clock import REAL_TIME, VirtualClock
from daq.model.progress import Observer
from daq.reports.text_table import table
from daq.runs.plans import load_plan
from daq.runs.start import RunOptions, start_run
from drivers import catalogue
from drivers.settings import Settings
from simulators.server import serve
from simulators.wiring import Wiring
from simulators.world.steady import Steady

SECONDS, TURN_SECONDS, FIRST_ROUNDS = 75, 0.5, 4


def _meter(ports):
    with serve("keysight-34401a", Wiring({1: Steady(1.0)}), VirtualClock()) as server:
        ports.put(server.port)
        time.sleep(3600)


def _seconds_each(read):
    began, count = time.perf_counter(), 0
    while (seconds := time.perf_counter() - began) < TURN_SECONDS:
        read()
        count += 1
    return seconds / count


@contextmanager
def bare(resource, folder):
    with (
        pyvisa.ResourceManager("@py").open_resource(
            resource, read_termination="\n", write_termination="\n"
        ) as meter,
        closing(sqlite3.connect(folder / "bare.db", isolation_level=None)) as store,
    ):
        store.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE r (t, v)")
        yield lambda: store.execute("INSERT INTO r VALUES (?, ?)", (time.time(), float(meter.query("READ?"))))


@contextmanager
def qcodes(resource, folder):
    from qcodes.dataset import Measurement, initialise_or_create_database_at, load_or_create_experiment
    from qcodes.instrument import VisaInstrument
    from qcodes.parameters import ElapsedTimeParameter

    initialise_or_create_database_at(folder / "qcodes.db")
    with closing(
        VisaInstrument("meter", resource, terminator="\n", visalib="@py", device_clear=False)
    ) as meter:
        volts, elapsed = (
            meter.add_parameter("volts", get_cmd="READ?", get_parser=float),
            ElapsedTimeParameter("t"),
        )
        measurement = Measurement(load_or_create_experiment("benchmark", "meter"))
        measurement.register_parameter(elapsed).register_parameter(volts, setpoints=[elapsed])
        with redirect_stdout(io.StringIO()), measurement.run() as saver:

            def read():
                saver.add_result((elapsed, elapsed()), (volts, volts()))
                saver.flush_data_to_database()

            yield read


class Turns(Observer):
    """Times a run from one report of its status to the next, and gives the peers their turns in between."""

    def __init__(self, peers):
        self.rounds, self._peers, self._since, self._readings = [], peers, 0.0, 0

    def status(self, status):
        if status.readings > self._readings > 0:
            ours = (time.perf_counter() - self._since) / (status.readings - self._readings)
            self.rounds.append([ours, *map(_seconds_each, self._peers)])
        self._since, self._readings = time.perf_counter(), status.readings


def tripoint(resource, folder, observer):
    (folder / "bench.yaml").write_text(
        f"format: 1\ninstruments: {{meter: {{driver: keysight-34401a, resource: '{resource}'}}}}\n"
        "channels: {volts: {voltage: {instrument: meter, range: 10 V}}}"
    )
    series = f"channel: volts, every: 0 s, duration: {SECONDS} s, fit: line, on_failed_check: warn"
    (folder / "procedure.yaml").write_text(f"format: 1\nsteps: [series: {{{series}}}]")
    plan, store = load_plan(folder / "procedure.yaml", folder / "bench.yaml"), folder / "tripoint.db"
    run = daq.load(start_run(plan, store, RunOptions(observer=observer)), store=store).summary
    assert run["outcome"] != "error", run["message"]


def write_then_query(resource):
    driver = catalogue.model("keysight-34401a").open(Settings("meter", resource), REAL_TIME)
    with closing(driver):
        driver.connect()
        began = time.perf_counter()
        for _ in range(50):
            driver.link.write("*CLS")
            driver.link.query("*IDN?")
        return (time.perf_counter() - began) / 50


def start_up(*command):
    began = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def ratio(times, peers):
    low, middle, high = quantiles(ours / theirs for ours, theirs in zip(times, peers, strict=True))
    return f"{middle:.2f} ({low:.2f} to {high:.2f})"


def main():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    ports = multiprocessing.Queue()
    multiprocessing.Process(target=_meter, args=[ports], daemon=True).start()
    resource = f"TCPIP::127.0.0.1::{ports.get()}::SOCKET"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with bare(resource, folder) as first, qcodes(resource, folder) as second:
            tripoint(resource, folder, turns := Turns([first, second]))
    seconds = list(zip(*turns.rounds[FIRST_ROUNDS:], strict=True))
    rows = [
        [name, f"{median(times) * 1e6:.0f}", *(ratio(times, peer) for peer in seconds[1:])]
        for name, times in zip(["Tripoint", "bare", "QCoDeS"], seconds, strict=True)
    ]
    print(table(["", "µs a reading", "of bare (quartiles)", "of QCoDeS (quartiles)"], rows))
    print(f"a write, then a query: {write_then_query(resource) * 1e3:.2f} ms (a Nagle stall is 40 ms)")
    script = Path(sys.executable).with_name("tripoint")
    pairs = [(start_up(script, "--help"), start_up(sys.executable, "-c", "import pyvisa")) for _ in range(15)]
    ours, theirs = map(median, zip(*pairs, strict=True))
    print(f"tripoint --help: {ours * 1e3:.0f} ms, {ours / theirs:.2f} of importing PyVISA")


if __name__ == "__main__":
    main()
