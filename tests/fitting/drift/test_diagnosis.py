import numpy as np
import pytest

from fitting.drift.backtest import backtest
from fitting.drift.curve import fit_curve
from fitting.drift.departures import departures
from fitting.drift.forecast import Forecast
from fitting.drift.history import History
from fitting.drift.screening import suspects

YEARS = np.arange(16.0)
NOISE = 0.1 * np.random.default_rng(0).normal(size=16)


def found(values):
    return departures(fit_curve(History(YEARS, values), "line"))


@pytest.mark.parametrize(
    ("kind", "index", "extra"),
    [("step", 9, YEARS >= 9), ("outlier", 4, YEARS == 4), ("outlier", 15, YEARS == 15)],
)
def test_a_departure_is_named_placed_and_sized(kind, index, extra):
    (departure,) = found(YEARS + NOISE + 2 * extra)
    assert (departure.kind, departure.index) == (kind, index)
    assert departure.size == pytest.approx(2, abs=3 * departure.u)


def test_a_bend_is_not_taken_for_a_step():
    assert [each.kind for each in found(NOISE + 0.03 * YEARS**2)] == ["trend"]


@pytest.mark.parametrize("values", [YEARS + NOISE, 1e4 + 1e-3 * YEARS, 0 * YEARS])
def test_a_straight_history_has_no_departure(values):
    assert found(values) == []


def test_chauvenet_about_the_mean_misses_what_it_finds_about_the_curve():
    curve = fit_curve(History(YEARS, YEARS + NOISE + 2 * (YEARS == 7)), "line")
    assert (suspects(curve, "mean"), suspects(curve, "curve")) == ([], [7])


def test_the_backtest_predicts_each_calibration_from_the_earlier_ones_only():
    values = 20 * np.exp(-YEARS / 4) + NOISE
    scores = {score.model: score for score in backtest(Forecast(History(YEARS, values)))}
    errors = [values[i] - np.polyval(np.polyfit(YEARS[:i], values[:i], 1), i) for i in range(8, 16)]
    assert next(iter(scores)) == "exp"
    assert scores["line"].rms_error == pytest.approx(np.sqrt(np.mean(np.square(errors))))


def test_a_short_history_has_no_backtest():
    assert backtest(Forecast(History(YEARS[:4], NOISE[:4]))) == []
