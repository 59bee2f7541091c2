import math
from datetime import timedelta

import pytest
from pytest import approx

from daq.base.errors import BadInput
from daq.register.documents import show_item
from daq.register.edit import change_item
from daq.register.snapshot import take_snapshots
from daq.register.status import entries_of_run
from daq.runs.refit import refit
from daq.store.results import result_of
from daq.store.runs import list_runs
from tests.daq.register.laboratory import (
    NOW,
    REFERENCE,
    SHUNT,
    YEAR,
    calibrate,
    certify,
    register,
    shunt_plan,
)

TWO_PPM_A_YEAR = [(4.5, 0), (3.5, 2), (2.5, 4), (1.5, 6), (0.5, 8)]
ROOM_MONITOR = (
    "channels:",
    '  air: {driver: vaisala-ptu300, resource: "TCPIP::127.0.0.1::15030::SOCKET"}\nchannels:',
)


@pytest.fixture
def plan(tmp_path):
    return shunt_plan(tmp_path)


def reference(store, plan, when=NOW, **options):
    return take_snapshots(store, plan, when, simulated=False, **options)[REFERENCE]


def test_an_empty_register_tells_nothing(store, plan):
    assert take_snapshots(store, plan, NOW, simulated=False) == {}


def test_a_reference_is_corrected_for_drift_and_is_never_better_than_its_certificate(store, plan):
    register(store, REFERENCE, TWO_PPM_A_YEAR, interval="1 year")
    known = reference(store, plan)
    assert known.value == approx(1.000009e-3, abs=1e-15)
    assert known.u == approx(0.5e-9)
    # The textbook's u of a line through five points of u = 0.5 ppm, 2.5 years from their centre.
    assert math.hypot(known.u, known.u_drift) == approx(0.5e-9 * math.sqrt(1 / 5 + 2.5**2 / 10), rel=0.15)


@pytest.mark.parametrize("history", [[(0.5, 8)], [(0.503, 7), (0.5, 8)]], ids=["one", "two a day apart"])
def test_a_history_too_short_to_tell_the_drift_gives_the_last_certificate(store, plan, history):
    register(store, REFERENCE, history)
    known = reference(store, plan)
    assert (known.value, known.u_drift) == (approx(1.000008e-3, abs=1e-15), None)


@pytest.mark.parametrize("years", [-80, 0.37, 300])
def test_shifting_every_date_changes_nothing(store, plan, years):
    scattered = [(4.5, 0.3), (3.5, 1.6), (2.4, 4.5), (1.5, 5.9), (0.5, 8.1)]
    register(store, SHUNT, scattered)
    register(store, REFERENCE, [(age - years, ppm) for age, ppm in scattered])
    original, shifted = (
        take_snapshots(store, plan, NOW, simulated=False)[SHUNT],
        reference(store, plan, NOW + years * YEAR),
    )
    assert shifted.value == approx(original.value, abs=1e-17)
    assert shifted.u_drift == approx(original.u_drift, rel=1e-6, abs=0)


def test_a_reference_is_good_to_the_end_of_its_due_date(store, plan):
    register(store, REFERENCE, interval="12 months")
    certify(store, REFERENCE, NOW.replace(year=2024), 1e-3)
    assert reference(store, plan, NOW + timedelta(hours=23)).due == "2025-06-01"
    with pytest.raises(BadInput, match=r"expired on 2025-06-01.*--override-expired REASON"):
        reference(store, plan, NOW + timedelta(hours=25))


@pytest.mark.parametrize(
    ("history", "fields", "why"),
    [
        ([(2, 0)], {"interval": "1 year"}, "expired"),
        ([(0.5, 30)], {"tolerance": "20 ppm"}, "out of tolerance"),
        ([(0.5, 19.5)], {"tolerance": "20 ppm", "guard_band": 1}, "out of tolerance"),
        ([(0.5, 0)], {"retired": True}, "retired"),
        ([], {"interval": "1 year"}, "no accepted calibration"),
    ],
)
def test_an_unfit_reference_stops_the_run_before_it_exists(store, plan, history, fields, why):
    register(store, REFERENCE, history, **fields)
    with pytest.raises(BadInput, match=why):
        calibrate(store, plan, override=" ")
    assert list_runs(store) == []


