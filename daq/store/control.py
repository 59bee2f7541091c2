"""Lets another process follow and control a run, through its published status and a table of requests."""

from typing import Literal, NamedTuple

from sqlalchemy import insert, select

from daq.base.clock import REAL_TIME
from daq.model.run import stamp
from daq.store import tables
from daq.store.database import Store


class ControlRequest(NamedTuple):
    kind: Literal["stop", "answer"]
    who: str
    text: str = ""
    question: int | None = None  # The prompt that an answer is for, so that a late one answers no other.


def publish_status(store: Store, run: str, status: str) -> None:
    """Publish a run's status, which is not worth delaying a reading of this run or of any other."""
    statement = "REPLACE INTO progress (run, utc, status) VALUES (?, ?, ?)"
    store.write_at_once(statement, (run, stamp(REAL_TIME.now()), status), wait_seconds=0.01)


def read_status(store: Store, run: str) -> tuple[str, str] | None:
    """Return the real time of the latest status, and that `daq.model.progress.Status` as JSON."""
    column = tables.progress.c
    with store.reading() as connection:
        row = connection.execute(select(column.utc, column.status).where(column.run == run)).first()
    return (row.utc, row.status) if row else None


def send_request(store: Store, run: str, request: ControlRequest) -> None:
    with store.writing() as connection:
        connection.execute(insert(tables.requests), {"run": run, **request._asdict()})


def read_requests(store: Store, run: str) -> list[ControlRequest]:
    column = tables.requests.c
    query = (
        select(*(column[name] for name in ControlRequest._fields))
        .where(column.run == run)
        .order_by(column.number)
    )
    with store.reading() as connection:
        return [ControlRequest._make(row) for row in connection.execute(query)]
