"""Worked examples with published results, typed in."""

import numpy as np
import pytest

from fitting import fit

TYPE_S_CELSIUS = [156.5985, 231.928, 419.527, 660.323, 961.78, 1064.18, 1084.62]
TYPE_S_MICROVOLTS = [-2.7, 10.0, 3.9, 17.0, 38.8, 51.7, 51.7]
TYPE_S_U = np.array([1.4, 1.0, 1.8, 1.6, 2.3, 8.0, 2.4])
TIN = 1


def values(result):
    return [parameter.value for parameter in result.parameters]


def uncertainties(result):
    return [parameter.u for parameter in result.parameters]


def test_line_matches_the_published_example():
    line = fit(range(1, 11), [9, 8, 8, 6, 5, 4, 3, 1, 1, 0], "line")
    assert values(line) == pytest.approx([10.3333, -1.0606], abs=5e-5)
    assert uncertainties(line) == pytest.approx([0.3146, 0.0507], abs=5e-5)
    assert line.statistics["s"] == pytest.approx((7 / 33) ** 0.5)  # 0.460566, printed as 0.46056
    assert line.band(range(1, 6)) == pytest.approx([0.271, 0.230, 0.193, 0.164, 0.148], abs=5e-4)
    assert line.coverage_factor() * np.array(uncertainties(line)) == pytest.approx([0.73, 0.12], abs=5e-3)
    assert line.statistics["f"] == pytest.approx((1.0606 / 0.0507) ** 2, rel=1e-3)
    assert line.statistics["f_critical"] == pytest.approx(5.32, abs=5e-3)


def test_sensitivity_from_three_points():
    assert values(fit([1, 3, 5], [2, 3, 5], "line")) == pytest.approx([1.0833, 0.75], abs=5e-5)


def test_gum_h3_thermometer():
    x = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    y = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    line = fit(x, y, "line", x0=20)
    assert (line["a"].value, line["a"].u) == pytest.approx((-0.1712, 0.0029), abs=5e-5)
    assert (line["b"].value, line["b"].u) == pytest.approx((0.00218, 0.00067), abs=5e-6)
    assert line.covariance[0, 1] / line["a"].u / line["b"].u == pytest.approx(-0.930, abs=5e-4)
    at_30 = line.predict(30)
    assert (at_30.value, at_30.u) == pytest.approx((-0.1494, 0.0041), abs=5e-5)
    assert at_30.extrapolated


def test_iso_28037_weighted_line_forward_and_inverse():
    line = fit(range(1, 7), [3.3, 5.6, 7.1, 9.3, 10.7, 12.1], "line", uy=0.5)
    assert values(line) + uncertainties(line) == pytest.approx([1.867, 1.757, 0.465, 0.120], abs=5e-4)
    assert line.statistics["chi2"] == pytest.approx(1.665, abs=5e-4)
    x, y = line.inverse(10.5, 0.5), line.predict(3.5, 0.2)
    assert (x.value, x.u, y.value, y.u) == pytest.approx((4.913, 0.322, 8.017, 0.406), abs=5e-4)


def test_iso_28037_errors_in_both_variables():
    x, y = [1.2, 1.9, 2.9, 4.0, 4.7, 5.9], [3.4, 4.4, 7.2, 8.5, 10.8, 13.5]
    line = fit(x, y, "line", ux=0.2, uy=[0.2, 0.2, 0.2, 0.4, 0.4, 0.4])
    assert values(line) + uncertainties(line) == pytest.approx([0.5788, 2.1597, 0.4764, 0.1355], abs=5e-5)
    assert line.covariance[0, 1] == pytest.approx(-0.0577, abs=5e-5)
    assert line.statistics["chi2"] == pytest.approx(2.743, abs=5e-4)


def test_iso_28037_covariance_matrix():
    y = [1.3, 4.1, 6.9, 7.5, 10.2, 12.0, 14.5, 17.1, 19.5, 21.0]
    line = fit(range(1, 11), y, "line", covariance=np.kron(np.diag([1, 4]), np.ones((5, 5))) + np.eye(10))
    assert values(line) + uncertainties(line) == pytest.approx([-0.6456, 2.2014, 1.2726, 0.2015], abs=5e-5)


