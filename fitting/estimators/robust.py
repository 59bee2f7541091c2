"""Robust fits, in which an outlier stays in the data but has little weight."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from fitting.arrays import Array
from fitting.double_double import DoubleDouble
from fitting.errors import FitError
from fitting.estimators.absolute import least_absolute
from fitting.estimators.bounds import Free, Limits, advance, feasible_step
from fitting.estimators.losses import NORMAL_MAD, Loss, PowerLoss
from fitting.estimators.problem import Factor, FitProblem, Solution

DISCOUNTED = 2.5
"""A point further than this many robust standard deviations from the curve is named."""


@dataclass(frozen=True, eq=False)
class Robustness:
    """How a robust method weighted the points."""

    scale: float
    """The robust standard deviation of the whitened residuals."""
    dispersion: float
    discounted: tuple[int, ...]


def solve_robust(
    problem: FitProblem, theta: Array, loss: Loss, limits: Limits
) -> tuple[Solution, Robustness]:
    """Minimise the loss, starting from the least-squares `theta` and then least absolute residuals."""
    size = len(theta)
    if problem.weighting.correlated:
        raise FitError("A robust method needs independent points. Give uy instead of a covariance matrix.")
    if len(problem.y) < size + 2:
        raise FitError(
            f"A robust fit of {size} parameters needs {size + 2} points or more. Use the method ls."
        )
    theta, converged = _descend(problem, theta, PowerLoss(1.0), limits)
    if loss != PowerLoss(1.0):
        theta, converged = _descend(problem, theta, loss, limits)
    whitened, jacobian = problem.whitened(theta)
    scale = _scale(problem, whitened, loss)
    # On few points the median of all residuals is too small, because the fit has chosen some to follow.
    unbiased = _scale(problem, whitened, PowerLoss(1.0))
    dispersion = unbiased * loss.dispersion(whitened / unbiased, size)
    far = np.flatnonzero(np.abs(whitened) > DISCOUNTED * scale)
    worst_first = far[np.argsort(-np.abs(whitened[far]), kind="stable")]
    residuals = problem.linearise(theta)[0]
    solution = Solution(
        DoubleDouble.of(theta), residuals, problem.weighting, jacobian, Factor.of(jacobian), converged
    )
    return solution, Robustness(scale, dispersion, tuple(worst_first.tolist()))


def _descend(problem: FitProblem, theta: Array, loss: Loss, limits: Limits) -> tuple[Array, bool]:
    """Reweighted least squares, or linear programmes, on the linearised model; the scale follows along."""
    distance, scale = math.inf, 0.0
    for iteration in range(1000):
        residuals, jacobian = problem.whitened(theta)
        latest = _scale(problem, residuals, loss)
        scale = latest if iteration < 50 else (3 * scale + latest) / 4  # A median can hop to and fro.
        step = feasible_step(partial(_step, jacobian, residuals, scale, loss), theta, limits)
        cost, distance = loss.cost(residuals / scale), float(np.linalg.norm(jacobian @ step))
        while not loss.cost(problem.whitened(advance(theta, step, limits))[0] / scale) <= cost:
            step /= 2
            if np.linalg.norm(jacobian @ step) < 1e-9 * scale:
                return theta, True  # No shorter step lowers the cost either.
        theta = advance(theta, step, limits)
        if distance < 1e-9 * scale + problem.rounding:
            return theta, True
    return theta, distance < 1e-3 * scale


def _step(jacobian: Array, residuals: Array, scale: float, loss: Loss, free: Free) -> Array:
    root = Factor.of(jacobian[:, free]).usable
    basis = jacobian[:, free] @ root
    if loss == PowerLoss(1.0):
        return root @ least_absolute(basis, residuals)
    weighted = basis.T * loss.weights(residuals / scale)
    step: Array = root @ np.linalg.lstsq(weighted @ basis, weighted @ residuals)[0]
    # Newton's step, where reweighting would overshoot.
    return step / max(loss.p - 1, 1) if isinstance(loss, PowerLoss) else step


def _scale(problem: FitProblem, whitened: Array, loss: Loss) -> float:
    """The median absolute residual as a standard deviation, and never below what is known of the errors.

    A curve can pass through as many points as it has parameters. Where it does, or where those would be most
    of the points, they are left out of the median.
    """
    size, sizes = len(problem.model.names), np.abs(whitened)
    if loss == PowerLoss(1.0) or len(sizes) <= 2 * size:
        sizes = np.partition(sizes, size)[size:]
    scale = float(np.median(sizes)) / NORMAL_MAD
    return max(
        scale, 1.0 if problem.weighting.absolute else max(problem.rounding, problem.resolution), 1e-150
    )
