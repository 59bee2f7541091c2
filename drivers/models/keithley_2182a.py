"""Keithley 2182 and 2182A nanovoltmeters."""

from collections.abc import Sequence

from drivers.roles import Input
from drivers.scpi import ScpiMeter, full_scale
from drivers.settings import Settings

_VOLTS = {1: (0.01, 0.1, 1, 10, 100), 2: (0.1, 1, 10)}


class Keithley2182A(ScpiMeter):
    title = "Keithley 2182A"
    evidence = "strong"
    identity_pattern = r"^KEITHLEY[^,]*, ?MODEL 2182A?,.*,"
    channels = (1, 2)
    default_nplc = 20
    max_volts = 120.0
    reset_commands = ("*RST", "FORM:ELEM READ", "TRIG:SOUR IMM", "TRIG:COUN 1", "SYST:AZER:STAT ON")
    checks_every_reading = True  # After a power cycle it runs free, and READ? then queues an error.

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

    def set_up(self, role: type, where: Input) -> Sequence[str]:
        path = f"SENS:VOLT:CHAN{where.channel}"
        ranging = ":AUTO 1" if where.range is None else f" {full_scale(where.range, _VOLTS[where.channel])}"
        return [
            "SENS:FUNC 'VOLT'",
            f"SENS:CHAN {where.channel}",
            f"{path}:RANG{ranging}",
            f"SENS:VOLT:NPLC {where.nplc or self.default_nplc:g}",
            f"{path}:REF:STAT 0",
            f"{path}:LPAS:STAT OFF",
            f"{path}:DFIL:STAT OFF",  # A moving average would correlate the readings.
        ]

    def value_in(self, reply: str, where: Input) -> str:
        return self.parse(r"[+-]?\d\.\d+[eE][+-]?\d\d", reply)[0]
