from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from odrpack import odr_fit
from scipy.optimize import curve_fit, minimize

from fitting import FitError, fit
from fitting.estimators import absolute
from fitting.formula import Formula

X = np.linspace(1, 11, 60)
NOISE = np.random.default_rng(3).normal(0, 0.01, len(X))
CURVES = {
    "exp": (lambda x, c, a, tau: c + a * np.exp(-(x - 0.5) / tau), [2, -3, 2.5]),
    "exp2": (
        lambda x, c, a, s, b, t: c + a * np.exp((0.5 - x) / s) + b * np.exp((0.5 - x) / t),
        [1, 4, 0.5, 2, 4],
    ),
    "log": (lambda x, a, b, x0: a + b * np.log(x - x0), [1, 2, -0.5]),
    "a*sin(w*x + p)": (lambda x, a, w, p: a * np.sin(w * x + p), [2, 0.9, 0.4]),
}


def values(result):
    return [parameter.value for parameter in result.parameters]


def decay(x=X, noise=NOISE):
    return 2 - 3 * np.exp(-(x - 1) / 2.5) + noise


@pytest.mark.parametrize("model", CURVES)
def test_nonlinear_models_need_no_start_to_agree_with_scipy(model):
    function, truth = CURVES[model]
    y = function(X, *truth) + NOISE
    expected, covariance = curve_fit(function, X, y, truth, xtol=1e-14, ftol=1e-14)
    result = fit(X, y, model, noise="independent", x0=0.5 if model.startswith("exp") else None)
    assert result.determined
    assert values(result) == pytest.approx(expected, rel=1e-6)
    assert result.covariance == pytest.approx(covariance, rel=1e-3)
    gradient = result.gradient(X)
    assert np.sum(gradient @ covariance * gradient, axis=1) ** 0.5 == pytest.approx(result.band(X), rel=1e-3)
    assert result.slope(X) == pytest.approx(
        (result.curve(X + 1e-6) - result.curve(X - 1e-6)) / 2e-6, abs=1e-6
    )


@given(st.sampled_from(["exp", "log", "poly:4"]), st.integers(-(10**9), 10**9), st.integers(-12, 12))
def test_no_result_depends_on_the_origin_of_x_the_unit_of_y_or_the_order(model, origin, exponent):
    x, unit = np.arange(1, 61) / 8, 10.0**exponent
    plain, moved = fit(x, decay(x), model), fit((x + origin)[::-1], decay(x)[::-1] * unit, model)
    assert moved.curve(x + origin) / unit == pytest.approx(plain.curve(x), abs=1e-8)
    assert moved.band(x + origin) / unit == pytest.approx(plain.band(x), rel=1e-6)


@pytest.mark.parametrize("model", ["exp", "a + b*exp(-(x - 1)/c)"])
def test_a_long_record_agrees_with_scipy(model):
    x = np.random.default_rng(1).uniform(1, 11, 20_000)
    x[0] = 1
    y = decay(x, np.random.default_rng(2).normal(0, 0.3, len(x)))
    expected = curve_fit(lambda x, a, b, c: a + b * np.exp((1 - x) / c), x, y, [2, -3, 2.5])[0]
    assert values(fit(x, y, model)) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("model", ["exp", "exp2", "log", "a + b*exp(-x/c)", "a*b*x"])
@pytest.mark.parametrize(
    "y", [2 * X + NOISE, 2 * X, 3 + 0 * X, 0 * X], ids=["straight", "exact", "flat", "zero"]
)
def test_what_the_data_cannot_determine_is_said(model, y):
    result = fit(X, y, model)
    assert not result.determined
    assert result.checks[0].status == "fail"


def test_a_fixed_parameter_is_the_same_as_a_smaller_model():
    held = fit(X, decay(), "exp", fixed={"tau": 2.5}, noise="independent")
    line = fit(np.exp((1 - X) / 2.5), decay(), "line")
    assert values(held) == pytest.approx([*values(line), 2.5])
    assert [each.u for each in held.parameters] == pytest.approx([line["a"].u, line["b"].u, 0])
    assert held.dof == line.dof


