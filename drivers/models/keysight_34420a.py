"""Keysight 34420A nanovolt and micro-ohm meter."""

from collections.abc import Sequence

from drivers.link import Dialect
from drivers.roles import Input, Ohmmeter, Reading
from drivers.scpi import ScpiMeter, Setting, range_setting
from drivers.settings import Settings

_VOLTS = {1: (1e-3, 1e-2, 0.1, 1, 10, 100), 2: (1e-3, 1e-2, 0.1, 1, 10)}
_OHMS = (1, 10, 100, 1e3, 1e4, 1e5, 1e6)
# Without effect on volts, but off at power-on, so it also shows a power cycle.
_OFFSET_COMPENSATION = Setting("SENS:FRES:OCOM", "ON", 1)


class Keysight34420A(ScpiMeter):
    title = "Keysight 34420A"
    evidence = "strong for volts, good for ohms"
    identity_pattern = r"^[^,]+, ?34420A,.*,"
    dialect = Dialect(serial={"stop_bits": 2})
    channels = (1, 2)
    nplc_menu = (0.02, 0.2, 1, 2, 10, 20, 100, 200)
    default_nplc = 20
    max_volts = 120.0
    max_ohms = 1.2e6

    @classmethod
    def input_problem(
        cls, settings: Settings, role: type, where: Input, amperes: float | None = None
    ) -> str | None:
        if where.channel == 2 and role is Ohmmeter:
            return f"four-wire resistance takes both inputs of the {cls.title}. Use channel 1."
        if where.channel == 2 and (where.range or 0) > 12:
            return f"channel 2 of the {cls.title} reads up to 12 V. Use channel 1."
        return super().input_problem(settings, role, where, amperes)

    def read_resistance(self, where: Input, amperes: float | None = None) -> Reading:
        return self.measure(Ohmmeter, where, amperes)

    def reset_commands(self) -> Sequence[str]:
        return ["SYST:REM", "*RST"] if self.link.is_serial else ["*RST"]

    def set_up(self, role: type, where: Input) -> Sequence[Setting]:
        nplc = where.nplc or self.default_nplc
        if role is Ohmmeter:
            return [
                Setting("SENS:FUNC", "'FRES'", '"FRES"'),
                Setting("SENS:FRES:POW:LIM", "ON"),  # The full test current would heat a thermometer.
                range_setting("SENS:FRES:RANG", where.range, _OHMS),
                Setting("SENS:FRES:NPLC", f"{nplc:g}", nplc),
                _OFFSET_COMPENSATION,
            ]
        channel = where.channel
        return [
            Setting("SENS:FUNC", "'VOLT'", '"VOLT"'),
            Setting("ROUT:TERM", f"FRON{channel}", "FRON" if channel == 1 else "FRON2"),
            Setting(f"SENS{channel}:VOLT:DC:NULL:STAT", "OFF"),
            range_setting(f"SENS{channel}:VOLT:DC:RANG", where.range, _VOLTS[channel]),
            Setting("SENS:VOLT:NPLC", f"{nplc:g}", nplc),
            _OFFSET_COMPENSATION,
        ]
