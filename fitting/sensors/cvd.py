"""Industrial platinum thermometers: the Callendar-Van Dusen equation of IEC 60751."""

import math
from collections.abc import Mapping, Sequence
from random import Random

import numpy as np

from fitting.arrays import Array
from fitting.double_double import DoubleDouble
from fitting.errors import FitError, MissingCoefficients
from fitting.models.base import LinearModel, ModelRequest
from fitting.scales.its90 import reference_ratio
from fitting.scales.numerics import Polynomial, Real, piecewise
from fitting.scales.sensor import Sensor
from fitting.scales.sprt import Sprt
from fitting.scales.subranges import subrange
from fitting.scales.tolerances import Tolerance, platinum_tolerance
from fitting.sensors.equation import Equation, EquationRequest, Held, Phrase
from fitting.sensors.family import Coefficients, Family, InUse, named_coefficients
from fitting.sensors.industrial_its90 import IEC_DEVIATION, IndustrialIts90Equation, suited_model
from fitting.verdict import Check

IEC_60751 = (3.9083e-3, -5.775e-7, -4.183e-12)

_UNITS = {"R0": "Ω", "A": "1/K", "B": "1/K^2", "C": "1/K^4"}
_GREEK = {"α": "alpha", "δ": "delta", "β": "beta"}
_NOMINAL_OHMS = {"pt100": 100.0, "pt200": 200.0, "pt500": 500.0, "pt1000": 1000.0}
_OF_NOMINAL = 0.05
_COLD_TERM = Polynomial(0, 0, 0, -100, 1)  # (t − 100)·t³
_COLD_CELSIUS = -1.0  # Above this C's term is under 0.1 µK: an ice point at −0.002 °C says nothing of it.
# Platinum with the shape of ITS-90 has C = −3.73e-12 from −200 °C up. Its distance from the standard is u.
_HELD_C = Held(IEC_60751[2], 0.46e-12)


class CallendarVanDusen(Sensor):
    """R = R0 (1 + A t + B t² + C (t − 100) t³), where C counts only below 0 °C.

    Without C the equation is defined from 0 °C up, and anything colder is an extrapolation.

    >>> round(CallendarVanDusen(100.0, *IEC_60751).signal(100.0), 4)
    138.5055
    """

    unit = "Ω"
    limits_celsius = (-205.0, 855.0)

    def __init__(self, r0: float, a: float, b: float, c: float | None = None, name: str = "cvd") -> None:
        if not r0 > 0:
            raise FitError(f"R0 is {r0:g}, but a resistance at 0 °C must be above 0 Ω.")
        self.name, self.r0, self.a, self.b, self.c = name, r0, a, b, c or 0.0
        self.range_celsius = (0.0 if c is None else -200.0, 850.0)
        cold = [self.c * each for each in _COLD_TERM.coefficients[3:]]
        self._ratios = [Polynomial(1, a, b, *cold), Polynomial(1, a, b)]
        self._slopes = [ratio.derivative for ratio in self._ratios]

    def _signal(self, celsius: Real) -> Real:
        return self.r0 * piecewise(celsius, [0.0], self._ratios)

    def _slope(self, celsius: Real) -> Real:
        return self.r0 * piecewise(celsius, [0.0], self._slopes)


