"""NTC thermistors: the Steinhart-Hart equation for 1/T or for ln R, and the β equation."""

import math
from collections.abc import Mapping, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from fitting.arrays import Array
from fitting.double_double import DoubleDouble
from fitting.errors import FitError, MissingCoefficients
from fitting.models.base import ModelRequest
from fitting.pseudoinverse import pseudoinverse
from fitting.scales.fixed_points import ZERO_CELSIUS_KELVIN
from fitting.scales.numerics import Polynomial, Real, exp
from fitting.scales.sensor import Sensor
from fitting.sensors.equation import Equation, EquationRequest, Phrase
from fitting.sensors.family import Coefficients, Family, named_coefficients

_KELVIN_25 = 25 + ZERO_CELSIUS_KELVIN
_DISTINCT_KELVIN = 2.0


class _Form(NamedTuple):
    """A polynomial that gives 1/T from ln R or, if `inverse`, ln R from 1/T. Each coefficient has a power."""

    powers: Mapping[str, int]
    inverse: bool
    formula: str


_FORMS = {
    "thermistor": _Form({"A": 0, "B": 1, "C": 3}, False, "1/T = A + B·ln R + C·(ln R)^3"),
    "thermistor:4": _Form(
        {"A": 0, "B": 1, "C": 3, "D": 2}, False, "1/T = A + B·ln R + D·(ln R)^2 + C·(ln R)^3"
    ),
    "thermistor:inverse": _Form({"b0": 0, "b1": 1, "b3": 3}, True, "ln R = b0 + b1/T + b3/T^3"),
    "thermistor:inverse4": _Form(
        {"b0": 0, "b1": 1, "b2": 2, "b3": 3}, True, "ln R = b0 + b1/T + b2/T^2 + b3/T^3"
    ),
    "thermistor:beta": _Form({"R25": 0, "beta": 1}, True, "R = R25·exp(beta·(1/T − 1/298.15 K))"),
}
_BETA = "thermistor:beta"


class Thermistor(Sensor):
    """A thermistor whose polynomial has these terms, in the order of its form's coefficients.

    >>> round(Thermistor("thermistor", [1.1384e-3, 2.3245e-4, 9.489e-8]).temperature(10021.0), 2)
    25.0
    """

    unit, rises = "Ω", False
    range_celsius, limits_celsius = (-80.0, 250.0), (-90.0, 300.0)

    def __init__(self, name: str, terms: Sequence[float] | Array) -> None:
        self.name, self.form = name, _FORMS[name]
        by_power = dict(zip(self.form.powers.values(), map(float, terms), strict=True))
        self.polynomial = Polynomial(*(by_power.get(power, 0.0) for power in range(4)))

    def logarithm(self, celsius: Real) -> Real:
        """ln R. Where a cubic in ln R has no root near that of a usual thermistor, it is NaN."""
        per_kelvin = 1 / (celsius + ZERO_CELSIUS_KELVIN)
        if self.form.inverse:
            return self.polynomial(per_kelvin)
        with np.errstate(all="ignore"):
            ln = 9.0 + 0 * np.asarray(per_kelvin)
            for _ in range(30):
                step = (self.polynomial(ln) - per_kelvin) / self.polynomial.derivative(ln)
                ln = ln - np.clip(step, -3, 3)
                if not (np.abs(step) > 1e-10).any():
                    break
            ln = np.where(np.abs(step) < 1e-8, ln, np.nan)
        return ln if isinstance(celsius, np.ndarray) else float(ln)

    def _signal(self, celsius: Real) -> Real:
        return exp(self.logarithm(celsius))

    def _slope(self, celsius: Real) -> Real:
        per_kelvin, ln, rate = (
            1 / (celsius + ZERO_CELSIUS_KELVIN),
            self.logarithm(celsius),
            self.polynomial.derivative,
        )
        return -exp(ln) * per_kelvin**2 * (rate(per_kelvin) if self.form.inverse else 1 / rate(ln))


TYPICAL = Thermistor("thermistor", [1.1384e-3, 2.3245e-4, 9.489e-8])
"""A 10 kΩ thermistor, from Stanford Research Systems' note on calibrating Steinhart-Hart coefficients."""


def _terms_through(name: str, celsius: Array, ln: Array) -> Array:
    """Fit a form's polynomial directly, which is close to the least squares of the temperatures."""
    form, per_kelvin = _FORMS[name], 1 / (celsius + ZERO_CELSIUS_KELVIN)
    x, y = (per_kelvin, ln) if form.inverse else (ln, per_kelvin)
    return pseudoinverse(x[:, None] ** np.array(list(form.powers.values()))) @ y


