"""The x at which a fitted curve takes a given value."""

from collections.abc import Callable

import numpy as np

from fitting.arrays import EPSILON, Array
from fitting.errors import FitError

_GRID = 2001


@np.errstate(all="ignore")
def invert(curve: Callable[[Array], Array], y: float, low: float, high: float) -> float:
    """The x for `y` on a curve that is monotonic from `low` to `high`, and beyond while it stays so.

    >>> invert(np.square, 16.0, 1.0, 2.0)
    4.0
    """
    from scipy.optimize import brentq

    grid = np.linspace(low, high, _GRID)
    values = curve(grid)
    direction, rounding = np.sign(values[-1] - values[0]), 8 * EPSILON * np.abs(values).max()
    if np.ptp(values) <= rounding:
        raise FitError("The curve is flat, so no x can be found from y.")
    if not np.all(np.diff(values) * (direction or np.nan) >= -rounding):
        rising = np.diff(values) > 0
        turn = grid[np.argmax(rising != rising[0])]
        raise FitError(
            f"The curve is not monotonic: it turns near x = {turn:.4g}, so y does not settle x. "
            "Fit the points on one side of the turn."
        )
    if not min(values[0], values[-1]) <= y <= max(values[0], values[-1]):
        outwards = np.sign((y - values[0]) * direction)
        grid = (high if outwards > 0 else low) + outwards * (high - low) * _reach()
        direction *= outwards
        values = _as_far_as_defined(curve, grid)
        onwards = np.append(True, np.diff(values) * direction >= -rounding)
        values = values[: len(values) if onwards.all() else np.argmin(onwards)]
    passed = (values - y) * direction >= 0
    if not passed.any():
        raise FitError(f"The curve never reaches y = {y:g}: it gets no further than {values[-1]:.6g}.")
    if (after := int(np.argmax(passed))) == 0 or values[after] == y:
        return float(grid[after])
    left, right = sorted(grid[after - 1 : after + 1])
    return float(
        brentq(lambda x: curve(np.array([x]))[0] - y, left, right, xtol=EPSILON * (high - low), rtol=1e-15)
    )


def _reach() -> Array:
    """Distances beyond the data, in lengths of the data."""
    return np.append(0.0, np.geomspace(1e-6, 1e9, _GRID))


def _as_far_as_defined(curve: Callable[[Array], Array], grid: Array) -> Array:
    """The curve along the grid, up to where a sensor's scale ends and refuses to go on."""
    good, bad = 1, len(grid) + 1
    while bad - good > 1:
        middle = (good + bad) // 2
        try:
            curve(grid[:middle])
            good = middle
        except FitError:
            bad = middle
    return curve(grid[:good])
