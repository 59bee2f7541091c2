"""The residuals as the checks see them, and how a probability becomes a verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fitting.arrays import Array, ascending, batches
from fitting.checks.basis import Basis
from fitting.estimators.estimate import Estimate
from fitting.estimators.noise import CorrelatedNoise, condensed, correlated_noise
from fitting.verdict import Status

FAIL = 0.001
WARN = 0.01
"""The chances that a check fails, or at least warns, when nothing is wrong."""
_ORTHOGONAL = 1e-6  # A cosine. Least squares leaves less, and its residuals then need no corrected copy.

Finding = tuple[Status, str]


def verdict(probability: float, well: str, amiss: str) -> Finding:
    if probability >= WARN:
        return "pass", well
    chance = f"p = {probability:.1g}" if probability >= 1e-9 else "p < 1e-09"
    return "fail" if probability < FAIL else "warn", amiss.replace("{p}", chance)


def too_few(needed: int) -> Finding:
    return "skipped", f"Too few points: this check needs {needed} degrees of freedom."


def student(t: float, dof: float) -> float:
    """The two-sided probability of Student's t."""
    from scipy import special

    return float(2 * special.stdtr(min(dof, 1e12), -abs(t)))


@dataclass(frozen=True, eq=False)
class ResidualSample:
    """Whitened residuals in order of x, with the space of curves that the fit could have followed."""

    estimate: Estimate
    degree: int | None
    allow_correlation: bool
    widening: dict[str, float]

    @property
    def count(self) -> int:
        return len(self.estimate.problem.y)

    @cached_property
    def order(self) -> slice | NDArray[np.intp]:
        """The order of x, or that of the rows where a full covariance matrix whitened the residuals."""
        return (
            slice(None) if self.estimate.solution.weighting.correlated else ascending(self.estimate.problem.x)
        )

    @cached_property
    def basis(self) -> Basis:
        return Basis.of(self.estimate.solution.jacobian[self.order], self.estimate.solution.factor)

    @cached_property
    def residuals(self) -> Array:
        """The residuals, made orthogonal to the basis even after a robust or bounded fit."""
        residuals = self.estimate.tempered()[self.order]
        if np.linalg.norm(self.basis.along(residuals)) <= _ORTHOGONAL * np.linalg.norm(residuals):
            return residuals
        return self.basis.remove_from(residuals.copy())

    @cached_property
    def _along(self) -> tuple[Array, float, float]:
        problem = self.estimate.problem
        along = problem.x if problem.x.ndim == 1 else problem.y - self.estimate.solution.residuals
        return along, float(along.min()), float(np.ptp(along)) or 1.0

    def position(self, rows: slice | NDArray[np.intp]) -> Array:
        """x, or with several columns the fitted value, from −1 to 1; at these rows of the data."""
        along, least, span = self._along
        return (along[rows] - least) / span * 2 - 1

    @cached_property
    def lag1(self) -> float:
        return float(self.residuals[1:] @ self.residuals[:-1] / (self.residuals @ self.residuals))

    @cached_property
    def innovations(self) -> Array:
        """Each residual; for correlated noise, the part of it that those before it do not predict."""
        if not self.estimate.correlated:
            return self.residuals
        lags = min(8, max(1, self.dof // 25))
        windows = np.lib.stride_tricks.sliding_window_view(self.residuals, lags + 1)
        earlier, latest = windows[:, :-1], windows[:, -1]
        new = latest - earlier @ np.linalg.lstsq(earlier.T @ earlier, earlier.T @ latest)[0]
        first = self.residuals[:lags] * math.sqrt(np.mean(new**2) / np.mean(self.residuals**2))
        return np.concatenate([first, new])

    @cached_property
    def standardised(self) -> Array:
        """The innovations with equal variances, although the fit follows some points more closely."""
        if self.estimate.correlated:
            return self.innovations
        free = self.basis.freedom()
        standardised = np.where(free > 1e-8, self.residuals, 0.0)
        standardised /= np.sqrt(np.maximum(free, 1e-8, out=free), out=free)
        return standardised

    @property
    def dof(self) -> int:
        return self.estimate.dof

    def whiten(self, shape: Array) -> Array:
        """A shape given in the order of the data, made comparable with the residuals."""
        return self.estimate.solution.weighting.whiten(shape)[self.order]

    def place(self, rank: int) -> str:
        index = rank if isinstance(self.order, slice) else int(self.order[rank])
        x = self.estimate.problem.x
        return f"point {index + 1}" + (f" (x = {x[index]:.10g})" if x.ndim == 1 else "")

    def chance_of(self, shapes: Sequence[Array]) -> float:
        """The probability that noise alone follows these shapes as closely as the residuals do.

        The shapes are orthonormal, and orthogonal to the basis. The noise is judged from what is left
        once they are fitted too, so that real structure is not mistaken for scatter or for correlation.
        """
        from scipy import special

        along = np.array([shape @ self.residuals for shape in shapes])
        count, dof = len(along), self.dof - len(along)
        if self.allow_correlation and (noise := self._noise_without(shapes, along)):
            return noise.chance_of(along)
        rests = (
            self.residuals[rows] - along @ [each[rows] for each in shapes] for rows in batches(self.count)
        )
        variance = max(sum(float(rest @ rest) for rest in rests), self.estimate.problem.rounding**2) / dof
        least = self.estimate.problem.least_variance
        chance = float(special.fdtrc(count, dof, along @ along / count / max(variance, least)))
        if self.estimate.solution.weighting.absolute and special.chdtrc(dof, variance * dof) > WARN:
            # The stated uncertainties hold for the rest, and give a second test: far keener on few points.
            stated = float(special.chdtrc(count, along @ along / self.estimate.scatter**2))
            return min(1.0, 2 * min(chance, stated))
        return chance

    def _noise_without(self, shapes: Sequence[Array], along: Array) -> CorrelatedNoise | None:
        """Find the correlation, if any, that is left once the shapes are taken from the residuals."""
        further = np.column_stack([condensed(shape) for shape in shapes])
        rest, root = condensed(self.residuals) - further @ along, np.eye(len(along) + self.basis.size)
        return correlated_noise([further, self._condensed_basis], root, rest, self.estimate.correlated)

    @cached_property
    def _condensed_basis(self) -> Array:
        return condensed(self.basis.terms) @ self.basis.root
