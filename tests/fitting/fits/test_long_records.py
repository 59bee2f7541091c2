"""The shortcuts that long records take give what the direct calculations give."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fitting import arrays, fit, misfit
from fitting.block_sums import BlockSums
from fitting.checks.sample import ResidualSample


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.floats(0.01, 10), st.sampled_from([1, 12]))
def test_block_sums_are_the_sums_over_the_points(seed, tau, places):
    rng = np.random.default_rng(seed)
    x, weights = np.sort(rng.exponential(1, 2000).round(places)), rng.uniform(0.1, 5, 2000)
    edges = np.union1d([0, 2000], rng.integers(0, 2000, 40))
    sums = BlockSums.of(x, weights, edges, tau / 4)
    expected = [each.sum() for each in np.split(weights * np.exp(-x / tau), edges[1:-1])]
    assert sums(np.exp(-sums.nodes / tau)) == approx(expected, rel=1e-11, abs=1e-300)


@pytest.mark.parametrize(
    ("model", "tau", "options"),
    [
        ("exp", 600, {}),
        ("exp", 600, {"method": "huber"}),
        ("exp", 600, {"uy": np.linspace(0.01, 0.03, 24_000), "fixed": {"tau": 600}}),
        ("exp", 4, {}),
        ("exp2", 60, {}),
    ],
)
def test_a_misfit_is_judged_from_nodes_as_from_all_points(monkeypatch, model, tau, options):
    rng = np.random.default_rng(3)
    x = rng.uniform(0, 3600, 24_000)
    x[x > 2000] += 500  # A pause, across which no polynomial follows the curve.
    y = 20 - 12 * np.exp(-x / tau) - (model == "exp2") * 5 * np.exp(-x / 500) + x / 30_000
    plain = fit(x, y + rng.normal(0, 0.02, len(x)), model, **options)
    quick = misfit.allow_for_misfit(plain)
    monkeypatch.setattr(misfit, "_CONDENSED_FROM", len(x))
    direct = misfit.allow_for_misfit(plain)
    assert (quick.checks[1].status, quick.checks) == ("warn", direct.checks)
    assert quick.covariance == approx(direct.covariance, rel=1e-6, abs=0)


@pytest.mark.parametrize("model", ["exp", "poly:6"])
def test_the_checks_of_a_long_record_see_the_space_that_householder_gives(model):
    rng = np.random.default_rng(5)
    x = rng.uniform(100, 200, 12_000)
    estimate = fit(x, np.exp(-x / 90) + rng.normal(0, 1e-4, len(x)), model)._estimate
    expected = np.linalg.qr(estimate.solution.jacobian[np.argsort(x)]).Q
    basis = ResidualSample(estimate, None, False, {}).basis[:]
    assert basis.T @ basis == approx(np.eye(expected.shape[1]), abs=1e-13)
    assert np.abs(basis - expected @ (expected.T @ basis)).max() < 1e-10


@pytest.mark.parametrize("options", [{}, {"uy": 0.02}, {"noise": "independent"}])
def test_the_size_of_a_batch_changes_nothing(monkeypatch, options):
    rng = np.random.default_rng(7)
    x = rng.uniform(0, 100, 20_001)
    y = np.exp(-x / 30) + 0.03 * (x > 60) + rng.normal(0, 0.02, len(x))
    y[5] += 0.3
    monkeypatch.setattr(arrays, "BATCH", 1000)
    batched = fit(x, y, "exp", **options)
    checks = batched.checks
    monkeypatch.setattr(arrays, "BATCH", len(x))
    whole = fit(x, y, "exp", **options)
    assert checks == whole.checks
    assert {"outliers", "step"} <= {check.name for check in checks if check.status == "fail"}
    assert batched.covariance == approx(whole.covariance, rel=1e-9, abs=0)


def test_points_are_copied_unless_nothing_can_change_them():
    x, y = np.arange(5.0), np.array([1.0, 3, 2, 5, 4])
    view = y.view()
    x.flags.writeable = view.flags.writeable = False
    line = fit(x[:, None], view, "line")
    y[0] = 100
    assert np.shares_memory(line.x, x)
    assert line.y[0] == 1
