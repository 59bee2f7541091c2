"""Keysight 34970A and 34972A scanners, with the internal multimeter."""

from drivers.link import Dialect
from drivers.roles import Input, Ohmmeter, Reading, Voltmeter
from drivers.scpi import HP_NUMBER, Scpi
from drivers.settings import Settings

_DEFAULT_NPLC = 10
# Each role's function, and a refinement of it that is off after a reset, and so shows one.
_FUNCTIONS: dict[type, tuple[str, str]] = {
    Voltmeter: ("VOLT:DC", "INP:IMP:AUTO"),
    Ohmmeter: ("FRES", "FRES:OCOM"),
}


class Keysight34970A(Scpi):
    title = "Keysight 34970A / 34972A"
    evidence = "strong"
    identity_pattern = r"^[^,]+, ?3497[02]A,.*,"
    dialect = Dialect(serial={"baud_rate": 57600, "flow_control": "xon_xoff"})
    channels = tuple(slot + number for slot in (100, 200, 300) for number in range(1, 41))
    nplc_menu = (0.02, 0.2, 1, 2, 10, 20, 100, 200)
    max_volts = 300.0
    max_ohms = 100e6

    @classmethod
    def input_problem(
        cls, settings: Settings, role: type, where: Input, amperes: float | None = None
    ) -> str | None:
        if role is Ohmmeter and where.channel in cls.channels and where.channel % 100 > 10:
            return (
                f"channel {where.channel} cannot measure with four wires: the upper channels of a card "
                "are the sense inputs of the lower. Use one of the first ten."
            )
        return super().input_problem(settings, role, where, amperes)

    @classmethod
    def seconds_per_reading(cls, settings: Settings, where: Input) -> float:
        return 2 * (where.nplc or _DEFAULT_NPLC) / settings.mains_hz + 0.02

    def forget(self) -> None:
        self._configured: dict[int, tuple[type, Input]] = {}

    def read_voltage(self, where: Input) -> Reading:
        return self._read(Voltmeter, where, "V")

    def read_resistance(self, where: Input, amperes: float | None = None) -> Reading:
        return self._read(Ohmmeter, where, "Ω", amperes)

    def _read(self, role: type, where: Input, unit: str, amperes: float | None = None) -> Reading:
        self.require(role, where, amperes)
        if self._configured.get(where.channel) != (role, where):
            self._set_up(role, where)
        seconds = self.seconds_per_reading(self.settings, where) * (2 if role is Ohmmeter else 1)
        listed = f"(@{where.channel})"
        reply, refined = self.ask(
            [f"ROUT:SCAN {listed}", "READ?", f"{_FUNCTIONS[role][1]}? {listed}"], seconds
        )
        value, tag = self.parse(rf"({HP_NUMBER})(?:,(\d{{3}}))?", reply).groups()
        if tag != str(where.channel) or not self.boolean(refined):  # Anyone's CONF turns the tags off.
            raise self.settings_lost(f"channel {where.channel} is no longer set up as it was")
        return self.reading(reply, unit, value)

    def _set_up(self, role: type, where: Input) -> None:
        reset = [] if self._configured else ["ABOR", "*RST"]
        if reset and self.link.is_serial:
            reset.insert(0, "SYST:REM")
        self._configured.pop(where.channel, None)
        function, refinement = _FUNCTIONS[role]
        listed = f"(@{where.channel})"
        commands = [
            f"CONF:{function} {'AUTO' if where.range is None else format(where.range, 'g')},{listed}",
            f"{function}:NPLC {where.nplc or _DEFAULT_NPLC:g},{listed}",
            f"{refinement} ON,{listed}",
            "FORM:READ:CHAN ON",
        ]
        self.configure(*reset, ";:".join(commands))
        self._configured[where.channel] = role, where
