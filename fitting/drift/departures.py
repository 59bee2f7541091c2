"""Finds what a drift curve fails to describe: a step, an outlier or a bend."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from fitting.arrays import Array
from fitting.drift.curve import DriftCurve
from fitting.drift.models import PolynomialDrift

Kind = Literal["step", "outlier", "trend"]

RISK = 0.01  # of each kind being reported in a history of independent normal residuals
LEAST_DOF = 2


@dataclass(frozen=True)
class Departure:
    """A step, an outlier or a trend that a drift curve does not describe.

    `index` is the outlier, or the first calibration after a step. A trend's size is its largest misfit.
    """

    kind: Kind
    index: int
    size: float
    u: float


def departures(curve: DriftCurve) -> list[Departure]:
    """Find at most one departure of each kind, likeliest first, allowing for each before the next.

    Every place is tried by Student's t, with Bonferroni's allowance for the number of places. A few rounded
    values often lie on a curve exactly, so the scatter is never taken as less than their rounding.
    """
    history = curve.history
    count = len(history)
    power = curve.shape.degree + 1 if isinstance(curve.shape, PolynomialDrift) else 1
    weights, bend = 1 / history.relative_u, (history.years - history.mean(history.years)) ** power
    patterns: dict[Kind, _Patterns] = {
        # A step needs two calibrations on either side, or it is an outlier.
        "step": _Patterns(weights, range(2, count - 1), lasting=True),
        "outlier": _Patterns(weights, range(count), lasting=False),
        "trend": _Patterns(weights * bend, range(1), lasting=True),
    }
    known, found = curve.jacobian * weights[:, None], list[Departure]()
    while patterns and curve.dof - len(found) >= LEAST_DOF:
        trials = {kind: _likeliest(curve, known, each) for kind, each in patterns.items()}
        kind = min(trials, key=lambda kind: trials[kind].chance)
        trial = trials[kind]
        if trial.chance > RISK:
            break
        scale = trial.peak if kind == "trend" else 1.0
        found.append(Departure(kind, trial.place, trial.size * scale, trial.u * scale))
        known = np.column_stack([known, patterns.pop(kind).at(trial.place)])
    return found


@dataclass(frozen=True)
class _Patterns:
    """A regressor for each place: `shape` at that place, and after it too if `lasting`; elsewhere nil."""

    shape: Array
    places: range
    lasting: bool

    def at(self, place: int) -> Array:
        numbers = np.arange(len(self.shape))
        return np.where(numbers >= place if self.lasting else numbers == place, self.shape, 0.0)

    def times(self, column: Array) -> Array:
        """Give the scalar product of each regressor with a column."""
        terms = self.shape * column
        return (terms[::-1].cumsum()[::-1] if self.lasting else terms)[self.places]


@dataclass(frozen=True)
class _Trial:
    chance: float
    place: int = 0
    size: float = 0.0
    u: float = 0.0
    peak: float = 0.0


def _likeliest(curve: DriftCurve, known: Array, patterns: _Patterns) -> _Trial:
    """The one further regressor that explains most of the residuals."""
    history, basis = curve.history, np.linalg.qr(known).Q
    residuals = curve.residuals / history.relative_u
    residuals -= basis @ (basis.T @ residuals)
    lengths = patterns.times(patterns.shape)
    squares = lengths - sum(patterns.times(column) ** 2 for column in basis.T)
    usable = squares > 1e-12 * lengths
    if not usable.any():
        return _Trial(chance=1.0)
    explained = np.where(usable, patterns.times(residuals) ** 2 / np.where(usable, squares, 1), -1)
    place = patterns.places[int(explained.argmax())]
    free = patterns.at(place) - basis @ (basis.T @ patterns.at(place))
    size, per_scatter = float(residuals @ free / (free @ free)), 1 / math.sqrt(free @ free)
    dof = len(history) - known.shape[1] - 1
    scatter = math.sqrt(np.sum((residuals - size * free) ** 2) / dof)
    rounding = max(min(history.last_digit / math.sqrt(12), history.typical_u or math.inf), curve.precision)
    u = max(scatter, rounding) * per_scatter
    tests = [(float(special.stdtr(dof, -abs(size) / u)), u)]
    if scatter < rounding and (stated := history.typical_u * per_scatter):  # It stands in for the scatter.
        tests.append((float(special.ndtr(-abs(size) / stated)), stated))
    tail, u = min(tests)
    peak = float(np.abs(free * history.relative_u).max())
    return _Trial(2 * tail * int(usable.sum()), place, size, u, peak)
