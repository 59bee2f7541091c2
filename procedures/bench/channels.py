"""The `channels` of a bench: an item, the inputs it is read through, and what limits the reading."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from drivers.roles import Input
from fitting.errors import FitError
from fitting.scales.sensor import Sensor
from fitting.sensors.families import UnknownSensor, family_of, sensor
from fitting.sensors.family import Family
from procedures.bench.thermometers import Covariance, Transmitter
from procedures.components import Declared, stated_in
from procedures.document import Schema
from procedures.names import Name
from procedures.units import (
    POSITIVE,
    Amount,
    Amperes,
    AnyAmount,
    Celsius,
    Ohms,
    Volts,
    convert_value,
    parse_unit,
)

_PLATINUM_OHMS = 430.0  # 100 Ω at the silver point.


@cache
def _standard_curve(
    name: str, coefficients: tuple[tuple[str, float], ...], junction_celsius: float | None
) -> Sensor:
    return family_of(name).nominal(name, dict(coefficients), junction_celsius)


class _Terminals(Schema):
    instrument: Name
    channel: int = 1
    nplc: float | None = Field(None, gt=0)
    """Integration time, in mains cycles."""
    scanner: Name | None = None
    """A separate switch in front of the meter. `channel` is then the scanner's."""
    meter_channel: int | None = None
    """The meter's input that the scanner feeds; 1 by default."""

    @model_validator(mode="after")
    def _through_a_scanner(self) -> Self:
        if self.meter_channel is not None and not self.scanner:
            raise ValueError(
                "meter_channel goes with a scanner. Without one, give the meter's input as channel."
            )
        return self

    @property
    def at_meter(self) -> int:
        """The meter's own input."""
        if not self.scanner:
            return self.channel
        return 1 if self.meter_channel is None else self.meter_channel


class VoltageInput(_Terminals):
    range: Annotated[Volts, POSITIVE] | None = None
    """The largest value expected. A fixed range keeps the gain the same through a run."""

    @cached_property
    def input(self) -> Input:
        return Input(self.at_meter, self.range, self.nplc)


class ResistanceInput(_Terminals):
    range: Ohms | None = None
    standard: int | None = None
    """The input of a bridge's standard resistor."""
    current: Annotated[Amperes, POSITIVE] | None = None
    """The sense current, where the instrument offers a choice."""

    @cached_property
    def input(self) -> Input:
        return Input(self.at_meter, self.range, self.nplc, self.standard)


class GeneralInput(_Terminals):
    """An input of an ammeter, of a bridge that gives a ratio, or of a meter of any other quantity."""

    given_range: AnyAmount | None = Field(None, alias="range")
    """The largest current expected at an ammeter, or the largest resistance at a bridge."""
    standard: int | None = None
    """The input of a bridge's standard resistor."""
    current: Annotated[Amperes, POSITIVE] | None = None
    """A bridge's sense current."""

    @field_validator("given_range")
    @classmethod
    def _current_or_resistance(cls, given: Amount | None) -> Amount | None:
        if given and not (given.value > 0 and (given.is_in("A") or given.is_in("Ω"))):
            raise ValueError("only an ammeter or a bridge takes a range here, such as 100 mA or 100 ohm.")
        return given

    @property
    def range(self) -> float | None:
        """In A or Ω."""
        given = self.given_range
        return given.value_in("A" if given.is_in("A") else "Ω") if given else None

    @cached_property
    def input(self) -> Input:
        return Input(self.at_meter, self.range, self.nplc, self.standard)


Terminals = VoltageInput | ResistanceInput | GeneralInput


class ReferenceShunt(VoltageInput):
    item: Name | None = None
    resistance: Ohms | None = None
    """Its calibrated value. The register's is used instead where it has one."""


class BridgeStandard(Schema):
    item: Name | None = None
    resistance: Ohms | None = None
    """Its calibrated value. The register's is used instead where it has one."""


