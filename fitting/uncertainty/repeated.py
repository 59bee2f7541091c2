"""The mean of repeated readings and its type A uncertainty."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitting.errors import FitError
from fitting.uncertainty.combination import student_factor

_BLOCKS = 64  # Longer records are averaged down to this, so that slow wander is not hidden by fast noise.
_ANGLES = np.linspace(0, math.pi / 2, 41)[1::2]
_CORRELATIONS = np.r_[0, np.sin(_ANGLES)]  # closest together near 1, where they matter most
_PRIOR = np.r_[3, np.cos(_ANGLES) / np.cos(_ANGLES).sum()]  # three to one on none; otherwise uniform


@dataclass(frozen=True)
class Stats:
    """A mean, the scatter s of one reading, and the standard uncertainty u of the mean.

    The interval is mean ± half_width, where half_width = k·u. `inflation` is u over s/√n.
    """

    n: int
    mean: float
    s: float
    u: float
    dof: float
    k: float
    half_width: float
    probability: float
    inflation: float


def stats(
    readings: ArrayLike, probability: float = 0.95, noise: Literal["independent", "auto"] = "independent"
) -> Stats:
    """Summarise readings of a steady quantity (GUM 4.2).

    With `noise="auto"` they must be in the order taken and about evenly spaced. Then u and its degrees of
    freedom allow for whatever serial correlation the readings do not rule out; u is never below s/√n.

    >>> volts = stats([0.1358, 0.1342, 0.1335, 0.1382, 0.1303])
    >>> round(volts.mean, 4), round(volts.u, 6), round(volts.half_width, 4)
    (0.1344, 0.001305, 0.0036)
    """
    values = np.asarray(readings, dtype=float)
    if values.ndim != 1 or len(values) < 2:
        raise FitError(f"A scatter needs a series of at least 2 readings; there are {values.size}.")
    if not np.isfinite(values).all():
        raise FitError(f"Reading {np.argmin(np.isfinite(values)) + 1} is not a finite number.")
    if noise not in ("independent", "auto"):
        raise FitError(f'The noise is "independent" or "auto", not "{noise}".')
    n = len(values)
    deviations = values - values[0]
    mean = float(values[0] + deviations.mean())
    deviations -= deviations.mean()
    scale = float(np.abs(deviations).max())  # so that squares neither overflow nor vanish
    s = scale * float(np.std(deviations / scale, ddof=1)) if scale else 0.0
    inflation, dof = 1.0, n - 1.0
    if noise == "auto" and n > 2 and s:
        inflation, dof = _allowance(deviations / s)
    u, k = inflation * s / math.sqrt(n), student_factor(dof, probability)
    return Stats(n, mean, s, u, dof, k, k * u, probability, inflation)


def _allowance(standardised: NDArray[np.float64]) -> tuple[float, float]:
    """The factor on s/√n, and the degrees of freedom, for noise that may be correlated.

    Block means are taken as a first-order autoregression. A short record says little about its
    coefficient, and an estimate put in as if it were known gives intervals that are far too narrow. So
    every coefficient is weighed by its restricted likelihood, and the mixture of their Student
    distributions is summed up as the one with the same 68 % and 95 % intervals.
    """
    from scipy import special

    n = len(standardised)
    count = min(n, _BLOCKS)
    edges = np.linspace(0, n, count + 1).round().astype(int)
    blocks = np.add.reduceat(standardised, edges[:-1]) / np.diff(edges)
    rho = _CORRELATIONS[:, np.newaxis]
    first = np.sqrt(1 - rho**2)
    whitened = np.hstack([first * blocks[0], blocks[1:] - rho * blocks[:-1]])
    constant = np.hstack([first, np.repeat(1 - rho, count - 1, axis=1)])
    information = (constant**2).sum(axis=1)
    shifts = (constant * whitened).sum(axis=1) / information
    squares = ((whitened - shifts[:, np.newaxis] * constant) ** 2).sum(axis=1)
    if squares.min() < 1e-20:  # The readings alternate, and every block has the same mean.
        return 1.0, n - 1.0
    likelihood = np.log(first[:, 0]) - np.log(information) / 2 - (count - 1) / 2 * np.log(squares)
    weights = _PRIOR * np.exp(likelihood - likelihood.max())
    scales = np.sqrt(squares / (count - 1) / information + shifts**2)

    widths = np.geomspace(scales.min() / 2, scales.max() * 5, 64)
    covered = (2 * special.stdtr(count - 1, widths[:, np.newaxis] / scales) - 1) @ weights / weights.sum()
    narrow, wide = np.interp([0.6827, 0.95], covered, widths)
    dofs = np.geomspace(count - 1, 1, 32)
    dof = float(np.interp(wide / narrow, special.stdtrit(dofs, 0.975) / special.stdtrit(dofs, 0.84135), dofs))
    return max(float(wide) / student_factor(dof, 0.95) * math.sqrt(n), 1.0), dof
