"""How the temperature, humidity or pressure of the room changes an item's value."""

import fitting
from daq.model.result import Part, text


class RoomCoefficient(Part):
    """How a room condition changes a value, as a fraction of it: slope·d + curvature·d², d from `at`."""

    at: float
    slope: float
    u_slope: float | None
    curvature: float
    calibrated_at: float  # The mean condition of the calibrations, where an error of the slope does no harm.
    u_curvature: float = 0.0

    def shift(self, condition: float) -> float:
        distance = condition - self.at
        return (self.slope + self.curvature * distance) * distance

    def uncertain_shift(self, condition: "fitting.Uncertain") -> "fitting.Uncertain":
        """Give the shift with the errors of the condition and of the coefficients."""
        distance, source = condition - self.at, str(text("Temperature coefficient of the item"))
        slope = (
            fitting.Uncertain(self.slope, missing=(source,))
            if self.u_slope is None
            else fitting.Uncertain.of(self.slope, self.u_slope, source)
        )
        return (slope + fitting.Uncertain.of(self.curvature, self.u_curvature, source) * distance) * distance
