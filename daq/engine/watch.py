"""What is read during every step, waits included: interlocks, the room, and the sources that are on."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from daq.analysis.facts import characteristic
from daq.engine.endings import InterlockTripped
from daq.engine.station import BRIEF
from drivers.errors import InstrumentError
from fitting.errors import FitError
from fitting.live import Repeats
from procedures.bench.watch import ROOM_UNITS, Interlock

if TYPE_CHECKING:
    from daq.engine.session import Session


@dataclass
class _Duty:
    every: float
    perform: Callable[[], object]
    due: float = -math.inf


class Watch:
    def __init__(self, session: "Session") -> None:
        self._session = session
        self._duties: dict[object, _Duty] = {}
        self._attending = False
        self.due = -math.inf

    def begin(self) -> None:
        bench = self._session.bench
        for index, interlock in enumerate(bench.interlocks):
            self._duties[index] = _Duty(interlock.every, _Guard(self._session, interlock).check)
        if bench.room:
            self._duties[None] = _Duty(bench.room.every, self._log_room)
        self.due = -math.inf

    def follow(self, source: str, every: float | None) -> None:
        """Read a source back when it has not been for this long; None stops that."""
        self._duties.pop(source, None)
        if every is not None:
            due = self._session.elapsed() + every
            self._duties[source] = _Duty(every, partial(self._session.read_back, source), due)
            self.due = min(self.due, due)

    def attend(self) -> None:
        """Do what is due. Nothing is done twice over while a duty itself waits to try again."""
        if self._attending or self._session.elapsed() < self.due:
            return
        self._attending, self.due = True, math.inf
        try:
            for duty in list(self._duties.values()):
                if (now := self._session.elapsed()) >= duty.due:
                    duty.due = now + duty.every
                    duty.perform()
        finally:
            self._attending = False
            self.due = min((duty.due for duty in self._duties.values()), default=math.inf)

    def _log_room(self) -> None:
        try:
            self._session.read_room(BRIEF)
        except InstrumentError as error:  # No reason to lose a night's work, unless an interlock says so.
            self._session.note("gap", f"The room was not logged. {error}")


class _Guard:
    def __init__(self, session: "Session", interlock: Interlock) -> None:
        self._session, self._interlock = session, interlock
        channel = session.bench.channels[interlock.channel] if interlock.channel else None
        self._unit = channel.watched_unit if channel else ROOM_UNITS[interlock.room or "temperature"]
        self._sensor = characteristic(channel, session.facts) if channel and channel.sensor else None
        self._low, self._high = interlock.bounds(self._unit)
        self._repeats = Repeats()

    def check(self) -> None:
        try:
            value = self._read()
        except (InstrumentError, FitError) as error:
            raise self._trip(f"it cannot be read. {error}") from error
        if value is None:
            raise self._trip("it gives no value. Check the sensor and its leads.")
        if not self._low <= value <= self._high:
            bound = f"max of {self._high:g}" if value > self._high else f"min of {self._low:g}"
            raise self._trip(f"it is {value:.6g} {self._unit}, beyond its {bound} {self._unit}.")
        if self._interlock.channel:  # Controllers and room monitors repeat their last value by design.
            self._repeats.add(value)
            if self._repeats.check.status == "fail":
                raise self._trip(self._repeats.check.message)

    def _read(self) -> float | None:
        session, interlock = self._session, self._interlock
        if interlock.room:
            return session.read_room(BRIEF).get(interlock.room)
        if interlock.source:
            return session.read_back(interlock.source, pauses=BRIEF).value
        assert interlock.channel is not None
        role = next(iter(session.bench.channels[interlock.channel].inputs))
        value = session.read(interlock.channel, role, None, pauses=BRIEF).value
        return self._sensor.temperature(value) if self._sensor and value is not None else value

    def _trip(self, cause: str) -> InterlockTripped:
        return InterlockTripped(f"The interlock on {self._interlock.subject} tripped: {cause}")
