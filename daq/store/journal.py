"""Writing a run as it happens. Each entry is on disk before the call returns.

While another program holds the store's lock, that is in the backlog.
"""

import json
import sqlite3
from contextlib import closing
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any, Self

from sqlalchemy import delete, insert, update

from daq.base.clock import REAL_TIME, Clock
from daq.base.errors import Fault
from daq.model.events import Event
from daq.model.run import Outcome, Run, StoredEvent, StoredReading, stamp
from daq.store import tables
from daq.store.backlog import Backlog
from daq.store.database import RUN_WAIT_SECONDS, Store
from daq.store.integrity import Hashing, digest
from daq.store.ownership import owning
from daq.store.runs import JSON_COLUMNS, count_readings, find_run, last_number, read_events, read_readings
from drivers.roles import Reading


class Journal:
    """Appends to a run, new or begun earlier. The caller holds the run's lock."""

    def __init__(self, store: Store, run: str, clock: Clock) -> None:
        self.store, self.run, self._clock = store, run, clock
        self.step = self.attempt = 0
        self._backlog = Backlog(store, run)
        try:
            self.wait_until_committed()  # What a process that was killed had not committed.
            self.readings = count_readings(store, run)
            with store.reading() as connection:
                self._events = last_number(connection, tables.events, run)
            self._origin = clock.monotonic() - self._elapsed_before()
        except BaseException:
            self.close()
            raise

    @classmethod
    def begin(cls, store: Store, run: Run, clock: Clock) -> Self:
        with store.writing(RUN_WAIT_SECONDS) as connection:
            connection.execute(insert(tables.runs), _encoded(asdict(run)))
        return cls(store, run.id, clock)

    def _elapsed_before(self) -> float:
        """Return the elapsed time at which to continue a run.

        Across a restart only the wall clock can measure the gap, but elapsed time never goes back.
        """
        entries: list[Event | StoredReading] = [
            *read_events(self.store, self.run)[-1:],
            *read_readings(self.store, self.run, self.readings),
        ]
        if not entries:
            return 0.0
        last = max(entries, key=lambda entry: entry.elapsed)
        return last.elapsed + max((self._clock.now() - datetime.fromisoformat(last.utc)).total_seconds(), 0)

    def elapsed(self) -> float:
        return self._clock.monotonic() - self._origin

    def add_reading(
        self,
        reading: Reading,
        instrument: str,
        channel: str,
        role: str,
        point: int | None,
        amperes: float | None,
        elapsed: float,
    ) -> StoredReading:
        stored = StoredReading(
            self.readings + 1,
            self.step,
            self.attempt,
            point,
            channel,
            role,
            instrument,
            amperes,
            stamp(self._clock.now()),
            elapsed,
            reading.value,
            reading.unit,
            " ".join(reading.flags),
            reading.reply,
        )
        try:
            self._backlog.add("readings", stored)
        except sqlite3.Error as error:
            unsaved = f'This reading is not in it: {channel} {role} at {stored.utc}, "{reading.reply}".'
            raise Fault(f"Cannot write to {self.store.name}: {error}. {unsaved}") from error
        self.readings += 1
        return stored

    def add_event(self, event: Event) -> Event:
        """Store an event, and return it with its number, place and time."""
        event = replace(
            event,
            number=self._events + 1,
            step=self.step,
            attempt=self.attempt,
            readings=self.readings,
            utc=stamp(self._clock.now()),
            elapsed=self.elapsed(),
        )
        row = (
            json.dumps(event.data) if name == "data" else getattr(event, name) for name in StoredEvent._fields
        )
        try:
            self._backlog.add("events", tuple(row))
        except sqlite3.Error as error:
            raise Fault(f"Cannot write to {self.store.name}: {error}.") from error
        self._events += 1
        return event

    @property
    def waiting(self) -> bool:
        """Whether entries are waiting for the store's lock."""
        return bool(self._backlog)

    def commit(self) -> None:
        """Try briefly to commit the entries that are waiting. Raises Fault if they have waited too long."""
        self._commit(give_up=self._backlog.seconds > RUN_WAIT_SECONDS)

    def wait_until_committed(self) -> None:
        deadline = REAL_TIME.monotonic() + RUN_WAIT_SECONDS
        while self.waiting:
            self._commit(give_up=REAL_TIME.monotonic() > deadline)

    def _commit(self, *, give_up: bool) -> None:
        try:
            if self._backlog.commit() or not give_up:
                return
            cause = f"another program has locked it for {self._backlog.seconds:.0f} s"
        except sqlite3.Error as error:
            cause = str(error)
        kept = f" `tripoint resume` enters what is kept in {self._backlog.path}."
        raise Fault(
            f"Cannot write to {self.store.name}: {cause}.{kept if self._backlog.path.exists() else ''}"
        )

    def amend(self, **fields: object) -> None:
        with self.store.writing(RUN_WAIT_SECONDS) as connection:
            connection.execute(
                update(tables.runs).where(tables.runs.c.id == self.run).values(_encoded(fields))
            )

    def reopen(self) -> None:
        # A stop meant for the earlier process must not end this one.
        with self.store.writing(RUN_WAIT_SECONDS) as connection:
            connection.execute(delete(tables.requests).where(tables.requests.c.run == self.run))
        self.amend(outcome="running", message="", ended=None, seal=None)

    def end(self, outcome: Outcome, message: str, hashing: Hashing | None = None) -> None:
        self.wait_until_committed()
        seal = hashing.digest() if hashing else digest(self.store, self.run)
        self.amend(outcome=outcome, message=message, ended=stamp(self._clock.now()), seal=seal)

    def close(self) -> None:
        self._backlog.close()


def add_postscript(store: Store, run: str, event: Event) -> None:
    """Note what happened to a run's sources after its process was gone. A seal that held is renewed."""
    with owning(store, run), closing(Journal(store, run, REAL_TIME)) as journal:
        if any(each.message == event.message for each in read_events(store, run)[-1:]):
            return
        seal = find_run(store, run).seal
        intact = seal is not None and seal == digest(store, run)
        journal.add_event(event)
        journal.wait_until_committed()
        if intact:
            journal.amend(seal=digest(store, run))


def _encoded(fields: dict[str, Any]) -> dict[str, Any]:
    return {
        name: json.dumps(value, ensure_ascii=False) if name in JSON_COLUMNS and value is not None else value
        for name, value in fields.items()
    }
