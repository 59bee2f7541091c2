"""Corrections to a resistance measured in a fixed-point cell. Apply them before forming W."""

from typing import NamedTuple

from fitting.errors import FitError
from fitting.scales.fixed_points import STANDARD_PASCALS, FixedPoint
from fitting.scales.its90 import reference_slope


class Excited(NamedTuple):
    """A resistance, and the current that it was measured with."""

    amperes: float
    ohms: float


def zero_power_weights(low_amperes: float, high_amperes: float) -> tuple[float, float]:
    """What the readings at two currents each count for at zero power; also their sensitivity coefficients.

    >>> [round(weight, 9) for weight in zero_power_weights(1e-3, 2**0.5 * 1e-3)]
    [2.0, -1.0]
    """
    spread = high_amperes**2 - low_amperes**2
    if not spread:
        raise FitError(f"Extrapolation to zero power needs two currents, but both are {low_amperes:g} A.")
    return high_amperes**2 / spread, -(low_amperes**2) / spread


def zero_power_resistance(low: Excited, high: Excited) -> float:
    """Extrapolate two readings to no self-heating.

    Assumes a steady temperature and heating proportional to the square of the current.

    >>> round(zero_power_resistance(Excited(1e-3, 25.5002), Excited(2**0.5 * 1e-3, 25.5004)), 6)
    25.5
    """
    return low.ohms + zero_power_weights(low.amperes, high.amperes)[1] * (high.ohms - low.ohms)


def cell_correction_ohms(
    point: FixedPoint, rtpw: float, depth_metres: float = 0.0, pascals: float = STANDARD_PASCALS
) -> float:
    """What to add to an SPRT's resistance for the hydrostatic head and the gas pressure.

    >>> from fitting.scales.fixed_points import FIXED_POINTS
    >>> round(cell_correction_ohms(FIXED_POINTS["Zn"], 25.5, depth_metres=0.18) * 1e6, 1)
    -43.3
    """
    excess_kelvin = point.head_kelvin(depth_metres) + point.pressure_kelvin(pascals)
    return -rtpw * reference_slope(point.celsius) * excess_kelvin
