"""Keysight 34401A multimeter."""

from collections.abc import Sequence

from drivers.link import Dialect
from drivers.roles import Input, Ohmmeter, Reading
from drivers.scpi import ScpiMeter, Setting, range_setting

_VOLTS = (0.1, 1, 10, 100, 1000)
_OHMS = (100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8)


class Keysight34401A(ScpiMeter):
    title = "Keysight 34401A"
    evidence = "strong"
    identity_pattern = r"^[^,]+, ?34401A,.*,"
    dialect = Dialect(serial={"stop_bits": 2})
    nplc_menu = (0.02, 0.2, 1, 10, 100)
    default_nplc = 10
    max_volts = 1000.0
    max_ohms = 120e6

    def read_resistance(self, where: Input, amperes: float | None = None) -> Reading:
        return self.measure(Ohmmeter, where, amperes)

    def reset_commands(self) -> Sequence[str]:
        remote = ["SYST:REM"] if self.link.is_serial else []  # Needed on RS-232, an error on GPIB.
        return [*remote, "*RST", "TRIG:SOUR IMM", "CALC:STAT OFF", "ZERO:AUTO ON"]

    def set_up(self, role: type, where: Input) -> Sequence[Setting]:
        function, name, ranges = ("FRES", "FRES", _OHMS) if role is Ohmmeter else ("VOLT:DC", "VOLT", _VOLTS)
        nplc = where.nplc or self.default_nplc
        return [
            Setting("FUNC", f'"{function}"', f'"{name}"'),
            range_setting(f"{function}:RANG", where.range, ranges),
            Setting(f"{function}:NPLC", f"{nplc:g}", nplc),
            Setting("INP:IMP:AUTO", "ON", 1),  # At power-on it loads the source with 10 MΩ.
        ]
