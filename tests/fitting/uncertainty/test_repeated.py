import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitting.errors import FitError
from fitting.uncertainty.repeated import stats
from tests.benchmarks.repeated_readings import autoregressive


@pytest.mark.parametrize(("probability", "half_width"), [(0.95, "0.0036"), (0.99, "0.006"), (0.999, "0.011")])
def test_the_published_voltages(probability, half_width):
    result = stats([0.1358, 0.1342, 0.1335, 0.1382, 0.1303], probability)
    assert (round(result.mean, 4), round(result.u, 6), result.dof) == (0.1344, 0.001305, 4)
    assert f"{result.half_width:.2g}" == half_width


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=200), st.sampled_from([0, 1e7, 1e12]))
def test_a_large_offset_costs_no_digits(counts, offset):
    readings = [offset + count / 8 for count in counts]
    result = stats(readings)
    assert result.mean == pytest.approx(statistics.mean(readings), rel=1e-15, abs=1e-12)
    assert result.s == pytest.approx(statistics.stdev(readings), rel=1e-13)
    assert result.u <= stats(readings, noise="auto").u < np.inf


@pytest.mark.parametrize(("rho", "n"), [(0, 30), (0, 2000), (0.5, 60), (0.8, 100), (0.95, 2000)])
def test_auto_covers_the_truth(rho, n):
    random = np.random.default_rng(5)
    results = [stats(autoregressive(random, n, rho), noise="auto") for _ in range(400)]
    assert 0.92 <= np.mean([abs(each.mean) <= each.half_width for each in results]) <= 0.98


@pytest.mark.parametrize("readings", [[], [1.0], [1.0, np.nan], [[1, 2], [3, 4]]])
def test_what_has_no_scatter_is_refused(readings):
    with pytest.raises(FitError):
        stats(readings)
