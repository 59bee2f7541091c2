"""An interlock sees the temperature of every kind of thermometer."""

import pytest

from daq.model.events import SourceSafe
from daq.store.database import Store
from daq.store.runs import read_events
from tests.daq.simulated_runs import write_job

BENCH = """\
format: 1
instruments:
  meter: {{driver: keysight-34401a, resource: "TCPIP::127.0.0.1::15072::SOCKET"}}
channels:
  guard: {{{channel}}}
interlocks:
  - {{channel: guard, {bounds}}}
simulation:
  guard: {{temperature: 80 °C}}
"""
CHANNELS = {
    "type K": "sensor: 'tc:K', voltage: {instrument: meter}",
    "type T, junction in the room": "sensor: 'tc:T', junction: 23 °C, voltage: {instrument: meter}",
    "Pt-100": "sensor: pt100, resistance: {instrument: meter}",
    "SPRT": "sensor: 'its90:8', coefficients: {rtpw: 25.5, a: 0, b: 0}, resistance: {instrument: meter}",
    "thermistor": "sensor: thermistor, coefficients: {R25: 1e4, beta: 3950}, resistance: {instrument: meter}",
}


@pytest.mark.parametrize("kind", CHANNELS)
@pytest.mark.parametrize(
    ("bounds", "trips"), [("max: 79 °C", True), ("min: 81 °C", True), ("min: 79 °C, max: 354.15 K", False)]
)
def test_it_trips_within_a_kelvin_of_its_bound(tripoint, tmp_path, kind, bounds, trips):
    files = write_job(tmp_path, "name: Wait\nsteps: [{wait: 6 s}]")
    files[-1].write_text(BENCH.format(channel=CHANNELS[kind], bounds=bounds), encoding="utf-8")
    run = tripoint("run", *files, "--simulate", "--json").json
    assert (run["outcome"] == "passed", "beyond its" in run["message"]) == (not trips, trips), run["message"]


OVEN = """\
format: 1
instruments:
  oven: {{resource: "TCPIP::127.0.0.1::15072::SOCKET", {oven}}}
interlocks: [{{source: oven, max: 100 °C}}]
simulation:
  oven: {{faults: [{faults}]}}
"""


def watch_oven(tripoint, tmp_path, oven, faults=""):
    files = write_job(tmp_path, "name: Wait\nsteps: [{wait: 20 s}]")
    files[-1].write_text(OVEN.format(oven=oven, faults=faults), encoding="utf-8")
    return tripoint("run", *files, "--simulate", "--json")


@pytest.mark.parametrize("driver", ["eurotherm-3200", "fluke-917x", "huber"])
def test_a_furnace_whose_sensor_fails_is_made_safe_though_the_run_never_set_it(tripoint, tmp_path, driver):
    run = watch_oven(tripoint, tmp_path, f"driver: {driver}", "{name: open-sensor, after: 8 s}").json
    assert "it gives no value" in run["message"]
    with Store(None) as store:
        assert [event.source for event in read_events(store, run["run"], kinds=[SourceSafe])] == ["oven"]


def test_a_furnace_that_falls_silent_is_reported_as_unsafe(tripoint, tmp_path):
    run = watch_oven(tripoint, tmp_path, "driver: huber, timeout: 0.1 s", "{name: silent, after: 8 s}").json
    assert "it cannot be read" in run["message"]
    assert run["unsafe"] == ["oven"]
