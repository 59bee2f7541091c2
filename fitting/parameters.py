"""Fitted parameters, and how many of their digits a curve needs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fitting.arrays import Array


@dataclass(frozen=True)
class Parameter:
    """A fitted value and its standard uncertainty, which is NaN if nothing is known of the scatter."""

    name: str
    value: float
    u: float
    fixed: bool = False


@np.errstate(all="ignore")
def reproducing_digits(parameters: Sequence[Parameter], root: Array) -> dict[str, str]:
    """Each value to a hundredth of the uncertainty that it would have if the others were known.

    Correlated parameters need more digits than their uncertainties suggest. The covariance is root·rootᵀ.

    >>> reproducing_digits([Parameter("a", 1.23456789, 0.02)], np.array([[0.02]]))
    {'a': '1.2346'}
    """
    free = [not parameter.fixed for parameter in parameters]
    values = np.array([parameter.value for parameter in parameters])
    digits = np.full(len(values), np.nan)
    with suppress(np.linalg.LinAlgError):
        ratios = np.abs(values[free]) * np.linalg.norm(np.linalg.inv(root[free]), axis=0)
        digits[free] = np.ceil(np.log10(ratios)) + 3
    return {
        parameter.name: repr(float(f"{parameter.value:.{count:.0f}g}")).removesuffix(".0")
        for parameter, count in zip(parameters, np.nan_to_num(digits, nan=15).clip(4, 17), strict=True)
    }
