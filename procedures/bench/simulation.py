"""The `simulation` section: the hidden truth of each channel, and faults to inject. Real runs ignore it."""

from pydantic import Field

from procedures.document import Schema
from procedures.names import Name
from procedures.units import Amperes, AnyAmount, Celsius, Fraction, Ohms, Period, Seconds, Volts


class InjectedFault(Schema):
    name: Name
    after: Seconds | None = None
    """For a shunt, from the first switching on; for an instrument, from the start."""
    size: AnyAmount | None = None


class Simulated(Schema):
    """Keyed by the name of a channel or instrument. Each takes the keys that apply to it."""

    resistance: Ohms | None = None
    """Cold, for a shunt."""
    self_heating: Fraction = 15.4e-6
    """The shunt's relative change at equilibrium under `current`."""
    current: Amperes = Field(50.0, gt=0)
    tau: Period = 1146.0
    noise: Fraction = Field(0.0, ge=0)
    """A wander of the resistance itself, on top of the meter's noise."""
    correlation_time: Period = 45.0
    voltage: Volts = 1.0
    temperature: Celsius = 23.0
    """Of a thermometer that is in no cell or bath."""
    faults: tuple[InjectedFault, ...] = ()
