"""Nonlinear least squares: find the minimum roughly on few points, then refine it on all of them."""

import math
from typing import NamedTuple

import numpy as np

from fitting.arrays import EPSILON, Array, ascending
from fitting.double_double import DoubleDouble
from fitting.errors import FitError
from fitting.estimators.bounds import Limits
from fitting.estimators.problem import LONG, NEARLY_SINGULAR, Factor, FitProblem, Solution
from fitting.estimators.search import deepest_minimum
from fitting.estimators.weighting import Weighting

_CONVERGED = 1e-3  # The step still to go, in standard uncertainties.


def solve_nonlinear(problem: FitProblem, start: Array, limits: Limits) -> Solution:
    """The minimum that `start` leads to. The model's own starts fill in where it is NaN, or leads nowhere."""
    short, trials, missing = _shortened(problem), problem.model.starts(), np.isnan(start)
    attempts = [np.where(missing, trials, start)] + ([] if missing.all() else [trials])
    solutions = []
    for starts in attempts:
        theta = deepest_minimum(short, starts, limits)
        if theta is not None and (solution := descend(problem, problem.model.canonical(theta), limits)):
            solutions.append(solution)
            if solution.converged and solution.factor.condition < NEARLY_SINGULAR:
                break
    if not solutions:
        raise FitError(
            "The model has no finite value at some x, from any start that was tried. Check its domain, and "
            f"give starting values for {', '.join(problem.model.names)}."
        )
    first, last = solutions[0], solutions[-1]
    return last if last.chi2 < first.chi2 * (1 - 1e-6) else first


def descend(problem: FitProblem, theta: Array, limits: Limits) -> Solution | None:
    """Gauss-Newton steps until the residuals are orthogonal to the gradient; None if the model is undefined.

    That criterion goes on measuring progress after the sum of squares has stopped changing in its last digit,
    which is where the second half of the digits is won.
    """
    count = len(problem.y)
    tolerance = _CONVERGED if count > LONG else 1e-10
    best, converged, step = None, False, np.zeros_like(theta)
    for _ in range(30 if count > LONG else 200):
        ceiling = (math.sqrt(best.chi2) + problem.rounding) ** 2 * (1 + 4 * EPSILON) if best else math.inf
        if (trial := _trial(problem, theta, limits, ceiling)) is None:
            if best is None:
                return None
            step = step / 2
            theta = np.clip(best.theta + step, *limits)
            continue
        if best and converged and trial.distance >= best.distance:
            break
        best, step, scatter = trial, trial.step, math.sqrt(trial.chi2 / count)
        converged = best.distance <= _CONVERGED * scatter + 100 * problem.rounding
        if best.distance <= tolerance * scatter:
            break
        theta = np.clip(theta + step, *limits)
    assert best is not None
    residuals, gradient = problem.linearise(best.theta)
    jacobian = problem.weighting.whiten(gradient)
    return Solution(
        DoubleDouble.of(best.theta), residuals, problem.weighting, jacobian, best.factor, converged
    )


class _Trial(NamedTuple):
    """One point of the descent. It keeps no Jacobian, so that a long record never has two in memory."""

    theta: Array
    chi2: float
    factor: Factor
    step: Array
    distance: float
    """The length by which the step would change the whitened residuals."""


def _trial(problem: FitProblem, theta: Array, limits: Limits, ceiling: float) -> _Trial | None:
    """Find the Gauss-Newton step from here; None if χ² is above the ceiling, or the model is undefined."""
    whitened, jacobian = problem.whitened(theta)
    chi2, downhill = float(whitened @ whitened), jacobian.T @ whitened
    if not (math.isfinite(chi2) and chi2 <= ceiling and np.abs(downhill).max() < 1e150):
        return None
    factor = Factor.of(jacobian)
    free = ~(((theta <= limits[0]) & (downhill < 0)) | ((theta >= limits[1]) & (downhill > 0)))
    step, distance = np.zeros_like(theta), 0.0
    if free.any():
        root = (factor if free.all() else Factor.of(jacobian[:, free])).usable
        step[free] = root @ (root.T @ downhill[free])
        distance = float(np.linalg.norm(root.T @ downhill[free]))
    return _Trial(theta, chi2, factor, step, distance)


def _shortened(problem: FitProblem) -> FitProblem:
    """A short problem with nearly the same minimum."""
    count = len(problem.y)
    if count <= LONG or problem.weighting.correlated:
        return problem
    deviations = np.broadcast_to(problem.weighting.deviations, count)
    if not problem.model.smooth:
        rows = np.sort(np.random.default_rng(0).choice(count, LONG, replace=False))
        return FitProblem(problem.model, problem.x[rows], problem.y[rows], Weighting(deviations[rows]))
    order = ascending(problem.x)
    # The blocks are shortest at the beginning, where a quick transient would be.
    edges = np.union1d(np.geomspace(1, count, 500).astype(int), np.linspace(0, count, 1000).astype(int))
    x, y, spread = (
        np.add.reduceat(values[order], edges[:-1]) / np.diff(edges)
        for values in (problem.x, problem.y, deviations)
    )
    return FitProblem(problem.model, x, y, Weighting(spread / np.sqrt(np.diff(edges))))