class ChannelUncertainty(Schema):
    """What is not declared is reported as missing. Declare `0` for what is known to be negligible."""

    instrument: Declared | None = None
    """The meter's error, common to all points. In % or ppm it is a gain, which one meter's inputs share."""
    linearity: Declared | None = None
    """The meter's error that differs from one calibration point to the next."""
    repeatability: Annotated[Declared, stated_in("K")] | None = None
    """The thermometer's own: hysteresis, strain, oxidation and leakage."""
    self_heating: Annotated[Declared, stated_in("K", "%")] | None = None
    """Of a resistance thermometer; in %, of the correction to zero power."""
    non_uniqueness: Annotated[Declared, stated_in("K")] | None = None
    """Of ITS-90, where the published estimates are incomplete, and for an industrial thermometer."""
    junction: Annotated[Declared, stated_in("K")] | None = None
    """The temperature of a thermocouple's reference junction."""
    inhomogeneity: Annotated[Declared, stated_in("K", "%")] | None = None
    """Of a thermocouple's wires; in %, of the temperature in °C."""
    ageing: Annotated[Declared, stated_in("K", "%")] | None = None
    """A thermocouple's change at high temperature during its calibration; in %, as for inhomogeneity."""
    reference: Declared | None = None
    """The calibration of the reference shunt or thermometer; on a plain channel, of the meter's standard."""
    reference_drift: Declared | None = None
    """Its change since that calibration."""
    reference_heating: Annotated[Declared, stated_in("%")] | None = None
    """The change of the reference shunt under the run's highest current."""
    ratio: Annotated[Declared, stated_in("%")] | None = None
    """The error in the ratio of a shunt's two voltages, or in that which a bridge measures."""
    thermal_emf: Annotated[Declared, stated_in("V")] | None = None
    """The change of each input's offset since the zero, under the run's highest current.
    For a thermocouple, the stray EMFs of its leads and switches."""


