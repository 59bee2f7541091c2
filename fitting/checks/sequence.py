"""Is each residual independent of the one before it?"""

import math

import numpy as np

from fitting.arrays import Array, batches
from fitting.checks.sample import Finding, ResidualSample, too_few, verdict

_REMEDY = "Either the model lacks a term, or the noise is correlated and needs --noise auto."


def runs(sample: ResidualSample) -> Finding:
    """Wald and Wolfowitz's test for too few runs of one sign, exact on short records."""
    from scipy import special

    if sample.dof < 8:
        return too_few(8)
    signs = sample.innovations[sample.innovations != 0] > 0
    above, below = int(signs.sum()), int((~signs).sum())
    count, total = 1 + int(np.sum(signs[1:] != signs[:-1])), above + below
    if not above or not below:
        return "skipped", "The residuals all have one sign."
    expected = 1 + 2 * above * below / total
    if total <= 200:
        chance = sum(_arrangements(above, below, k) for k in range(2, count + 1)) / math.comb(total, above)
    else:
        spread = math.sqrt((expected - 1) * (expected - 2) / (total - 1))
        chance = float(special.ndtr((count + 0.5 - expected) / spread))
    figure = f"The residuals make {count} runs of one sign, where chance makes about {expected:.0f}"
    if sample.estimate.correlated:
        return verdict(
            chance, f"{figure}, once correlation is removed.", f"{figure} ({{p}}). Check the model."
        )
    return verdict(chance, f"{figure}.", f"{figure} ({{p}}). {_REMEDY}")


def autocorrelation(sample: ResidualSample) -> Finding:
    """Durbin and Watson's statistic, against the beta distribution with its exact mean and variance."""
    from scipy import special

    if sample.dof < 8:
        return too_few(8)
    figure = f"Successive residuals have a correlation of {sample.lag1:.2f}"
    if sample.estimate.correlated:
        factors = ", ".join(f"{name} ×{factor:.2g}" for name, factor in sample.widening.items())
        return "warn", f"{figure}. The uncertainties have been widened to allow for it: {factors}."
    count, dof = sample.count, sample.dof
    inner, bends = _roughness(sample)
    trace = 2 * (count - 1) - np.trace(inner)
    squares = 2 * (3 * count - 4) - 2 * bends + np.sum(inner**2)
    mean, spread = trace / dof / 4, 2 * (squares - trace**2 / dof) / (dof * (dof + 2)) / 16
    size = mean * (1 - mean) / spread - 1
    statistic = np.sum(np.diff(sample.residuals) ** 2) / np.sum(sample.residuals**2) / 4
    below = float(special.betainc(mean * size, (1 - mean) * size, statistic))
    amiss = f"{figure} ({{p}}), so the uncertainties are too small. {_REMEDY}"
    if below > 0.5:
        amiss = f"{figure} ({{p}}): they alternate. Look for interference, or for two interleaved series."
    return verdict(2 * min(below, 1 - below), f"{figure}, consistent with none.", amiss)


def _roughness(sample: ResidualSample) -> tuple[Array, float]:
    """Return the products of the basis's first differences, and the sum of its squared second differences.

    The first differences count as zero beyond both ends.
    """
    inner, lagged = np.zeros((sample.basis.size, sample.basis.size)), 0.0
    for rows in batches(sample.count):
        steps = np.diff(sample.basis[rows.start : rows.stop + 2], axis=0)
        own = steps[: rows.stop - rows.start]  # The last belongs to the next batch.
        inner += own.T @ own
        lagged += np.einsum("ij,ij->", steps[1:], steps[:-1])
    return inner, 2 * (np.trace(inner) - lagged)


def _arrangements(above: int, below: int, count: int) -> int:
    """The orders of these signs that make exactly `count` runs."""
    more, fewer = (count - 1) // 2, count // 2 - 1
    return sum(math.comb(a - 1, more) * math.comb(b - 1, fewer) for a, b in ((above, below), (below, above)))
