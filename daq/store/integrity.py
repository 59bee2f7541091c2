"""Verifies that a store is as it was written."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from sqlalchemy import select
from sqlalchemy.exc import DBAPIError

from daq.base.errors import NotFound
from daq.model.run import Run, StoredEvent, StoredReading
from daq.store import tables
from daq.store.certificates import damaged
from daq.store.database import Store
from daq.store.runs import count_readings, find_run, read_batches, read_stored_events

# Stored seals depend on these and on the fields of readings and events. To change any, add a second form.
_SEALED = (
    "id",
    "name",
    "bench",
    "started",
    "operator",
    "host",
    "software",
    "definition",
    "facts",
    "simulated",
)


def digest(store: Store, run_id: str) -> str:
    """Hash a run with SHA-256, as one line of JSON for the run, each reading and each event.

    It shows damage and careless edits. It is no signature: whoever can write the file can compute it anew.
    """
    return Hashing(store, run_id).digest()


def digest_of(run: Run, readings: Iterable[StoredReading], events: Iterable[StoredEvent]) -> str:
    """Give the hash of a run that is not yet stored."""
    lines = _HashedLines(run)
    lines.add(readings)
    return lines.ending_with(events)


class Hashing:
    """Hashes a stored run. The readings that an analysis takes from `between` need not be fetched again."""

    def __init__(self, store: Store, run_id: str) -> None:
        self._store, self._run_id = store, run_id
        self._lines = _HashedLines(find_run(store, run_id))
        self._next = 1  # The readings before this one have been hashed.

    def between(self, first: int, last: int) -> Iterator[StoredReading]:
        for batch in read_batches(self._store, self._run_id, first, last):
            if batch[0].number > self._next:
                self._fetch_until(batch[0].number - 1)
            self._add(batch)
            yield from batch

    def digest(self) -> str:
        """Add the remaining readings and the events, and give the hash."""
        self._fetch_until(None)
        return self._lines.ending_with(read_stored_events(self._store, self._run_id))

    def _fetch_until(self, last: int | None) -> None:
        for batch in read_batches(self._store, self._run_id, self._next, last):
            self._add(batch)

    def _add(self, batch: Sequence[StoredReading]) -> None:
        self._lines.add(each for each in batch if each.number >= self._next)
        self._next = max(self._next, batch[-1].number + 1)


class _HashedLines:
    def __init__(self, run: Run) -> None:
        self._sha = hashlib.sha256()
        self.add([[getattr(run, name) for name in _SEALED]])

    def add(self, entries: Iterable[Sequence[object]]) -> None:
        remaining = iter(entries)
        while batch := list(islice(remaining, 500)):
            self._sha.update(_json_lines(batch).encode())

    def ending_with(self, events: Iterable[StoredEvent]) -> str:
        sha = self._sha.copy()
        for event in events:
            sha.update(_json_lines([event]).encode())
        return f"sha256:{sha.hexdigest()}"


def _json_lines(entries: Sequence[Sequence[object]]) -> str:
    """Write each entry as a line of JSON. Encoding them all at once is much quicker than one by one."""
    encode = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode
    together = encode(entries)[1:-1]
    if together.count("],[") == len(entries) - 1:  # So it stands only between entries.
        return together.replace("],[", "]\n[") + "\n"
    return "".join(f"{encode(entry)}\n" for entry in entries)


@dataclass(frozen=True)
class Verification:
    runs: int
    sealed: int
    readings: int
    problems: list[str]


def verify(store: Store) -> Verification:
    """Check the file, each run and each certificate. Damage in one part hides none in another."""
    problems: list[str] = []
    if store.path:
        with _noting_damage("The file", problems), store.reading() as connection:
            damage = connection.exec_driver_sql("PRAGMA integrity_check").scalars()
            problems.extend(f"The file is damaged: {line}" for line in damage if line != "ok")
            orphans = connection.exec_driver_sql("PRAGMA foreign_key_check").scalars().unique()
            problems.extend(f"Some {table} belong to something that has been deleted." for table in orphans)
    ids: list[str] = []
    with _noting_damage("The list of runs", problems), store.reading() as connection:
        ids.extend(connection.execute(select(tables.runs.c.id).order_by(tables.runs.c.id.desc())).scalars())
    sealed = readings = 0
    for run_id in ids:
        with _noting_damage(f"Run {run_id}", problems):
            run, found = find_run(store, run_id), digest(store, run_id)
            _read_the_rest(store, run_id)
            sealed += run.seal is not None
            readings += count_readings(store, run_id)
            if run.seal is None and run.outcome not in ("running", "interrupted"):
                problems.append(f"Run {run_id} has ended, but its hash is missing.")
            elif run.seal not in (None, found):
                problems.append(f"Run {run_id} has been changed since it ended: its hash does not match.")
    with _noting_damage("The list of certificates", problems):
        problems.extend(damaged(store))
    return Verification(len(ids), sealed, readings, problems)


def _read_the_rest(store: Store, run_id: str) -> None:
    """Read the parts of a run that its hash does not cover, so that damage to them is found."""
    with store.reading() as connection:
        connection.execute(select(tables.exclusions).where(tables.exclusions.c.run == run_id)).all()
        results = select(tables.evaluations.c.result).where(tables.evaluations.c.run == run_id)
        for result in connection.execute(results).scalars():
            json.loads(result)


@contextmanager
def _noting_damage(part: str, problems: list[str]) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, NotFound, ValueError, TypeError) as error:
        problems.append(f"{part} is damaged, and cannot be read: {getattr(error, 'orig', error)}.")
