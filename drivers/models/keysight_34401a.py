"""Keysight 34401A multimeter."""

from collections.abc import Sequence

from drivers.link import Dialect
from drivers.roles import Input, Ohmmeter, Reading
from drivers.scpi import ScpiMeter, full_scale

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
    reset_commands = ("*RST", "TRIG:SOUR IMM", "CALC:STAT OFF", "ZERO:AUTO ON")

    def read_resistance(self, where: Input, amperes: float | None = None) -> Reading:
        return self.measure(Ohmmeter, where, amperes)

    def needs_remote(self) -> bool:
        # It has no network port, so a socket may well lead to its serial one.
        return self.link.is_serial or self.settings.resource.upper().endswith("::SOCKET")

    def set_up(self, role: type, where: Input) -> Sequence[str]:
        nplc = where.nplc or self.default_nplc
        if role is Ohmmeter:
            fixed = [] if where.range is None else [f"FRES:RANG {full_scale(where.range, _OHMS)}"]
            return ['FUNC "FRES"', *fixed, f"FRES:NPLC {nplc:g}"]
        ranging = ":AUTO ON" if where.range is None else f" {full_scale(where.range, _VOLTS)}"
        return [
            'FUNC "VOLT:DC"',
            f"VOLT:DC:RANG{ranging}",
            f"VOLT:DC:NPLC {nplc:g}",
            "INP:IMP:AUTO ON",  # At power-on it loads the source with 10 MΩ.
        ]
