"""What SCPI instruments have in common: an error queue, and for meters a set-up sent with each reading."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from drivers.driver import Driver
from drivers.errors import Refused
from drivers.roles import Input, Ohmmeter, Reading, Voltmeter
from drivers.settings import Settings

HP_NUMBER = r"[+-]\d\.\d{8}E[+-]\d\d"
KEITHLEY_NUMBER = r"[+-]?\d\.\d+[eE][+-]?\d\d"


class Scpi(Driver):
    def configure(self, *commands: str) -> None:
        """Send settings, and raise Refused if the instrument objects to any."""
        self.clear_errors()
        for batch in self.batches(commands):
            for command in batch:
                self.link.write(command)
            if error := self.next_error():
                raise self.error(
                    Refused,
                    f"the instrument reported {error} after {'; '.join(batch)}. "
                    "Check these settings against its ratings.",
                )

    def batches(self, commands: Sequence[str]) -> list[list[str]]:
        """Divide commands so that each batch fits the input buffer, with a short one before and after it."""
        batches: list[list[str]] = [[]]
        for command in commands:
            if batches[-1] and not self.link.fits("SYST:REM", "*CLS", *batches[-1], command, "SYST:ERR?"):
                batches.append([])
            batches[-1].append(command)
        return batches

    def clear_errors(self) -> None:
        self.link.write("*CLS")

    def register(self, query: str) -> int:
        return int(self.parse(r"\+?\d{1,5}", self.link.query(query))[0])

    def next_error(self) -> str | None:
        reply = self.link.query("SYST:ERR?")
        return reply if int(self.parse(r'([+-]?\d+), *".*"', reply)[1]) else None


class _SetUp(NamedTuple):
    """How an input is read, once the meter has accepted its settings."""

    commands: Sequence[str]
    query: str | None  # The commands and READ? as one line, if the input buffer holds that.
    seconds: float


class ScpiMeter(Scpi):
    """A meter whose every reading is one line: the whole set-up, and then READ?.

    So a meter that has lost power, or been changed by hand, still reads the right input in the right way.
    Where the line would overflow a serial port's buffer, the set-up is sent and confirmed first.
    """

    default_nplc: ClassVar[float]
    reset_commands: ClassVar[Sequence[str]]
    checks_every_reading: ClassVar[bool] = False  # Otherwise the error queue is read on a change of input.
    remote_on_serial: ClassVar[bool] = False  # Its serial port takes no reading before SYST:REM.

    @classmethod
    def seconds_per_reading(cls, settings: Settings, where: Input) -> float:
        return 2 * (where.nplc or cls.default_nplc) / settings.mains_hz + 0.02  # Autozero doubles it.

    def set_up(self, role: type, where: Input) -> Sequence[str]:
        """List every setting that a reading needs, and that a meter just switched on may lack."""
        raise NotImplementedError

    def needs_remote(self) -> bool:
        return self.remote_on_serial and self.link.may_be_serial

    def ranging(self, header: str, unit: str, where: Input, automatic: str = "ON") -> str:
        """Return the command that fixes the range or, if the input gives none, lets the meter choose."""
        fixed = self.range_of(unit, where)
        return f"{header}:RANG:AUTO {automatic}" if fixed is None else f"{header}:RANG {fixed:g}"

    def value_in(self, reply: str, where: Input) -> str:
        return self.parse(HP_NUMBER, reply)[0]

    def forget(self) -> None:
        self._set_ups: dict[tuple[type, Input], _SetUp] = {}
        self._latest: Sequence[str] | None = None

    def read_voltage(self, where: Input) -> Reading:
        return self.measure(Voltmeter, where)

    def measure(self, role: type, where: Input, amperes: float | None = None) -> Reading:
        if amperes is not None or not (set_up := self._set_ups.get((role, where))):
            self.require(role, where, amperes)
            set_up = self._try_out(role, where)
        commands, query, seconds = set_up
        if query is None:
            self._go_remote()
            self.configure(*commands)
        reply = self.link.query(query or "READ?", seconds)
        value = self.value_in(reply, where)
        if (self.checks_every_reading or commands != self._latest) and (error := self.next_error()):
            raise self.settings_lost(f"it reported {error} after a reading")
        self._latest = commands
        return self.reading(reply, "Ω" if role is Ohmmeter else "V", value, where=where)

    def _try_out(self, role: type, where: Input) -> _SetUp:
        # A setting left out is to be as after a reset, and not as another use of the input left it.
        if any((other, there.channel) == (role, where.channel) for other, there in self._set_ups):
            self.forget()
        if not self._set_ups:
            self._go_remote()
            self.configure(*self.reset_commands)
        commands = self.set_up(role, where)
        self.configure(*commands)
        self._latest = commands
        query = ";:".join([*commands, "READ?"])
        seconds = self.seconds_per_reading(self.settings, where) * (2 if role is Ohmmeter else 1)
        self._set_ups[role, where] = _SetUp(commands, query if self.link.fits(query) else None, seconds)
        return self._set_ups[role, where]

    def _go_remote(self) -> None:
        if self.needs_remote():
            self.link.write("SYST:REM")  # Where it is not needed it is an error, which is cleared.
