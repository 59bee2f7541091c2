"""A stored run as the analysis sees it: the plan, what the register knew, and what happened."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from statistics import fmean
from typing import TypeVar

from daq.model.events import CurrentSet, Event, ReadingCorrected
from daq.model.record_index import Attempt as Attempt
from daq.model.record_index import EventIndex, RoomIndex
from daq.model.result import Condition
from daq.model.run import Exclusion, StoredReading
from daq.model.snapshot import Snapshots
from procedures.bench.monitoring import ROOM_UNITS
from procedures.plan import Plan, PlannedStep
from procedures.step import Step

E = TypeVar("E", bound=Event)
S = TypeVar("S", bound=Step)

_BEGAN = attrgetter("began.number")


@dataclass(frozen=True)
class Record:
    """All that the analysis may know of a run. The hidden truth of a simulated run is no part of it."""

    plan: Plan
    snapshots: Snapshots
    events: Sequence[Event]
    exclusions: Sequence[Exclusion]
    count: int
    between: Callable[[int, int], Iterator[StoredReading]]  # By number, both ends included.
    joined: Mapping[str, "Record"] = field(default_factory=dict)  # The earlier runs that it takes in, by id.
    continues: InitVar["Record | None"] = None  # This run as it was earlier, whose indexes are taken over.
    _index: EventIndex = field(init=False, repr=False, compare=False)
    _room: RoomIndex = field(init=False, repr=False, compare=False)

    def __post_init__(self, continues: "Record | None") -> None:
        index = continues._index if continues else EventIndex()
        room = continues._room if continues else RoomIndex(self.between)
        object.__setattr__(self, "_index", index.extended(self.plan, self.events, self.count))
        object.__setattr__(self, "_room", room)

    @property
    def attempts(self) -> list[Attempt]:
        """Every attempt at every step, in the order made."""
        return self._index.attempts

    def attempts_before(self, attempt: Attempt, kind: type[Step]) -> Iterator[Attempt]:
        """Yield every earlier attempt at the steps of one class, the latest first."""
        made = self._index.attempts_at(kind)
        return (made[n] for n in reversed(range(bisect_left(made, attempt.began.number, key=_BEGAN))))

    def attempts_after(self, attempt: Attempt, kind: type[Step] = Step) -> Iterator[Attempt]:
        """Yield every later attempt at the steps of one class, in the order made."""
        made = self._index.attempts_at(kind)
        return (made[n] for n in range(bisect_right(made, attempt.began.number, key=_BEGAN), len(made)))

    def events_of(self, kind: type[E]) -> Sequence[E]:
        """List the events of one class."""
        return self._index.events_of(kind)

    @cached_property
    def counted(self) -> list[Attempt]:
        """For each step begun, the attempt that counts: the last that finished, or else the last."""
        chosen: dict[int, Attempt] = {}
        for attempt in self.attempts:
            earlier = chosen.get(attempt.planned.number)
            if attempt.finished or earlier is None or not earlier.finished:
                chosen[attempt.planned.number] = attempt
        return [chosen[number] for number in sorted(chosen)]

    @property
    def unfinished(self) -> list[PlannedStep]:
        finished = {attempt.planned.number for attempt in self.counted if attempt.finished}
        return [planned for planned in self.plan.steps if planned.number not in finished]

    def points(self, attempt: Attempt) -> Iterator[list[StoredReading]]:
        """Group an attempt's readings as they were taken, with slips corrected and no monitoring readings."""
        readings = self.between(attempt.began.readings + 1, attempt.last_reading)
        own = (reading for reading in readings if reading.point is not None)
        if self.corrections:
            own = (self.corrected(reading) for reading in own)
        return (list(group) for _, group in groupby(own, attrgetter("point")))

    def attempts_at(self, kind: type[S]) -> list[tuple[Attempt, S]]:
        """List the attempts that count at the steps of one class, each with its step."""
        return [(each, step) for each in self.counted if isinstance(step := each.planned.step, kind)]

    @cached_property
    def corrections(self) -> dict[int, ReadingCorrected]:
        """The latest correction of each typed reading that has one, by the reading's number."""
        return {each.reading: each for each in self.events_of(ReadingCorrected)}

    def corrected(self, reading: StoredReading) -> StoredReading:
        right = self.corrections.get(reading.number)
        return reading._replace(value=right.value, reply=right.reply) if right else reading

    def valid_points(self, attempt: Attempt) -> Iterator[list[StoredReading]]:
        """Group an attempt's readings, without the points that are excluded or lack a value."""
        for point in self.points(attempt):
            if not self.is_excluded(point) and all(each.value is not None for each in point):
                yield point

    def readings(self, attempt: Attempt) -> list[StoredReading]:
        """List an attempt's readings, without the points that are excluded or lack a value."""
        return [reading for point in self.valid_points(attempt) for reading in point]

    def is_excluded(self, readings: Sequence[StoredReading]) -> bool:
        return bool(self.exclusions) and any(
            gone.first <= reading.number <= gone.last for gone in self.exclusions for reading in readings
        )

    def settings_of(self, source: str | None, before: Attempt) -> list[CurrentSet]:
        """List each setting of a current source before an attempt began."""
        settings = self._index.settings_of(source)
        return settings[: bisect_left(settings, before.began.number, key=attrgetter("number"))]

    def room_readings(self, condition: str, last: int) -> list[StoredReading]:
        """List the readings of a room condition that have a value, up to the reading of this number."""
        return self._room.until(last, condition) if self.plan.bench.room else []

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """The room conditions over the whole run, as far as they were logged."""
        logged = {
            name: [each.value for each in self.room_readings(name, self.count) if each.value is not None]
            for name in ROOM_UNITS
        }
        return tuple(
            Condition(name=name, unit=ROOM_UNITS[name], mean=fmean(values), low=min(values), high=max(values))
            for name, values in logged.items()
            if values
        )
