import numpy as np
import pytest
from pytest import approx

from fitting.drift.wander import Wander


@pytest.mark.parametrize("seed", range(20))
def test_the_recursions_match_the_whole_covariance_matrix(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 40)
    years = np.sort(rng.integers(0, 60, count)) / 4  # Some dates come twice.
    white_u, columns = 10 ** rng.uniform(-2, 4, count), rng.normal(size=(count, 3))
    sill, memory = rng.choice([0, 0.1, 300]), 10 ** rng.uniform(-1, 2)
    covariance = sill * np.exp(-abs(np.subtract.outer(years, years)) / memory)
    root = np.linalg.cholesky(covariance + np.diag(white_u**2))

    whitened, deviations = Wander(sill, memory).whiten(years, white_u, columns)
    assert whitened == approx(np.linalg.solve(root, columns), rel=1e-7, abs=1e-10)
    assert deviations == approx(root.diagonal(), rel=1e-8)
    assert Wander(sill, memory).of_sums(years, columns) == approx(columns.T @ covariance @ columns)
