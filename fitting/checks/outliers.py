"""Is any point further from the curve than the others allow?"""

import math
from collections.abc import Iterator

import numpy as np

from fitting.arrays import Array
from fitting.checks.basis import Basis
from fitting.checks.sample import WARN, Finding, ResidualSample, student, too_few, verdict

_NAMED = 5


def outliers(sample: ResidualSample) -> Finding:
    """Test the externally studentised residuals for an outlier, with Bonferroni's correction.

    The worst point is set aside and the test repeated, so that one outlier does not hide the next.
    """
    if sample.estimate.robustness:
        return _discounted(sample)
    if sample.dof < 2:
        return too_few(2)
    found, chance = [], 1.0
    for rank, t, probability in _worst_points(sample):
        if probability >= WARN:
            break
        if sample.estimate.correlated:
            found.append(f"{sample.place(rank)} jumps by {t:.3g} standard deviations, as a spike or a step")
        else:
            leverage = f"with leverage {np.sum(sample.basis[rank] ** 2):.2g}"
            found.append(f"{sample.place(rank)} is {t:.3g} standard deviations off, {leverage}")
        chance = min(chance, probability)
    amiss = f"Outlier ({{p}}): {'; '.join(found)}. Check the reading, or use a robust method such as huber."
    return verdict(chance, "No point stands out from the others.", amiss)


def _worst_points(sample: ResidualSample) -> Iterator[tuple[int, float, float]]:
    """The rank, studentised residual and probability of the worst point, then of the worst of the rest."""
    from scipy import special

    estimate, count = sample.estimate, sample.count
    basis = Basis(np.empty((count, 0)), np.eye(0)) if estimate.correlated else sample.basis
    residuals = sample.innovations
    set_aside: list[Array] = []
    for dof in range(sample.dof - 1, max(sample.dof - 1 - _NAMED, 0), -1):
        rank, free = _worst(residuals, basis, set_aside)
        score = float(residuals[rank]) / math.sqrt(free)
        if not abs(score) > estimate.problem.rounding:
            return
        direction = basis.combined(-basis[rank])
        direction -= sum(each * each[rank] for each in set_aside)
        direction[rank] += 1
        direction /= math.sqrt(free)
        set_aside.append(direction)
        residuals = direction * -score + residuals
        rest = max(float(residuals @ residuals), estimate.problem.rounding**2)
        t = abs(score) / math.sqrt(max(rest / dof, estimate.problem.least_variance))
        chance = student(t, dof)
        stated = estimate.solution.weighting.absolute and not estimate.correlated
        if stated and special.chdtrc(dof, rest) > WARN:  # The other points bear out their uncertainties.
            t = abs(score)
            chance = student(t, math.inf)
        yield rank, t, chance * count


def _worst(residuals: Array, basis: Basis, set_aside: list[Array]) -> tuple[int, float]:
    """Give the rank of the largest standardised residual, and the share of its error that stays in it."""
    free = basis.freedom()
    for direction in set_aside:
        free -= direction**2
    free[~(free > 1e-8)] = np.inf  # The curve passes through such a point, so it cannot stand out.
    rank = int(np.argmax(residuals**2 / free))
    return rank, float(free[rank])


def _discounted(sample: ResidualSample) -> Finding:
    """A robust fit has dealt with its outliers, so it only warns, and only of those beyond chance."""
    robustness, whitened = sample.estimate.robustness, sample.estimate.solution.whitened
    assert robustness is not None
    if not robustness.discounted:
        return "pass", "The robust fit discounted no point."
    ranks, count = np.argsort(np.arange(sample.count)[sample.order]), len(robustness.discounted)
    scores = np.abs(whitened[list(robustness.discounted[:_NAMED])]) / robustness.scale
    named = ", ".join(
        f"{sample.place(ranks[index])} at {score:.3g}"
        for index, score in zip(robustness.discounted, scores, strict=False)
    )
    more = f", and {count - _NAMED} more" if count > _NAMED else ""
    message = f"The robust fit discounted {named} robust standard deviations{more}."
    if student(scores[0], math.inf) * len(whitened) >= WARN:
        return "pass", f"{message} Among {len(whitened)} points that can be chance."
    return "warn", f"{message} Check {'that reading' if count == 1 else 'those readings'}."