def test_a_bound_holds_and_is_reported():
    line = fit(X, 1 + X + NOISE, "line", bounds={"b": (None, 0.9)})
    assert values(line) == pytest.approx([np.mean(1 + 0.1 * X + NOISE), 0.9])
    assert "bound of b" in line.checks[0].message


def test_a_curve_with_errors_in_both_variables_agrees_with_odrpack():
    x = X + np.random.default_rng(4).normal(0, 0.05, len(X))
    ours = fit(x, decay(), "exp", ux=0.05, uy=0.01, x0=1, noise="independent")
    theirs = odr_fit(
        lambda x, b: b[0] + b[1] * np.exp((1 - x) / b[2]),
        x,
        decay(),
        [2, -3, 2.5],
        weight_x=400.0,
        weight_y=1e4,
    )
    assert values(ours) == pytest.approx(theirs.beta, rel=1e-5)
    assert ours.covariance == pytest.approx(theirs.cov_beta, rel=1e-3)


@given(st.lists(st.integers(-20, 20), min_size=4, max_size=9))
def test_lar_is_the_best_line_through_two_points(y):
    x = np.arange(len(y))
    best = min(np.abs(y - (y[i] + (y[j] - y[i]) / (j - i) * (x - i))).sum() for i, j in combinations(x, 2))
    assert np.abs(fit(x, y, "line", method="lar").residuals).sum() == pytest.approx(best, abs=1e-9)


def test_lar_stays_exact_on_a_record_too_long_to_solve_at_once(monkeypatch):
    direct = fit(X, decay(), "poly:3", method="lar")
    monkeypatch.setattr(absolute, "_DIRECT", 6)
    assert values(fit(X, decay(), "poly:3", method="lar")) == pytest.approx(values(direct), rel=1e-9)


@pytest.mark.parametrize("p", [1.3, 2, 4])
def test_any_power_reaches_its_minimum(p):
    y = X + 100 * NOISE
    best = minimize(
        lambda b: np.sum(np.abs(y - b[0] - b[1] * X) ** p), [0, 1], method="Nelder-Mead", tol=1e-11
    )
    assert values(fit(X, y, "line", method=f"lar:{p}")) == pytest.approx(best.x, abs=1e-6)


@pytest.mark.parametrize("method", ["lar", "huber", "bisquare"])
def test_spikes_lose_their_pull_on_an_exponential(method):
    y = decay()
    y[[7, 30]] += [5, -40]
    result = fit(X, y, "exp", method=method)
    assert result.discounted[:2] == (30, 7)
    assert abs(result["tau"].value - 2.5) < 3 * result["tau"].u < 0.1


def test_rounded_readings_do_not_give_a_robust_fit_a_zero_uncertainty():
    assert fit(X, np.round(40 * NOISE), "line", method="huber")["a"].u > 0.03


def test_a_transformed_response_is_evaluated_as_y():
    y = np.exp(1 + 0.3 * X + NOISE)
    result, line = fit(X, y, "log(y) = a + b*x", uy=0.01 * y), fit(X, np.log(y), "line", uy=0.01)
    expected = line.predict(20)
    assert result.predict(20).value == pytest.approx(np.exp(expected.value))
    assert result.predict(20).u == pytest.approx(np.exp(expected.value) * expected.u)


def test_the_equation_reproduces_a_curve_whose_terms_cancel():
    result = fit(X + 1000, decay(), "poly:3")
    retyped = Formula(result.equation.removeprefix("y = ")).evaluate({"x": X + 1000})
    assert np.all(np.abs(retyped - result.curve(X + 1000)) < result.band(X + 1000) / 10)


def test_inverse_of_several_readings_follows_the_calibration_formula():
    y = 2 * X + NOISE
    line = fit(X, y, "line")
    s, b = line.statistics["s"], line["b"].value
    expected = s / b * np.sqrt(1 / 3 + 1 / len(X) + (7 - y.mean()) ** 2 / (b**2 * len(X) * X.var()))
    assert line.inverse([6.9, 7, 7.1]).u == pytest.approx(expected)
    assert line.inverse(-100).extrapolated
    assert line.inverse(-100).value == pytest.approx((-100 - line["a"].value) / b)