def curve_through(points: Sequence[tuple[float, float]], like: Sensor = TYPICAL) -> Thermistor:
    """Make a curve through points in °C and Ω, good enough for slopes. Too few take the shape of `like`."""
    usable = [(t, ohms) for t, ohms in points if ohms > 0 and -90 <= t <= 300] or [(25.0, like.signal(25.0))]
    celsius, ohms = np.array(usable).T
    distinct = np.count_nonzero(np.diff(np.sort(celsius), prepend=-np.inf) > _DISTINCT_KELVIN)
    grid = np.linspace(-40.0, 150.0, 9)
    for count in range(min(int(distinct), 3), 0, -1):
        basis = [
            (300 / (each + ZERO_CELSIUS_KELVIN))[:, None] ** np.arange(count) for each in (celsius, grid)
        ]
        excess = basis[1] @ pseudoinverse(basis[0]) @ np.log(ohms / like.signal(celsius))
        name = "thermistor:inverse4"
        curve = Thermistor(name, _terms_through(name, grid, np.log(like.signal(grid)) + excess))
        if (curve.slope(grid) < 0).all():
            break
    return curve


class ThermistorEquation(Equation):
    """One of the forms. `own` is near the thermistor's curve, and errors are counted from `standard`."""

    options = frozenset({"argument"})
    material = "a thermistor's curve"

    def __init__(self, name: str, own: Sensor, standard: Sensor, celsius: Sequence[float] = ()) -> None:
        self.sensor = self.model = name
        self._form, self._own, self.standard = _FORMS[name], own, standard
        self._grid = np.linspace(min(celsius, default=0.0) - 5, max(celsius, default=50.0) + 5, 9).clip(
            -90, 300
        )
        self.names, self.formula = tuple(self._form.powers), f"{self._form.formula};  T in K, R in Ω"
        self.title = Phrase("β equation") if name == _BETA else Phrase("Steinhart-Hart equation")
        self.units = {
            each: ["", "K", "K^2", "K^3"][power] if self._form.inverse else "1/K"
            for each, power in self._form.powers.items()
        } | ({"R25": "Ω"} if name == _BETA else {})

    def starts(self) -> Array:
        return _terms_through(self.sensor, self._grid, np.log(self._own.signal(self._grid)))[None]

    def curve(self, x: Array, theta: Array) -> Array:
        return np.exp(Thermistor(self.sensor, theta).logarithm(x))

    def gradient(self, x: Array, theta: Array) -> Array:
        thermistor, powers = Thermistor(self.sensor, theta), np.array(list(self._form.powers.values()))
        ln = thermistor.logarithm(x)
        if self._form.inverse:
            return np.asarray(np.exp(ln)[:, None] / (x[:, None] + ZERO_CELSIUS_KELVIN) ** powers)
        return np.asarray(
            (-np.exp(ln) / thermistor.polynomial.derivative(ln))[:, None] * ln[:, None] ** powers
        )

    def report(self, theta: DoubleDouble) -> tuple[Array, Array]:
        if self.sensor != _BETA:
            return super().report(theta)
        ohms = float(np.exp(theta.high[0] + theta.high[1] / _KELVIN_25))
        return np.array([ohms, theta.high[1]]), np.array([[ohms, ohms / _KELVIN_25], [0.0, 1.0]])

    def working(self, values: Array) -> Array:
        return _terms_of(self.sensor, values)

    def equation(self, values: Mapping[str, str]) -> str:
        if self.sensor == _BETA:
            return f"y = {values['R25']}*exp({values['beta']}*(1/(x + 273.15) - 1/298.15))"
        sides = ["1/(x + 273.15)", "ln(y)"][:: -1 if self._form.inverse else 1]
        factors = ["", f"*{sides[1]}", f"*({sides[1]})^2", f"*({sides[1]})^3"]
        return f"{sides[0]} = " + " + ".join(
            values[name] + factors[n] for name, n in self._form.powers.items()
        )

    def typical(self, celsius: float) -> float:
        return self._own.signal(celsius)

    def sensitivity(self, celsius: float) -> float:
        return self._own.slope(celsius)

    def real_shape(self, celsius: Array) -> Array | None:
        return self._own.signal(celsius) if self.sensor == _BETA else None

    def better_model(self, celsius: Sequence[float]) -> str:
        return "thermistor"


