"""What is read during every step, waits included: interlocks, the room, and the sources that are on."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from typing import Protocol

from daq.engine.connections import BRIEF
from daq.engine.endings import InterlockTripped
from daq.model.events import Event, Gap
from daq.model.run import StoredReading
from daq.model.snapshot import Snapshots, characteristic
from drivers.errors import InstrumentError
from fitting.errors import FitError
from fitting.live import Repeats
from procedures.bench.monitoring import ROOM_UNITS, Interlock
from procedures.bench.schema import Bench


class MonitoredSession(Protocol):
    """The part of a `Session` that monitoring uses."""

    bench: Bench
    snapshots: Snapshots

    @property
    def elapsed(self) -> Callable[[], float]: ...

    def note(self, event: Event) -> Event: ...

    def read(self, channel: str, role: str, point: None, *, pauses: Sequence[float]) -> StoredReading: ...

    def read_back(self, source: str, *, pauses: Sequence[float] = ...) -> StoredReading: ...

    def read_room(self, pauses: Sequence[float]) -> dict[str, float | None]: ...

    def take_charge(self, source: str) -> None: ...


@dataclass
class _Task:
    every: float
    perform: Callable[[], object]
    due: float = -math.inf


class _Round:
    """Periodic tasks that are done in turn. While one of them waits to retry, the others wait too."""

    def __init__(self, elapsed: Callable[[], float]) -> None:
        self.tasks: dict[object, _Task] = {}
        self._elapsed = elapsed
        self.under_way = False

    @property
    def due(self) -> float:
        return min((task.due for task in self.tasks.values()), default=math.inf)

    def attend(self) -> None:
        self.under_way = True
        try:
            for task in list(self.tasks.values()):
                if (now := self._elapsed()) >= task.due:
                    task.due = now + task.every
                    task.perform()
        finally:
            self.under_way = False


class Monitoring:
    """The periodic readings of a run.

    Interlocks have a round of their own, so that they are read while a source or the room is silent.
    """

    def __init__(self, session: MonitoredSession) -> None:
        self._session = session
        self._interlocks, self._routine = _Round(session.elapsed), _Round(session.elapsed)

    def begin(self) -> None:
        bench = self._session.bench
        for index, interlock in enumerate(bench.interlocks):
            self._interlocks.tasks[index] = _Task(
                interlock.every, _InterlockCheck(self._session, interlock).check
            )
        if bench.room:
            self._routine.tasks[None] = _Task(bench.room.every, self._log_room)

    def follow(self, source: str, every: float | None) -> None:
        """Read a source back when it has not been for this long; None stops that."""
        self._routine.tasks.pop(source, None)
        if every is not None:
            due = self._session.elapsed() + every
            self._routine.tasks[source] = _Task(every, partial(self._session.read_back, source), due)

    @property
    def due(self) -> float:
        return min((each.due for each in self._free_rounds()), default=math.inf)

    @property
    def under_way(self) -> bool:
        return self._interlocks.under_way or self._routine.under_way

    def attend(self) -> None:
        """Take the readings that are due."""
        for each in self._free_rounds():
            each.attend()

    def _free_rounds(self) -> Iterator[_Round]:
        return takewhile(lambda each: not each.under_way, (self._interlocks, self._routine))

    def _log_room(self) -> None:
        try:
            self._session.read_room(BRIEF)
        except InstrumentError as error:  # No reason to lose a night's work, unless an interlock says so.
            self._session.note(Gap(message=f"The room was not logged. {error}"))


class _InterlockCheck:
    def __init__(self, session: MonitoredSession, interlock: Interlock) -> None:
        self._session, self._interlock = session, interlock
        channel = session.bench.channels[interlock.channel] if interlock.channel else None
        self._unit = channel.watched_unit if channel else ROOM_UNITS[interlock.room or "temperature"]
        self._sensor = characteristic(channel, session.snapshots) if channel and channel.sensor else None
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
        channel = session.bench.channels[interlock.channel]
        role = next(iter(channel.inputs))
        reading = session.read(interlock.channel, role, None, pauses=BRIEF)
        if reading.value is None:
            return None
        if self._sensor:
            return self._sensor.temperature(reading.value_in(channel.signal_unit) * channel.per_reading)
        return reading.value_in(self._unit) if role == "input" else reading.value

    def _trip(self, cause: str) -> InterlockTripped:
        if self._interlock.source:  # It is made safe even if this run never set it.
            self._session.take_charge(self._interlock.source)
        return InterlockTripped(f"The interlock on {self._interlock.subject} tripped: {cause}")
