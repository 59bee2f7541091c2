from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitting import FitError
from fitting.double_double import DoubleDouble
from fitting.formula import FUNCTIONS, Formula


@pytest.mark.parametrize(
    ("text", "value"),
    [("-2^2", -4), ("2**3**2", 512), ("2^-1*4", 2), ("8/4/2", 1), ("1 − 2 - 3", -4), ("cos(pi)*.5e1", -5)],
)
def test_precedence_is_that_of_mathematics(text, value):
    assert Formula(text).evaluate({}) == value


@pytest.mark.parametrize("function", FUNCTIONS)
def test_derivatives_agree_with_differences(function):
    formula, step = Formula(f"{function}(a*x)^2 / a^x - a"), 1e-6
    above, below = (formula.evaluate({"a": 0.7 + change, "x": 0.6}) for change in (step, -step))
    assert formula.derivatives({"a": 0.7, "x": 0.6}, ["a"])[1][0] == pytest.approx(
        (above - below) / 2 / step, rel=1e-7
    )


@pytest.mark.parametrize("text", ["x^b", "sqrt(b*x)"])
def test_a_curve_pinned_at_zero_has_no_gradient_there(text):
    assert Formula(text).derivatives({"x": np.zeros(1), "b": 0.5}, ["b"])[1][0] == 0


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2x",
        "a.b",
        "open(x)",
        "x[0]",
        "'a'",
        "x²",
        "(x",
        "exp(a, b)",
        "(" * 200 + "x",
        "x+" * 200 + "x",
        "x" * 2001,
    ],
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(FitError):
        Formula(text)


def test_python_keywords_and_greek_letters_are_ordinary_names():
    assert Formula("lambda * µ + τ").names == ("lambda", "µ", "τ")


@given(st.lists(st.sampled_from([*"()+-*/^x0.9e ,", "exp(", "**"]), max_size=12).map("".join))
def test_any_text_is_evaluated_or_refused(text):
    with suppress(FitError):
        formula = Formula(text)
        assert formula.evaluate(dict.fromkeys(formula.names, 2.0)).shape == ()


@given(*[st.floats(1e-6, 1e6)] * 3)
def test_double_double_arithmetic_keeps_thirty_digits(a, b, c):
    found = (DoubleDouble.of(a) * b + c) ** 3 / b
    exact = (Fraction(a) * Fraction(b) + Fraction(c)) ** 3 / Fraction(b)
    assert abs((Fraction(float(found.high)) + Fraction(float(found.low))) / exact - 1) < 1e-30


def test_derivatives_are_right_on_arrays_so_large_that_numpy_reuses_temporaries():
    x = np.linspace(0, 1, 40_000)
    values = {"x": x, "a": 1.0, "b": 2.0, "c": 3.0}
    by_b, by_c = Formula("a + b*exp(-x/c) + (x + b)/(x + c)").derivatives(values, "bc")[1]
    np.testing.assert_allclose(by_b, np.exp(-x / 3) + 1 / (x + 3))
    np.testing.assert_allclose(by_c, 2 * x / 9 * np.exp(-x / 3) - (x + 2) / (x + 3) ** 2, atol=1e-15)
