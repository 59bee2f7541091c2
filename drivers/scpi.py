"""What SCPI instruments have in common: compound queries, an error queue, settings that read back."""

import math
import re
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from drivers.driver import NUMBER, Driver
from drivers.errors import Refused
from drivers.roles import Input, Ohmmeter, Reading, Voltmeter
from drivers.settings import Settings

HP_NUMBER = r"[+-]\d\.\d{8}E[+-]\d\d"


class Scpi(Driver):
    def ask(self, commands: Sequence[str], seconds: float = 0.0) -> list[str]:
        """Send commands as one line, and return one answer for each query among them."""
        reply = self.link.query(";:".join(commands), seconds)
        answers = [answer.strip() for answer in reply.split(";")]
        if len(answers) != sum("?" in command for command in commands):
            raise self.link.garbled(reply)
        return answers

    def configure(self, *commands: str) -> None:
        """Send settings, and raise Refused if the instrument objects to any."""
        for command in ("*CLS", *commands):
            self.link.write(command)
        reply = self.link.query("SYST:ERR?")
        if int(self.parse(r'([+-]?\d+), *".*"', reply)[1]):
            raise self.error(
                Refused,
                f"the instrument reported {reply} after {'; '.join(commands)}. "
                "Check these settings against its ratings.",
            )


class Setting(NamedTuple):
    """A command's header and argument. One that says how it reads back is checked with every reading."""

    header: str
    argument: str
    reads_back: str | float | None = None

    def __str__(self) -> str:
        return f"{self.header} {self.argument}"

    def agrees_with(self, answer: str) -> bool:
        if isinstance(self.reads_back, str):
            return answer == self.reads_back
        return bool(re.fullmatch(NUMBER, answer)) and math.isclose(float(answer), self.reads_back or 0)


def range_setting(header: str, largest: float | None, ranges: Sequence[float]) -> Setting:
    """The lowest range that holds the largest value expected, or autoranging."""
    if largest is None:
        return Setting(f"{header}:AUTO", "1", 1)
    full_scale = next((choice for choice in ranges if largest <= choice), ranges[-1])
    return Setting(header, f"{full_scale:g}", full_scale)


class ScpiMeter(Scpi):
    """A meter that takes one reading, and confirms the set-up it was taken with, in one exchange."""

    default_nplc: ClassVar[float]
    number_format: ClassVar[str] = HP_NUMBER

    @classmethod
    def seconds_per_reading(cls, settings: Settings, where: Input) -> float:
        return 2 * (where.nplc or cls.default_nplc) / settings.mains_hz + 0.02  # Autozero doubles it.

    def reset_commands(self) -> Sequence[str]:
        """What brings the meter to a known state."""
        raise NotImplementedError

    def set_up(self, role: type, where: Input) -> Sequence[Setting]:
        """Include a setting that differs from the power-on state, so that a power cycle shows."""
        raise NotImplementedError

    def forget(self) -> None:
        self._applied: dict[str, Setting] = {}
        self._accepted: dict[tuple[type, Input], Sequence[Setting]] = {}

    def read_voltage(self, where: Input) -> Reading:
        return self.measure(Voltmeter, where)

    def measure(self, role: type, where: Input, amperes: float | None = None) -> Reading:
        if amperes is not None or (role, where) not in self._accepted:
            self.require(role, where, amperes)
            self._try_out(role, where)
        settings = self._accepted[role, where]
        checked = [setting for setting in settings if setting.reads_back is not None]
        seconds = self.seconds_per_reading(self.settings, where) * (2 if role is Ohmmeter else 1)
        commands = [*self._changes(settings), "READ?", *(f"{setting.header}?" for setting in checked)]
        reply, *answers = self.ask(commands, seconds)
        self.parse(self.number_format, reply)
        for setting, answer in zip(checked, answers, strict=True):
            if answer != setting.reads_back and not setting.agrees_with(answer):
                raise self.settings_lost(
                    f"{setting.header} reads {answer}, but was set to {setting.argument}"
                )
        return self.reading(reply, "Ω" if role is Ohmmeter else "V")

    def _try_out(self, role: type, where: Input) -> None:
        reset = () if self._accepted else self.reset_commands()
        settings = self.set_up(role, where)
        try:
            self.configure(*reset, *self._changes(settings))
        except Refused:
            self.forget()
            raise
        self._accepted[role, where] = settings

    def _changes(self, settings: Sequence[Setting]) -> list[str]:
        changes = []
        for setting in settings:
            key = setting.header.removesuffix(":AUTO")  # A fixed range and autoranging undo each other.
            if self._applied.get(key) != setting:
                self._applied[key] = setting
                changes.append(str(setting))
        return changes
