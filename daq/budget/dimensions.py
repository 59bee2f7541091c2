"""The units of a budget: inputs go to SI, and the formula must give the unit that the result claims."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, cast

import numpy as np

from fitting.uncertainty.propagation import Measurement

if TYPE_CHECKING:
    import pint

_TEMPERATURE = "[temperature]"
_SPELLINGS = {
    r"(?:[°º] ?|deg ?|\b)C\b": "K",
    r"% ?(?:RH|rh)?": "percent",
    r"\bOhm": "ohm",
    "^/": "1/",
    "°$": "deg",
}
_POWERS = str.maketrans({"²": "^2", "³": "^3", "⁴": "^4", "¹": "^1", "·": "*", "º": "°"})
_FACTOR = r"[^\W\d]+(?:\^-?\d)?"
_PRODUCT = rf"{_FACTOR}(?: ?[ */] ?{_FACTOR}){{0,5}}"
_UNIT = re.compile(rf"(?:1|{_PRODUCT})(?: ?/ ?(?:{_PRODUCT}|\({_PRODUCT}\)))?")


@dataclass(frozen=True)
class Unit:
    """A unit's size in SI, and the powers of its base dimensions. °C is the size of K, and is not shifted."""

    size: float
    powers: Mapping[str, float]


@cache
def unit_of(text: str) -> Unit:
    """Raises ValueError for text that is no unit.

    >>> unit_of("mΩ").size, unit_of("°C") == unit_of("K")
    (0.001, True)
    """
    if not text:
        return Unit(1.0, {})
    import pint

    spelt = unicodedata.normalize("NFKC", text.translate(_POWERS).replace("⁻^", "^-"))
    for written, meant in _SPELLINGS.items():
        spelt = re.sub(written, meant, spelt)
    try:
        if _UNIT.fullmatch(spelt) and not _registry().Quantity(0.0, spelt).to_base_units().magnitude:
            one = _registry().Quantity(1.0, spelt).to_base_units()
            return Unit(float(f"{one.magnitude:.15g}"), cast(dict[str, float], dict(one.dimensionality)))
    except (pint.PintError, ValueError):
        pass
    raise ValueError(f'"{text}" is not a unit that can be multiplied. Write it like mV, g/cm^3, 1/K or ppm.')


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()


def result_unit(measurement: Measurement, units: Sequence[str], stated: str | None) -> tuple[str, float]:
    """The result's unit, and its size in the units that the formula gives. Raises ValueError.

    Bare numbers may stand for temperatures, as in 1 + a*(t - 20), but for nothing else that has a unit.
    """
    if not any(units):
        return stated or "", 1.0  # only a label
    parsed = [unit_of(unit) for unit in units]
    bases = sorted({base for unit in parsed for base in unit.powers})
    found = {base: _power(measurement, [unit.powers.get(base, 0) for unit in parsed]) for base in bases}
    if any(power is None for base, power in found.items() if base != _TEMPERATURE):
        raise ValueError(
            "the formula adds quantities of different kinds, or takes a function of one that has a unit. "
            "Give each input its unit, and make any constant that has a unit an input."
        )
    powers = {base: power for base, power in found.items() if power}
    if stated is None:
        stated = _natural_unit(measurement, units, powers if None not in found.values() else None)
    unit = unit_of(stated)
    unchecked = {_TEMPERATURE: 0.0} if None in found.values() else {}
    if {**unit.powers, **unchecked} != {**powers, **unchecked}:
        gives = " ".join(f"{base}^{power:g}" for base, power in powers.items()) or "a pure number"
        raise ValueError(
            f'the formula gives {gives}, which is not "{stated}". Check the units of the inputs.'
        )
    return stated, unit.size


def is_celsius(unit: str) -> bool:
    return unit.endswith(("C", "℃")) and "/" not in unit


def is_factor(measurement: Measurement, name: str) -> bool:
    """Whether the result is proportional to a power of this input."""
    return bool(_power(measurement, [each.name == name for each in measurement.inputs]))


def _natural_unit(measurement: Measurement, units: Sequence[str], powers: Mapping[str, float] | None) -> str:
    """The product of the inputs' units, or else the first of them that is of the right kind."""
    own = {unit: _power(measurement, [unit == other for other in units]) for unit in units if unit}
    if all(power is not None and power % 1 == 0 for power in own.values()) and not re.search(
        "[/ *]", "".join(own)
    ):
        factors = [(unit, int(power)) for unit, power in own.items() if power]
        if all(abs(power) == 1 or unit.isalpha() for unit, power in factors):
            written = [(unit + f"^{abs(power)}" * (abs(power) > 1), power) for unit, power in factors]
            above = "·".join(text for text, power in written if power > 0)
            below = "".join(f"/{text}" for text, power in written if power < 0)
            return (above or "1") + below if below else above
    if powers == {} and _power(measurement, [bool(unit) and not unit_of(unit).powers for unit in units]) != 1:
        return ""  # The sine of an angle is not in degrees.
    for unit in sorted(own, key=lambda unit: not is_celsius(unit)):
        if powers is not None and unit_of(unit).powers == powers:
            return unit
    scaling = [unit for unit, power in own.items() if power]  # The R0 of R0*(1 + a*(t - 20)).
    if len(scaling) == 1 == own[scaling[0]] and _TEMPERATURE not in unit_of(scaling[0]).powers:
        return scaling[0]
    raise ValueError('the unit of the result is not evident. Give it, as in "unit: mV".')


def _power(measurement: Measurement, weights: Sequence[float]) -> float | None:
    """The power of a dimension in the result, from how the result moves when that dimension's unit changes.

    None if it follows no power. Scaling by 4 is exact in binary, so even a tiny misfitting term shows.
    """
    spread = np.random.default_rng(0).uniform(-1, 1, (len(weights), 8))
    values = {
        each.name: each.value + each.u * row for each, row in zip(measurement.inputs, spread, strict=True)
    }
    scaled = {
        name: value * 4.0**weight for (name, value), weight in zip(values.items(), weights, strict=True)
    }
    before, after = measurement.formula.evaluate(values), measurement.formula.evaluate(scaled)
    usable = np.isfinite(before) & (before != 0)
    with np.errstate(all="ignore"):
        powers = np.log(after[usable] / before[usable]) / math.log(4)
    if not len(powers):
        return None
    power = float(np.round(powers[0] * 12) / 12)
    return power if (np.abs(powers - power) < 1e-12).all() else None
