"""How far a standard scatters about its drift curve, and whether it wanders.

A standard that is above its curve this year tends to be above it next year. Treating such residuals as
independent makes the rate look better known than it is, and extrapolation most of all. A short history cannot
say how much of its scatter is wander, so every plausible mixture counts, by its restricted likelihood.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from fitting.arrays import Array
from fitting.drift.curve import DriftCurve
from fitting.drift.wander import Wander

_STRENGTHS = (0.03, 0.3, 3.0, 30.0)  # wander between neighbouring calibrations, over the white variance


@dataclass(frozen=True, eq=False)
class _Mixture:
    """White noise plus a wander, both in units of `variance`."""

    wander: Wander
    variance: float
    log_likelihood: float
    of_estimates: Array
    of_curve: Array  # A random walk has no mean to return to, so its average belongs to the curve.


class Scatter:
    """Variances that follow from the residuals alone, never below those of independent residuals.

    All are nil if the curve has no degrees of freedom. The parameters may be almost perfectly correlated, so
    covariances are held in coordinates in which independent residuals would give the unit matrix.
    """

    def __init__(self, curve: DriftCurve, *, may_wander: bool) -> None:
        self._curve = curve
        history = curve.history
        orthonormal, triangle = np.linalg.qr((curve.influence * history.relative_u).T)
        self._coordinates = orthonormal / history.relative_u[:, None]  # from the calibrations' values
        self._root = triangle.T  # from the coordinates to the parameters
        self.variance = curve.weighted_sse / curve.dof if curve.dof else 0.0
        self._spread = self.variance * np.eye(len(triangle))
        self._mixtures: list[tuple[float, _Mixture]] = []
        if may_wander and self.variance and history.span:
            self._weigh_mixtures()

    @property
    def wander_probability(self) -> float:
        return sum(probability for probability, mixture in self._mixtures if mixture.wander.sill)

    @property
    def covariance(self) -> Array:
        return np.asarray(self._root @ self._spread @ self._root.T)

    @property
    def unit_covariance(self) -> Array:
        """The covariance of the parameters, if the residuals were independent with variance 1."""
        return np.asarray(self._root @ self._root.T)

    def leverage(self, gradient: Array) -> Array:
        """The curve's variance, if the residuals were independent with variance 1."""
        return np.asarray(np.sum((gradient @ self._root) ** 2, axis=1))

    def of_curve(self, gradient: Array) -> Array:
        return quadratic(gradient @ self._root, self._spread)

    def of_new_value(self, years: Array, gradient: Array) -> Array:
        """The mean square of a new value's departure from the fitted curve."""
        weights, past = gradient @ self._curve.influence, self._curve.history.years
        total = np.zeros_like(years)
        for probability, mixture in self._mixtures:
            shared = np.sum(weights * mixture.wander.covariance(years, past), axis=1)
            of_estimates = quadratic(gradient @ self._root, mixture.of_estimates)
            error = 1 + mixture.wander.sill - 2 * shared + of_estimates
            total += probability * mixture.variance * error
        return np.maximum(total, self.variance + self.of_curve(gradient))

    def _weigh_mixtures(self) -> None:
        span = self._curve.history.span
        gap = span / (len(self._curve.history) - 1)
        memories = np.geomspace(2 * gap, 10 * span, 3)  # The longest is a random walk.
        mixtures = [self._mixture(Wander(0.0, span))] + [
            self._mixture(Wander(strength / -math.expm1(-gap / memory), memory))
            for strength, memory in product(_STRENGTHS, memories)
        ]
        logs = np.array([mixture.log_likelihood for mixture in mixtures])
        odds = np.exp(logs - logs.max())
        odds[0] *= len(mixtures) - 1  # Even odds, beforehand, that there is no wander at all.
        self._mixtures = list(zip((odds / odds.sum()).tolist(), mixtures, strict=True))
        mean = np.sum([p * each.variance * each.of_curve for p, each in self._mixtures], axis=0)
        variances, directions = np.linalg.eigh(mean)
        self._spread = directions * np.maximum(variances, self.variance) @ directions.T

    def _mixture(self, wander: Wander) -> _Mixture:
        curve, history = self._curve, self._curve.history
        columns = np.column_stack([np.linalg.qr(curve.jacobian).Q, curve.residuals])
        whitened, deviations = wander.whiten(history.years, history.relative_u, columns)
        *model, norm = np.abs(np.linalg.qr(whitened).R.diagonal())
        norm = max(norm, 1e-150)
        log_likelihood = -np.log([*deviations, *model]).sum() - curve.dof * math.log(norm)

        def spread(coordinates: Array) -> Array:
            return np.eye(len(model)) + wander.of_sums(history.years, coordinates)

        level = np.outer(history.relative_u**-2 / len(history), self._coordinates.sum(axis=0))
        of_curve = spread(self._coordinates - level if wander.memory > history.span else self._coordinates)
        return _Mixture(wander, norm**2 / curve.dof, log_likelihood, spread(self._coordinates), of_curve)


def quadratic(gradient: Array, covariance: Array) -> Array:
    """gᵀCg for each row g."""
    return np.asarray(np.maximum(np.sum((gradient @ covariance) * gradient, axis=1), 0.0))
