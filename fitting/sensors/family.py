"""What a family of sensors must provide. All other code asks the family, and never tests its name."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from random import Random
from typing import Literal, NamedTuple

from fitting.errors import FitError
from fitting.models.base import Model, ModelRequest
from fitting.scales.its90 import reference_ratio
from fitting.scales.sensor import Sensor
from fitting.sensors.equation import Equation, EquationRequest, Phrase

Coefficients = Mapping[str, float]


class FormUncertainty(NamedTuple):
    """A standard uncertainty of the equation's form. Where source and scope are equal, so is the error."""

    source: Phrase
    kelvins: float
    scope: tuple[int, ...] = ()


class InUse(NamedTuple):
    """A difference between calibration and later use, whose size is this key of a channel's `uncertainty`."""

    source: Phrase
    component: str
    required: bool = True  # Whether it is named as missing where it is not declared.


class Family(ABC):
    """Sensors that share a kind of equation. One instance of each is in `fitting.sensors.families`."""

    usages: tuple[str, ...]
    """How its sensors are named, as in "tc:TYPE"."""
    model_usage: str
    """How `fit` names its equation, as in "tc:TYPE:DEGREE"."""
    read_in: Literal["Ω", "V"] = "Ω"
    """The unit of its readings. The curve of a sensor that is read in V is in mV."""
    has_junction = False
    needs_water_point = False
    """Whether it has no standard curve until its resistance at the triple point of water is known."""
    has_standard_curve = True
    """False where each sensor has a curve of its own, so that its slope must come from `curve_through`."""

    on_return: Literal["hysteresis", "ageing"] | None = "hysteresis"
    """What makes a sound sensor read differently when it returns to a temperature."""
    follows_equation = True
    """False where the equation is only an empirical one, so that a sound sensor may not fit it."""

    plateau_drift_kelvin = 3e-3
    """The change that still counts as steady, unless a step says otherwise."""

    lag_seconds = 8.0
    """The time constant of a simulated sensor."""
    self_heating_kelvin = 0.0
    """Of a simulated sensor at 0 °C, under 1 mA."""
    hysteresis_kelvin = 0.0
    """The width of a simulated sensor's loop."""
    strain_kelvin = 0.0
    """The usual step in a simulated sensor's resistance as it leaves a hot cell."""
    bad_point_kelvin = -0.15
    """The error of a simulated sensor that is badly seated."""

    def recognises(self, name: str) -> bool:
        """Whether a sensor's name is of this family, although what follows a colon may be wrong."""
        prefix, _, variant = (part.strip().lower() for part in name.partition(":"))
        return any(
            prefix == usage.partition(":")[0] and (":" in usage or not variant) for usage in self.usages
        )

    @abstractmethod
    def sensor(self, name: str, coefficients: Coefficients, junction_celsius: float | None) -> Sensor:
        """The curve with these coefficients. Raises `MissingCoefficients`, or another FitError."""

    def nominal(self, name: str, coefficients: Coefficients, junction_celsius: float | None) -> Sensor:
        """The standard curve. The coefficients, which may be none, only help to choose it."""
        return self.sensor(name, {}, junction_celsius)

    def curve_through(self, request: EquationRequest) -> Sensor:
        """A curve near the request's `measured` points, for slopes. By default the standard one."""
        return self.nominal(request.sensor, request.coefficients, request.junction_celsius)

    @abstractmethod
    def model(self, request: ModelRequest) -> Model:
        """The equation for `fit`."""

    @abstractmethod
    def equation(self, request: EquationRequest) -> Equation:
        """The equation for a calibration. Raises FitError if the request does not suit the sensor."""

    def plausible_kelvin(self, celsius: float) -> float:
        """How far a sound sensor may read from its standard curve."""
        return 3.0 + 1e-2 * abs(celsius)

    def recorded_kelvin(self, celsius: float) -> float:
        """The same for a typed or recorded signal, whose sensor may have no curve of its own yet."""
        return self.plausible_kelvin(celsius)

    def departures(self, celsius: float, sensor: str) -> Sequence[FormUncertainty]:
        """How far a sound sensor may lie from any curve of the form that `sensor` names."""
        return ()

    def in_use(self, celsius: float, sensor: str) -> Sequence[InUse]:
        """What differs between the calibration and any later use.

        By default that is the hysteresis, which `repeatability` declares. More points do not lessen it.
        """
        return [InUse(Phrase("Hysteresis and repeatability, in use"), "repeatability", required=False)]

    @abstractmethod
    def simulated(
        self, request: EquationRequest, rng: Random, given: Coefficients, ohms: float | None
    ) -> Sensor:
        """A typical sensor drawn at random, except for the coefficients or the resistance that are given."""

    def simulated_irregularity(self, sensor: str) -> float:
        """By how many kelvins a simulated sensor's curve wanders about its equation."""
        return 0.0

    def simulated_ageing(self, sensor: str) -> float:
        """The relative change of a simulated sensor's signal in an hour at 1000 °C."""
        return 0.0

    def simulated_signal(self, curve: Sensor, celsius: float) -> float:
        """The signal at any temperature that a simulated sensor is carried through."""
        low, high = curve.limits_celsius
        return curve.signal(min(max(celsius, low), high))

    def relative_resistance(self, celsius: float) -> float:
        """R(t)/R(0 °C), roughly, to which simulated self-heating is proportional. By default platinum's."""
        return reference_ratio(min(max(celsius, -250.0), 960.0))


def named_coefficients(
    owner: str, given: Coefficients, names: Sequence[str], aliases: Mapping[str, str] | None = None
) -> dict[str, float]:
    """The coefficients under their proper names, each known, finite and given once."""
    proper = {**(aliases or {}), **{name.lower(): name for name in names}}
    if unknown := [key for key in given if key.lower() not in proper]:
        raise FitError(f"{owner} has no coefficient {', '.join(unknown)}. It takes {', '.join(names)}.")
    values: dict[str, float] = {}
    for key, value in given.items():
        name = proper[key.lower()]
        if name in values:
            raise FitError(f"The coefficient {name} is given twice. Keep one.")
        if not math.isfinite(value):
            raise FitError(f"The coefficient {name} is {value}. Give a finite number.")
        values[name] = float(value)
    return values
