"""Independent contributions to one result, combined into its standard and expanded uncertainty."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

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
_STEPS = np.linspace(-2, 2, 1401)
_DEVIATES = np.sinh(_STEPS + _STEPS**3)  # dense near the middle, and far into Student's tails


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

    Terms that are normal, or whose size is itself uncertain, together make one Student distribution with the
    Welch–Satterthwaite degrees of freedom (GUM G.4). It is convolved with the shapes of the others. So k is
    Student's t for normal terms, and the 1.65 of GUM G.1.3 for one dominant rectangle.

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
    dof = _effective_dof(shares)
    k = student_factor(dof, probability)
    if bounded := [share for share in shares if share.distribution != "normal" and math.isinf(share.dof)]:
        k = _quantile(bounded, [share for share in shares if share not in bounded], probability)
    return Combined(u, dof, k, k * u, probability)


def student_factor(dof: float, probability: float) -> float:
    """The half-width, in standard uncertainties, of Student's two-sided interval.

    >>> round(student_factor(4, 0.95), 3), round(student_factor(math.inf, 0.95), 3)
    (2.776, 1.96)
    """
    from scipy import special

    if not 0 < probability < 1:
        raise FitError(f"A coverage probability lies between 0 and 1, such as 0.95; not {probability:g}.")
    tail = (1 - probability) / 2
    return -float(special.ndtri(tail) if dof > 1e12 else special.stdtrit(dof, tail))


def _effective_dof(terms: Sequence[Term]) -> float:
    u = math.hypot(*(term.u for term in terms))
    inverse = sum((term.u / u) ** 4 / term.dof for term in terms if term.u)
    return 1 / inverse if inverse else math.inf


def _probability_within(bounded: Sequence[Term]) -> NDArray[np.float64]:
    """P(|sum| ≤ x) at each of `_ERRORS`, from the product of the characteristic functions."""
    from scipy import special

    harmonics = np.arange(1, len(_ERRORS))
    frequencies, product = harmonics * (math.pi / _REACH), np.ones(len(harmonics))
    for term in bounded:
        phases = frequencies * (term.u * HALF_WIDTH_PER_U[term.distribution])
        if term.distribution == "arcsine":
            product *= special.j0(phases)
        elif term.distribution == "triangular":
            product *= np.sinc(phases / math.tau) ** 2
        else:
            product *= np.sinc(phases / math.pi)
    sines = -np.fft.rfft(np.r_[0, product / harmonics], 2 * len(harmonics)).imag
    within = _ERRORS / _REACH + sines * (2 / math.pi)
    within[sum(term.u * HALF_WIDTH_PER_U[term.distribution] for term in bounded) < _ERRORS] = 1
    return np.minimum(np.maximum.accumulate(within), 1)


def _quantile(bounded: Sequence[Term], others: Sequence[Term], probability: float) -> float:
    """The half-width that holds the sum of the bounded terms and the Student distribution of the others."""
    from scipy import special

    within = _probability_within(bounded)
    within = within[: np.argmax(within) + 1]
    errors = _ERRORS[: len(within)]
    scale, dof = math.hypot(*(term.u for term in others)), _effective_dof(others)
    if not scale:
        return float(np.interp(probability, within, errors))
    below = special.ndtr(_DEVIATES) if dof > 1e12 else special.stdtr(dof, _DEVIATES)
    deviations, middles, masses = scale * _DEVIATES, (errors[1:] + errors[:-1]) / 2, np.diff(within)
    low, high = 0.0, errors[-1] + scale * student_factor(dof, probability)
    for _ in range(20):
        k = (low + high) / 2
        inside = np.interp(k - middles, deviations, below) + np.interp(k + middles, deviations, below) - 1
        low, high = (k, high) if inside @ masses < probability else (low, k)
    return float(high)
