"""Eight benches in real time, each taking 10 readings a second into one store, while five browsers watch.

The runs are started through `tripoint serve`, each in its own process. This process is the instruments, and
counts the readings asked of them. It is also the browsers: like a page, each follows an event stream and
fetches the page again at every message. Lateness is a reading's time after its slot, less the least of
its run.

The arguments are the seconds to measure for, and a number of processes that keep the machine busy meanwhile.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from daq.base.clock import REAL_TIME
from daq.jobs.catalogue import worlds
from daq.model.events import Gap
from daq.reports.text_table import table
from daq.simulation.bench import SimulatedBench, SimulationOptions
from daq.store.database import Store
from daq.store.runs import read_events, read_readings
from procedures.bench.wiring import load_bench
from procedures.document import Document
from tests.daq.real_time import Tap, wait_for
from tests.daq.web.dashboards import client_of, messages

BENCHES, BROWSERS, EVERY_SECONDS = 8, 5, 0.1
BENCH = """
format: 1
instruments:
  meter: {{driver: keysight-34420a, resource: "TCPIP::127.0.0.1::{port}::SOCKET"}}
channels:
  cell: {{voltage: {{instrument: meter, channel: 1, nplc: 0.2}}}}
"""
PROCEDURE = """
format: 1
steps:
  - prompt: Wait for the other benches.
  - series: {{channel: cell, every: {every} s, fit: line, duration: {seconds} s, on_failed_check: warn}}
"""


def simulated_meter(stack, seed):
    bench = load_bench(Document("bench", BENCH.format(port=1)))
    simulated = stack.enter_context(SimulatedBench(bench, {}, REAL_TIME, SimulationOptions(seed), worlds()))
    return stack.enter_context(closing(Tap(simulated.servers["meter"].port)))


def service(stack, lab):
    command = [sys.executable, "-m", "daq", "serve", "--lab", lab, "--port", "0", "--json"]
    process = stack.enter_context(
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    )
    stack.callback(process.terminate)
    printed = json.loads(process.stdout.readline())
    return stack.enter_context(client_of(printed["url"], {"authorization": f"Bearer {printed['token']}"}))


def keep_busy(stack, seconds):
    program = f"import time\nend = time.monotonic() + {seconds}\nwhile time.monotonic() < end: pass"
    process = stack.enter_context(subprocess.Popen([sys.executable, "-c", program], start_new_session=True))
    stack.callback(process.terminate)


def watch(client, run, heard):
    with client.stream("GET", f"/api/runs/{run}/events") as stream:
        for kind, _ in messages(stream):
            if kind == "status":
                client.get(f"/runs/{run}").raise_for_status()
                heard.append(run)


def lateness(store, run):
    """Seconds for each reading, and the number of slots that were skipped."""
    elapsed = np.array([reading.elapsed for reading in read_readings(store, run)])
    slots = np.arange(len(elapsed))
    for gap in read_events(store, run, kinds=[Gap]):
        slots[gap.readings :] += gap.missed
    late = elapsed - slots * EVERY_SECONDS
    return late - late.min(), slots[-1] + 1 - len(slots)


def main(seconds=60, busy=0):
    with ExitStack() as stack:
        lab = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ.update(TRIPOINT_STORE=str(lab / "store.db"), TRIPOINT_STATE=str(lab / "state"))
        meters = [simulated_meter(stack, seed) for seed in range(BENCHES)]
        for folder in ("procedures", "benches"):
            (lab / folder).mkdir()
        (lab / "procedures/series.yaml").write_text(PROCEDURE.format(every=EVERY_SECONDS, seconds=seconds))
        client, runs, heard = service(stack, lab), [], []
        for meter in meters:
            (lab / f"benches/{meter.port}.yaml").write_text(BENCH.format(port=meter.port))
            started = client.post(
                "/api/runs", json={"procedure": "series.yaml", "bench": f"{meter.port}.yaml"}
            )
            runs.append(started.raise_for_status().json()["run"])

        def question(run):
            return (client.get(f"/api/runs/{run}/status").json()["status"] or {}).get("question")

        questions = [wait_for(lambda run=run: question(run))["number"] for run in runs]
        browsers = [threading.Thread(target=watch, args=(client, run, heard)) for run in runs[:BROWSERS]]
        for _ in range(busy):
            keep_busy(stack, seconds)
        for browser in browsers:
            browser.start()
        for run, number in zip(runs, questions, strict=True):
            client.post(f"/api/runs/{run}/answer", json={"question": number}).raise_for_status()
        for browser in browsers:
            browser.join()
        for run in runs:
            client.get(f"/api/runs/{run}/events")  # Returns when the run is over.
        with Store() as store:
            late, skipped = zip(*(lateness(store, run) for run in runs), strict=True)

    milliseconds, asked = np.concatenate(late) * 1e3, sum(meter.readings for meter in meters)
    figures = [f"{np.percentile(milliseconds, share):.1f}" for share in (50, 95, 99, 100)]
    counts = [asked, len(milliseconds), sum(skipped), len(heard)]
    header = ["asked", "stored", "slots skipped", "page updates", "late, ms: median", "95 %", "99 %", "worst"]
    print(table(header, [[*map(str, counts), *figures]]))
    assert asked == len(milliseconds), "a reading was lost"


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
