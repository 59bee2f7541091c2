"""Keithley 2400 SourceMeter, as a bipolar current source."""

from drivers.current_source import CurrentSourceDriver, Output
from drivers.roles import Reading
from drivers.scpi import Scpi

_NUMBER = r"[+-]\d\.\d{6}E[+-]\d\d"
_COMPLIANCE, _OVER_VOLTAGE = 1 << 3, 1 << 4


class Keithley2400(CurrentSourceDriver, Scpi):
    title = "Keithley 2400"
    evidence = "strong"
    identity_pattern = r"^KEITHLEY[^,]*, ?MODEL 2400,.*,"
    bipolar = True
    max_amperes = 1.05
    max_volts = 210.0

    def switch_on(self, amperes: float, compliance_volts: float) -> None:
        self.configure(
            ":SOUR:FUNC CURR",
            ":SOUR:CURR:MODE FIX",
            ":SOUR:CURR:RANG:AUTO 1",
            ':SENS:FUNC "VOLT","CURR"',  # Or the reading would only repeat the setting.
            ":SENS:VOLT:RANG:AUTO 1",  # A low fixed range would lower the compliance.
            f":SENS:VOLT:PROT {compliance_volts:.6g}",
            f":SOUR:CURR {amperes:.7g}",
        )
        self.configure(":OUTP ON")

    def switch_off(self) -> None:
        self.link.write(":OUTP OFF")
        self.link.write(":SOUR:CURR 0")

    def is_on(self) -> bool:
        return self.boolean(self.link.query(":OUTP?"))

    def output(self) -> Output:
        setting, function, on = self.ask(["SOUR:CURR?", "SOUR:FUNC?", "OUTP?"])
        set_amperes = self.number(setting)
        if not self.boolean(on):  # READ? would never be answered.
            return Output(False, set_amperes, Reading(0.0, "A", on), regulating=False)
        (reply,) = self.ask(["FORM:ELEM CURR,STAT", "READ?"], 0.1)
        amperes, status = self.parse(f"({_NUMBER}),({_NUMBER})", reply).groups()
        limited = int(float(status)) & (_COMPLIANCE | _OVER_VOLTAGE)
        return Output(
            True, set_amperes, self.reading(reply, "A", amperes), function == "CURR" and not limited
        )
