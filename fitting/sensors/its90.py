"""Standard platinum resistance thermometers: the deviation functions of ITS-90."""

import math
from collections.abc import Mapping, Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray

from fitting.arrays import Array
from fitting.errors import FitError, MissingCoefficients
from fitting.models.base import LinearModel, ModelRequest
from fitting.scales.fixed_points import T90
from fitting.scales.its90 import reference_ratio, reference_slope
from fitting.scales.non_uniqueness import subrange_inconsistency_kelvin, thermometer_non_uniqueness_kelvin
from fitting.scales.sensor import Sensor
from fitting.scales.sprt import Sprt
from fitting.scales.sprt_solution import at_water_point, calibration_terms, solve
from fitting.scales.subranges import DeviationTerm, SubRange, numbered, subrange
from fitting.sensors.equation import Equation, EquationRequest, Phrase
from fitting.sensors.family import (
    Coefficients,
    Family,
    FormUncertainty,
    InUse,
    named_coefficients,
)
from fitting.verdict import Check, Status

_WATER_TOLERANCE = 4e-6  # in W: 1 mK
_NODES = [T90[name] for name in ("O2", "Ar", "Hg", "H2O", "Sn", "Zn", "Al")]  # Non-uniqueness is 0 there.
_NON_UNIQUENESS = (
    Phrase("Non-uniqueness, choice of sub-range"),
    Phrase("Non-uniqueness, choice of thermometer"),
)
_SIDES = {"below water": " [W < 1]", "above water": " [W ≥ 1]", "above aluminium": " [W ≥ W_Al]"}


class Its90Equation(LinearModel, Equation):
    """W − Wr(t) = Σ coefficient·term(W). As the scale prescribes, the terms are those of the measured W."""

    options = frozenset({"argument"})
    subrange: SubRange

    def __init__(self, form: SubRange, data: ModelRequest | None = None) -> None:
        self.subrange, self.standard, self.names = form, Sprt(form, {}), form.coefficient_names
        self.units, self.quantities = dict.fromkeys(self.names, ""), {"W": "", "error": "mK"}
        self.sensor = self.model = f"its90:{form.name}"
        self.title = Phrase("ITS-90 deviation function, sub-range {number}", {"number": form.name})
        self.formula = "W − Wr = " + " + ".join(map(_certificate_term, form.terms))
        self._x, self._y = (data.x, data.y) if data else (np.empty(0), np.empty(0))
        self._w_al = solve(form, data.x, data.y).sensor().w_al if data else None

    def informative(self, x: Array) -> NDArray[np.bool_]:
        """W = 1 at the water point by definition, and every curve passes through it."""
        return ~at_water_point(x)

    def reach(self, x: Array) -> tuple[float, float]:
        """From the water point to the outermost points, as far as they are in the sub-range."""
        low, high = self.subrange.range_celsius
        return max(min(float(x.min()), 0.0), low), min(max(float(x.max()), T90["H2O"]), high)

    def design(self, x: Array, y: Array) -> tuple[Array, Array]:
        deviations = y - reference_ratio(x, self.subrange.seam_celsius)
        return calibration_terms(self._sprt(np.zeros(len(self.names))), y), deviations

    def basis(self, x: Array) -> Array:
        return self.gradient(x, np.zeros(len(self.names)))

    def curve(self, x: Array, theta: Array) -> Array:
        return self._sprt(theta).signal(x)

    def gradient(self, x: Array, theta: Array) -> Array:
        sprt, w = self._sprt(theta), self.curve(x, theta)
        return sprt.terms(w) / sprt.reference_per_ratio(w)[:, None]

    def linearise(self, x: Array, theta: Array) -> tuple[Array, Array]:
        """At calibration points, where Ga follows sub-range 5 although the curve there is its partner's."""
        sprt, w = self._sprt(theta), self.curve(x, theta)
        for _ in range(3):  # Each pass gains four digits.
            w = reference_ratio(x, self.subrange.seam_celsius) + calibration_terms(sprt, w) @ theta
        return w, calibration_terms(sprt, w) / sprt.reference_per_ratio(w)[:, None]

    def slope(self, x: Array, theta: Array) -> Array:
        return self._sprt(theta).slope(x)

    def checks(self, values: Mapping[str, float]) -> tuple[Check, ...]:
        sprt = Sprt(self.subrange, values)
        purity = sprt.purity()
        status: Status = "skipped" if purity.met is None else "pass" if purity.met else "fail"
        return Check("purity", status, purity.message), self._range(sprt), *self._water()

    def equation(self, values: Mapping[str, str]) -> str:
        terms = (f"{values[term.name]}*{self._term_text(term)}" for term in self.subrange.terms)
        return "y = Wr(x) + " + " + ".join(terms)

    def nominal(self, celsius: float) -> float:
        return reference_ratio(celsius, self.subrange.seam_celsius)

    def sensitivity(self, celsius: float) -> float:
        return reference_slope(celsius)

    def at(self, celsius: float, theta: Array) -> tuple[float, Array]:
        """W, with the derivatives of W − Wr at a constant W, to match those of `solve`."""
        sprt = self._sprt(theta)
        terms = sprt.terms(np.asarray(sprt.ratio(celsius)))
        return self.nominal(celsius) + float(terms @ theta), terms

    def solve(
        self, celsius: Array, signals: Array, u: Array, range_celsius: tuple[float, float]
    ) -> tuple[Array, Array]:
        solution = solve(self.subrange, celsius, signals, u)
        return np.array(list(solution.coefficients.values())), solution.influence

    def _sprt(self, theta: Array) -> Sprt:
        return Sprt(self.subrange, dict(zip(self.names, theta.tolist(), strict=True)), w_al=self._w_al)

    def _range(self, sprt: Sprt) -> Check:
        """Check that the points lie in the sub-range, allowing 0.1 K for how they were realised."""
        low, high = T90[self.subrange.points[0]], sprt.range_celsius[1]
        if (outside := self._x[(self._x < low - 0.1) | (self._x > high + 0.1)]).size:
            message = (
                f"{outside[0]:.10g} °C is outside {sprt.range_text}, so the curve is extrapolated there."
            )
            return Check("range", "warn", message)
        return Check("range", "pass", f"The points are those of sub-range {self.subrange.name}.")

    def _water(self) -> tuple[Check, ...]:
        if not (water := at_water_point(self._x)).any():
            return ()
        errors = self._y[water] - reference_ratio(self._x[water])
        if abs(worst := errors[np.argmax(np.abs(errors))]) > _WATER_TOLERANCE:
            message = f"W is {worst:+.2g} from 1 at the water point. Divide each resistance by R(0.01 °C)."
            return (Check("water", "fail", message),)
        return (Check("water", "pass", "W = 1 at the water point by definition, so it is not counted."),)

    def _term_text(self, term: DeviationTerm) -> str:
        origin = f"{self._w_al:.9g}" if term.side == "above aluminium" else "1"
        text = "*".join(_factors(term, f"(y - {origin})", "ln(y)"))
        if term.side == "everywhere":
            return text
        return f"{text} [y {'<' if term.side == 'below water' else '>'} {origin}]"


