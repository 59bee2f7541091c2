"""Reading runs back, and adding what may be added to them later: exclusions and evaluations."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Table, bindparam, func, insert, or_, select, update

from daq.base.clock import REAL_TIME
from daq.base.errors import BadInput, NotFound
from daq.model.events import Event, typed
from daq.model.run import Exclusion, Outcome, Run, StoredEvent, StoredReading, software, stamp
from daq.store import tables
from daq.store.database import RUN_WAIT_SECONDS, Store
from daq.store.ownership import is_owned

JSON_COLUMNS = ("items", "definition", "facts", "simulation", "truth")

_BATCH = 4000  # readings
_READING = tables.readings.c
_NEXT_READINGS = (
    select(*(_READING[name] for name in StoredReading._fields))
    .where(_READING.run == bindparam("run"), _READING.number >= bindparam("first"))
    .order_by(_READING.number)
    .limit(bindparam("most"))
)
_NEXT_READINGS_UNTIL = _NEXT_READINGS.where(_READING.number <= bindparam("last"))


def find_run(store: Store, name: str) -> Run:
    """Find a run by its id, by a start or end of the id that no other run has, or "last"."""
    ids = tables.runs.c.id
    query = select(tables.runs).order_by(tables.runs.c.started.desc())
    with store.reading() as connection:
        if name == "last":
            found = connection.execute(query.limit(1)).all()
        elif not (found := connection.execute(query.where(ids == name)).all()) and name:
            partly = ids.startswith(name, autoescape=True) | ids.endswith(name, autoescape=True)
            found = connection.execute(query.where(partly).limit(2)).all()
    if not found:
        raise NotFound(
            f'There is no run "{name}" in {store.name}. `tripoint runs` lists them, '
            "and `tripoint runs --search ITEM` finds those of an item."
        )
    if len(found) > 1:
        raise BadInput(f'"{name}" fits more than one run, such as {found[0].id} and {found[1].id}.')
    return _run(store, found[0])


def run_or_none(store: Store, name: str | None) -> Run | None:
    """Find a run as `find_run` does, or return None if the store does not have it."""
    try:
        return find_run(store, name or "")
    except NotFound:
        return None


def list_runs(
    store: Store, *, search: str = "", outcome: str | None = None, limit: int | None = None, skip: int = 0
) -> list[Run]:
    """List the runs, newest first.

    `search` looks in the id, the names, the items, the operator and the job.
    """
    column = tables.runs.c
    query = select(tables.runs).order_by(column.started.desc())
    if search:
        searched = ("id", "name", "bench", "items", "operator", "job")
        query = query.where(or_(*(column[name].icontains(search, autoescape=True) for name in searched)))
    if outcome in ("running", "interrupted"):  # Only the owner's lock tells these apart.
        with store.reading() as connection:
            rows = connection.execute(query.where(column.outcome.in_(("running", "interrupted")))).all()
        return [run for row in rows if (run := _run(store, row)).outcome == outcome][skip:][:limit]
    if outcome:
        query = query.where(column.outcome == outcome)
    with store.reading() as connection:
        return [_run(store, row) for row in connection.execute(query.limit(limit).offset(skip)).all()]


def _run(store: Store, row: Row[Any]) -> Run:
    fields = row._asdict()
    run = Run(**fields | {name: json.loads(fields[name] or "null") for name in JSON_COLUMNS})
    if run.outcome != "running" or is_owned(store, run.id):
        return run
    with store.reading() as connection:  # It may have ended properly a moment ago.
        again = connection.execute(select(tables.runs).where(tables.runs.c.id == run.id)).one()
    if again.outcome != "running":
        return _run(store, again)
    return replace(run, outcome="interrupted", message="The program ended without finishing this run.")


def read_readings(store: Store, run: str, first: int = 1, last: int | None = None) -> Iterator[StoredReading]:
    """Yield a run's readings in the order taken, fetching a few thousand at a time."""
    return chain.from_iterable(read_batches(store, run, first, last))


def read_batches(
    store: Store, run: str, first: int = 1, last: int | None = None
) -> Iterator[list[StoredReading]]:
    """Yield a run's readings in the order taken, in lists of a few thousand at most."""
    query = _NEXT_READINGS if last is None else _NEXT_READINGS_UNTIL
    while True:
        with store.reading() as connection:
            rows = connection.execute(query, {"run": run, "first": first, "last": last, "most": _BATCH}).all()
        if rows:
            yield list(map(StoredReading._make, rows))
        if len(rows) < _BATCH:
            return
        first = rows[-1].number + 1


def count_readings(store: Store, run: str) -> int:
    with store.reading() as connection:
        return last_number(connection, tables.readings, run)


def read_events(store: Store, run: str, after: int = 0, kinds: Collection[type[Event]] = ()) -> list[Event]:
    """Read a run's events after the one of this number: all of them, or only those of some kinds."""
    return list(map(typed, read_stored_events(store, run, after, kinds)))


def read_stored_events(
    store: Store, run: str, after: int = 0, kinds: Collection[type[Event]] = ()
) -> list[StoredEvent]:
    column = tables.events.c
    conditions = [column.number > after]
    if kinds:
        conditions.append(column.kind.in_([each.kind for each in kinds]))
    rows = _numbered(store, tables.events, StoredEvent._fields, run, *conditions)
    return [StoredEvent._make((*row[:-1], json.loads(row.data))) for row in rows]


def read_exclusions(store: Store, run: str) -> list[Exclusion]:
    return [Exclusion._make(row) for row in _numbered(store, tables.exclusions, Exclusion._fields, run)]


def _numbered(
    store: Store, table: Table, fields: tuple[str, ...], run: str, *conditions: ColumnElement[bool]
) -> list[Row[Any]]:
    query = select(*(table.c[name] for name in fields)).where(table.c.run == run, *conditions)
    with store.reading() as connection:
        return list(connection.execute(query.order_by(table.c.number)))


def latest_evaluation(store: Store, run: str, since: str = "") -> str | None:
    """Return the latest result as JSON, if there is one from after this UTC time."""
    column = tables.evaluations.c
    query = select(column.result).where(column.run == run, column.utc > since)
    with store.reading() as connection:
        return connection.execute(query.order_by(column.number.desc()).limit(1)).scalar()


def add_evaluation(
    store: Store, run: str, result: str, outcome: Outcome | None = None, exclusions: Sequence[Exclusion] = ()
) -> None:
    """Store a result, as JSON, in one transaction with the new exclusions that it has applied."""
    with store.writing(RUN_WAIT_SECONDS) as connection:
        for exclusion in exclusions:
            fields = {name: value for name, value in exclusion._asdict().items() if name != "number"}
            append(connection, tables.exclusions, run, **fields)
        append(
            connection,
            tables.evaluations,
            run,
            utc=stamp(REAL_TIME.now()),
            software=software(),
            result=result,
        )
        if outcome:
            connection.execute(update(tables.runs).where(tables.runs.c.id == run).values(outcome=outcome))


def append(connection: Connection, table: Table, run: str, **values: object) -> int:
    """Add a row under the run's next number, and return that."""
    number = last_number(connection, table, run) + 1
    connection.execute(insert(table), {"run": run, "number": number, **values})
    return number


def last_number(connection: Connection, table: Table, run: str) -> int:
    return connection.execute(select(func.max(table.c.number)).where(table.c.run == run)).scalar() or 0
