"""Widens the uncertainties of an exponential fit by what a further time constant or a drift would change."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fitting.arrays import Array, ascending
from fitting.block_sums import BlockSums
from fitting.checks.sample import FAIL, WARN, ResidualSample
from fitting.double_double import DoubleDouble
from fitting.result import Fit
from fitting.verdict import Check

_FURTHER_TAUS = 2.0 ** np.arange(-7, 2.1, 0.5)  # As shares of the record.
_DISTINCT = math.log(1.5)  # Time constants that are closer than this count as one.
_LEAST_DOF = 8
_MOST_POINTS = 2000
_CONDENSED_FROM = 10 * _MOST_POINTS

_Shape = Callable[[Array], Array]


@dataclass(frozen=True)
class _Rival:
    """The fitted model with one more term."""

    term: str
    shape: _Shape
    shift: Array  # Of the reported parameters.
    residuals: Array  # Whitened, in order of x, and averaged in blocks if they are many.

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)


@np.errstate(all="ignore")
def allow_for_misfit(fit: Fit) -> Fit:
    """Give a fit of `exp` or `exp2` the `misfit` check, and wider uncertainties where that warns.

    The parameters stay. Their covariance gains the mean square of the shifts that the rival models make,
    each weighted by its likelihood on as many points as are independent.
    """
    estimate = fit._estimate
    if not (any(each.name.startswith("tau") for each in fit.parameters) and fit._model.smooth):
        return fit
    if fit.noise != "auto" or not fit.determined or fit.dof < _LEAST_DOF or estimate.exact or fit._at_bounds:
        return fit
    rivals = _rivals(fit)
    best = min(rivals, key=lambda each: each.squares, default=None)
    if best is None or not _is_better(fit, best):
        return replace(
            fit, _misfit=Check("misfit", "pass", "A further time constant or a drift fits no better.")
        )

    lag1 = max(float(best.residuals[1:] @ best.residuals[:-1]) / best.squares, 0.0)
    independent = max(len(best.residuals) * (1 - lag1) / (1 + lag1), 1.0)
    weights = np.array([(each.squares / best.squares) ** (-independent / 2) for each in rivals])
    shifts = np.array([each.shift for each in rivals]).T * np.sqrt(weights / weights.sum())
    free = [not each.fixed for each in fit.parameters]
    every = np.hstack([estimate.root, np.linalg.solve(fit._derivatives[free], shifts)])
    root = np.linalg.qr(every.T).R.T
    parameters = tuple(
        each if each.fixed else replace(each, u=math.hypot(*row))
        for each, row in zip(fit.parameters, fit._derivatives @ root, strict=True)
    )
    pairs = zip(fit.parameters, parameters, strict=True)
    factors = ", ".join(f"{new.name} ×{_roughly(new.u / old.u)}" for old, new in pairs if not old.fixed)
    message = (
        f"The model does not describe the record: {best.term} fits clearly better. The uncertainties have "
        f"been widened by what such models disagree by: {factors}."
    )
    widened = replace(
        fit,
        parameters=parameters,
        _estimate=replace(estimate, root=root),
        _misfit=Check("misfit", "warn", message),
    )
    vars(widened)["_determination"] = fit._determination  # The data determine this model as they did.
    vars(widened)["widening"] = fit.widening  # That is what correlated noise did, without the misfit.
    return widened


def _roughly(number: float) -> str:
    return f"{float(f'{number:.2g}'):g}"


def _is_better(fit: Fit, rival: _Rival) -> bool:
    """Say whether noise cannot explain a rival's gain. Slow noise is no excuse for most of the residuals."""
    from scipy import special

    sample = ResidualSample(fit._estimate, None, True, {})
    shape = sample.basis.remove_from(sample.whiten(rival.shape(fit.x)))
    shape /= np.linalg.norm(shape)
    if sample.chance_of([shape]) < WARN / 3:  # About three shapes are distinct.
        return True
    before = float(np.sum(_blocks(sample.residuals) ** 2))
    dof = len(rival.residuals) - len(fit._estimate.root) - 2
    gain = (before - rival.squares) / 2 / (rival.squares / dof)
    return bool(rival.squares < before / 2 and special.fdtrc(2, dof, gain) < FAIL)


