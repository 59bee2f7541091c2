"""What every driver has: facts about its model, a link, and a checked identity."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import dropwhile
from typing import ClassVar, Self

from drivers import resources, roles, serial_port
from drivers.errors import InstrumentError, Refused, SettingsLost, WrongInstrument
from drivers.link import Dialect, Link
from drivers.roles import Condition, Identity, Input, Reading, Timing
from drivers.settings import Settings

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
ROLES: tuple[type, ...] = (
    roles.Voltmeter,
    roles.Ohmmeter,
    roles.Ammeter,
    roles.RatioBridge,
    roles.Meter,
    roles.Scanner,
    roles.VoltageSource,
    roles.CurrentSource,
    roles.TemperatureSource,
    roles.RoomMonitor,
)
_NO_VALUE = 1e30  # Meters give 9.9e37, 1e38 or 2e35 for an overload.
_RANGE_STEP = 10  # Where a model's ranges are not known, the one in use may be this much larger than asked.
_POSSIBLE_CELSIUS = (-273.15, 3500.0)
_CONDITIONS: Mapping[Condition, tuple[str, float, float]] = {
    "temperature": ("°C", -100.0, 200.0),
    "humidity": ("%", -5.0, 110.0),
    "pressure": ("Pa", 0.0, 1e6),
}
_SOME_IDENTITY = re.compile(r"[A-Za-z][A-Za-z0-9 .&-]+,[ -~]*")


class Driver:
    """The base of every driver. The class describes a model, and an instance talks to one instrument.

    A driver has a role by having the role's methods.
    """

    title: ClassVar[str]
    evidence: ClassVar[str]  # How well its commands are documented: strong, good or partial, and why.
    dialect: ClassVar[Dialect] = Dialect()
    identity_query: ClassVar[str] = "*IDN?"
    identity_pattern: ClassVar[str]  # Searched for in the reply, ignoring case.

    channels: ClassVar[Collection[int]] = (1,)
    nplc_menu: ClassVar[Collection[float]] = ()
    chooses_sense_current: ClassVar[bool] = False
    bipolar: ClassVar[bool] = False
    # The ratings of the largest member of the family. The instrument itself refuses what is beyond its own.
    max_amperes: ClassVar[float] = math.inf
    max_volts: ClassVar[float] = math.inf
    max_ohms: ClassVar[float] = math.inf
    min_celsius: ClassVar[float] = -273.15
    max_celsius: ClassVar[float] = math.inf
    # Of a meter that would otherwise choose its own range.
    volt_ranges: ClassVar[Sequence[float]] = ()
    ohm_ranges: ClassVar[Sequence[float]] = ()
    sense_currents: ClassVar[Sequence[float]] = ()  # In A, on each of `ohm_ranges`, where they are known.
    over_range: ClassVar[float] = 1.25  # No reading is larger than this multiple of its range.
    default_address: ClassVar[int | None] = None  # On a multi-drop line.

    def __init__(self, settings: Settings, timing: Timing) -> None:
        self.settings = settings
        self.timing = timing
        self.link = Link(settings, timing, self.dialect)
        self.accepted_other = False  # It is not of this model, but `accept_identity` let it pass.
        self.forget()

    @classmethod
    def open(cls, settings: Settings, timing: Timing) -> Self:
        """Make the driver of one instrument. Nothing is sent before `connect`."""
        if problem := cls.settings_problem(settings):
            raise Refused(f"{settings.name}: {problem}")
        return cls(settings, timing)

    @classmethod
    def roles(cls, settings: Settings) -> set[type]:
        return {role for role in ROLES if issubclass(cls, role)}

    @classmethod
    def settings_problem(cls, settings: Settings) -> str | None:
        """Say why this model cannot be used with these settings, if it cannot."""
        if settings.commands:
            return f"the {cls.title} has its own commands. Remove them, or use the generic driver."
        return cls.link_problem(settings)

    @classmethod
    def link_problem(cls, settings: Settings) -> str | None:
        if settings.adapter and (cls.dialect.binary or cls.dialect.multidrop):
            return f"the driver of the {cls.title} is for its serial port. Remove the adapter."
        problem = resources.adapter_problem(settings.adapter, settings.resource)
        return problem or serial_port.problem(settings.serial)

    @classmethod
    def input_problem(
        cls, settings: Settings, role: type, where: Input, amperes: float | None = None
    ) -> str | None:
        """Say why this input cannot be read in this role and at this sense current, if it cannot."""
        ratings: dict[type, tuple[float, str]] = {
            roles.Ohmmeter: (cls.max_ohms, "Ω"),
            roles.RatioBridge: (cls.max_ohms, "Ω"),
            roles.Ammeter: (cls.max_amperes, "A"),
        }
        largest, unit = ratings.get(role, (cls.max_volts, "V"))
        if where.channel not in cls.channels:
            return f"the {cls.title} has no channel {where.channel}. Choose from {spans(cls.channels)}."
        if where.range is not None and not (0 < where.range <= largest and math.isfinite(where.range)):
            return (
                f"the {cls.title} has no range for {where.range:g} {unit}. It reads up to {largest:g} {unit}."
            )
        if where.nplc is not None and (problem := cls.nplc_problem(settings, where.nplc)):
            return problem
        if problem := cls.standard_problem(where):
            return problem
        return None if amperes is None else cls.sense_current_problem(where, amperes)

    @classmethod
    def nplc_problem(cls, settings: Settings, nplc: float) -> str | None:
        if not cls.nplc_menu:
            return f"the integration time of the {cls.title} cannot be set. Remove nplc."
        if nplc not in cls.nplc_menu:
            menu = ", ".join(f"{choice:g}" for choice in cls.nplc_menu)
            return f"the {cls.title} cannot integrate for {nplc:g} mains cycles. Choose from {menu}."
        return None

    @classmethod
    def standard_problem(cls, where: Input) -> str | None:
        if where.standard is None:
            return None
        return f"a standard resistor cannot be chosen on the {cls.title}. Remove it."

    @classmethod
    def sense_current_problem(cls, where: Input, amperes: float) -> str | None:
        return f"the sense current of the {cls.title} cannot be chosen. Remove it, or use a bridge that can."

    @classmethod
    def seconds_per_reading(cls, settings: Settings, where: Input) -> float:
        """Estimate how long one reading takes, for the plan."""
        return 0.1

    @classmethod
    def range_of(cls, unit: str, where: Input) -> float | None:
        """Return the lowest range that holds the largest value expected, if both are known."""
        ranges = {"V": cls.volt_ranges, "Ω": cls.ohm_ranges}.get(unit)
        if where.range is None or not ranges:
            return None
        return next((choice for choice in ranges if where.range <= choice), ranges[-1])

    @classmethod
    def own_sense_current(cls, where: Input) -> float | None:
        """Return the current with which this input's resistance is read if none is chosen, where known."""
        currents = dict(zip(cls.ohm_ranges, cls.sense_currents, strict=False))
        return currents.get(cls.range_of("Ω", where) or 0.0)

    def connect(self) -> Identity:
        self.forget()
        self.accepted_other = False
        self.link.open()
        identity = self.identify()
        expected = self.settings.serial_number
        if expected and identity.serial and identity.serial not in (expected, f"SIM-{expected}"):
            raise self.link.fail(
                f"has serial number {identity.serial}, but the bench expects {expected}. "
                "Check the address, or correct the bench.",
                WrongInstrument,
            )
        return identity

    def close(self) -> None:
        self.link.close()

    def forget(self) -> None:
        """Drop what is remembered of the instrument's set-up, so that it is sent again."""

    def rehearse(self) -> None:
        """Try what a run needs besides readings, short of changing an output. Raises as the run would."""

    def ask_identity(self) -> str:
        """Return the reply to the identity query, and send nothing that changes a setting."""
        return self.recognise(self.identity_query, self.identity_pattern)

    def identify(self) -> Identity:
        reply = self.ask_identity()
        maker, model, serial, firmware, *_ = [field.strip() for field in reply.split(",")] + [""] * 3
        return Identity(maker, model, "" if serial == "0" else serial, firmware, reply)

    def recognise(self, query: str, pattern: str, last_line: str | None = None) -> str:
        """Return the reply to an identity query. Anything before it is a late reply, and is dropped."""
        other = f"|{re.escape(self.settings.accept_identity)}" if self.settings.accept_identity else ""
        is_first, is_last = (
            re.compile(text, re.IGNORECASE).search for text in (pattern + other, last_line or pattern + other)
        )
        lines = self.link.query_until(query, is_last, or_silence=True)
        reply = "\n".join(dropwhile(lambda line: not is_first(line), lines))
        if reply and reply.isascii() and is_last(lines[-1]):
            self.accepted_other |= not re.search(pattern, reply, re.IGNORECASE)
            return reply
        if _SOME_IDENTITY.fullmatch(lines[-1]):
            raise self.link.fail(
                f"identifies itself as {lines[-1][:100]!r}, which is not the {self.title} of the bench. "
                "Check the address and the driver. If it takes the same commands, give it accept_identity.",
                WrongInstrument,
            )
        raise self.link.garbled(lines[-1])

    def require(self, role: type, where: Input, amperes: float | None = None) -> None:
        if problem := self.input_problem(self.settings, role, where, amperes):
            raise self.error(Refused, problem)

    def _require_within(self, value: float, limit: float | None, rating: float, unit: str) -> None:
        """Refuse a source's setting beyond its rating or the bench's limit."""
        if not (math.isfinite(value) and 0 <= value <= rating):
            raise self.error(
                Refused, f"the {self.title} cannot be set to {value:g} {unit} (at most {rating:g})."
            )
        if limit is not None and not value <= limit:
            raise self.error(
                Refused,
                f"{value:g} {unit} is above the bench's limit of {limit:g} {unit}. "
                "Lower it, or raise the limit.",
            )

    def error(self, kind: type[InstrumentError], cause: str) -> InstrumentError:
        return kind(f"{self.settings.name}: {cause}")

    def settings_lost(self, cause: str) -> InstrumentError:
        self.forget()
        return self.error(SettingsLost, f"{cause}. It may have lost power, or been changed by hand.")

    def parse(self, pattern: str | re.Pattern[str], reply: str) -> re.Match[str]:
        """Match the whole reply against a pattern. Raises LinkError if it does not fit."""
        if found := re.fullmatch(pattern, reply):
            return found
        raise self.link.garbled(reply)

    def number(self, reply: str) -> float:
        return float(self.parse(NUMBER, reply)[0])

    def boolean(self, reply: str) -> bool:
        return self.parse(r"\+?([01])|(ON)|OFF", reply)[0] in ("1", "+1", "ON")

    def reading(
        self, reply: str, unit: str, text: str | None = None, scale: float = 1.0, where: Input | None = None
    ) -> Reading:
        """Turn a reply into a reading. `text` is its number, where it holds more than that.

        A value that is impossible for the model, or for the range of the input `where`, is an overload.
        """
        value = self.number(reply if text is None else text)
        amperes = self.own_sense_current(where) if where and unit == "Ω" else None
        if abs(value) >= _NO_VALUE or not self._is_possible(value * scale, unit, where):
            return Reading(None, unit, reply, ("overload",), amperes)
        return Reading(value * scale, unit, reply, (), amperes)

    def _is_possible(self, value: float, unit: str, where: Input | None) -> bool:
        if unit == "°C":
            return _POSSIBLE_CELSIUS[0] <= value <= _POSSIBLE_CELSIUS[1]
        if unit not in (ratings := {"V": self.max_volts, "Ω": self.max_ohms, "A": self.max_amperes}):
            return True
        largest = ratings[unit]
        if where and where.range:
            largest = self.range_of(unit, where) or min(largest, _RANGE_STEP * where.range)
        return abs(value) <= self.over_range * largest

    def condition(self, reply: str, name: Condition, value: float) -> Reading:
        """Make the reading of a room's condition, in °C, % or Pa. What no room can have is an overload."""
        unit, low, high = _CONDITIONS[name]
        return (
            Reading(value, unit, reply) if low <= value <= high else Reading(None, unit, reply, ("overload",))
        )


def spans(numbers: Iterable[int]) -> str:
    """Write numbers as a short list of ranges.

    >>> spans([1, 2, 10, 11, 12])
    '1, 2, 10 to 12'
    """
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
