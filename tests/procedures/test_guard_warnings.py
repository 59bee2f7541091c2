"""A guard that would not act as its writer expects gives a warning before the run."""

import pytest

from tests.daq.simulated_runs import write_job

BENCH = """\
format: 1
instruments:
  source: {{driver: keithley-6221, resource: "TCPIP::127.0.0.1::15071::SOCKET", limits: {{current: 0.1 A}}}}
  meter: {{driver: keithley-2182a, resource: "TCPIP::127.0.0.1::15072::SOCKET"}}
  bath:
    driver: fluke-hart
    resource: "TCPIP::127.0.0.1::15073::SOCKET"
    limits: {{min_temperature: 30 °C, max_temperature: 100 °C}}
    safe_temperature: {safe}
channels:
  shunt: {{voltage: {{instrument: meter}}, reference: {{resistance: 1 ohm, instrument: meter, channel: 2}}}}
interlocks: [{{channel: shunt, {bounds}}}]
"""


def said(tripoint, tmp_path, *, current="80 mA", bounds="max: 50 mV", safe="25 °C"):
    files = write_job(tmp_path, f"name: Hold\nsteps: [{{set: {{source: source, current: {current}}}}}]")
    files[-1].write_text(BENCH.format(bounds=bounds, safe=safe), encoding="utf-8")
    done = tripoint("check", *files)
    assert done.status == 0, done.err
    return " ".join((done.out + done.err).split())


@pytest.mark.parametrize(
    ("current", "bounds", "warns"),
    [("-80 mA", "max: 50 mV", True), ("80 mA", "max: 50 mV", False), ("-80 mA", "min: -50 mV", False)],
)
def test_a_reversed_current_needs_a_min_on_its_shunt(tripoint, tmp_path, current, bounds, warns):
    assert ("Give it a min too" in said(tripoint, tmp_path, current=current, bounds=bounds)) == warns


@pytest.mark.parametrize(("safe", "warns"), [("298 °C", True), ("298 K", False), ("212 °F", False)])
def test_a_safe_temperature_above_the_limit(tripoint, tmp_path, safe, warns):
    warning = "above its max_temperature of 100 °C. It will be left at 100 °C instead"
    assert (warning in said(tripoint, tmp_path, safe=safe)) == warns