class Its90Family(Family):
    usages = ("its90:SUBRANGE",)
    model_usage = "its90:SUBRANGE"
    needs_water_point = True
    on_return = None
    plateau_drift_kelvin = 0.3e-3
    lag_seconds = 25.0
    self_heating_kelvin = 1.2e-3
    strain_kelvin = 0.04e-3
    bad_point_kelvin = -0.04

    def sensor(self, name: str, coefficients: Coefficients, junction_celsius: float | None) -> Sensor:
        form = subrange(name.partition(":")[2].strip())
        names = ["rtpw", *form.coefficient_names]
        if "Ag" in form.points:
            names.append("W_Al")
        as_on_readouts = {numbered(each, form.name): each for each in form.coefficient_names}
        values = named_coefficients(f"its90:{form.name}", coefficients, names, as_on_readouts)
        if "rtpw" not in values:
            missing = ", ".join(each for each in ("rtpw", *form.coefficient_names) if each not in values)
            raise MissingCoefficients(
                f"its90:{form.name} lacks {missing}. rtpw is the resistance at the water triple point in Ω; "
                "give rtpw=1 to work in W."
            )
        if not 3.2 < values.get("W_Al", 3.376) < 3.5:
            raise FitError(f"W_Al is {values['W_Al']:g}, but platinum has about 3.376 at the Al point.")
        return Sprt(form, values, values["rtpw"], values.get("W_Al"))

    def model(self, request: ModelRequest) -> Equation:
        if request.x.ndim > 1:
            raise FitError("its90 takes one column of x, the temperature in °C.")
        return Its90Equation(subrange(request.argument), request)

    def equation(self, request: EquationRequest) -> Equation:
        return Its90Equation(subrange(request.model_argument(self.model_usage) or request.variant))

    def plausible_kelvin(self, celsius: float) -> float:
        """An SPRT keeps to its reference function ten times better than other thermometers keep to theirs."""
        return 0.3 + 1e-3 * abs(celsius)

    def departures(self, celsius: float, sensor: str) -> Sequence[FormUncertainty]:
        """The published non-uniqueness, independent from one interval between fixed points to the next."""
        interval = sum(celsius > node for node in _NODES)
        sizes = (
            subrange_inconsistency_kelvin(celsius, sensor.partition(":")[2].strip()),
            thermometer_non_uniqueness_kelvin(celsius),
        )
        return [
            FormUncertainty(source, kelvins, (kind, interval))
            for kind, (source, kelvins) in enumerate(zip(_NON_UNIQUENESS, sizes, strict=True))
            if not math.isnan(kelvins)
        ]

    def in_use(self, celsius: float, sensor: str) -> Sequence[InUse]:
        """The bench must declare the non-uniqueness where the published estimates are incomplete.

        Below 0 °C what it declares counts in any case.
        """
        incomplete = len(self.departures(celsius, sensor)) < len(_NON_UNIQUENESS)
        source = Phrase("Non-uniqueness, below 0 °C and above the zinc point")
        return [InUse(source, "non_uniqueness", incomplete)] if incomplete or celsius < 0 else []

    def simulated(
        self, request: EquationRequest, rng: Random, given: Coefficients, ohms: float | None
    ) -> Sensor:
        a, names = rng.gauss(-1.5e-4, 4e-5), subrange(request.variant).coefficient_names
        drawn = {each: a if each[0] == "a" else rng.gauss(0, 8e-6) for each in names if each[0] in "ab"}
        return self.sensor(request.sensor, given or {"rtpw": ohms or rng.gauss(25.5, 0.05), **drawn}, None)

    def simulated_signal(self, curve: Sensor, celsius: float) -> float:
        """An SPRT is carried through the room, whatever its sub-range."""
        assert isinstance(curve, Sprt)
        return curve.rtpw * curve.ratio(celsius)


def _factors(term: DeviationTerm, excess: str, logarithm: str) -> list[str]:
    powers = ((excess, term.power), (logarithm, term.log_power))
    return [f"{base}^{power}" if power > 1 else base for base, power in powers if power]


def _certificate_term(term: DeviationTerm) -> str:
    excess = "(W − W_Al)" if term.side == "above aluminium" else "(W − 1)"
    return "·".join([term.name, *_factors(term, excess, "(ln W)")]) + _SIDES.get(term.side, "")