def test_inverse_is_refused_where_y_does_not_settle_x():
    with pytest.raises(FitError, match="turns near x = 5"):
        fit(X, (X - 5) ** 2, "poly:2").inverse(1)
    with pytest.raises(FitError, match="never reaches"):
        fit(X, decay(), "exp").inverse(2.5)


def test_no_degrees_of_freedom_is_not_a_perfect_fit():
    document = fit([0, 1], [1, 3], "line").to_dict()
    assert document["parameters"][1] == {"name": "b", "value": 2, "u": None, "fixed": False}
    assert document["statistics"]["r2"] is None
    assert {check["status"] for check in document["checks"]} == {"warn", "skipped"}


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"y": [1, np.nan, 3, 4]}, "nan at point 2"),
        ({"y": [1, 2]}, "pair up"),
        ({"x": [1, 1, 1, 1]}, "cannot determine"),
        ({"model": "poly:4"}, "at least 5 points"),
        ({"model": "lin"}, "Did you mean line"),
        ({"model": "a + b*t"}, "written in x"),
        ({"model": "a + b/(x - 1)"}, "no value at point 1"),
        ({"model": "exp", "intercept": False}, "no intercept"),
        ({"uy": [1, 0, 1, 1]}, "0 at point 2"),
        ({"uy": 1, "weights": 1}, "only one"),
        ({"covariance": np.ones((4, 4))}, "positive definite"),
        ({"start": {"c": 1}}, "parameters are a, b"),
        ({"method": "lar:0.5"}, "no method"),
        ({"noise": "pink"}, "no noise model"),
    ],
)
def test_a_bad_request_says_what_is_wrong(change, complaint):
    with pytest.raises(FitError, match=complaint):
        fit(**{"x": [1, 2, 3, 4], "y": [1, 2, 3, 5], "model": "line"} | change)


@pytest.mark.parametrize("options", [{"ux": 0.05, "uy": 0.02}, {"method": "lar"}, {"method": "huber"}])
@pytest.mark.parametrize("of_a", [(None, None), (1.5, None), (None, 1.2)])
def test_bounds_hold_with_every_estimator(options, of_a):
    y = 1 + X + NOISE
    line = fit(X, y, "line", bounds={"a": of_a, "b": (None, 0.9)}, **options)
    rest = y - 0.9 * X  # With b on its bound, a is a location: about 1.6, and nearly symmetrical.
    assert values(line) == pytest.approx([min(rest.mean(), of_a[1] or np.inf), 0.9], abs=0.011)
    assert (line["b"].value, line.checks[0].status) == (0.9, "warn")


def test_a_robust_fit_leaves_a_bound_that_only_least_squares_needed():
    y = 1 + X + NOISE + 30 * (X[-1] == X)
    line = fit(X, y, "line", bounds={"b": (None, 1.05)}, method="lar")
    assert values(line) == pytest.approx(values(fit(X, y, "line", method="lar")))


def test_errors_in_both_variables_converge_on_millisecond_epochs():
    x, y = np.arange(60.0), 3e-6 * np.arange(60) + 1e-5 * NOISE
    far = fit(x + 1.7e12, y + 1e7, "line", uy=1e-7, ux=0.01)
    assert far.determined
    assert far["b"].value == pytest.approx(np.polyfit(x, y, 1)[0], abs=far["b"].u / 10)


def test_a_second_period_is_found_without_a_start():
    x = np.linspace(0, 1000, 600)
    y = 2 * np.sin(0.05 * x + 1) + np.sin(1.3 * x) + np.random.default_rng(0).normal(0, 0.05, len(x))
    waves = fit(x, y, "a*sin(w*x + p) + b*sin(v*x + q)")
    assert waves.statistics["s"] == pytest.approx(0.05, rel=0.1)


def test_a_minimum_that_leaves_a_pattern_is_not_passed():
    one_of_two = fit(X, 2 * np.sin(0.9 * X) + 0.3 * np.sin(3 * X) + NOISE, "a*sin(w*x + p)")
    assert one_of_two.checks[0].status == "warn"
