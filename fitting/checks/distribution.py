"""Are the residuals as large as stated, equally large throughout, and normal?"""

import numpy as np

from fitting.arrays import Array
from fitting.checks.sample import WARN, Finding, ResidualSample, student, too_few, verdict
from fitting.checks.shapiro_wilk import chance_if_normal

_SHAPIRO_LIMIT = 5000


def chi_squared(sample: ResidualSample) -> Finding:
    """Test χ² in both tails. Too little scatter only warns, since it errs on the safe side."""
    from scipy import special

    estimate = sample.estimate
    if not estimate.solution.weighting.absolute:
        return "skipped", "No uncertainties were given, so the scale comes from the residuals."
    kept = np.delete(
        estimate.solution.whitened, estimate.robustness.discounted if estimate.robustness else []
    )
    if (dof := len(kept) - len(estimate.root)) < 1:
        return too_few(1)
    reduced = float(kept @ kept) / dof
    figure = f"Reduced χ² is {reduced:.3g} on {dof} {'degrees' if dof > 1 else 'degree'} of freedom"
    if len(kept) < sample.count:
        figure += ", without the discounted points"
    # Correlated residuals hold fewer independent squares.
    independent = max(dof * (1 - sample.lag1**2) / (1 + sample.lag1**2), 1) if estimate.correlated else dof
    above = float(special.chdtrc(independent, reduced * independent))
    if 2 * (1 - above) < WARN:
        return "warn", f"{figure}, too small for chance: the uncertainties are overstated, or partly common."
    well = f"{figure}, as the uncertainties predict." + (" So few prove little." if dof <= 3 else "")
    amiss = (
        f"{figure} ({{p}}): the model is wrong or the uncertainties are understated, and so are the results'."
    )
    return verdict(2 * above, well, amiss)


def variance(sample: ResidualSample) -> Finding:
    """Whether the size of the residuals changes along x, steadily or towards both ends (after Glejser)."""
    if sample.dof < 10:
        return too_few(10)
    sizes = np.abs(sample.standardised) ** 0.5  # Nearly normal, as the test needs.
    if not sizes.std() > 1e-9 * sizes.mean() or not np.ptp(shape := sample.position(sample.order)):
        return "pass", "The scatter is the same throughout."
    sizes -= sizes.mean()
    shape -= shape.mean()
    steady = _correlation(sizes, shape)
    shape **= 2
    shape -= shape.mean()
    bowed = _correlation(sizes, shape)
    correlation, dof = max(steady, bowed, key=abs), len(sizes) - 2
    chance = 2 * student(correlation * np.sqrt(dof / max(1 - correlation**2, 1e-30)), dof)
    along = "x" if sample.estimate.problem.x.ndim == 1 else "y"
    where = f"with {along}" if correlation == steady else "towards both ends"
    change = f"The scatter {'grows' if correlation > 0 else 'shrinks'} {where}"
    amiss = (
        f"{change} ({{p}}). Give each point its own uncertainty, or look for a change of range or of noise."
    )
    return verdict(chance, "The scatter is the same throughout.", amiss)


def _correlation(first: Array, second: Array) -> float:
    """Return the correlation of two series whose means are zero, or 0 if either is constant."""
    return float(np.nan_to_num(first @ second / np.linalg.norm(first) / np.linalg.norm(second)))


def normality(sample: ResidualSample) -> Finding:
    """Test for normality by Shapiro-Wilk, on a selection of a long record.

    It only warns, since least squares hardly depends on it.
    """
    if sample.dof < 8:
        return too_few(8)
    values = sample.standardised[:: -(-sample.count // _SHAPIRO_LIMIT)]
    if not np.ptp(values):
        return "skipped", "The residuals are all equal."
    status, message = verdict(
        chance_if_normal(values / np.abs(values).max()),
        "The residuals are consistent with a normal distribution.",
        "The residuals are not normal ({p}). Look for outliers, or for readings rounded more coarsely than "
        "their noise; prediction bands may not hold.",
    )
    return "pass" if status == "pass" else "warn", message
