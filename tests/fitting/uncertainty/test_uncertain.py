"""Uncertain numbers against GTC, an independent implementation of the GUM."""

import math

import GTC
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fitting import FitError, Uncertain

INPUT = st.tuples(st.floats(0.5, 3), st.floats(1e-4, 1e-2), st.floats(2, 50))
FORMULAS = [
    lambda a, b, c: a * b / c - 2 * a,
    lambda a, b, c: (1 - a) / (b + c) + 3 / c,
    lambda a, b, c: a**b + 2**c - (-b) ** 2,
    lambda a, b, c: (a * c + 1) / (b * c) / 4 + np.float64(2) * a,
]


@pytest.mark.parametrize("formula", FORMULAS)
@given(st.tuples(INPUT, INPUT, INPUT))
def test_arithmetic_agrees_with_gtc(formula, inputs):
    ours = formula(*(Uncertain.of(x, u, f"x{n}", dof=dof) for n, (x, u, dof) in enumerate(inputs)))
    theirs = formula(*(GTC.ureal(*each) for each in inputs))
    assert (ours.value, ours.u, ours.combined().dof) == approx((theirs.x, theirs.u, theirs.df), rel=1e-9)


@given(st.floats(-0.999, 0.999), INPUT, INPUT, INPUT)
def test_a_correlated_pair_agrees_with_gtc(r, first, second, other):
    values, u, dof = [first[0], second[0]], [first[1], second[1]], first[2]
    a, b = Uncertain.correlated(values, np.outer(u, u) * [[1, r], [r, 1]], "pair", dof=dof)
    x, y = GTC.multiple_ureal(values, u, dof)
    GTC.set_correlation(r, x, y)
    ours, theirs = a / b * Uncertain.of(*other[:2], "other", dof=other[2]), x / y * GTC.ureal(*other)
    assert (ours.u, ours.combined().dof) == approx((theirs.u, theirs.df), rel=1e-7)
    assert ours.covariance(a) == approx(GTC.get_covariance(theirs, x), abs=1e-15)


def test_a_function_is_propagated_by_its_derivatives():
    angle = Uncertain.apply(math.atan2, Uncertain.of(3, 0.01, "y"), Uncertain.of(4, 0.02, "x"))
    assert [line.u for line in angle.budget()] == approx([4 / 25 * 0.01, 3 / 25 * 0.02], rel=1e-6)


def test_errors_are_shared_only_by_scope():
    def difference(one, other):
        return (Uncertain.of(1, 3, "Gain", scope=one) - Uncertain.of(1, 4, "Gain", scope=other)).u

    assert (difference(None, None), difference(["a"], ["b"]), difference(["a"], ["a"])) == (5, 5, 1)


def test_each_result_of_a_set_may_have_its_own_degrees_of_freedom():
    a, b = Uncertain.correlated([0, 0], [[4, 3], [3, 9]], "fit", dof=lambda slopes: 10 + slopes @ [1, 2])
    assert [each.combined().dof for each in (a, b, 3 * a - b)] == approx([11, 12, 11])


def test_impossible_correlations_are_refused():
    with pytest.raises(FitError, match="correlations"):
        Uncertain.correlated([0, 0], [[1, 2], [2, 1]], "pair")


def test_rounding_does_not_decide_the_distribution_of_a_line():
    def line(u):
        larger, smaller = (Uncertain.of(0, each, "Pulse", distribution="rectangular") for each in (2 * u, u))
        return (larger + smaller).budget()[0]

    assert {line(n / 997).distribution for n in range(1, 100)} == {"rectangular"}
