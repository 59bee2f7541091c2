"""Quantities as people write them (`50 A`, `10 mΩ`, `10 mohm`, `19.1 min`), parsed once into floats."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema

if TYPE_CHECKING:
    import pint

# Only these are known, so that "C" is never a coulomb nor "a" a year where a current was meant.
_DEFINITIONS = """
pico- = 1e-12 = p-
nano- = 1e-9 = n-
micro- = 1e-6 = μ- = u-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
hecto- = 1e2 = h-
kilo- = 1e3 = k-
mega- = 1e6 = M-
giga- = 1e9 = G-
second = [time] = s = sec
minute = 60 s = min
hour = 3600 s = h = hr
day = 24 h = d
week = 7 d
year = 365.25 d = yr
month = year / 12
hertz = 1 / s = Hz
ampere = [current] = A = amp = Amp
volt = [voltage] = V = Volt
ohm = V / A = Ω = Ohm
watt = V * A = W
kelvin = [temperature] = K
metre = [length] = m = meter
pascal = [pressure] = Pa
bar = 1e5 Pa
percent = 1e-2
ppm = 1e-6
ppb = 1e-9
"""
_KINDS = {
    "": "a ratio",
    "s": "a time",
    "A": "a current",
    "V": "a voltage",
    "Ω": "a resistance",
    "W": "a power",
    "K": "a temperature",
    "m": "a length",
    "Pa": "a pressure",
    "Hz": "a frequency",
}
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_FACTOR = r"[^\W\d]+(?:\^-?\d)?"
_UNIT = re.compile(rf"(?:1|{_FACTOR})?(?: ?[/*] ?{_FACTOR}){{0,3}}")
_SPELLINGS = str.maketrans({"²": "^2", "³": "^3", "−": "-", "–": "-", "º": "°", "˚": "°", "·": "*"})
_CELSIUS = re.compile(r"(?:° ?|deg ?)C\b|\bC\b|[cC]elsius")
_FAHRENHEIT = re.compile(r"(?:° ?|deg ?)F")


@dataclass(frozen=True)
class Amount:
    """A number with the unit it was written in, for places where more than one kind is allowed."""

    value: float
    unit: str

    def __str__(self) -> str:
        return f"{self.value:.10g} {self.unit}".rstrip()

    @classmethod
    def parse(cls, text: object) -> "Amount":
        if isinstance(text, Amount):
            return text
        if not isinstance(text, str | int | float):
            raise ValueError('expected a number with its unit, such as "10 s".')
        written = unicodedata.normalize("NFKC", str(text)[:200].translate(_SPELLINGS)).strip()
        match = _QUANTITY.fullmatch(written)
        if match and re.match(r",\d", match[2]):
            raise ValueError(f'"{text}" has a comma. Write a decimal point, and no thousands separator.')
        if re.match(r"±|\+/?-", written):
            raise ValueError(f'"{written}" has two signs. Give one value; for a limit, a min and a max.')
        if not match or not math.isfinite(float(match[1])) or re.match(r"[\d:_.']", match[2]):
            raise ValueError(f'"{written}" is not a finite number followed by its unit, such as "1.5 h".')
        amount = cls(float(match[1]), match[2])
        if not _FAHRENHEIT.fullmatch(amount.unit):
            _scale(amount.unit)
        return amount

    def is_in(self, unit: str) -> bool:
        """Whether it is the same kind of quantity as this unit."""
        return _scale("K" if _FAHRENHEIT.fullmatch(self.unit) else self.unit)[1] == _scale(unit)[1]

    def to(self, unit: str) -> float:
        """The value in another unit. "°C" asks for a temperature, "K" for a difference of two.

        >>> Amount.parse("10 mΩ").to("Ω"), Amount.parse("273.15 K").to("°C"), Amount.parse("2 °C").to("K")
        (0.01, 0.0, 2.0)
        """
        if not self.unit and unit and (self.value or unit == "°C"):
            raise ValueError(f'"{self}" has no unit. Write it as "{self} {unit}", if that is what is meant.')
        if self.unit and not self.is_in(unit):
            raise ValueError(f'"{self}" is {_kind(self.unit)}, but {_kind(unit)} is needed ({unit or "%"}).')
        if _FAHRENHEIT.fullmatch(self.unit):
            return Amount((self.value - 32 * (unit == "°C")) / 1.8, "°C").to(unit)
        # Fifteen digits undo the binary rounding of the factor: 0.3 mA is 0.0003 A, and no more.
        value = float(f"{self.value * _scale(self.unit)[0] / _scale(unit)[0]:.15g}")
        if not math.isfinite(value):
            raise ValueError(f'"{self}" is too large.')
        return round(value - 273.15, 12) if unit == "°C" and not _CELSIUS.fullmatch(self.unit) else value


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    registry: pint.UnitRegistry[float] = pint.UnitRegistry(None)
    registry.load_definitions(_DEFINITIONS.splitlines())
    return registry


@cache
def _scale(unit: str) -> tuple[float, str]:
    """The size of a unit in base units, and its dimension."""
    import pint

    spelt = re.sub(r"% ?(?:RH|rh)?", "percent", _CELSIUS.sub("K", unit))
    try:
        if _UNIT.fullmatch(spelt):
            one = _registry().Quantity(1.0, f"1{spelt}" if spelt[:1] == "/" else spelt)
            return float(one.to_root_units().magnitude), str(sorted(one.dimensionality.items()))
    except (pint.PintError, ValueError):
        pass
    raise ValueError(
        f'"{unit}" is not a known unit. Case matters; use A, V, Ω or ohm, W, °C, K, s, min, h, d, m, Pa, % '
        "or ppm, with a prefix if needed."
    )


def _kind(unit: str) -> str:
    return next((kind for base, kind in _KINDS.items() if Amount(1, unit).is_in(base)), f"in {unit}")


def in_unit(unit: str) -> BeforeValidator:
    """For `Annotated[float, ...]`: the file gives a quantity, the program gets a float in this unit."""
    return BeforeValidator(lambda text: Amount.parse(text).to(unit))


def _relative(text: object) -> float:
    amount = Amount.parse(text)
    if amount.value and not amount.unit:
        either = f'"{amount} %" or "{100 * amount.value:.10g} %"'
        raise ValueError(f'"{amount}" has no unit, and could mean {either}. Write it in % or ppm.')
    return amount.to("")


AS_TEXT: Any = WithJsonSchema({"type": ["string", "number"], "description": "A number with its unit."})
POSITIVE: Any = Field(gt=0)

Seconds = Annotated[float, Field(ge=0, le=1e10), in_unit("s"), AS_TEXT]
Period = Annotated[float, Field(gt=0, le=1e10), in_unit("s"), AS_TEXT]
Amperes = Annotated[float, in_unit("A"), AS_TEXT]
Volts = Annotated[float, in_unit("V"), AS_TEXT]
Ohms = Annotated[float, POSITIVE, in_unit("Ω"), AS_TEXT]
Celsius = Annotated[float, Field(ge=-273.15), in_unit("°C"), AS_TEXT]
Kelvins = Annotated[float, in_unit("K"), AS_TEXT]
Metres = Annotated[float, in_unit("m"), AS_TEXT]
Pascals = Annotated[float, in_unit("Pa"), AS_TEXT]
Fraction = Annotated[float, BeforeValidator(_relative), AS_TEXT]
AnyAmount = Annotated[Amount, PlainValidator(Amount.parse), AS_TEXT]


def duration(seconds: float) -> str:
    """A time for people.

    >>> duration(10), duration(1146), duration(10800)
    ('10 s', '19.1 min', '3 h')
    """
    for unit, size, start in (("d", 86400, 172800), ("h", 3600, 3600), ("min", 60, 120)):
        if seconds >= start:
            return f"{round(seconds / size, 1):g} {unit}"
    return f"{seconds:.3g} s"


def span(least: float, most: float) -> str:
    """A time that is known only within bounds; empty for none at all.

    >>> span(60, 7200), span(0, 60), span(0, 0)
    ('60 s to 2 h', 'up to 60 s', '')
    """
    if duration(least) == duration(most):
        return duration(most) if most else ""
    return f"{duration(least)} to {duration(most)}" if least else f"up to {duration(most)}"
