"""The defining fixed points of ITS-90 (Preston-Thomas, Metrologia 27 (1990) 3, Tables 1 and 2)."""

from dataclasses import dataclass
from typing import Literal

ZERO_CELSIUS_KELVIN = 273.15
STANDARD_PASCALS = 101_325.0


@dataclass(frozen=True)
class FixedPoint:
    name: str
    celsius: float
    kind: Literal["triple", "melting", "freezing"]
    kelvin_per_pascal: float
    kelvin_per_metre: float

    def head_kelvin(self, depth_metres: float) -> float:
        """How much warmer than the point a sensor is, its middle this far below the liquid's surface.

        >>> round(FIXED_POINTS["Zn"].head_kelvin(0.18) * 1e3, 3)
        0.486
        """
        return self.kelvin_per_metre * depth_metres

    def pressure_kelvin(self, pascals: float) -> float:
        """How much warmer than the point a cell is under this gas pressure. A triple point sets its own."""
        return 0.0 if self.kind == "triple" else self.kelvin_per_pascal * (pascals - STANDARD_PASCALS)

    def realised_celsius(self, depth_metres: float = 0.0, pascals: float = STANDARD_PASCALS) -> float:
        """The temperature at the sensor in an ideally pure cell."""
        return self.celsius + self.head_kelvin(depth_metres) + self.pressure_kelvin(pascals)


FIXED_POINTS = {
    point.name: point
    for point in (
        FixedPoint("e-H2", -259.3467, "triple", 34e-8, 0.25e-3),
        FixedPoint("Ne", -248.5939, "triple", 16e-8, 1.9e-3),
        FixedPoint("O2", -218.7916, "triple", 12e-8, 1.5e-3),
        FixedPoint("Ar", -189.3442, "triple", 25e-8, 3.3e-3),
        FixedPoint("Hg", -38.8344, "triple", 5.4e-8, 7.1e-3),
        FixedPoint("H2O", 0.01, "triple", -7.5e-8, -0.73e-3),
        FixedPoint("Ga", 29.7646, "melting", -2.0e-8, -1.2e-3),
        FixedPoint("In", 156.5985, "freezing", 4.9e-8, 3.3e-3),
        FixedPoint("Sn", 231.928, "freezing", 3.3e-8, 2.2e-3),
        FixedPoint("Zn", 419.527, "freezing", 4.3e-8, 2.7e-3),
        FixedPoint("Al", 660.323, "freezing", 7.0e-8, 1.6e-3),
        FixedPoint("Ag", 961.78, "freezing", 6.0e-8, 5.4e-3),
        FixedPoint("Au", 1064.18, "freezing", 6.1e-8, 10e-3),
        FixedPoint("Cu", 1084.62, "freezing", 3.3e-8, 2.6e-3),
    )
}
T90 = {name: point.celsius for name, point in FIXED_POINTS.items()}
