"""What is looked up in a record at every step, kept so that a step costs the same however many precede it."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import Any, TypeVar

from daq.model.events import CurrentSet, Event, StepBegan, StepFinished, only
from daq.model.run import StoredReading
from procedures.plan import Plan, PlannedStep
from procedures.step import Step

E = TypeVar("E", bound=Event)


@dataclass(frozen=True)
class Attempt:
    """One attempt at one step. A step that is repeated or resumed has several."""

    planned: PlannedStep
    began: Event
    last_reading: int
    events: tuple[Event, ...]

    @property
    def number(self) -> int:
        return self.began.attempt

    @property
    def finished(self) -> bool:
        return any(isinstance(event, StepFinished) for event in self.events)


@dataclass(frozen=True)
class EventIndex:
    """A run's events and attempts. Each class of them is selected once, when it is first asked for."""

    events: Sequence[Event] = ()
    readings: int = 0  # How many the run has.
    attempts: list[Attempt] = field(default_factory=list)
    _events_of: dict[type[Event], list[Any]] = field(default_factory=dict)
    _settings_of: dict[str | None, list[CurrentSet]] = field(default_factory=dict)
    _attempts_at: dict[type[Step], list[Attempt]] = field(default_factory=dict)

    def events_of(self, kind: type[E]) -> list[E]:
        if kind not in self._events_of:
            self._events_of[kind] = only(kind, self.events)
        return self._events_of[kind]

    def settings_of(self, source: str | None) -> list[CurrentSet]:
        if source not in self._settings_of:
            self._settings_of[source] = _of(source, self.events)
        return self._settings_of[source]

    def attempts_at(self, kind: type[Step]) -> list[Attempt]:
        if kind not in self._attempts_at:
            self._attempts_at[kind] = _at(kind, self.attempts)
        return self._attempts_at[kind]

    def extended(self, plan: Plan, events: Sequence[Event], readings: int) -> "EventIndex":
        """Index `events`, which begin with those here. Of the attempts here, only the last can change."""
        if events is self.events and readings == self.readings:
            return self
        last, new = self.attempts[-1:], events[len(self.events) :]
        later = list(_attempts(plan, events[last[0].began.number - 1 if last else 0 :], readings))
        return EventIndex(
            events,
            readings,
            self.attempts[:-1] + later,
            {kind: old + only(kind, new) for kind, old in self._events_of.items()},
            {source: old + _of(source, new) for source, old in self._settings_of.items()},
            {
                kind: old[: len(old) - len(_at(kind, last))] + _at(kind, later)
                for kind, old in self._attempts_at.items()
            },
        )


def _attempts(plan: Plan, events: Sequence[Event], readings: int) -> Iterator[Attempt]:
    starts = [n for n, event in enumerate(events) if isinstance(event, StepBegan)]
    for start, end in pairwise([*starts, len(events)]):
        began, last = events[start], events[end].readings if end < len(events) else readings
        own = tuple(e for e in events[start:end] if (e.step, e.attempt) == (began.step, began.attempt))
        yield Attempt(plan.steps[began.step - 1], began, last, own)


def _of(source: str | None, events: Sequence[Event]) -> list[CurrentSet]:
    return [each for each in only(CurrentSet, events) if each.source == source]


def _at(kind: type[Step], attempts: Sequence[Attempt]) -> list[Attempt]:
    return [each for each in attempts if isinstance(each.planned.step, kind)]


class RoomIndex:
    """The readings of the room that have a value, by condition. No reading of the run is searched twice."""

    def __init__(self, between: Callable[[int, int], Iterator[StoredReading]]) -> None:
        self._between = between
        self._searched = 0
        self._found: dict[str, list[StoredReading]] = {}

    def until(self, last: int, condition: str) -> list[StoredReading]:
        """List those of one condition, up to and including the reading of this number."""
        if last > self._searched:
            for reading in self._between(self._searched + 1, last):
                if reading.role.startswith("room_") and reading.value is not None:
                    self._found.setdefault(reading.role.removeprefix("room_"), []).append(reading)
                self._searched = reading.number
            self._searched = last
        found = self._found.get(condition, [])
        return found[: bisect_right(found, last, key=attrgetter("number"))]
