import math

import pytest
from pytest import approx

import daq
from daq.store.database import Store
from daq.store.results import result_of
from tests.daq.simulated_runs import scores, statuses, write_job

SHORTER = [("1 V, 2 V, 4 V, 6 V, 8 V, 10 V", "0 V, 500 mV, 5 V, 10 V"), ("readings: 10", "readings: 5")]
AS_CURRENT_SOURCE = [
    ("{voltage: 12 V}", "{current: 10 mA}"),
    ('set_voltage: "VOLT {volts}"', 'set_current: "CURR {amperes}"'),
    ('read_output_voltage: "MEAS:VOLT?"', 'read_current: "MEAS:CURR?"'),
]


def swept(folder, steps=(), bench=()):
    procedure, _, bench = write_job(folder, job="sweep", steps=[*SHORTER, *steps], bench=bench)
    return daq.run(procedure, bench, simulate=True)


def labels(run):
    with Store() as store:
        return {key: str(each.label) for key, each in result_of(store, run["run"]).values.items()}


def test_a_meter_against_a_reference_gets_its_errors_and_a_line(tmp_path):
    run = swept(tmp_path)
    results, found = run["results"], scores(run)
    assert (run["outcome"], run["items"], len(found)) == ("passed", ["DMM-03"], 4)
    assert max(map(abs, found.values())) < 1.5
    assert run["truth"]["10V.error"] == approx(20e-6 + 26e-6 * 10)
    assert results["b"]["value"] == approx(1 + 26e-6, abs=results["b"]["U"])
    assert 2e-6 <= results["b"]["u"] < 3e-6  # The reference's gain does not average out.
    assert "budget" not in statuses(run)
    assert [labels(run)[key] for key in ("a", "b", "10V.voltage")] == [
        "Offset a",
        "Gain b",
        "Indication at 10 V",
    ]


def test_without_a_reference_the_set_values_count_with_their_uncertainty(tmp_path):
    run = swept(tmp_path, [("reference: reference ", "uncertainty: 0.1 % "), ("0.4 mV", "1 V")])
    error, mean = (run["results"][f"10V.{key}"] for key in ("error", "voltage"))
    assert (error["value"], error["u"]) == approx((mean["value"] - 10, math.hypot(0.01, mean["u"])))
    assert run["results"]["b"]["u"] == approx(1e-3, rel=0.05)


def test_a_sweep_of_currents_gives_a_resistance_as_its_slope(tmp_path):
    steps = [
        ("0 V, 500 mV, 5 V, 10 V", "1 mA, 2 mA, 4 mA"),
        ("reference: reference ", "uncertainty: 0.2 % "),
    ]
    steps += [("limits:\n  error: {min: -0.4 mV, max: 0.4 mV}", "")]
    run = swept(tmp_path, steps, [("10 Mohm", "1 kohm"), *AS_CURRENT_SOURCE])
    slope = run["results"]["b"]
    assert labels(run)["b"] == "b"  # It is no gain.
    assert (slope["value"], slope["unit"]) == (approx(1, abs=slope["U"]), "V/mA")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("500 mV", "50 V", 'limits "source" to 12 V'),
        ("500 mV", "5 mA", "give voltages, currents or temperatures"),
        ("settle: 5 s", "compliance: 1 V", "compliance goes with currents"),
        ("source: source", "source: meter", "cannot source a voltage"),
    ],
)
def test_a_sweep_is_checked_against_the_bench(tmp_path, tripoint, old, new, message):
    assert message in tripoint("check", *write_job(tmp_path, job="sweep", steps=[*SHORTER, (old, new)])).err