class CvdEquation(LinearModel, Equation):
    """R0·(1 + A·t + B·t² + C·(t − 100)·t³), with C only where points lie below 0 °C.

    The working parameters are R0, R0·A, R0·B and R0·C, in which it is linear. With `hold_c`, C keeps the
    value of IEC 60751.
    """

    sensor = model = "cvd"
    title = Phrase("Callendar-Van Dusen equation")

    def __init__(self, standard: Sensor, coldest_celsius: float, *, hold_c: bool = False) -> None:
        self.standard, self._coldest = standard, coldest_celsius
        self.units = dict(list(_UNITS.items())[: 4 if coldest_celsius < _COLD_CELSIUS else 3])
        self.held = {"C": _HELD_C} if hold_c and "C" in self.units else {}
        self.names = tuple(name for name in self.units if name not in self.held)
        self._c = _HELD_C.value if self.held else 0.0
        self.derived_units = {"alpha": "1/K", "delta": "K"}
        ending = " + C·(t − 100)·t^3);  t ≥ 0 °C: C = 0" if "C" in self.units else ")"
        self.formula = f"R = R0·(1 + A·t + B·t^2{ending}"

    def basis(self, x: Array) -> Array:
        cold = _COLD_TERM(np.minimum(x, 0.0))
        return np.column_stack([1 + self._c * cold, x, x**2, cold][: len(self.names)])

    def slope(self, x: Array, theta: Array) -> Array:
        cold = _COLD_TERM.derivative(np.minimum(x, 0.0))
        return np.column_stack([self._c * cold, np.ones_like(x), 2 * x, cold][: len(theta)]) @ theta

    def freed(self) -> Equation:
        return CvdEquation(self.standard, self._coldest)

    def real_shape(self, celsius: Array) -> Array:
        """The reference function of ITS-90, lowered by impurities to the standard's slope (Matthiessen)."""
        r0, r100 = self.standard.signal(0.0), self.standard.signal(100.0)
        w0, w100 = reference_ratio(0.0), reference_ratio(100.0)
        return r0 + (reference_ratio(celsius) - w0) * (r100 - r0) / (w100 - w0)

    def better_model(self, celsius: Sequence[float]) -> str | None:
        return suited_model(celsius, self.standard)

    def report(self, theta: DoubleDouble) -> tuple[Array, Array]:
        if not (r0 := theta.high[0]) > 0:
            raise FitError(f"R0 comes out as {r0:g}. For cvd, give x in °C and y as a resistance.")
        values = np.append(r0, theta.high[1:] / r0)
        derivatives = np.eye(len(values)) / r0
        derivatives[:, 0] = np.append(1.0, -values[1:] / r0)
        return values, derivatives

    def working(self, values: Array) -> Array:
        return np.append(values[0], values[0] * values[1:])

    def derived(self, values: Array) -> dict[str, tuple[float, Array]]:
        if not values[1] + 100 * values[2] > 0:
            return {}
        alpha, delta, beta = to_callendar(*values[1:])
        _, by_a, by_b, *by_c = np.eye(len(values))
        by_alpha = by_a + 100 * by_b
        derived = {"alpha": (alpha, by_alpha), "delta": (delta, -(1e4 * by_b + delta * by_alpha) / alpha)}
        if by_c:
            derived["beta"] = (beta, -(1e8 * by_c[0] + beta * by_alpha) / alpha)
        return derived

    def checks(self, values: Mapping[str, float]) -> tuple[Check, ...]:
        if not 3.7e-3 < values["A"] < 4.1e-3:
            doubt = f"A is {values['A']:.3g}; platinum has 0.0039. Check that x is in °C and y a resistance."
        elif not 0 < values.get("C", _HELD_C.value) / _HELD_C.value < 2:
            doubt = (
                f"C is {values['C']:.3g}; platinum has {_HELD_C.value:g}. The points below 0 °C do not "
                "determine it: hold it fixed at that value."
            )
        else:
            return (Check("platinum", "pass", "A is that of platinum."),)
        return (Check("platinum", "warn", doubt),)

    def equation(self, values: Mapping[str, str]) -> str:
        cold = f" + {values['C']}*(x - 100)*x^3 [below 0 °C]" if "C" in values else ""
        return f"y = {values['R0']}*(1 + {values['A']}*x + {values['B']}*x^2{cold})"

    def tolerance(self, grade: str, *, film: bool) -> Tolerance:
        return platinum_tolerance(grade, film)


