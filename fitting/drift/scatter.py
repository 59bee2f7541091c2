"""How far a standard scatters about its drift curve, and whether it wanders.

A standard that is above its curve this year tends to be above it next year. Treating such residuals as
independent makes the rate look better known than it is, and extrapolation most of all. A short history cannot
say how much of its scatter is wander, so every plausible mixture counts, by its restricted likelihood.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from fitting.drift.curve import Curve
from fitting.drift.history import Array

_STRENGTHS = (0.03, 0.3, 3.0, 30.0)  # wander between neighbouring calibrations, over the white variance


@dataclass(frozen=True, eq=False)
class _Mixture:
    """White noise plus a wander with the covariance sill·exp(−|Δt|/memory), both in units of `variance`."""

    sill: float
    memory: float
    variance: float
    log_likelihood: float
    covariance: Array  # of the parameters
    level: float  # the part of the first parameter's variance that is not an error of the curve

    def wander(self, years: Array, others: Array) -> Array:
        return _wander(self.sill, self.memory, years, others)


def _wander(sill: float, memory: float, years: Array, others: Array) -> Array:
    return sill * np.exp(-np.abs(years[:, None] - others) / memory)


class Scatter:
    """Variances that follow from the residuals alone, never below those of independent residuals.

    All are nil if the curve has no degrees of freedom.
    """

    def __init__(self, curve: Curve, *, may_wander: bool) -> None:
        self._curve = curve
        history = curve.history
        self.variance = curve.weighted_sse / curve.dof if curve.dof else 0.0
        self.unit_covariance: Array = (curve.influence * history.relative_u**2) @ curve.influence.T
        self.covariance = self.variance * self.unit_covariance
        self._mixtures: list[tuple[float, _Mixture]] = []
        self.wander_probability = 0.0
        if may_wander and self.variance and history.span:
            self._weigh_mixtures()

    def of_curve(self, gradient: Array) -> Array:
        independent = self.variance * quadratic(gradient, self.unit_covariance)
        return np.maximum(independent, quadratic(gradient, self.covariance))

    def of_new_value(self, years: Array, gradient: Array) -> Array:
        """The mean square of a new value's departure from the fitted curve."""
        weights = gradient @ self._curve.influence
        total = np.zeros_like(years)
        for probability, mixture in self._mixtures:
            shared = np.sum(weights * mixture.wander(years, self._curve.history.years), axis=1)
            error = 1 + mixture.sill - 2 * shared + quadratic(gradient, mixture.covariance)
            total += probability * mixture.variance * error
        return np.maximum(total, self.variance + self.of_curve(gradient))

    def _weigh_mixtures(self) -> None:
        span = self._curve.history.span
        gap = span / (len(self._curve.history) - 1)
        memories = np.geomspace(2 * gap, 10 * span, 3)  # The longest is a random walk.
        mixtures = [self._mixture(0.0, span)] + [
            self._mixture(strength / -math.expm1(-gap / memory), memory)
            for strength, memory in product(_STRENGTHS, memories)
        ]
        logs = np.array([mixture.log_likelihood for mixture in mixtures])
        odds = np.exp(logs - logs.max())
        odds[0] *= len(mixtures) - 1  # Even odds, beforehand, that there is no wander at all.
        self._mixtures = list(zip((odds / odds.sum()).tolist(), mixtures, strict=True))
        self.wander_probability = 1 - self._mixtures[0][0]
        mean = np.sum([p * each.variance * each.covariance for p, each in self._mixtures], axis=0)
        mean[0, 0] -= sum(p * each.variance * each.level for p, each in self._mixtures)
        self.covariance = mean + np.diag(np.maximum(self.covariance.diagonal() - mean.diagonal(), 0))

    def _mixture(self, sill: float, memory: float) -> _Mixture:
        from scipy.linalg import cholesky, solve_triangular

        curve, years = self._curve, self._curve.history.years
        wander = _wander(sill, memory, years, years)
        noise = np.diag(curve.history.relative_u**2) + wander
        root = cholesky(noise, lower=True)
        columns = np.column_stack([np.linalg.qr(curve.jacobian).Q, curve.residuals])
        diagonal = np.abs(np.linalg.qr(solve_triangular(root, columns, lower=True)).R.diagonal())
        norm = max(diagonal[-1], 1e-150)
        log_likelihood = (
            -np.log(root.diagonal()).sum() - np.log(diagonal[:-1]).sum() - curve.dof * np.log(norm)
        )
        covariance = curve.influence @ noise @ curve.influence.T
        # A random walk has no mean to return to, so its average over the history belongs to the curve.
        weights = curve.history.relative_u**-2 / len(years)
        level = float(weights @ wander @ weights) if memory > curve.history.span else 0.0
        return _Mixture(sill, memory, norm**2 / curve.dof, log_likelihood, covariance, level)


def quadratic(gradient: Array, covariance: Array) -> Array:
    """gᵀCg for each row g."""
    return np.asarray(np.maximum(np.sum((gradient @ covariance) * gradient, axis=1), 0.0))
