"""`fit`: checks a request, builds its model, and hands it to the estimators."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitting.arrays import Array, finite
from fitting.double_double import DoubleDouble
from fitting.errors import FitError
from fitting.estimators.bounds import unlimited
from fitting.estimators.estimate import Estimate, allow_for_correlation, estimate, solve
from fitting.estimators.losses import Loss, loss_of
from fitting.estimators.problem import FitProblem
from fitting.estimators.weighting import weighting
from fitting.models.base import LinearModel, Model
from fitting.models.catalogue import build
from fitting.models.restricted import RestrictedModel
from fitting.parameters import Parameter
from fitting.result import Fit

Bounds = Mapping[str, tuple[float | None, float | None]]


@np.errstate(all="ignore")
def fit(
    x: ArrayLike,
    y: ArrayLike,
    model: str,
    *,
    uy: ArrayLike | None = None,
    ux: ArrayLike | None = None,
    method: str = "ls",
    intercept: bool = True,
    start: Mapping[str, float] | None = None,
    noise: str | None = None,
    x0: float | None = None,
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
    weights: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
) -> Fit:
    """Fit a model, named or written as a formula, to points. x may have several columns.

    Standard uncertainties `uy` and `ux`, or the `covariance` of y, are taken as known: the result is not
    rescaled by the residuals. With relative `weights`, or none, the scale comes from the residuals.
    `method` is "ls", "lar", "lar:P", "huber" or "bisquare". `noise` is "independent", or "auto" to allow for
    residuals that are correlated in order of x, which is the default for "exp" and "exp2".
    `start`, `fixed` and `bounds` go by parameter name; a bound of None is open.

    A request that cannot be met raises `FitError`. A fit that ends without a trustworthy answer is returned
    with `determined` false.

    >>> line = fit([1, 3, 5], [2, 3, 5], "line")
    >>> round(line["a"].value, 4), line["b"].value
    (1.0833, 0.75)
    """
    xs, ys = _points(x, y)
    curve = build(model, xs, ys, intercept, None if x0 is None else float(finite(x0, "x0")))
    used = np.arange(len(ys), dtype=np.int32)
    if (informative := curve.informative(xs)) is not None:
        uy, ux, weights, covariance = (_kept(each, informative) for each in (uy, ux, weights, covariance))
        xs, ys, used = finite(xs[informative], "x"), finite(ys[informative], "y"), used[informative]
    start, fixed = _by_name(curve, start, "start"), _by_name(curve, fixed, "fixed")
    ranges = _ranges(curve, bounds or {}, start | fixed)
    size = len(curve.names) - len(fixed)
    if not size:
        raise FitError(f"The model {model!r} has no parameter left to fit.")
    if len(ys) < size:
        raise FitError(f"{size} parameters need at least {size} points, but there are {len(ys)}.")
    if noise not in (None, "auto", "independent"):
        raise FitError(f"There is no noise model {noise!r}. Use independent or auto.")
    if ux is not None and weights is not None:
        raise FitError("Relative weights cannot be combined with ux. Give uy instead.")

    response, response_slope = curve.response(ys)
    if not np.all(defined := np.isfinite(response) & np.isfinite(response_slope) & (response_slope != 0)):
        raise FitError(f"The left side of the formula cannot take y = {ys[np.argmin(defined)]:g}.")
    errors = weighting(len(ys), uy, weights, covariance)
    problem = FitProblem(
        curve, xs, response, errors if weights is not None else errors.scaled(response_slope)
    )
    result = _estimate(problem, start, fixed, ranges, _x_uncertainties(ux, xs), loss_of(method))

    solved = result.problem.model
    values, derivatives = solved.report(result.solution.theta)
    if (noise := noise or curve.default_noise) == "auto":
        result = allow_for_correlation(result, derivatives)
    if isinstance(solved, RestrictedModel):
        values = solved.complete(values)
        derivatives = np.eye(len(values))[:, [curve.names.index(name) for name in solved.names]]
    parameters = tuple(
        Parameter(name, float(value), 0.0 if name in fixed else math.hypot(*row), name in fixed)
        for name, value, row in zip(curve.names, values, derivatives @ result.root, strict=True)
    )
    bounded = tuple(each.name for each in parameters if each.value in ranges.get(each.name, ()))
    return Fit(model.strip(), method, noise, parameters, xs, ys, used, curve, result, derivatives, bounded)


def _estimate(
    problem: FitProblem,
    start: dict[str, float],
    fixed: dict[str, float],
    ranges: dict[str, tuple[float, float]],
    ux: Array | None,
    loss: Loss | None,
) -> Estimate:
    model = problem.model
    if not (fixed or ranges):
        guess, limits = _working_start(model, start), unlimited(len(model.names))
        return estimate(problem, *solve(problem, guess, limits, ux, loss))
    if isinstance(model, LinearModel) and len(problem.y) >= len(model.names):
        with suppress(FitError):  # The free solution is the best start, where there is one.
            free = model.report(solve(problem, np.empty(0), unlimited(0), None, None)[0].theta)[0]
            start = dict(zip(model.names, free, strict=True))
    restricted = replace(problem, model=RestrictedModel(model, fixed))
    names = restricted.model.names
    lower, upper = np.array([ranges.get(name, (-np.inf, np.inf)) for name in names]).T
    guess = np.array([start.get(name, np.nan) for name in names])
    return estimate(restricted, *solve(restricted, guess, (lower, upper), ux, loss))


def _working_start(model: Model, start: Mapping[str, float]) -> Array:
    """The user's start as working parameters, NaN where it leaves them open."""
    if not start:
        return np.full(len(model.names), np.nan)
    if len(start) == len(model.names):
        return model.working(np.array([start[name] for name in model.names]))
    usual = model.report(DoubleDouble.of(model.starts()[0]))[0]
    theta = model.working(np.array([start.get(name, usual[k]) for k, name in enumerate(model.names)]))
    return np.where([name in start for name in model.names], theta, np.nan)


