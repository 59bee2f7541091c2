"""Chauvenet's criterion: a value is suspect where N·P(|Z| > z) < 0.5. It is applied once."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Array, finite
from fitting.errors import FitError
from fitting.result import Fit


@dataclass(frozen=True)
class Suspect:
    index: int
    z: float
    """Its distance, in standard deviations."""
    expected: float
    """How many of the N values chance would put that far out."""


def chauvenet(data: Fit | ArrayLike, *, already_applied: bool = False) -> tuple[Suspect, ...]:
    """The suspect points about a fit's curve, or the suspect values about their mean. Assumes normal errors.

    About the mean, drift is mistaken for outliers and real ones are missed. A caller that has removed points
    by this criterion says so and is refused: each pass shrinks s, and would condemn the next point.

    >>> [suspect.index for suspect in chauvenet([9, 10, 10, 10, 11, 50])]
    [5]
    """
    from scipy import special

    if already_applied:
        raise FitError(
            "Chauvenet's criterion has been applied to these data already, and is applied only once."
        )
    deviations: Array
    if isinstance(data, Fit):
        deviations, dof = data._estimate.solution.whitened * (not data._estimate.exact), data.dof
    else:
        values = finite(data, "values").ravel()
        deviations, dof = values - values.sum() / max(len(values), 1), len(values) - 1
    if dof < 2:
        raise FitError("Chauvenet's criterion needs at least two degrees of freedom. Add points.")
    if not np.ptp(deviations):
        return ()
    z = np.abs(deviations) / math.sqrt(deviations @ deviations / dof)
    expected = len(z) * special.erfc(z / math.sqrt(2))
    return tuple(Suspect(int(k), float(z[k]), float(expected[k])) for k in np.flatnonzero(expected < 0.5))
