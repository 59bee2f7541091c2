"""From a sensor's name and coefficients, as a person or a fit writes them, to the sensor."""

import math
from collections.abc import Mapping, Sequence

from fitting.errors import FitError
from fitting.scales.cvd import IEC_60751, CallendarVanDusen, from_callendar
from fitting.scales.sensor import Sensor
from fitting.scales.sprt import Sprt
from fitting.scales.subranges import numbered, subrange
from fitting.scales.thermocouple import Thermocouple

MAX_DEVIATION_DEGREE = 9

_NOMINAL_OHMS = {"pt100": 100.0, "pt200": 200.0, "pt500": 500.0, "pt1000": 1000.0}
_GREEK = {"α": "alpha", "δ": "delta", "β": "beta"}


class UnknownSensor(FitError):
    """The name is of no family of sensors."""


def sensor(
    name: str, coefficients: Mapping[str, float] | None = None, junction_celsius: float | None = None
) -> Sensor:
    """The sensor `tc:TYPE`, `pt100`, `cvd` or `its90:SUBRANGE`.

    Coefficients have the names that a fit reports, in either case: c0, c1, ... for a thermocouple's deviation
    in mV; R0 with A, B, C or alpha, delta, beta for `cvd`; rtpw with a, b, ... for ITS-90.

    >>> round(sensor("pt100").temperature(138.5055), 6)
    100.0
    >>> round(sensor("its90:10", {"rtpw": 25.5, "a": -1e-4}).signal(0.01), 6)
    25.5
    """
    found = _built(name, coefficients or {}, junction_celsius)
    found.require_rising()
    return found


def _built(name: str, given: Mapping[str, float], junction_celsius: float | None) -> Sensor:
    family, _, variant = (part.strip() for part in name.partition(":"))
    family = family.lower()
    if family == "tc":
        return _thermocouple(variant, given, junction_celsius or 0.0)
    if family == "its90":
        found = _sprt(variant, given)
    elif family == "cvd" and not variant:
        found = _callendar_van_dusen(given)
    elif (nominal := family.replace("-", "")) in _NOMINAL_OHMS and not variant:
        r0 = _named(nominal, given, ["R0"]).get("R0", _NOMINAL_OHMS[nominal])
        found = CallendarVanDusen(r0, *IEC_60751, name=nominal)
    else:
        raise UnknownSensor(f'There is no sensor "{name}". Give tc:TYPE, pt100, cvd or its90:SUBRANGE.')
    if junction_celsius is not None:
        raise FitError(f"Only a thermocouple has a reference junction. Leave it out for {found.name}.")
    return found


def _thermocouple(kind: str, given: Mapping[str, float], junction_celsius: float) -> Sensor:
    names = [f"c{power}" for power in range(MAX_DEVIATION_DEGREE + 1)]
    values = _named(f"tc:{kind}", given, names)
    used = names[: max(map(names.index, values), default=-1) + 1]
    return Thermocouple(kind, [values.get(name, 0.0) for name in used], junction_celsius)


def _sprt(number: str, given: Mapping[str, float]) -> Sensor:
    form = subrange(number)
    names = ["rtpw", *form.coefficient_names]
    if "Ag" in form.points:
        names.append("W_Al")
    as_on_readouts = {numbered(name, form.name): name for name in form.coefficient_names}
    values = _named(f"its90:{form.name}", given, names, as_on_readouts)
    if "rtpw" not in values:
        missing = ", ".join(name for name in ("rtpw", *form.coefficient_names) if name not in values)
        raise FitError(
            f"its90:{form.name} lacks {missing}. rtpw is the resistance at the water triple point in Ω; "
            "give rtpw=1 to work in W."
        )
    if not 3.2 < values.get("W_Al", 3.376) < 3.5:
        raise FitError(f"W_Al is {values['W_Al']:g}, but platinum has about 3.376 at the Al point.")
    return Sprt(form, values, values["rtpw"], values.get("W_Al"))


def _callendar_van_dusen(given: Mapping[str, float]) -> Sensor:
    latin, greek = ["A", "B", "C"], ["alpha", "delta", "beta"]
    values = _named("cvd", given, ["R0", *latin, *greek], _GREEK)
    only_greek = values.keys() & greek and not values.keys() & latin
    if missing := [name for name in ("R0", *(greek if only_greek else latin)[:2]) if name not in values]:
        raise FitError(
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


def _named(
    owner: str, given: Mapping[str, float], names: Sequence[str], aliases: Mapping[str, str] | None = None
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
