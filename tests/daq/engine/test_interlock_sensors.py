"""An interlock sees the temperature of every kind of thermometer."""

import pytest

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
