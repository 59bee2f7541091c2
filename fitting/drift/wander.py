"""A standard's wander about its drift curve, at a cost in proportion to the length of its history."""

from dataclasses import dataclass

import numpy as np

from fitting.arrays import Array


@dataclass(frozen=True)
class Wander:
    """Noise with the covariance sill·exp(−|Δt|/memory).

    It is a Markov process: at each date it keeps a share of its last value, and gains something new. So no
    matrix of all dates by all dates is needed. The `years` of a history must be in order.
    """

    sill: float
    memory: float

    def covariance(self, years: Array, others: Array) -> Array:
        return self.sill * np.exp(-np.abs(years[:, None] - others) / self.memory)

    def of_sums(self, years: Array, weights: Array) -> Array:
        """Give the covariance of weighted sums of the wander, one for each column of `weights`."""
        kept, gained = self._transitions(years)
        of_gains = _carried(kept[:0:-1], weights[::-1])[::-1]
        return of_gains.T * gained @ of_gains

    def whiten(self, years: Array, white_u: Array, columns: Array) -> tuple[Array, Array]:
        """Give L⁻¹·columns and the diagonal of L, where LLᵀ is the covariance of wander plus white noise.

        These are the standardised innovations of a Kalman filter, and their standard deviations.
        """
        kept, gained = self._transitions(years)
        white, unknown, left = white_u**2, np.empty(len(years)), 0.0
        for n, (share, new, own) in enumerate(np.column_stack([kept, gained, white]).tolist()):
            unknown[n] = before = share**2 * left + new  # The wander's variance, given the earlier values.
            left = before * own / (before + own)
        total = unknown + white
        estimates = _carried((kept * white / total)[1:], columns * (unknown / total)[:, None])
        innovations = np.vstack([columns[0], columns[1:] - kept[1:, None] * estimates[:-1]])
        return innovations / np.sqrt(total)[:, None], np.sqrt(total)

    def _transitions(self, years: Array) -> tuple[Array, Array]:
        """Give the share of the last value that is kept at each date, and the variance that is gained."""
        gaps = np.diff(years, prepend=-np.inf) / self.memory
        return np.exp(-gaps), -self.sill * np.expm1(-2 * gaps)


def _carried(shares: Array, rows: Array) -> Array:
    """Add to each row after the first its share of the result for the row before."""
    from scipy.linalg import solve_banded

    return np.asarray(solve_banded((1, 0), [np.ones(len(rows)), np.append(-shares, 0)], rows))