class Channel(Schema):
    """Read as a `voltage`, a `resistance`, a `voltage` against a `reference` shunt's, or an `input`."""

    item: Name | None = None
    description: Name | None = None
    voltage: VoltageInput | None = None
    resistance: ResistanceInput | None = None
    reference: ReferenceShunt | None = None
    input: GeneralInput | None = None
    """Where any other quantity is read. It goes with `quantity` and `unit`."""
    given_quantity: Name | None = Field(None, alias="quantity")
    """The name of its results: by default voltage, resistance or temperature."""
    given_unit: Name | None = Field(None, alias="unit")
    """The unit of the results of an `input`. Readings are converted to it."""
    source: Name | None = None
    """What drives the current through a shunt, if the bench has several current sources."""
    standard: BridgeStandard | None = None
    """For an `input` in Ω/Ω: the resistor to which a bridge gives the shunt's ratio."""
    thermometer: Name | None = None
    """The channel of a thermometer on the shunt."""
    sensor: Name | None = None
    """For a thermometer: tc:TYPE, pt100, cvd, its90:SUBRANGE or thermistor."""
    coefficients: dict[str, float] = Field(default_factory=dict)
    """From the thermometer's certificate, named as for `convert`."""
    junction: Celsius | None = None
    """The temperature of a thermocouple's reference junction; 0 °C by default."""
    covariance: Covariance | None = None
    """The uncertainties of the coefficients, which then count wherever the curve gives a temperature."""
    transmitter: Transmitter | None = None
    """For a temperature transmitter, whose output is read as a `voltage` or as an `input` in mA."""
    resolution: AnyAmount | None = None
    """The step of a display that is read by eye. By default it is the last digit typed."""
    uncertainty: ChannelUncertainty = ChannelUncertainty()

    @field_validator("given_quantity")
    @classmethod
    def _one_word(cls, quantity: str | None) -> str | None:
        if quantity and not quantity.isidentifier():
            raise ValueError("a quantity is one word, such as pressure or flow_rate.")
        return quantity

    @field_validator("given_unit")
    @classmethod
    def _known(cls, unit: str | None) -> str | None:
        parse_unit(unit or "")
        return unit

    @model_validator(mode="after")
    def _read_one_way(self) -> Self:
        if [self.voltage, self.resistance, self.input].count(None) != 2:
            raise ValueError('give either "voltage" or "resistance" or "input", to say where it is read.')
        if self.input and not (self.given_quantity and self.given_unit):
            raise ValueError('an "input" needs a quantity and a unit, such as pressure and kPa.')
        if self.input and (self.sensor or self.reference):
            raise ValueError('an "input" is taken as it is read. It has no sensor and no reference shunt.')
        if self.input and (given := self.input.given_range) and given.is_in("A") != self.is_in("A"):
            raise ValueError(f"a range of {given} does not go with a unit of {self.given_unit}.")
        if self.given_unit and not self.input:
            raise ValueError('a unit goes with "input". Other channels are in V, Ω or °C.')
        if self.standard and not (self.input and self.given_unit and not parse_unit(self.given_unit).powers):
            raise ValueError('a standard goes with an "input" that gives a ratio. Add "unit: Ω/Ω".')
        if self.reference and not self.voltage:
            raise ValueError('a reference shunt goes with "voltage", not with "resistance".')
        if self.sensor and self.reference:
            raise ValueError('a thermometer is read as a "resistance", without a reference shunt.')
        with suppress(UnknownSensor):  # The check of the wiring reports that at its own line.
            if self.sensor and self.family.read_in != self.signal_unit:
                raise ValueError(
                    f"a {self.sensor} sensor cannot be read in {self.signal_unit}. Check its input."
                )
        return self

    @model_validator(mode="after")
    def _suits_its_thermometer(self) -> Self:
        if self.covariance and (unknown := self.covariance.u.keys() - self.coefficients.keys()):
            raise ValueError(f"the covariance names {min(unknown)}, which is not among the coefficients.")
        if self.transmitter and (self.sensor or self.reference or self.resistance):
            raise ValueError('a transmitter has no sensor, and is read as a "voltage" or as an "input".')
        if self.transmitter and not all(each.is_in(self.signal_unit) for each in self.transmitter.output):
            raise ValueError(f"the transmitter is read in {self.signal_unit}. Give its output in that too.")
        if (step := self.resolution) and not (step.value > 0 and step.is_in(self.signal_unit)):
            raise ValueError(f"the resolution must be above 0, and in {self.display_unit} or a multiple.")
        return self

    @property
    def terminals(self) -> Terminals:
        terminals = self.voltage or self.resistance or self.input
        assert terminals is not None
        return terminals

    @property
    def inputs(self) -> dict[str, Terminals]:
        """By their key in the file, which is also the role of their readings."""
        roles = ("voltage", "resistance", "reference", "input")
        return {role: terminals for role in roles if (terminals := getattr(self, role))}

    @property
    def instruments(self) -> set[str]:
        """The meters and scanners that it is read through."""
        return {name for wired in self.inputs.values() for name in (wired.instrument, wired.scanner) if name}

    @property
    def signal_unit(self) -> str:
        return self.given_unit or ("Ω" if self.resistance or self.reference else "V")

    @property
    def unit(self) -> str:
        return "°C" if self.sensor else self.signal_unit

    def is_in(self, unit: str) -> bool:
        """Say whether its signal is the same kind of quantity as this unit."""
        return parse_unit(self.signal_unit).powers == parse_unit(unit).powers

    @property
    def watched_unit(self) -> str:
        """An interlock watches the voltage across a shunt, which shows no resistance while it is off."""
        return "V" if self.reference else self.unit

    @property
    def quantity(self) -> str:
        return self.given_quantity or {"°C": "temperature", "Ω": "resistance", "V": "voltage"}[self.unit]

    @property
    def display_unit(self) -> str:
        """The unit in which its readings are typed."""
        return "mV" if self.sensor and self.voltage else self.signal_unit

    @property
    def per_reading(self) -> float:
        """The factor from a reading to a signal: thermocouples are read in V and described in mV."""
        return 1e3 if self.sensor and self.voltage else 1.0

    @property
    def resolution_in_signal(self) -> float | None:
        return self.resolution.difference_in(self.signal_unit) if self.resolution else None

    @property
    def indicates(self) -> bool:
        """Whether it is a thermometer that shows a temperature, or a transmitter, and so has no curve."""
        return bool(self.transmitter) or (bool(self.input) and self.is_in("K"))

    def indicated_celsius(self, signal: float) -> float:
        """Give the temperature that a reading stands for, on a channel that `indicates`."""
        if self.transmitter:
            return self.transmitter.celsius(signal, self.signal_unit)
        return convert_value(signal, self.signal_unit, "°C")

    @property
    def signal_per_kelvin(self) -> float:
        """The slope of a channel that `indicates`."""
        return 1 / (self.indicated_celsius(1.0) - self.indicated_celsius(0.0))

    @property
    def family(self) -> Family:
        """The family of its thermometer. Raises FitError if it has none."""
        return family_of(self.sensor or "")

    def largest_ohms(self, calibrated: Callable[[], Sensor] | None = None) -> float:
        """The most that its thermometer is expected to show, from 0 °C to the top of its curve."""
        for curve in (calibrated or self.characteristic, self.nominal):
            with suppress(FitError):
                low, high = (known := curve()).range_celsius
                return max(known.signal(high), known.signal(min(max(low, 0.0), high)))
        return _PLATINUM_OHMS

    def nominal(self) -> Sensor:
        """Its thermometer's standard curve. Raises FitError for a family that `needs_water_point`."""
        return _standard_curve(self.sensor or "", tuple(self.coefficients.items()), self.junction)

    def characteristic(self) -> Sensor:
        """The thermometer's curve as the bench gives it. Raises FitError if it is incomplete."""
        return sensor(self.sensor or "", self.coefficients, self.junction)
