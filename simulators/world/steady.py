"""What does not change: a voltage standard, a resistor at rest, a thermometer in still air."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Steady:
    value: float  # In V or Ω, whichever is asked for.

    def volts(self) -> float:
        return self.value

    def ohms(self, amperes: float) -> float:
        return self.value
