"""Finds a problem's parameters and their covariance, with the estimators that it needs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fitting.arrays import Array, ascending
from fitting.estimators.bounds import Limits
from fitting.estimators.linear import solve_linear
from fitting.estimators.losses import Loss
from fitting.estimators.noise import CorrelatedNoise, correlated_noise
from fitting.estimators.nonlinear import solve_nonlinear
from fitting.estimators.odr import adjust_x
from fitting.estimators.problem import FitProblem, Solution
from fitting.estimators.robust import DISCOUNTED, Robustness, solve_robust
from fitting.models.base import LinearModel


@dataclass(frozen=True, eq=False)
class Estimate:
    problem: FitProblem
    solution: Solution
    robustness: Robustness | None
    scatter: float
    """The standard deviation of a whitened reading: 1 where the uncertainties are known."""
    root: Array
    """The covariance of the working parameters is root·rootᵀ."""
    ordinary_root: Array
    """The same, had the errors been taken as independent."""
    effective_dof: float
    noise: CorrelatedNoise | None = None

    @property
    def dof(self) -> int:
        return len(self.problem.y) - len(self.root)

    @cached_property
    def exact(self) -> bool:
        """Whether the residuals that count are no more than rounding."""
        residuals = self.solution.residuals / self.problem.weighting.deviations
        if self.robustness:
            residuals[list(self.robustness.discounted)] = 0
        return bool(np.linalg.norm(residuals) <= 4 * self.problem.rounding)

    @property
    def correlated(self) -> bool:
        return self.noise is not None

    def dof_along(self, gradient: Array) -> float:
        """The degrees of freedom of a quantity with this gradient by the working parameters."""
        direction = gradient @ self.solution.factor.root
        if self.noise is None or not (np.isfinite(direction).all() and direction.any()):
            return self.effective_dof
        return min(self.dof, self.noise.effective_dof(direction / np.abs(direction).max()))

    def tempered(self) -> Array:
        """The whitened residuals, with those that a robust method discounted pulled in."""
        if self.robustness is None:
            return self.solution.whitened
        limit = DISCOUNTED * self.robustness.scale
        return np.clip(self.solution.whitened, -limit, limit)


def solve(
    problem: FitProblem, start: Array, limits: Limits, ux: Array | None, loss: Loss | None
) -> tuple[Solution, Robustness | None]:
    if isinstance(problem.model, LinearModel):
        solution = solve_linear(problem)
    else:
        solution = solve_nonlinear(problem, start, limits)
    if ux is not None:
        solution = adjust_x(problem, solution.theta.high, ux, limits)
    if loss is None:
        return solution, None
    return solve_robust(replace(problem, weighting=solution.weighting), solution.theta.high, loss, limits)


def estimate(problem: FitProblem, solution: Solution, robustness: Robustness | None) -> Estimate:
    """The covariance for independent errors: from the known uncertainties, or else from the residuals."""
    dof: float = len(problem.y) - len(problem.model.names)
    if robustness:
        scatter, dispersion = robustness.scale, robustness.dispersion
        if solution.weighting.absolute:  # No method does better than least squares would on clean data.
            dispersion = max(dispersion, 1.0)
    elif solution.weighting.absolute:
        scatter, dispersion, dof = 1.0, 1.0, math.inf
    else:
        scatter = dispersion = math.sqrt(solution.chi2 / dof) if dof else math.nan
    if not isinstance(problem.model, LinearModel) and dispersion < problem.rounding:
        dispersion = problem.rounding  # Or a constant record would fix its time constant exactly.
    root = solution.factor.root * dispersion
    return Estimate(problem, solution, robustness, scatter, root, root, dof)


def allow_for_correlation(ordinary: Estimate, derivatives: Array) -> Estimate:
    """Widen the covariance if the residuals are correlated in order of x. It is never narrowed.

    The degrees of freedom become the fewest of any reported parameter, whose `derivatives` are given.
    """
    solution, order = ordinary.solution, ascending(ordinary.problem.x)
    root, residuals = solution.factor.root, ordinary.tempered()
    if ordinary.exact or not np.isfinite(ordinary.root).all():
        return ordinary
    noise = correlated_noise([solution.jacobian[order]], root, residuals[order])
    if noise is None:
        return ordinary
    dispersion = ordinary.robustness.dispersion if ordinary.robustness else ordinary.scatter
    variance = float(residuals @ residuals) / ordinary.dof if ordinary.robustness else dispersion**2
    ratios, axes = np.linalg.eigh(noise.covariance / variance)
    widened = replace(ordinary, root=ordinary.root @ axes * np.sqrt(np.maximum(ratios, 1)), noise=noise)
    return replace(widened, effective_dof=min([ordinary.dof, *map(widened.dof_along, derivatives)]))
