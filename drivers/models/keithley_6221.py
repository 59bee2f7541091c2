"""Keithley 6220 and 6221 current sources, for direct current. They do not measure what they deliver."""

from drivers.current_source import CurrentSourceDriver, Output
from drivers.scpi import Scpi

_COMPLIANCE = 8


class Keithley6221(CurrentSourceDriver, Scpi):
    title = "Keithley 6221 / 6220"
    evidence = "good, from drivers"
    identity_pattern = r"^KEITHLEY[^,]*, ?MODEL 622[01],.*,"
    bipolar = True
    max_amperes = 0.105
    max_volts = 105.0

    def switch_on(self, amperes: float, compliance_volts: float) -> None:
        self.configure(
            ":SOUR:CURR:RANG:AUTO 1", f":SOUR:CURR:COMP {compliance_volts:.6g}", f":SOUR:CURR {amperes:.7g}"
        )
        self.configure("OUTP ON")

    def switch_off(self) -> None:
        self.link.write("OUTP OFF")
        self.link.write(":SOUR:CURR 0")

    def is_on(self) -> bool:
        return self.boolean(self.link.query("OUTP?"))

    def output(self) -> Output:
        # The event register would show a lasting compliance only once.
        setting, condition, state = self.ask(["SOUR:CURR?", "STAT:MEAS:COND?", "OUTP?"])
        on = self.boolean(state)
        return Output(
            on=on,
            set_amperes=self.number(setting),
            read_back=self.reading(setting if on else state, "A"),
            regulating=not int(self.number(condition)) & _COMPLIANCE,
        )
