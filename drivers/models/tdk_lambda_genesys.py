"""TDK-Lambda Genesys supplies, in their serial language, where every command is answered."""

from drivers.current_source import CurrentSourceDriver, Output
from drivers.errors import Refused
from drivers.link import Dialect
from drivers.roles import Identity
from drivers.settings import Settings

_DEFAULT_ADDRESS = 6
_DECIMAL = r"(-?\d+(?:\.\d*)?)"
_STATUS = rf"MV\(.+\), ?PV\(.+\), ?MC\({_DECIMAL}\), ?PC\({_DECIMAL}\), ?SR\(..\), ?FR\(([0-9A-F]{{2}})\)"
_REFUSALS = {
    "E01": "the voltage is above its rating or its over-voltage level",
    "E02": "the voltage is below its under-voltage limit",
    "E07": "a fault holds the output off",
    "C05": "the value is beyond its rating",
}


class TdkLambdaGenesys(CurrentSourceDriver):
    title = "TDK-Lambda Genesys"
    evidence = "strong"
    dialect = Dialect(write_termination="\r")
    max_amperes = 1000.0
    max_volts = 600.0
    resolution_amperes = 0.001

    @classmethod
    def settings_problem(cls, settings: Settings) -> str | None:
        if settings.address is not None and not 0 <= settings.address <= 30:
            return f"the address of a Genesys is 0 to 30, not {settings.address}."
        return super().settings_problem(settings)

    def identify(self) -> Identity:
        address = _DEFAULT_ADDRESS if self.settings.address is None else self.settings.address
        self.recognise(f"ADR {address}", "^OK$")
        reply = self.recognise("IDN?", r"^(TDK-)?LAMBDA, ?GEN\w*[\d.]+-\d+")
        maker, model, *_ = reply.split(",")
        serial, firmware = (self.parse("[^,]+", self.link.query(query))[0] for query in ("SN?", "REV?"))
        return Identity(maker, model.strip(), serial, firmware, reply)

    def switch_on(self, amperes: float, compliance_volts: float) -> None:
        self._tell("AST OFF")  # Stay off after a power cut.
        self._tell("FLD OFF")  # Foldback would trip on reaching constant current.
        self._tell(f"PC {amperes:.3f}")
        self._tell(f"PV {compliance_volts:.3f}")
        self._tell("OUT ON")

    def switch_off(self) -> None:
        self._tell("OUT OFF")
        self._tell("PC 0")

    def is_on(self) -> bool:
        return self.boolean(self.link.query("OUT?"))

    def output(self) -> Output:
        reply = self.link.query("STT?")
        measured, setting, faults = self.parse(_STATUS, reply).groups()
        mode = self.parse("CC|CV|OFF", self.link.query("MODE?"))[0]
        return Output(
            on=mode != "OFF",
            set_amperes=float(setting),
            read_back=self.reading(reply, "A", measured),
            regulating=mode == "CC",
            trip=f"fault register {faults}" if mode == "OFF" and int(faults, 16) else None,
        )

    def _tell(self, command: str) -> None:
        reply = self.link.query(command)
        if reply in _REFUSALS:
            raise self.error(Refused, f"it answered {command} with {reply}: {_REFUSALS[reply]}.")
        if reply != "OK":  # Any other code means that the command arrived garbled.
            raise self.link.garbled(reply)