def test_huber_on_stack_loss_agrees_with_mass():
    air = [80, 80, 75, 62, 62, 62, 62, 62, 58, 58, 58, 58, 58, 58, 50, 50, 50, 50, 50, 56, 70]
    water = [27, 27, 25, 24, 22, 23, 24, 24, 23, 18, 18, 17, 18, 19, 18, 18, 19, 19, 20, 20, 20]
    acid = [89, 88, 90, 87, 87, 87, 93, 93, 87, 80, 89, 88, 82, 93, 89, 86, 72, 79, 80, 82, 91]
    loss = [42, 37, 37, 28, 18, 18, 19, 20, 15, 14, 14, 13, 11, 12, 8, 7, 8, 8, 9, 15, 15]
    plane = fit(np.transpose([air, water, acid]), loss, "line", method="huber")
    assert values(plane) == pytest.approx([-41.0265, 0.8294, 0.9261, -0.1278], abs=5e-5)
    assert plane.statistics["robust_scale"] == pytest.approx(2.441, abs=1e-3)


def test_shunt_design_gives_the_published_uncertainties():
    minutes = np.linspace(1.24, 68.2, 28)
    shunt = fit(minutes, -0.23 + 15.40 * np.exp(-minutes / 19.1), "exp", uy=0.10, x0=0)
    assert values(shunt) == pytest.approx([-0.23, 15.40, 19.1])
    assert uncertainties(shunt) == [
        pytest.approx(0.05, abs=5e-3),
        pytest.approx(0.07, abs=6e-3),
        pytest.approx(0.3, abs=0.05),
    ]
    assert 0.6 < shunt.predict(60).value - shunt["offset"].value < 0.7


@pytest.mark.parametrize(
    ("options", "coefficients", "sse", "at_tin"),
    [
        ({}, [3.83096, -1.87990e-2, 5.85242e-5], 89.28, 7.38),
        ({"weights": 1 / TYPE_S_U}, [4.77660, -1.77386e-2, 5.59754e-5], 94.30, 6.33),
        ({"uy": TYPE_S_U}, [5.61217, -1.58767e-2, 5.27872e-5], 110.08, 5.23),
        ({"method": "lar"}, [-4.06941, 1.54379e-3, 4.59835e-5], 132.42, 11.24),
        ({"method": "lar", "uy": TYPE_S_U}, [-4.06941, 1.54379e-3, 4.59835e-5], 132.42, 11.24),
    ],
)
def test_type_s_quadratics(options, coefficients, sse, at_tin):
    quadratic = fit(TYPE_S_CELSIUS, TYPE_S_MICROVOLTS, "poly:2", **options)
    assert values(quadratic) == pytest.approx(coefficients, rel=5e-6)
    assert (quadratic.statistics["sse"], quadratic.residuals[TIN]) == pytest.approx((sse, at_tin), abs=5e-3)


@pytest.mark.parametrize("method", ["lar", "huber", "bisquare"])
@pytest.mark.parametrize("weighting", [{}, {"uy": TYPE_S_U}, {"uy": TYPE_S_U / 2}, {"weights": 1 / TYPE_S_U}])
def test_every_robust_method_names_tin(method, weighting):
    quadratic = fit(TYPE_S_CELSIUS, TYPE_S_MICROVOLTS, "poly:2", method=method, **weighting)
    assert quadratic.discounted == (TIN,)
    assert any("231.928" in check.message and check.status == "warn" for check in quadratic.checks)


@pytest.mark.parametrize("start", [{"b1": 1, "b2": 1}, {"b1": 100, "b2": 0.75}, None])
def test_nist_boxbod(start):
    result = fit([1, 2, 3, 5, 7, 10], [109, 149, 149, 191, 213, 224], "b1*(1-exp(-b2*x))", start=start)
    assert values(result) == pytest.approx([2.1380940889e02, 5.4723748542e-01], rel=1e-9)
    assert uncertainties(result) == pytest.approx([1.2354515176e01, 1.0455993237e-01], rel=1e-9)


def test_nist_noint2():
    line = fit([4, 5, 6], [3, 4, 4], "line", intercept=False)
    assert (line["b"].value, line["b"].u) == pytest.approx((0.727272727272727, 0.0420827318078432), rel=1e-14)
    assert line.statistics["r2"] == pytest.approx(0.993348115299335, rel=1e-14)
