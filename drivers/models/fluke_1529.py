"""Fluke 1529 readout. It is set up from its panel and runs free; the driver waits for a new reading."""

from collections.abc import Mapping

from drivers.driver import NUMBER, Driver
from drivers.errors import Refused
from drivers.link import Dialect
from drivers.roles import Input, Ohmmeter, Reading, Voltmeter
from drivers.settings import Settings

_POLLS, _POLL_S = 120, 0.25
_OHMS = {"O": 1.0, "OHM": 1.0, "OHMS": 1.0, "KO": 1e3, "KOHM": 1e3, "KOHMS": 1e3}
_VOLTS = {"MV": 1e-3}
# New or not, channel, value, unit, then the time and the date.
_EXTENDED = rf"([01]), ?(\d), ?({NUMBER}), ?([A-Za-z]+)(?:, ?\d+){{6}}"


class Fluke1529(Driver):
    title = "Fluke 1529"
    evidence = "good for reading; how it spells ohms, and its open-sensor reply, are not documented"
    identity_pattern = r"^(HART|FLUKE)[^,]*, ?1529"
    dialect = Dialect(write_termination="\r")
    channels = (1, 2, 3, 4)

    @classmethod
    def seconds_per_reading(cls, settings: Settings, where: Input) -> float:
        return 1.0

    def forget(self) -> None:
        self._stamped = False

    def read_voltage(self, where: Input) -> Reading:
        self.require(Voltmeter, where)
        return self._read(where.channel, "V", _VOLTS)

    def read_resistance(self, where: Input, amperes: float | None = None) -> Reading:
        self.require(Ohmmeter, where, amperes)
        return self._read(where.channel, "Ω", _OHMS)

    def _read(self, channel: int, unit: str, scales: Mapping[str, float]) -> Reading:
        if not self._stamped:
            self.link.write("FORM:STAM ON")
            self._stamped = True
        _, reading = self._fetch(channel, unit, scales)  # Even if unread, this one may be old.
        for _ in range(_POLLS):
            self.timing.sleep(_POLL_S)
            new, reading = self._fetch(channel, unit, scales)
            if new:
                return reading
        return Reading(None, unit, reading.reply, ("stale",))

    def _fetch(self, channel: int, unit: str, scales: Mapping[str, float]) -> tuple[bool, Reading]:
        reply = self.link.query(f"FETC? {channel}")
        new, tag, value, shown = self.parse(f"{_EXTENDED}|{NUMBER}", reply).groups()
        if new is None:
            raise self.settings_lost("its readings are no longer stamped")
        if int(tag) != channel:
            raise self.link.garbled(reply)
        if shown.upper() not in scales:
            wanted = "millivolts" if unit == "V" else "ohms"
            raise self.error(
                Refused, f"channel {channel} shows {shown}. Set it to show {wanted} on the panel."
            )
        return new == "1", self.reading(reply, unit, value, scales[shown.upper()])
