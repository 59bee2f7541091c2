"""Bayes factors for each way in which a stretch of residuals may hold more than noise.

The null hypothesis is the model, linearised, plus Gaussian first-order autoregressive noise of unknown size.
The model's parameters and the noise's size are integrated out with invariant priors. The lag-1 correlation ρ
is averaged over for a fault but set to its likeliest value for the null, so the bound on false alarms in
`fitting.live.false_alarms` holds whatever ρ is. The priors below affect only how soon a true fault is seen.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from fitting.arrays import Array

Shape = Literal["spike", "step", "ramp", "transient", "scatter"]

_RHO = np.array([-0.5, 0.0, 0.3, 0.5, 0.65, 0.78, 0.86, 0.92, 0.97, 0.995])
_RHO_LOG_PRIOR = np.log(np.where(_RHO == 0, 0.5, 0.5 / (len(_RHO) - 1)))

# Each is the running sum of the one before. With it, the size expected, in σ (for a ramp, σ a reading).
_ONSETS: tuple[tuple[Shape, float], ...] = (("spike", 10.0), ("step", 10.0), ("ramp", 0.3))
_TRANSIENT_SIZE = 100.0
_VARIANCE_RATIOS = np.array([1 / 16, 1 / 4, 4, 16, 100])[:, None]


@dataclass(frozen=True)
class Segment:
    """Residuals in order of time, with what is needed to judge them."""

    x: Array
    residuals: Array
    freedoms: Array  # One column for each way in which the model can move.
    shares: Array  # Each point's prior probability of being where a fault begins.
    resolution: float


@dataclass(frozen=True)
class Hypothesis:
    """The likeliest fault of one shape.

    `size` is the height of a spike or step, the largest misfit that a ramp or transient leaves, or the
    ratio of the later scatter to the earlier. It begins at the stretch's point `index`, and `x` is the time
    of that point; for a transient, `x` is its time constant. `rho` is the correlation that it leaves.
    """

    shape: Shape
    log_odds: float
    index: int
    x: float
    size: float
    rho: float


@dataclass(frozen=True)
class Evidence:
    suspects: list[Hypothesis]  # likeliest first
    sigma: float  # of the residuals, once the likeliest suspect is allowed for
    rho: float
    correlation_log_odds: float


def weigh(stretch: Segment, least_log_odds: float) -> Evidence:
    """The suspects that reach the given odds against pure noise."""
    noise = _Noise(stretch)
    found = [*noise.onsets(least_log_odds), noise.transient(least_log_odds), noise.scatter(least_log_odds)]
    ranked = sorted(filter(None, found), key=lambda pair: -pair[0].log_odds)
    return Evidence(
        [suspect for suspect, _ in ranked],
        ranked[0][1] if ranked else noise.sigma(noise.residuals),
        float(_RHO[noise.likeliest]),
        _log_sum(noise.log_weights[_RHO > 0]) - float(noise.log_likelihood[_RHO <= 0].max()),
    )


class _Noise:
    """The null hypothesis at each ρ. Arrays are indexed [ρ, column, point]."""

    def __init__(self, stretch: Segment) -> None:
        self.stretch = stretch
        self.basis = orthonormal(stretch.freedoms)
        self.residuals = self._unexplained(stretch.residuals)
        self.points = len(self.residuals)
        self.dof = self.points - len(self.basis)
        self.rounding = stretch.resolution**2 / 12

        columns = np.vstack([self.basis, self.residuals])
        weighted = _times_precision(columns)
        gram = weighted @ columns.T
        gram[:, -1, -1] += self.points * self.rounding
        root = np.linalg.cholesky(gram)
        diagonal = np.diagonal(root, axis1=1, axis2=2)
        # A shape's products with these rows are its components along the whitened, orthonormal columns.
        self.duals = np.linalg.inv(root) @ weighted
        self.norm = diagonal[:, -1]
        likelihood = np.log1p(-(_RHO**2)) / 2 - np.log(diagonal[:, :-1]).sum(1) - self.dof * np.log(self.norm)
        self.likeliest = int(likelihood.argmax())
        self.log_likelihood = likelihood - likelihood.max()
        self.log_weights = self.log_likelihood + _RHO_LOG_PRIOR

    def sigma(self, residuals: Array) -> float:
        return math.sqrt(residuals @ residuals / self.dof + self.rounding)

    def onsets(self, least: float) -> list[tuple[Hypothesis, float]]:
        """A spike, a step and a ramp, each beginning at any point."""
        found = []
        products = self.duals
        for (shape, expected), (pattern, squares) in zip(_ONSETS, _onset_patterns(self.points), strict=True):
            log_prior = np.log(self.stretch.shares)
            if shape != "spike":
                products = products[..., ::-1].cumsum(axis=2)[..., ::-1]
                log_prior[[0, 1, -1]] = -np.inf  # These would be an offset or a spike.
            log_odds, index, size, rho = self._best(products, squares, expected, log_prior)
            if log_odds >= least:
                misfit = self._unexplained(size * np.r_[np.zeros(index), pattern[: self.points - index]])
                size = float(np.abs(misfit).max()) if shape == "ramp" else size
                suspect = Hypothesis(shape, log_odds, index, float(self.stretch.x[index]), size, rho)
                found.append((suspect, self.sigma(self.residuals - misfit)))
        return found

    def transient(self, least: float) -> tuple[Hypothesis, float] | None:
        """A further decay from the first point, as fast as two readings or so slow that it is a parabola."""
        elapsed = np.abs(self.stretch.x - self.stretch.x[0])
        if not elapsed.max():
            return None
        taus = elapsed.max() / self.points * 2.0 ** np.arange(1, math.log2(self.points) + 2)
        decays = np.exp(-elapsed / taus[:, None])
        rho = _RHO[:, None]
        squares = (
            (decays**2).sum(1)
            - 2 * rho * (decays[:, 1:] * decays[:, :-1]).sum(1)
            + rho**2 * (decays[:, 1:-1] ** 2).sum(1)
        )
        log_prior = np.full(len(taus), math.log(self.stretch.shares.sum() / len(taus)))
        log_odds, index, size, left = self._best(self.duals @ decays.T, squares, _TRANSIENT_SIZE, log_prior)
        if log_odds < least:
            return None
        misfit = self._unexplained(size * decays[index])
        suspect = Hypothesis("transient", log_odds, 0, float(taus[index]), float(np.abs(misfit).max()), left)
        return suspect, self.sigma(self.residuals - misfit)

    def scatter(self, least: float) -> tuple[Hypothesis, float] | None:
        """Noise that changes its size at any point, judged on the innovations at the likeliest ρ."""
        rho = _RHO[self.likeliest]
        innovations = self.residuals - rho * np.r_[0, self.residuals[:-1]]
        innovations[0] *= math.sqrt(1 - rho**2)
        # A point on which the model leans hard, such as a known spike, shows less than its share of noise.
        freedom = 1 - (self.basis**2).sum(0)
        squares = innovations**2 + 3 * self.rounding  # Rounding may hide up to half a count.
        late = squares[::-1].cumsum()[::-1] / squares.sum()
        late_dof = freedom[::-1].cumsum()[::-1]
        log_odds = (
            -late_dof / 2 * np.log(_VARIANCE_RATIOS)
            - self.dof / 2 * np.log1p(late * (1 / _VARIANCE_RATIOS - 1))
            + np.log(self.stretch.shares / len(_VARIANCE_RATIOS))
        )[:, 2:-1]
        total = _log_sum(log_odds)
        if total < least:
            return None
        index = 2 + int(log_odds.max(0).argmax())
        before, after = squares[:index].mean(), squares[index:].mean()
        suspect = Hypothesis(
            "scatter", total, index, float(self.stretch.x[index]), math.sqrt(after / before), rho
        )
        return suspect, math.sqrt(np.mean(self.residuals[:index] ** 2) + self.rounding)

    def _best(
        self, products: Array, squares: Array, expected: float, log_prior: Array
    ) -> tuple[float, int, float, float]:
        """The odds for one more regressor out of a family; the likeliest member, its coefficient and ρ."""
        along_model, along_residuals = products[:, :-1], products[:, -1]
        free = np.maximum(squares - np.einsum("rcn,rcn->rn", along_model, along_model), 0)
        precision = free + expected**-2
        unexplained = np.maximum(1 - along_residuals**2 / precision, 1e-300)
        log_odds = -0.5 * (np.log(precision * expected**2) + self.dof * np.log(unexplained))
        log_odds += self.log_weights[:, None] + log_prior
        rho, index = divmod(int(log_odds.argmax()), log_odds.shape[1])
        size = along_residuals[rho, index] * self.norm[rho] / max(free[rho, index], 1e-12)
        return _log_sum(log_odds), index, float(size), float(_RHO[rho])

    def _unexplained(self, values: Array) -> Array:
        return values - (self.basis @ values) @ self.basis


def orthonormal(columns: Array) -> Array:
    """Orthonormal rows with the span of the columns, which may be dependent or nil."""
    peaks = np.abs(columns).max(axis=0)
    vectors, strengths, _ = np.linalg.svd(columns[:, peaks > 0] / peaks[peaks > 0], full_matrices=False)
    return np.asarray(vectors[:, strengths > 1e-9 * strengths[0]].T)


@lru_cache(maxsize=8)
def _onset_patterns(points: int) -> list[tuple[Array, Array]]:
    """Each of `_ONSETS` from the first point, and its whitened sum of squares by ρ and point of onset."""
    found, pattern = [], np.eye(1, points)[0]
    for shape, _ in _ONSETS:
        whitened = pattern - _RHO[:, None] * np.r_[0, pattern[:-1]]
        squares = np.cumsum(whitened**2, axis=1)[:, ::-1]
        if shape == "spike":
            squares[:, 0] = 1  # The first point has no predecessor.
        found.append((pattern, squares))
        pattern = pattern.cumsum()
    return found


def _times_precision(rows: Array) -> Array:
    """Each row times the tridiagonal inverse covariance of the noise, for each ρ."""
    neighbours, inner = np.zeros_like(rows), rows.copy()
    neighbours[:, 1:] += rows[:, :-1]
    neighbours[:, :-1] += rows[:, 1:]
    inner[:, [0, -1]] = 0
    rho = _RHO[:, None, None]
    return np.asarray(rows - rho * neighbours + rho**2 * inner)


def _log_sum(logs: Array) -> float:
    peak = float(logs.max())
    return peak + math.log(np.exp(np.maximum(logs - peak, -50)).sum())  # exp is slow where it underflows
