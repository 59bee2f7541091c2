"""A thermocouple: its type's reference function, its own deviation, and its reference junction."""

from collections.abc import Sequence

from fitting.errors import FitError
from fitting.scales.numerics import Function, Polynomial, Real, exp, piecewise
from fitting.scales.sensor import OutOfRange, Sensor
from fitting.scales.thermocouple_types import K_EXPONENTIAL, TYPES

_MARGIN_KELVIN = 5.0  # Polynomials of up to the 14th degree are worth little beyond their range.
_COLDEST_CELSIUS = -272.0


class Thermocouple(Sensor):
    """E = E_ref(t) + c0 + c1 t + c2 t² + ..., in mV, less what the wire gives from 0 °C to the junction.

    `deviation` is c0, c1, ...: measured minus reference. The slope is the Seebeck coefficient, in mV/K.

    >>> round(Thermocouple("K", junction_celsius=25.0).signal(1000.0), 3)
    40.275
    """

    unit = "mV"

    def __init__(self, kind: str, deviation: Sequence[float] = (), junction_celsius: float = 0.0) -> None:
        self.kind = thermocouple_type(kind)
        self.name = f"tc:{self.kind}"
        (low, *self._seams, high), pieces = TYPES[self.kind]
        self.range_celsius = (low, high)
        self.limits_celsius = (max(low - _MARGIN_KELVIN, _COLDEST_CELSIUS), high + _MARGIN_KELVIN)
        self._emfs: list[Function] = list(pieces)
        self._slopes: list[Function] = [piece.derivative for piece in pieces]
        if self.kind == "K":
            self._emfs[1] = lambda t: pieces[1](t) + _k_bump(t)
            self._slopes[1] = lambda t: pieces[1].derivative(t) + _k_bump_slope(t)
        self._deviation = Polynomial(*map(float, deviation))
        self.junction_celsius, self._junction_mv = junction_celsius, 0.0
        try:  # The constant c0 belongs to no stretch of wire, so it stays.
            self._junction_mv = self.signal(junction_celsius) - self.signal(0.0)
        except OutOfRange as error:
            raise FitError(f"Reference junction: {error}") from None

    def _signal(self, celsius: Real) -> Real:
        return piecewise(celsius, self._seams, self._emfs) + self._deviation(celsius) - self._junction_mv

    def _slope(self, celsius: Real) -> Real:
        return piecewise(celsius, self._seams, self._slopes) + self._deviation.derivative(celsius)


def thermocouple_type(name: str) -> str:
    """A type as the standards spell it.

    >>> thermocouple_type("s"), thermocouple_type("AuPt")
    ('S', 'Au/Pt')
    """
    letters = name.strip().lower().replace("/", "").replace("-", "")
    for kind in TYPES:
        if letters == kind.lower().replace("/", ""):
            return kind
    raise FitError(f'There is no thermocouple type "{name}". The types are {", ".join(TYPES)}.')


def _k_bump(celsius: Real) -> Real:
    height, width, centre = K_EXPONENTIAL
    return height * exp(width * (celsius - centre) ** 2)


def _k_bump_slope(celsius: Real) -> Real:
    _, width, centre = K_EXPONENTIAL
    return 2 * width * (celsius - centre) * _k_bump(celsius)
