import re

import numpy as np
import pytest

from fitting import FitError, fit
from fitting.live import Monitor
from tests.fitting.live.shunt import CLEAN, FAULTS, SIGMA, TAU, faulty, series, truth, watch


@pytest.mark.parametrize("noise", CLEAN)
def test_clean_series_fail_no_check(noise):
    runs = [watch(*series(seed, noise)) for seed in range(2)]
    assert not any(run.failed for run in runs)
    assert all(run.check("trend").status == ("warn" if noise == "lag-1 0.8" else "pass") for run in runs)


@pytest.mark.parametrize(("fault", "check"), FAULTS.items())
def test_each_fault_trips_its_own_check_and_no_other(fault, check):
    for seed in range(2):
        x, y, onset = faulty(seed, fault)
        failed = watch(x, y).failed
        assert list(failed) == [check]
        assert 0 <= failed[check] - onset < (170 if fault == "second τ" else 40)


@pytest.mark.parametrize(("onset", "size"), [(12, 1000), (40, 10), (142, 1000)])
@pytest.mark.parametrize(("check", "length"), [("outlier", 1), ("step", 1000)])
def test_gross_faults_are_named_rightly_wherever_they_fall(check, length, onset, size):
    x, y = series(1, points=150)
    y[onset : onset + length] += size * SIGMA
    assert list(watch(x, y).failed) == [check]


def test_a_later_fault_is_found_after_an_earlier_one_and_both_say_when_and_how_large():
    x, y = series(2)
    y[80] -= 5
    y[200:] += 20
    seen = watch(x, y)
    assert list(seen.failed) == ["outlier", "step"]
    said = re.search(r"at 801 s \(13.3 min\) lies (\S+) ppm .* below", seen.check("outlier").message)
    assert float(said[1]) == pytest.approx(5, abs=3 * SIGMA)
    assert "jumped up by 20 ppm" in seen.check("step").message
    assert "at 2001 s" in seen.check("step").message


@pytest.mark.parametrize("ppm", [30, 3000, -1e6])
def test_a_wild_first_reading_is_not_swallowed_by_the_exponential(ppm):
    x, y = series(3, points=150)
    y[0] += ppm
    assert list(watch(x, y).failed) == ["outlier"]


def test_a_smooth_curve_is_not_taken_for_a_coarse_meter():
    x, y = series(3, points=150)
    y = truth(x) + (y - truth(x)) / 1e4
    assert not watch(x, y).warned
    y[100] += 10 * SIGMA / 1e4
    assert list(watch(x, y).failed) == ["outlier"]


def test_a_wild_last_reading_is_caught_on_finishing():
    x, y = series(3)
    y[-1] += 2
    assert "a step may begin there" in watch(x, y).check("outlier").message


def test_a_drift_that_sets_in_later_is_a_trend():
    x, y = series(4)
    assert list(watch(x, y + 1e-3 * np.maximum(x - 2500, 0)).failed) == ["trend"]


def test_the_final_fit_is_that_of_fit_itself():
    x, y = series(5)
    assert watch(x, y, x0=0).monitor.fit.parameters == fit(x, y, "exp", x0=0).parameters


def test_the_live_fit_is_never_more_than_a_tenth_behind():
    monitor = Monitor("exp")
    for point in zip(*series(6), strict=True):
        monitor.add(*point)
        assert monitor.n < 120 or monitor.fit.n > 0.9 * monitor.n


@pytest.mark.parametrize(
    ("model", "curve"),
    [
        ("line", lambda x: x / 100),
        ("poly:2", lambda x: (x / 1000) ** 2),
        ("exp2", lambda x: truth(x) + truth(5 * x) / 10),
        ("b1*(1-exp(-x/b2))", truth),
        ("exp", lambda x: 0 * x),
        (None, truth),
    ],
)
def test_any_model_passes_its_own_data_and_finds_a_spike(model, curve):
    x, y = series(7, points=200)
    y += curve(x) - truth(x)
    y[150] += 1.5
    assert list(watch(x, y, model).failed) == ["outlier"]


def test_a_wrong_model_is_a_trend():
    assert list(watch(*series(8), "line").failed) == ["trend"]


@pytest.mark.parametrize(
    "curve", [truth, np.zeros_like, np.ones_like, lambda x: 1e-2 * (1 + 1e-6 * truth(x))]
)
def test_data_without_noise_raise_no_alarm(curve):
    x, _ = series(0, points=200)
    assert not watch(x, curve(x)).failed


def test_checks_that_cannot_run_say_why():
    x, y = series(0, points=40)
    assert "No model" in watch(x, y, None).check("trend").message
    assert "could not be fitted" in watch(x, y, "poly:x").check("trend").message
    assert watch(x[:3], y[:3]).check("step").status == "skipped"


def test_an_overload_is_refused_and_harms_nothing():
    monitor = Monitor("exp")
    with pytest.raises(FitError, match="overloads"):
        monitor.add(0, float("inf"))
    monitor.finish()
    assert (monitor.n, monitor.fit, len(monitor.sketch()[0])) == (0, None, 0)


def test_a_long_series_keeps_its_time_constant_and_its_spike_in_bounded_arrays():
    x, y = series(9, points=12_000)
    y[9001] += 3
    seen = watch(x, y)
    tau, (sketch_x, sketch_y) = seen.monitor.fit["tau"], seen.monitor.sketch()
    whole = fit(x, y, "exp")["tau"]
    assert list(seen.failed) == ["outlier"]
    assert tau.value == pytest.approx(TAU, abs=3 * tau.u)
    assert (tau.value, tau.u) == (
        pytest.approx(whole.value, abs=0.1 * whole.u),
        pytest.approx(whole.u, rel=0.15),
    )
    assert len(sketch_x) <= 2200
    assert (sketch_x[sketch_y.argmax()], sketch_y.max()) == (x[9001], y[9001])


def test_a_drift_too_slow_for_the_latest_readings_is_seen_in_the_whole_series():
    x, y = series(1, points=9000)
    seen = watch(x, y + 3e-6 * x)
    assert list(seen.failed) == ["trend"]
    size, ratio = re.search(r"up to (\S+) ppm \((\S+) times", seen.check("trend").message).groups()
    assert float(size) / float(ratio) == pytest.approx(SIGMA, rel=0.15)


def test_a_short_series_is_sketched_whole():
    x, y = series(0, points=50)
    assert np.array_equal(watch(x, y, None).monitor.sketch(), (x, y))