class CvdFamily(Family):
    usages = ("pt100", "cvd")
    model_usage = "cvd"
    self_heating_kelvin = 4e-3
    hysteresis_kelvin = 5e-3

    def recognises(self, name: str) -> bool:
        return super().recognises(name) or _plain(name) in _NOMINAL_OHMS

    def sensor(self, name: str, coefficients: Coefficients, junction_celsius: float | None) -> Sensor:
        if (name := _plain(name)) not in _NOMINAL_OHMS:
            return _calibrated(coefficients)
        r0 = named_coefficients(name, coefficients, ["R0"]).get("R0", _NOMINAL_OHMS[name])
        return CallendarVanDusen(r0, *IEC_60751, name=name)

    def nominal(self, name: str, coefficients: Coefficients, junction_celsius: float | None) -> Sensor:
        if _plain(name) not in _NOMINAL_OHMS:
            r0 = {key.lower(): value for key, value in coefficients.items()}.get("r0", 100.0)
            name = min(_NOMINAL_OHMS, key=lambda each: abs(_NOMINAL_OHMS[each] - r0))
            if abs(r0 / _NOMINAL_OHMS[name] - 1) > _OF_NOMINAL:  # Such as a thermometer of 25 Ω.
                return CallendarVanDusen(r0, *IEC_60751)
        return self.sensor(name, {}, None)

    def recorded_kelvin(self, celsius: float) -> float:
        """Pure platinum is 2 % steeper than the standard curve."""
        return 3.0 + 2.5e-2 * abs(celsius)

    def model(self, request: ModelRequest) -> Equation:
        standard = CallendarVanDusen(1.0, *IEC_60751)
        standard.signal(request.x)  # Refuses temperatures outside IEC 60751.
        return CvdEquation(standard, float(request.x.min()))

    def equation(self, request: EquationRequest) -> Equation:
        standard = self.nominal(request.sensor, request.coefficients, None)
        if (request.model or "").strip().lower().startswith("its90"):
            return IndustrialIts90Equation(subrange(request.model_argument("its90:SUBRANGE")), standard)
        request.model_argument(self.model_usage)
        return CvdEquation(standard, request.coldest_celsius, hold_c=True)

    def in_use(self, celsius: float, sensor: str) -> Sequence[InUse]:
        """The published non-uniqueness of ITS-90 is that of SPRTs, so the bench must declare a probe's."""
        own = InUse(Phrase("Non-uniqueness of an industrial thermometer"), "non_uniqueness")
        return [*super().in_use(celsius, sensor), *([own] if sensor.startswith("its90") else [])]

    def simulated(
        self, request: EquationRequest, rng: Random, given: Coefficients, ohms: float | None
    ) -> Sensor:
        """Platinum with the shape of ITS-90, unless it is given coefficients of Callendar-Van Dusen."""
        r0 = ohms or self.nominal(request.sensor, request.coefficients, None).signal(0.0)
        r0 *= rng.gauss(1, 1e-4)
        upper = {key.upper(): value for key, value in given.items()}
        if given and "RTPW" not in upper:
            drawn = {"R0": r0, "A": IEC_60751[0] * rng.gauss(1, 2e-4), "B": IEC_60751[1], "C": IEC_60751[2]}
            return _calibrated(upper if "ALPHA" in upper else drawn | upper)
        own = {
            "rtpw": r0 * (1 + 0.01 * IEC_60751[0]),
            "a": rng.gauss(IEC_DEVIATION["a"], 2e-4),
            "b": rng.gauss(IEC_DEVIATION["b"], 4e-5),
        } | named_coefficients("A Pt-100 with the shape of ITS-90", given, ["rtpw", "a", "b"])
        return Sprt(subrange("4+7"), {name + part: own[name] for name in "ab" for part in "47"}, own["rtpw"])


def to_callendar(a: float, b: float, c: float = 0.0) -> tuple[float, float, float]:
    """α, δ and β from A, B and C.

    >>> [f"{value:.6g}" for value in to_callendar(*IEC_60751)]
    ['0.00385055', '1.49979', '0.108634']
    """
    alpha = a + 100 * b
    if not alpha > 0:
        raise FitError("The resistance at 100 °C is no higher than at 0 °C, so this is not platinum.")
    return alpha, -1e4 * b / alpha, -1e8 * c / alpha


def from_callendar(alpha: float, delta: float, beta: float = 0.0) -> tuple[float, float, float]:
    """A, B and C from α, δ and β."""
    return alpha * (1 + delta / 100), -alpha * delta / 1e4, -alpha * beta / 1e8


def _plain(name: str) -> str:
    """A name such as "Pt-100" as the table spells it."""
    return name.strip().removesuffix(":").strip().lower().replace("-", "")


def _calibrated(given: Coefficients) -> Sensor:
    """The curve from R0 with A, B, C, or with alpha, delta, beta."""
    latin, greek = ["A", "B", "C"], ["alpha", "delta", "beta"]
    values = named_coefficients("cvd", given, ["R0", *latin, *greek], _GREEK)
    only_greek = values.keys() & greek and not values.keys() & latin
    if missing := [name for name in ("R0", *(greek if only_greek else latin)[:2]) if name not in values]:
        raise MissingCoefficients(
            f"cvd lacks {', '.join(missing)}. Give R0, A, B and, for use below 0 °C, C; "
            "or R0, alpha, delta and beta. For the nominal curve of IEC 60751 use pt100."
        )
    if values.keys() & greek:
        if not {"alpha", "delta"} <= values.keys():
            raise FitError("cvd takes A, B, C or alpha, delta, beta. Give one set, not parts of both.")
        implied = from_callendar(values["alpha"], values["delta"], values.get("beta", 0.0))
        for name, value, closeness in zip(latin, implied, (1e-5, 1e-3, 1e-2), strict=True):
            if name == "C" and "beta" not in values:
                continue
            if not math.isclose(values.setdefault(name, value), value, rel_tol=closeness):
                raise FitError(
                    f"{name} is {values[name]:g}, but alpha, delta and beta make it {value:g}. Give one set."
                )
    return CallendarVanDusen(values["R0"], values["A"], values["B"], values.get("C"))