def test_an_expired_item_may_of_course_be_calibrated(store, plan):
    register(store, SHUNT, [(3, 0)], 10e-3, interval="1 year", tolerance="10 ppm")
    tolerance = take_snapshots(store, plan, NOW, simulated=False)[SHUNT].tolerance
    assert (tolerance.low, tolerance.high) == approx((9.9999e-3, 10.0001e-3), abs=1e-15)


def test_an_override_is_on_the_record_and_holds_the_result(store, plan):
    register(store, REFERENCE, [(2, 0)], interval="1 year")
    register(store, SHUNT, ohms=10e-3, simulated=True)
    run = calibrate(store, plan, override="its successor is in the post")
    [warning] = [check for check in result_of(store, run).checks if check.name == "override"]
    assert warning.status == "warn"
    assert "expired" in warning.message
    assert "in the post" in list_runs(store)[0].facts[REFERENCE]["override"]
    assert [entry.status for entry in entries_of_run(store, run)] == ["held"]


def test_a_simulated_item_is_no_reference_for_a_real_run_whatever_the_reason(store, plan):
    register(store, REFERENCE, [(0.5, 0)], simulated=True)
    with pytest.raises(BadInput, match="simulated"):
        reference(store, plan, override="please")


def test_a_register_and_a_bench_that_disagree_grossly_stop_the_run(store, plan):
    register(store, REFERENCE, [(0.5, 0)], ohms=1.0)
    with pytest.raises(BadInput, match=r"1 Ω, but the bench as 0\.001 Ω"):
        reference(store, plan)


def test_certificates_are_brought_to_the_reference_temperature(store, plan):
    coefficients = {"temperature_coefficient": "2 ppm/K", "temperature_curvature": "-0.5 ppm/K^2"}
    register(store, REFERENCE, [(0.5, 5)], room={"temperature": 20}, **coefficients)
    assert reference(store, plan).value == approx(1e-3 * (1 + (5 + 2 * 3 + 0.5 * 9) * 1e-6), abs=1e-12)


def test_a_reference_is_corrected_for_the_logged_room(store, tmp_path):
    plan = shunt_plan(tmp_path, bench=[ROOM_MONITOR], extra="room: {instrument: air}\n")
    register(store, REFERENCE, [(0.5, 0)])
    plain = result_of(store, calibrate(store, plan))
    changes = {
        "temperature_coefficient": "10 ± 1 ppm/K",
        "reference_temperature": "20 °C",
        "pressure_coefficient": "0.1 ± 0 ppm/hPa",
        "reference_pressure": "900 hPa",
    }
    change_item(store, REFERENCE, changes, "test", NOW)
    result = result_of(store, calibrate(store, plan))
    room = {condition.name: condition.mean for condition in result.conditions}
    before, after = plain.values["resistance"], result.values["resistance"]
    expected_ppm = 10 * (room["temperature"] - 20) + 0.1 * (room["pressure"] / 100 - 900)
    assert (after.value / before.value - 1) * 1e6 == approx(expected_ppm, abs=0.01)
    lines = {str(line.source): line.u / after.value * 1e6 for line in after.budget}
    assert lines["Temperature coefficient of the reference"] == approx(
        abs(room["temperature"] - 20), rel=1e-6
    )


def test_a_coefficient_without_a_logged_room_is_said_to_be_missing(store, plan):
    register(store, REFERENCE, [(0.5, 0)], humidity_coefficient="0.1 ppm/%")
    result = result_of(store, calibrate(store, plan))
    assert any("humidity, which was not logged" in check.message for check in result.checks)
    assert "Humidity at the reference" in map(str, result.values["resistance"].missing)


def test_a_run_evaluates_the_same_after_the_register_has_changed(store, plan):
    register(store, REFERENCE, TWO_PPM_A_YEAR)
    run = calibrate(store, plan)
    certify(store, REFERENCE, NOW + YEAR, 1.0001e-3)
    assert refit(store, run)["reproduced"]


def test_a_history_too_short_for_a_run_shows_no_prediction_either(store):
    register(store, REFERENCE, [(0.5, 0), (0.4999, 0.5)], tolerance="20 ppm")
    register(store, SHUNT, TWO_PPM_A_YEAR, tolerance="20 ppm")
    short, long = (show_item(store, item, NOW) for item in (REFERENCE, SHUNT))
    assert (short["prediction"], short["leaves_tolerance"]) == (None, None)
    assert long["prediction"]["value"] == approx(1.000009e-3, abs=1e-11)
    assert "2027" < long["leaves_tolerance"] < "2031"  # Its value alone would leave late in 2030.
