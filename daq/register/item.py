"""An item as the laboratory describes it: identity, tolerance, interval, and how the room affects it."""

import calendar
import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainSerializer, ValidationError, field_validator, model_validator

import fitting
from daq.base.errors import BadInput
from daq.model.result import Part
from daq.model.room_coefficient import RoomCoefficient
from fitting.errors import FitError, MissingCoefficients
from procedures.names import Name
from procedures.units import Amount, AnyAmount, convert_difference

Kind = Literal["sensor", "shunt", "standard", "cell", "instrument"]
Quantity = Annotated[
    AnyAmount,
    AfterValidator(lambda it: Amount(it.value, re.sub("[oO]hms?", "Ω", it.unit))),
    PlainSerializer(lambda it: f"{it.value:.15g} {it.unit}".rstrip()),
]

_PER = {"temperature": "K", "humidity": "%", "pressure": "Pa"}
_LONGEST_INTERVAL_YEARS = 100


class Item(Part, extra="forbid"):
    """Quantities are given as people write them: "10 mΩ", "20 ppm", "1 year".

    The tolerance is a half width about the nominal value; a thermometer's lies about the curve in use.
    A coefficient is relative, and may state its standard uncertainty: "2 ± 0.1 ppm/K".
    """

    id: Name
    kind: Kind = "standard"
    description: Name | None = None
    manufacturer: Name | None = None
    model: Name | None = None
    serial_number: Name | None = None
    customer: Name | None = None  # The id of its owner, unless that is the laboratory.
    sensor: Name | None = None
    nominal: Quantity | None = None
    tolerance: Quantity | None = None
    guard_band: float = Field(0.0, ge=0, le=10)  # In multiples of U; 0 is simple acceptance.
    interval: Quantity | None = None
    drift_model: str = "line"
    chart_centre: Literal["mean", "line"] | None = None  # By default a line if its calibrations show a drift.
    temperature_coefficient: Name | None = None
    temperature_curvature: Quantity | None = None
    humidity_coefficient: Name | None = None
    pressure_coefficient: Name | None = None
    reference_temperature: Quantity = Amount(23, "°C")
    reference_humidity: Quantity = Amount(50, "%")
    reference_pressure: Quantity = Amount(101325, "Pa")
    retired: bool = False
    simulated: bool = False

    @field_validator("tolerance", mode="before")
    @classmethod
    def _either_way(cls, given: object) -> object:
        return re.sub(r"^\s*(±|\+/?-)", "", given) if isinstance(given, str) else given

    @field_validator("tolerance")
    @classmethod
    def _wide(cls, tolerance: Amount | None) -> Amount | None:
        if tolerance and not (tolerance.value > 0 and tolerance.unit):
            raise ValueError('give a half width above zero with its unit, such as "20 ppm" or "10 mK".')
        return tolerance

    @field_validator("interval")
    @classmethod
    def _a_time(cls, interval: Amount | None) -> Amount | None:
        if interval and not (interval.unit and 0 < interval.value_in("year") <= _LONGEST_INTERVAL_YEARS):
            raise ValueError('give a time of up to 100 years with its unit, such as "12 months".')
        return interval

    @field_validator("drift_model")
    @classmethod
    def _a_model(cls, model: str) -> str:
        if not re.fullmatch(r"line|log|exp|poly:[1-6]", model := model.strip().lower()):
            raise ValueError("give line, poly:N (up to 6), log or exp.")
        return model

    @field_validator("sensor")
    @classmethod
    def _a_sensor(cls, name: str | None) -> str | None:
        try:
            fitting.sensor(name or "pt100")
        except MissingCoefficients:  # They come with a calibration.
            pass
        except FitError as error:
            raise ValueError(str(error)) from None
        return name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.tolerance and self.nominal is None and not self.tolerance.is_in("K"):
            raise ValueError("a tolerance needs the nominal value that it lies about.")
        if self.temperature_curvature and not self.temperature_coefficient:
            raise ValueError("a temperature curvature needs the temperature coefficient, even if that is 0.")
        _ = self.limits, self.tolerance_kelvins, self.influences
        return self

    @property
    def limits(self) -> tuple[float, float] | None:
        """The limits of its tolerance, in the unit of the nominal value."""
        if self.nominal is None or self.tolerance is None or self.sensor:
            return None
        half_width = size_in(self.tolerance, self.nominal.unit, self.nominal.value)
        return self.nominal.value - half_width, self.nominal.value + half_width

    @property
    def tolerance_kelvins(self) -> float | None:
        """A thermometer's tolerance about its curve; None for any other item."""
        about_a_curve = self.tolerance and self.limits is None
        return self.tolerance.difference_in("K") if self.tolerance and about_a_curve else None

    @property
    def influences(self) -> dict[str, RoomCoefficient]:
        """Its coefficient for each room condition, in the units in which a run logs the condition."""
        stated = {
            "temperature": (self.temperature_coefficient, self.reference_temperature.value_in("°C")),
            "humidity": (self.humidity_coefficient, self.reference_humidity.value_in("%")),
            "pressure": (self.pressure_coefficient, self.reference_pressure.value_in("Pa")),
        }
        found = {}
        for name, (coefficient, at) in stated.items():
            if coefficient:
                slope, u = _coefficient(coefficient, _PER[name])
                bend = self.temperature_curvature if name == "temperature" else None
                curvature = bend.value_in("ppm/K^2") * 1e-6 if bend else 0.0
                found[name] = RoomCoefficient(
                    at=at, slope=slope, u_slope=u, curvature=curvature, calibrated_at=at
                )
        return found

    def due_after(self, calibrated: datetime) -> datetime | None:
        """Compute when a calibration falls due. Whole months and years follow the calendar.

        >>> Item(id="R1", interval="1 month").due_after(datetime.fromisoformat("2024-01-31")).day
        29
        """
        if self.interval is None:
            return None
        if not (months := round(self.interval.value_in("month"), 9)).is_integer():
            return calibrated + timedelta(seconds=self.interval.value_in("s"))
        year, month = divmod(calibrated.year * 12 + calibrated.month - 1 + int(months), 12)
        return calibrated.replace(
            year, month + 1, min(calibrated.day, calendar.monthrange(year, month + 1)[1])
        )