class _Record:
    """A fit's points, whitened and summed in blocks. Curves are evaluated at `nodes` to be summed likewise.

    A long record has far fewer nodes than points.
    """

    def __init__(self, fit: Fit, shortest_tau: float) -> None:
        solution, self._model = fit._estimate.solution, fit._estimate.problem.model
        self._weighting, self._order = solution.weighting, ascending(fit.x)
        self._kept = np.ones(fit.n, bool)
        self._kept[list(fit.discounted)] = False
        self.nodes, self._sums, self._edges = fit.x, None, _edges(fit.n)
        if fit.n > _CONDENSED_FROM and not self._weighting.correlated:
            weights = (self._kept / self._weighting.deviations)[self._order]
            self._sums = BlockSums.of(fit.x[self._order], weights, self._edges, shortest_tau / 4)
            self.nodes = self._sums.nodes
        self._residuals = self._of_points(solution.residuals)
        self._curve = self._model.curve(self.nodes, solution.theta.high)

    def summed(self, values: Array) -> Array:
        if self._sums is None:
            return self._of_points(values)
        return np.asarray((self._sums(values).T / np.sqrt(np.diff(self._edges))).T)

    def linearise(self, theta: Array) -> tuple[Array, Array]:
        curve, gradient = self._model.linearise(self.nodes, theta)
        return self._residuals - self.summed(curve - self._curve), self.summed(gradient)

    def _of_points(self, values: Array) -> Array:
        return _blocks((self._weighting.whiten(values).T * self._kept).T[self._order])


def _rivals(fit: Fit) -> list[_Rival]:
    first, span = float(fit.x.min()), float(np.ptp(fit.x))
    own = np.array([abs(each.value) for each in fit.parameters if each.name.startswith("tau")]) / span

    def elapsed(x: Array) -> Array:
        return (x - first) / span

    def decay(tau: float) -> _Shape:
        return lambda x: np.exp(-elapsed(x) / tau)

    shapes: dict[str, _Shape] = {"a drift": elapsed}
    for tau in _FURTHER_TAUS:
        if np.abs(np.log(tau / own)).min() > _DISTINCT and tau * fit.n > 1:
            shapes[f"a further time constant of roughly {_roughly(tau * span)}"] = decay(tau)
    record = _Record(fit, span * min(*own, *_FURTHER_TAUS))
    return [rival for term, shape in shapes.items() if (rival := _refitted(fit, record, term, shape))]


def _refitted(fit: Fit, record: _Record, term: str, shape: _Shape) -> _Rival | None:
    """Fit again with one more term. None if that term takes the place of the model's own."""
    from scipy.optimize import least_squares

    model, theta = fit._estimate.problem.model, fit._estimate.solution.theta.high
    at_nodes = shape(record.nodes)
    further = record.summed(at_nodes)
    latest: dict[bytes, tuple[Array, Array]] = {}

    def at(both: Array) -> tuple[Array, Array]:
        if (key := both.tobytes()) not in latest:
            residuals, jacobian = record.linearise(both[:-1])
            latest.clear()
            latest[key] = both[-1] * further - residuals, np.column_stack([jacobian, further])
        return latest[key]

    def residuals_at(both: Array) -> Array:
        return at(both)[0]

    def jacobian_at(both: Array) -> Array:
        return at(both)[1]

    try:
        found = least_squares(residuals_at, np.r_[theta, 0], jacobian_at, x_scale="jac", max_nfev=30)
    except (ValueError, np.linalg.LinAlgError):  # It has left the model's domain.
        return None
    before, after = (model.report(DoubleDouble.of(each))[0] for each in (theta, found.x[:-1]))
    if not np.isfinite(after).all():
        return None
    if abs(found.x[-1]) * np.ptp(at_nodes) > np.ptp(model.curve(record.nodes, found.x[:-1])):
        return None
    return _Rival(term, shape, after - before, found.fun)


def _edges(count: int) -> NDArray[np.intp]:
    return np.unique(np.linspace(0, count, _MOST_POINTS + 1).astype(np.intp))


def _blocks(values: Array) -> Array:
    """Sum whitened rows in blocks, so that they stay whitened."""
    edges = _edges(len(values))
    return np.asarray((np.add.reduceat(values, edges[:-1]).T / np.sqrt(np.diff(edges))).T)
