"""Which model the data support: the degree of a polynomial, or one time constant or two."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from fitting.errors import FitError
from fitting.regression import fit
from fitting.result import Fit

SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Candidate:
    model: str
    dof: int
    s: float
    aicc: float
    probability: float
    """That chance alone improves this much on the candidate before (F test); NaN for the first."""
    determined: bool


@dataclass(frozen=True)
class Advice:
    model: str
    message: str
    candidates: tuple[Candidate, ...]


def advise_degree(x: ArrayLike, y: ArrayLike, max_degree: int = 6, **options: Any) -> Advice:
    """The lowest degree on which neither of the next two improves significantly. `options` go to `fit`.

    Two are tried because a symmetric bend gains nothing from an odd power. Assumes independent errors.

    >>> advise_degree(range(7), [0.0, 1.1, 3.9, 9.1, 15.9, 25.0, 36.1]).model
    'poly:2'
    """
    fits = _fits(x, y, (f"poly:{degree}" for degree in range(1, max_degree + 1)), options)
    best = next(
        simple
        for k, simple in enumerate(fits)
        if not any(_probability(simple, richer) < SIGNIFICANCE for richer in fits[k + 1 : k + 3])
    )
    reason = (
        "the highest that was tried" if best is fits[-1] else "a higher one does not fit significantly better"
    )
    return _advice(best, f"The data support degree {best.model.removeprefix('poly:')}: {reason}.", fits)


def advise_time_constants(x: ArrayLike, y: ArrayLike, **options: Any) -> Advice:
    """Advise two time constants if they fit significantly better and both are determined."""
    fits = _fits(x, y, ("exp", "exp2"), options)
    one, two = fits[0], fits[-1]
    if two is one or not _probability(one, two) < SIGNIFICANCE:
        return _advice(one, "The data support no more than one time constant.", fits)
    if not two.determined:
        return _advice(one, "Two time constants fit better, but the data cannot determine both.", fits)
    return _advice(two, "The data support two time constants.", fits)


def _fits(x: ArrayLike, y: ArrayLike, models: Iterable[str], options: dict[str, Any]) -> list[Fit]:
    """Fit models with ever more parameters, for as long as the data determine them."""
    fits: list[Fit] = []
    options = options | {"method": "ls", "start": None}
    for model in models:
        try:
            result = fit(x, y, model, **options)
        except FitError:
            if not fits:
                raise
            break
        if fits and not result.dof:
            break
        fits.append(result)
    return fits


def _probability(simple: Fit, richer: Fit) -> float:
    from scipy import special

    if simple._estimate.exact:
        return 1.0
    before, after = simple._estimate.solution.chi2, richer._estimate.solution.chi2
    gain, terms = max(before - after, 0.0), simple.dof - richer.dof
    if richer.statistics.get("chi2_probability", 0.0) > SIGNIFICANCE:  # The stated uncertainties hold.
        return float(special.chdtrc(terms, gain))
    return float(special.fdtrc(terms, richer.dof, gain / terms / (after / richer.dof))) if after else 0.0


def _advice(best: Fit, message: str, fits: list[Fit]) -> Advice:
    probabilities = [math.nan, *map(_probability, fits, fits[1:])]
    candidates = tuple(
        Candidate(
            each.model, each.dof, each.statistics["s"], each.statistics["aicc"], chance, each.determined
        )
        for each, chance in zip(fits, probabilities, strict=True)
    )
    ranked = [each for each in candidates if math.isfinite(each.aicc) and each.determined]
    if len(ranked) > 1 and not best._estimate.exact:
        least = min(ranked, key=lambda each: each.aicc).model
        message += " AICc agrees." if least == best.model else f" AICc is least for {least}."
    return Advice(best.model, message, candidates)