class _InLogarithms(ThermistorEquation):
    """For `fit`. The residuals are those of ln R, so that the coldest point does not outweigh the rest."""

    def curve(self, x: Array, theta: Array) -> Array:
        return Thermistor(self.sensor, theta).logarithm(x)

    def gradient(self, x: Array, theta: Array) -> Array:
        return np.asarray(super().gradient(x, theta) / super().curve(x, theta)[:, None])

    def response(self, y: Array) -> tuple[Array, Array]:
        return np.log(y), 1 / y

    def measured(self, response: Array) -> Array:
        return np.exp(response)


class ThermistorFamily(Family):
    usages = ("thermistor",)
    model_usage = "thermistor"
    has_standard_curve = False
    follows_equation = False
    lag_seconds = 4.0
    self_heating_kelvin = 2e-3

    def recognises(self, name: str) -> bool:
        return name.partition(":")[0].strip().lower() == "thermistor"

    def sensor(self, name: str, coefficients: Coefficients, junction_celsius: float | None) -> Sensor:
        """The coefficients' names decide the form, so that a data sheet's β can stand for any thermistor."""
        names = list(dict.fromkeys(each for form in _FORMS.values() for each in form.powers))
        values, asked = (
            named_coefficients("thermistor", coefficients, names, {"β": "beta"}),
            _form_named(name),
        )
        for each, form in _FORMS.items():
            if values.keys() == form.powers.keys():
                return Thermistor(each, _terms_of(each, np.array([values[key] for key in form.powers])))
        raise MissingCoefficients(
            f"{asked} needs {', '.join(_FORMS[asked].powers)}. The other sets are A, B, C with or without D; "
            "b0, b1, b3 with or without b2; and R25 with beta."
        )

    def nominal(self, name: str, coefficients: Coefficients, junction_celsius: float | None) -> Sensor:
        return self.sensor(name, coefficients, None) if coefficients else TYPICAL

    def curve_through(self, request: EquationRequest) -> Sensor:
        given = self.nominal(request.sensor, request.coefficients, None)
        return curve_through(request.measured, TYPICAL if given.name == _BETA and request.measured else given)

    def model(self, request: ModelRequest) -> Equation:
        if request.x.ndim > 1 or not (request.y > 0).all():
            raise FitError("thermistor takes one column of x, in °C, and resistances above 0 Ω as y.")
        TYPICAL.signal(request.x)  # Refuses temperatures outside the range.
        own = curve_through(list(zip(request.x.tolist(), request.y.tolist(), strict=True)))
        return _InLogarithms(_form_named(f"thermistor:{request.argument}"), own, own, request.x.tolist())

    def equation(self, request: EquationRequest) -> Equation:
        request.model_argument("thermistor:FORM")
        own = self.curve_through(request)
        standard = self.sensor(request.sensor, request.coefficients, None) if request.coefficients else own
        celsius = [t for t, _ in request.measured]
        return ThermistorEquation(_form_named(request.model or request.sensor), own, standard, celsius)

    def simulated(
        self, request: EquationRequest, rng: Random, given: Coefficients, ohms: float | None
    ) -> Sensor:
        """A curve of its own β and bend, which no equation of three terms follows exactly."""
        if given:
            return self.sensor(request.sensor, given, None)
        celsius = np.linspace(-40.0, 150.0, 9)
        away = _KELVIN_25 / (celsius + ZERO_CELSIUS_KELVIN) - 1
        ln = np.log(TYPICAL.signal(celsius) / TYPICAL.signal(25.0)) * rng.uniform(0.8, 1.1)
        ln += math.log((ohms or 10e3) * rng.gauss(1, 0.01)) + rng.gauss(0, 0.2) * away**3
        return Thermistor("thermistor:inverse4", _terms_through("thermistor:inverse4", celsius, ln))

    def relative_resistance(self, celsius: float) -> float:
        return math.exp(-0.04 * celsius)


def _form_named(name: str) -> str:
    plain = "".join(name.lower().replace("β", "beta").split()).removesuffix(":").removesuffix(":3")
    if plain not in _FORMS:
        raise FitError(f'There is no equation "{name}". Give {", ".join(_FORMS)}.')
    return plain


def _terms_of(name: str, values: Array) -> Array:
    """Turn the coefficients of a certificate into the terms of the polynomial."""
    if name != _BETA:
        return values
    if not values[0] > 0:
        raise FitError(f"R25 is {values[0]:g}, but a resistance at 25 °C must be above 0 Ω.")
    return np.array([math.log(values[0]) - values[1] / _KELVIN_25, values[1]])
