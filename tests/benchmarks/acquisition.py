"""What a committed, checked reading costs beside QCoDeS and beside a bare loop, all on one core.

Each reads the same simulated 34401A, in another process, which answers without taking time to integrate.
They take turns, for the same time each, and a ratio is the median of those within a round: so a disk or a
machine whose speed wanders favours none. The stores are in TMPDIR, which must be on a real disk.
"""

import io
import multiprocessing
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, redirect_stdout
from pathlib import Path
from statistics import median, quantiles

import pyvisa

import daq
from daq.base.clock import REAL_TIME, VirtualClock
from daq.reports.text_table import table
from drivers import catalogue
from drivers.settings import Settings
from simulators.server import serve
from simulators.wiring import Wiring
from simulators.world.steady import Steady

ROUNDS, SECONDS = 15, 2


def _meter(ports):
    with serve("keysight-34401a", Wiring({1: Steady(1.0)}), VirtualClock()) as server:
        ports.put(server.port)
        time.sleep(3600)


def _seconds_each(read):
    began, count = time.perf_counter(), 0
    while (seconds := time.perf_counter() - began) < SECONDS:
        read()
        count += 1
    return seconds / count


def bare(resource, folder):
    with (
        pyvisa.ResourceManager("@py").open_resource(
            resource, read_termination="\n", write_termination="\n"
        ) as meter,
        closing(sqlite3.connect(folder / "bare.db", isolation_level=None)) as store,
    ):
        store.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE r (t, v)")
        return _seconds_each(
            lambda: store.execute("INSERT INTO r VALUES (?, ?)", (time.time(), float(meter.query("READ?"))))
        )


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

            return _seconds_each(read)


def tripoint(resource, folder):
    (folder / "bench.yaml").write_text(
        f"format: 1\ninstruments: {{meter: {{driver: keysight-34401a, resource: '{resource}'}}}}\n"
        "channels: {volts: {voltage: {instrument: meter, range: 10 V}}}"
    )
    (folder / "procedure.yaml").write_text(
        f"format: 1\nsteps: [series: {{channel: volts, every: 0 s, duration: {SECONDS} s, fit: line}}]"
    )
    run = daq.run(folder / "procedure.yaml", folder / "bench.yaml", store=folder / "tripoint.db")
    assert run["outcome"] != "error", run["message"]
    return SECONDS / run["readings"]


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
    seconds = {contender: [] for contender in (bare, tripoint, qcodes)}
    for _ in range(ROUNDS):
        for contender, times in seconds.items():
            with tempfile.TemporaryDirectory() as folder:
                times.append(contender(resource, Path(folder)))
    rows = [
        [
            each.__name__,
            f"{median(times) * 1e6:.0f}",
            *(ratio(times, seconds[peer]) for peer in (bare, qcodes)),
        ]
        for each, times in seconds.items()
    ]
    print(table(["", "µs a reading", "of bare (quartiles)", "of QCoDeS (quartiles)"], rows))
    print(f"a write, then a query: {write_then_query(resource) * 1e3:.2f} ms (a Nagle stall is 40 ms)")
    script = Path(sys.executable).with_name("tripoint")
    pairs = [(start_up(script, "--help"), start_up(sys.executable, "-c", "import pyvisa")) for _ in range(15)]
    ours, theirs = map(median, zip(*pairs, strict=True))
    print(f"tripoint --help: {ours * 1e3:.0f} ms, {ours / theirs:.2f} of importing PyVISA")


if __name__ == "__main__":
    main()
