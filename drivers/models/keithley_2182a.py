"""Keithley 2182 and 2182A nanovoltmeters."""

from collections.abc import Sequence

from drivers.roles import Input
from drivers.scpi import ScpiMeter, Setting, range_setting
from drivers.settings import Settings

_VOLTS = {1: (0.01, 0.1, 1, 10, 100), 2: (0.1, 1, 10)}


class Keithley2182A(ScpiMeter):
    title = "Keithley 2182A"
    evidence = "strong"
    identity_pattern = r"^KEITHLEY[^,]*, ?MODEL 2182A?,.*,"
    channels = (1, 2)
    default_nplc = 20
    number_format = r"[+-]?\d\.\d+[eE][+-]?\d\d"
    max_volts = 120.0

    @classmethod
    def input_problem(
        cls, settings: Settings, role: type, where: Input, amperes: float | None = None
    ) -> str | None:
        if where.channel == 2 and (where.range or 0) > 12:
            return f"channel 2 of the {cls.title} reads up to 12 V. Use channel 1."
        return super().input_problem(settings, role, where, amperes)

    @classmethod
    def nplc_problem(cls, settings: Settings, nplc: float) -> str | None:
        if 0.01 <= nplc <= settings.mains_hz:
            return None
        return f"the {cls.title} integrates for 0.01 to {settings.mains_hz:g} mains cycles, not {nplc:g}."

    def reset_commands(self) -> Sequence[str]:
        return ["*RST", "FORM:ELEM READ", "TRIG:SOUR IMM", "TRIG:COUN 1", "SYST:AZER:STAT ON"]

    def set_up(self, role: type, where: Input) -> Sequence[Setting]:
        nplc = round(where.nplc or self.default_nplc, 2)  # It reads back to two decimals.
        path = f"SENS:VOLT:CHAN{where.channel}"
        return [
            Setting("SENS:FUNC", "'VOLT'", '"VOLT:DC"'),
            Setting("SENS:CHAN", str(where.channel), where.channel),
            range_setting(f"{path}:RANG", where.range, _VOLTS[where.channel]),
            Setting("SENS:VOLT:NPLC", f"{nplc:g}", nplc),
            Setting(f"{path}:REF:STAT", "0", 0),
            Setting(f"{path}:LPAS:STAT", "OFF"),
            Setting(f"{path}:DFIL:STAT", "OFF", 0),  # A moving average would correlate the readings.
        ]
