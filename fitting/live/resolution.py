"""A meter's resolution, from its readings alone."""

import numpy as np

from fitting.arrays import Array


def least_step(values: Array) -> float:
    """One count of a quantised meter; for noisy readings, something far below the noise.

    Second differences reveal it on a ramp that gains many counts with each reading.

    >>> round(least_step(np.array([1.00, 1.07, 1.15, 1.22])), 9)
    0.01
    """
    steps = _steps(values)
    return float(steps.min()) if steps.size else 0.0


def resolution(values: Array) -> float:
    """The size below which a difference between the values means nothing.

    That is the least step if the other small steps are multiples of it; those of a smooth curve are not.
    Otherwise it is the precision to which a fit converges.

    >>> resolution(np.array([1.0, 1.0, 1.5, 2.5])), resolution(np.exp(np.arange(5.0) / 2)) < 1e-6
    (0.5, True)
    """
    steps = _steps(values)
    count = float(steps.min()) if steps.size else 0.0
    multiples = steps / (count or 1)
    multiples = multiples[multiples < 20]
    if (np.abs(multiples - multiples.round()) > 0.25).any():
        count = 0.0
    return float(max(count, 1e-7 * np.ptp(values), 1e-13 * np.abs(values).max())) or 1.0


def _steps(values: Array) -> Array:
    first = np.diff(values)
    steps = np.abs(np.concatenate([first, np.diff(first)]))
    # Values in ppm of a first reading keep the rounding error of that far larger number.
    return np.asarray(steps[steps > max(8 * np.spacing(np.abs(values).max()), 1e-8 * np.ptp(values))])
