"""Independent contributions to one result, combined into its standard and expanded uncertainty."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

from fitting.errors import FitError

Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]

HALF_WIDTH_PER_U: dict[Distribution, float] = {
    "normal": math.inf,
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "arcsine": math.sqrt(2),
}

_REACH = 8.0  # standard deviations, beyond which no sum of these distributions has any weight left
_ERRORS = np.linspace(0, _REACH, 4097)


@dataclass(frozen=True)
class Term:
    """One contribution: an input's standard uncertainty times its sensitivity, in the result's unit."""

    name: str
    u: float
    distribution: Distribution = "normal"
    dof: float = math.inf


@dataclass(frozen=True)
class Combined:
    """A standard uncertainty u, and U = k·u, which covers the truth with the given probability."""

    u: float
    dof: float
    k: float
    U: float
    probability: float


def combine(terms: Iterable[Term], probability: float = 0.9545) -> Combined:
    """Add independent terms in quadrature, and find the coverage factor that their shapes call for.

    The error is distributed as the convolution of the terms, and u as an estimate with the
    Welch–Satterthwaite degrees of freedom (GUM G.4); k is the quantile of their ratio. For normal terms that
    is Student's t, and for one dominant rectangle it is the 1.65 of GUM G.1.3.

    >>> round(combine([Term("reference", 3.0), Term("meter", -4.0)]).U, 2)
    10.0
    >>> round(combine([Term("resolution", 1.0, "rectangular"), Term("scatter", 0.05, dof=9)]).k, 2)
    1.65
    """
    terms = list(terms)
    for term in terms:
        if not (math.isfinite(term.u) and term.dof > 0):
            raise FitError(f"{term.name} needs a finite uncertainty and degrees of freedom above zero.")
    u = math.hypot(*(term.u for term in terms))
    shares = [Term(term.name, abs(term.u) / u, term.distribution, term.dof) for term in terms if term.u]
    inverse_dof = sum(share.u**4 / share.dof for share in shares)
    dof = 1 / inverse_dof if inverse_dof else math.inf
    k = student_factor(dof, probability)
    if any(share.distribution != "normal" for share in shares):
        k = _quantile(_probability_within(shares), dof, probability, above=2 * k)
    return Combined(u, dof, k, k * u, probability)


def student_factor(dof: float, probability: float) -> float:
    """The half-width, in standard uncertainties, of Student's two-sided interval.

    >>> round(student_factor(4, 0.95), 3), round(student_factor(math.inf, 0.95), 3)
    (2.776, 1.96)
    """
    if not 0 < probability < 1:
        raise FitError(f"A coverage probability lies between 0 and 1, such as 0.95; not {probability:g}.")
    tail = (1 - probability) / 2
    return -float(special.ndtri(tail) if dof > 1e12 else special.stdtrit(dof, tail))


def _probability_within(shares: Sequence[Term]) -> NDArray[np.float64]:
    """P(|sum| ≤ x) at each of `_ERRORS`, from the product of the characteristic functions."""
    harmonics = np.arange(1, len(_ERRORS))
    frequencies = harmonics * (math.pi / _REACH)
    normal_variance = sum(share.u**2 for share in shares if share.distribution == "normal")
    frequencies = frequencies[normal_variance * frequencies**2 < 60]  # the rest is damped to nothing
    product = np.exp(-normal_variance * frequencies**2 / 2)
    for share in shares:
        half_width = share.u * HALF_WIDTH_PER_U[share.distribution]
        if share.distribution == "rectangular":
            product *= np.sinc(frequencies * (half_width / math.pi))
        elif share.distribution == "triangular":
            product *= np.sinc(frequencies * (half_width / math.tau)) ** 2
        elif share.distribution == "arcsine":
            product *= special.j0(frequencies * half_width)
    sines = -np.fft.rfft(np.r_[0, product / harmonics[: len(product)]], 2 * len(harmonics)).imag
    within = _ERRORS / _REACH + sines * (2 / math.pi)
    within[sum(share.u * HALF_WIDTH_PER_U[share.distribution] for share in shares) <= _ERRORS] = 1
    return np.minimum(np.maximum.accumulate(within), 1)


def _quantile(within: NDArray[np.float64], dof: float, probability: float, above: float) -> float:
    """The k at which the error lies within k times an estimate of u that is distributed as √(χ²/dof)."""
    logs = np.zeros(1)
    if dof < 1e8:
        spread = 1 / math.sqrt(2 * dof)
        logs = np.linspace(-7 * spread - 12 / dof, min(7 * spread, 3.0), 400)
    weights = np.exp(min(dof, 1e8) * (logs - np.expm1(2 * logs) / 2))
    estimates, weights = np.exp(logs), weights / weights.sum()
    low, high = 0.0, max(above, 2.0)
    for _ in range(24):
        k = (low + high) / 2
        if np.interp(k * estimates, _ERRORS, within) @ weights < probability:
            low = k
        else:
            high = k
    return high
