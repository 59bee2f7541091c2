import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitting.errors import FitError
from fitting.uncertainty.combination import Term, combine


@pytest.mark.parametrize(
    ("terms", "k"),
    [
        ([Term("a", 3), Term("b", -4)], 1.959964),
        ([Term("a", 1, "rectangular")], 0.95 * math.sqrt(3)),
        ([Term("a", 1, "triangular")], (1 - math.sqrt(0.05)) * math.sqrt(6)),
        ([Term("a", 1, "arcsine")], math.sin(0.95 * math.pi / 2) * math.sqrt(2)),
        ([Term("a", 1, "rectangular")] * 4, 3.8794 / 2),  # JCGM 101, 9.2.3
        ([Term("a", 1, dof=4), Term("b", 1e-3, "rectangular")], 2.776),  # GUM, table G.2
        ([Term("a", 1, dof=1), Term("b", 1e-3, "arcsine")], math.tan(0.95 * math.pi / 2)),  # Cauchy
    ],
)
def test_coverage_factors_that_are_known_exactly(terms, k):
    assert combine(terms, 0.95).k == pytest.approx(k, abs=1e-3)


def test_welch_satterthwaite_as_in_gum_g41():
    combined = combine([Term("x1", 0.25, dof=9), Term("x2", 0.57, dof=4), Term("x3", 0.82, dof=14)], 0.95)
    assert (round(combined.u, 2), round(combined.dof, 1), round(combined.k, 2)) == (1.03, 19.0, 2.09)


def test_a_rectangle_and_a_few_readings_are_covered_as_promised():
    random, covered = np.random.default_rng(3), 0
    for _ in range(1500):
        readings = random.uniform(-1, 1) * math.sqrt(3) + random.normal(size=6)
        terms = [
            Term("offset", 1, "rectangular"),
            Term("scatter", readings.std(ddof=1) / math.sqrt(6), dof=5),
        ]
        covered += abs(readings.mean()) < combine(terms, 0.95).U
    assert covered / 1500 == pytest.approx(0.95, abs=0.015)


SHAPES = st.sampled_from(["normal", "rectangular", "triangular", "arcsine"])


@given(st.lists(st.tuples(st.floats(0.01, 100), SHAPES), min_size=1, max_size=8), st.integers(-150, 150))
def test_the_factor_is_free_of_scale_and_never_much_above_the_normal_one(parts, exponent):
    plain, scaled = (combine(Term("", u * by, shape) for u, shape in parts) for by in (1, 10.0**exponent))
    assert scaled.k == pytest.approx(plain.k, abs=1e-5)
    assert 1.4 < plain.k < 2.01


def test_nothing_combines_to_nothing_and_nonsense_is_refused():
    assert combine([Term("exact", 0, "rectangular")]).U == 0
    with pytest.raises(FitError, match="drift"):
        combine([Term("drift", math.nan)])
    with pytest.raises(FitError, match="probability"):
        combine([], 95)