def described(fields: Mapping[str, Any]) -> Item:
    """Validate the fields that a user gave as an item. Raises BadInput."""
    try:
        return Item.model_validate(fields)
    except ValidationError as invalid:
        raise BadInput(f"{fields.get('id') or 'The item'}: {complaints(invalid)}") from None


def complaints(invalid: ValidationError) -> str:
    return " ".join(
        ": ".join([*map(str, error["loc"][:1]), error["msg"].removeprefix("Value error, ").rstrip(".")]) + "."
        for error in invalid.errors()
    )


def size_in(size: Amount, unit: str, of: float) -> float:
    """Convert a tolerance or uncertainty to its value's unit. ppm and % are relative, unless the value is."""
    if size.unit and size.is_in("") and not (unit and Amount(1, unit).is_in("")):
        return size.difference_in("") * abs(of)
    return convert_difference(size.value, size.unit or unit, unit)


def _coefficient(text: str, per: str) -> tuple[float, float | None]:
    """The relative change per unit of the condition, and its uncertainty if stated.

    >>> [round(part * 1e6, 9) for part in _coefficient("2 ± 0.1 ppm/°C", "K")]
    [2.0, 0.1]
    """
    first, *rest = re.split(r"\s*(?:±|\+/?-)\s*", text, maxsplit=1)
    value, u = Amount.parse(first), Amount.parse(rest[0]) if rest else None
    unit = value.unit or (u.unit if u else "")
    if "/" not in unit or ("%" in unit.partition("/")[2]) != (per == "%"):
        raise ValueError(f'"{text}" is not a relative change per {per}. Write it like "2 ± 0.1 ppm/{per}".')
    slope = Amount(value.value, unit).value_in(f"ppm/{per}") * 1e-6
    return slope, abs(Amount(u.value, u.unit or unit).value_in(f"ppm/{per}")) * 1e-6 if u else None
