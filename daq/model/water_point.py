"""A resistance thermometer at the triple point of water, where its drift is followed."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fitting.errors import FitError
from fitting.scales.fixed_points import T90


class AtWater(NamedTuple):
    ohms: float
    ohms_per_kelvin: float


def at_water(name: str | None, coefficients: Mapping[str, float], celsius: Sequence[float]) -> AtWater | None:
    """Give R(TPW) by a curve that was calibrated at these temperatures. None if it does not tell that."""
    water = T90["H2O"]
    if not name or (celsius and not min(celsius) - 1 <= water <= max(celsius) + 1):
        return None
    from fitting.sensors.families import family_of, sensor  # Only a thermometer needs these, and NumPy.

    try:
        curve = sensor(name, coefficients)
        return AtWater(curve.signal(water), curve.slope(water)) if family_of(name).read_in == "Ω" else None
    except FitError:
        return None
