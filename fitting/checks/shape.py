"""Do the residuals have a shape that the model lacks: a bend, a slow wave, or a step?"""

import numpy as np
from numpy.polynomial import Legendre

from fitting.arrays import Array, batches
from fitting.checks.sample import WARN, Finding, ResidualSample, too_few, verdict

_TREND_TERMS = 3


def curvature(sample: ResidualSample) -> Finding:
    """The F test for the lowest power of x, from the square on, that the model cannot already follow."""
    if sample.dof < 2:
        return too_few(2)
    shapes = _missing_powers(sample, 2, 1)
    if not shapes:
        return "skipped", "There are too few different values of x to show a bend."
    amiss = f"The residuals are curved ({{p}}): the model lacks a term. {_remedy(sample)}"
    return verdict(sample.chance_of(shapes), "The residuals show no curvature.", amiss)


def trend(sample: ResidualSample) -> Finding:
    """The F test for the three lowest such powers together, which follow any slow departure."""
    if sample.dof < _TREND_TERMS + 2:
        return too_few(_TREND_TERMS + 2)
    shapes = _missing_powers(sample, 0, _TREND_TERMS)
    if not shapes:
        return "skipped", "There are too few different values of x to show a trend."
    amiss = (
        f"The residuals follow a slow trend ({{p}}): the model does not describe the data. {_remedy(sample)}"
    )
    return verdict(sample.chance_of(shapes), "The residuals show no trend.", amiss)


def step(sample: ResidualSample) -> Finding:
    """The likeliest change of level, with its probability multiplied by the number of places tried."""
    if sample.dof < 8:
        return too_few(8)
    if sample.estimate.solution.weighting.correlated:
        return "skipped", "Points with a full covariance matrix have no order to find a step in."
    if not (likeliest := _likeliest_step(sample)):
        return "skipped", "There are too few different values of x to show a step."
    last, height, places = likeliest
    shape = sample.whiten(np.ones(sample.count))
    shape[last + 1 :] = 0.0
    sample.basis.remove_from(shape)
    shape /= np.linalg.norm(shape)
    chance = sample.chance_of([shape]) * places
    if chance < WARN and (smooth := _missing_powers(sample, 0, _TREND_TERMS)):
        explained = sum((each @ sample.residuals) ** 2 for each in smooth)
        if explained > (shape @ sample.residuals) ** 2:
            return "pass", "A smooth curve describes the residuals better than a step does."
    amiss = (
        f"The readings step by {height:+.2g} at {sample.place(last + 1)} ({{p}}). "
        "Look for a change of range, a loose contact or a disturbance there."
    )
    return verdict(chance, "The residuals show no step.", amiss)


def _likeliest_step(sample: ResidualSample) -> tuple[int, float, int] | None:
    """Return the rank of the last point before the step, its height, and the number of places tried."""
    level = sample.whiten(np.broadcast_to(1.0, sample.count))

    def running_sum(values: Array) -> Array:
        products = values * level
        return np.cumsum(products, out=products)

    free = np.zeros(sample.count)
    for axis in np.eye(sample.basis.size):
        free -= running_sum(sample.basis.combined(axis)) ** 2
    length = running_sum(level)
    free += length
    possible = free > 1e-9 * length
    del length
    possible[:2] = possible[-3:] = False  # One or two stray points are outliers.
    if (x := sample.estimate.problem.x).ndim == 1:
        possible[:-1] &= np.diff(x[sample.order]) > 0
    if not possible.any():
        return None
    along = running_sum(sample.residuals)
    gains = along**2 / free
    gains[~possible] = -1
    last = int(np.argmax(gains))
    return last, -along[last] / free[last], int(possible.sum())


def _missing_powers(sample: ResidualSample, lowest: int, count: int) -> list[Array]:
    """Up to `count` orthonormal polynomials in x, less what the model can follow."""
    shapes: list[Array] = []
    for degree in range(lowest, len(sample.estimate.root) + count + 2):
        shape, polynomial = np.empty(sample.count), Legendre.basis(degree)
        for rows in batches(sample.count):
            shape[rows] = polynomial(sample.position(rows))
        shape = sample.whiten(shape)
        whole = np.linalg.norm(shape)
        for _ in range(2):
            sample.basis.remove_from(shape)
        for earlier in shapes:
            share = earlier @ shape
            for rows in batches(sample.count):
                shape[rows] -= share * earlier[rows]
        if (length := np.linalg.norm(shape)) > 1e-6 * whole:
            shape /= length
            shapes.append(shape)
        if len(shapes) == count:
            break
    return shapes


def _remedy(sample: ResidualSample) -> str:
    if sample.degree is not None:
        return f"Try degree {sample.degree + 1} (poly:{sample.degree + 1})."
    if "tau" in sample.estimate.problem.model.names:
        return "Look for drift, or for a second time constant (exp2)."
    return "Try a model with more terms."
