"""What every estimator is given, and what it gives back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fitting.arrays import BATCH, EPSILON, Array, batches
from fitting.double_double import DoubleDouble
from fitting.errors import FitError
from fitting.estimators.weighting import Weighting
from fitting.models.base import LinearModel, Model

SINGULAR = 1e14
"""The condition number beyond which some combination of parameters has no effect that floats can show."""
NEARLY_SINGULAR = 1e7
"""The same for a nonlinear model, whose sum of squares is searched in plain floats."""
LONG = 5000
"""Beyond this many points a start is sought on fewer, and digits far below the uncertainty are not chased."""


@dataclass(frozen=True, eq=False)
class FitProblem:
    model: Model
    x: Array
    y: Array
    """The model's response, which is the measured y unless a formula transforms it."""
    weighting: Weighting

    @cached_property
    def design(self) -> tuple[DoubleDouble, DoubleDouble]:
        """The matrix and target of a linear model."""
        assert isinstance(self.model, LinearModel)
        matrix, target = map(DoubleDouble.of, self.model.design(self.x, self.y))
        if not (defined := np.isfinite(matrix.high).all(axis=1) & np.isfinite(target.high)).all():
            place = int(np.argmin(defined))
            raise FitError(f"The model has no value at point {place + 1}, where x is {self.x[place]}.")
        return matrix, target

    @cached_property
    def rounding(self) -> float:
        """The length of whitened residuals that rounding alone can leave."""
        return 8 * EPSILON * float(np.linalg.norm(self.y / self.weighting.deviations))

    @cached_property
    def resolution(self) -> float:
        """The whitened standard deviation of a display's last digit, where the readings mostly repeat."""
        levels = np.unique(self.y)
        if not 2 <= len(levels) <= len(self.y) / 2:
            return 0.0
        return float(np.diff(levels).min() / np.sqrt(12) / np.median(self.weighting.deviations))

    @cached_property
    def least_variance(self) -> float:
        """The whitened variance of rounding the readings to the last decimal place that any of them has.

        Rounded readings can lie exactly on a curve, but that does not show their scatter to be smaller.
        """
        largest = float(np.abs(self.y).max())
        for places in range(13):
            counts = (self.y[rows] * 10.0**places for rows in batches(len(self.y)))
            tolerance = 4 * EPSILON * (largest * 10.0**places)
            if tolerance < 1e-3 and all(np.abs(each - each.round()).max() <= tolerance for each in counts):
                return float((10.0**-places / np.median(self.weighting.deviations)) ** 2 / 12)
        return 0.0

    def linearise(self, theta: Array) -> tuple[Array, Array]:
        """The residuals and the gradient, not weighted."""
        if isinstance(self.model, LinearModel):
            matrix, target = self.design
            return target.high - matrix.high @ theta, matrix.high
        if len(self.y) <= BATCH:
            curve, gradient = self.model.linearise(self.x, theta)
            return self.y - curve, gradient
        residuals, gradient = self.y.copy(), np.empty((len(self.y), len(theta)), order="F")
        for rows in batches(len(self.y)):
            curve, gradient[rows] = self.model.linearise(self.x[rows], theta)
            residuals[rows] -= curve
        return residuals, gradient

    def whitened(self, theta: Array) -> tuple[Array, Array]:
        residuals, gradient = self.linearise(theta)
        return self.weighting.whiten(residuals), self.weighting.whiten(gradient)


@dataclass(frozen=True, eq=False)
class Factor:
    """The inverse square root of JᵀJ: J·root has orthonormal columns, and (JᵀJ)⁻¹ = root·rootᵀ."""

    root: Array
    singular_values: Array
    """Of J with its columns scaled to unit length, as fractions of the greatest, in the order of `root`."""

    @staticmethod
    def of(jacobian: Array) -> "Factor":
        gram = jacobian.T @ jacobian
        lengths = np.sqrt(np.diag(gram))
        lengths = np.where(lengths > 0, lengths, 1.0)
        _, squares, rotation = np.linalg.svd(gram / lengths / lengths[:, None])
        values = np.sqrt(squares)
        if not squares[-1] > squares[0] * (1e-7 if len(jacobian) > LONG else 1e-3):  # JᵀJ would cost digits.
            _, values, rotation = np.linalg.svd(np.linalg.qr(jacobian, mode="r") / lengths)
        greatest = values[0] or 1.0
        values = np.maximum(values, greatest * EPSILON)
        return Factor(rotation.T / values / lengths[:, None], values / greatest)

    @property
    def condition(self) -> float:
        return float(1 / self.singular_values[-1])

    @property
    def usable(self) -> Array:
        """`root` without the directions that the data do not see."""
        return self.root[:, self.singular_values > 1 / SINGULAR]


@dataclass(frozen=True, eq=False)
class Solution:
    theta: DoubleDouble
    residuals: Array
    """In the unit of the response."""
    weighting: Weighting
    """The problem's own, widened by any uncertainty of x."""
    jacobian: Array
    """Whitened."""
    factor: Factor
    converged: bool = True

    @cached_property
    def whitened(self) -> Array:
        return self.weighting.whiten(self.residuals)

    @cached_property
    def chi2(self) -> float:
        return float(self.whitened @ self.whitened)