def _points(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    xs, ys = finite(x, "x"), finite(y, "y")
    if ys.ndim != 1 or xs.ndim not in (1, 2):
        raise FitError("y must be a list of numbers, and x a list of numbers or of rows.")
    if len(xs) != len(ys):
        raise FitError(f"x has {len(xs)} points and y has {len(ys)}. They must pair up.")
    if not xs.size:
        raise FitError("There are no points to fit.")
    return xs[:, 0] if xs.shape[1:] == (1,) else xs, ys


def _kept(values: ArrayLike | None, kept: NDArray[np.bool_]) -> ArrayLike | None:
    """The part of a vector or matrix that belongs to these points; anything else is left as it is."""
    if values is None or set(np.shape(values)) != {len(kept)}:
        return values
    return np.asarray(values)[np.ix_(*[kept] * np.ndim(values))]


def _x_uncertainties(ux: ArrayLike | None, x: Array) -> Array | None:
    if ux is None:
        return None
    given = finite(ux, "ux")
    if given.shape not in ((), x.shape, x.shape[1:]):
        raise FitError(f"ux has {given.size} values for {x.size} of x. Give one each, or one for all.")
    if given.min() < 0:
        raise FitError(f"ux is {given.min():g} at some point, but cannot be negative.")
    return np.broadcast_to(given, x.shape) if given.any() else None


def _by_name(model: Model, values: Mapping[str, float] | None, option: str) -> dict[str, float]:
    if values is not None and not isinstance(values, Mapping):
        raise FitError(f"{option} must map names to values; the names are {', '.join(model.names)}.")
    _require_known(model, values or {}, option)
    return {name: float(finite(value, f"{option} {name}")) for name, value in (values or {}).items()}


def _ranges(model: Model, bounds: Bounds, given: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    _require_known(model, bounds, "bounds")
    ranges = {
        name: (-math.inf if low is None else float(low), math.inf if high is None else float(high))
        for name, (low, high) in bounds.items()
    }
    for name, (low, high) in ranges.items():
        if not low < high:
            raise FitError(f"The bounds of {name} are {low:g} to {high:g}. Put the lower one first.")
        if not low <= given.get(name, low) <= high:
            raise FitError(f"{name} = {given[name]:g} is outside its bounds, {low:g} to {high:g}.")
    return ranges


def _require_known(model: Model, names: Iterable[str], option: str) -> None:
    for name in names:
        if name not in model.names:
            raise FitError(f"{option} names {name!r}, but the parameters are {', '.join(model.names)}.")
