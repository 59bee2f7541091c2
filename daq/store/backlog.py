"""A run's readings and events that the store has not taken yet, because another program holds its lock.

They are kept in order, and in a file beside the store, from which whoever next opens the run enters them.
"""

import json
import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from daq.base.clock import REAL_TIME
from daq.base.storable import storable_row
from daq.model.run import StoredEvent, StoredReading
from daq.store.database import Store, is_locked

_COLUMNS = {"readings": ("run", *StoredReading._fields), "events": ("run", *StoredEvent._fields)}
# These bypass SQLAlchemy's statement machinery, which would cost as much as the commit.
_INSERT = {
    table: f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
    for table, columns in _COLUMNS.items()
}
_BUSY_SECONDS = 0.1
_RETRY_SECONDS = 0.001

Row = tuple[object, ...]


class Backlog:
    """Commits a run's rows, or holds them. Any failure but a lock raises `sqlite3.Error`."""

    def __init__(self, store: Store, run: str) -> None:
        self._run, self.path = run, store.folder("unsaved") / f"{run}.jsonl"
        self._connection = store.connect_directly(_BUSY_SECONDS)
        self._since = REAL_TIME.monotonic()
        try:
            self._rows = self._left_over()
            self._connection.execute("PRAGMA busy_timeout=0")  # `_written` does the waiting.
        except BaseException:
            self.close()
            raise

    def __bool__(self) -> bool:
        return bool(self._rows)

    @property
    def seconds(self) -> float:
        """For how long rows have been waiting."""
        return REAL_TIME.monotonic() - self._since if self._rows else 0.0

    def add(self, table: str, row: Row) -> None:
        row = storable_row((self._run, *row))
        if not self._rows:
            if _written(lambda: self._connection.execute(_INSERT[table], row)):
                return
            self._since = REAL_TIME.monotonic()
        self._rows.append((table, row))
        with suppress(OSError):  # The row is still in memory.
            self.path.parent.mkdir(exist_ok=True)
            with self.path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([table, row]))
                file.flush()
                os.fsync(file.fileno())

    def commit(self) -> bool:
        """Try briefly to commit what is held, and say whether nothing is left."""
        if self._rows:
            if not _written(self._insert_all):
                return False
            self._rows = []
            with suppress(OSError):
                self.path.unlink()
        return True

    def _insert_all(self) -> None:
        with self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            for table, row in self._rows:
                self._connection.execute(_INSERT[table], row)

    def close(self) -> None:
        self._connection.close()

    def _left_over(self) -> list[tuple[str, Row]]:
        """Read the rows of an earlier process that follow on from those in the store."""
        last = {
            table: self._connection.execute(
                f"SELECT coalesce(max(number), 0) FROM {table} WHERE run = ?", [self._run]
            ).fetchone()[0]
            for table in _INSERT
        }
        rows = []
        for line in _lines(self.path):
            with suppress(ValueError, TypeError, LookupError):  # A kill may have cut the line short.
                table, row = json.loads(line)
                if len(row) == len(_COLUMNS[table]) and row[:2] == [self._run, last[table] + 1]:
                    rows.append((table, tuple(row)))
                    last[table] += 1
        return rows


def _written(write: Callable[[], object]) -> bool:
    """Write as soon as the store's lock is free, or return False if it stays taken.

    SQLite's own pauses grow to 25 ms. Among several runs, the one that had waited longest would look least
    often, lose the lock to each newcomer, and miss its next reading.
    """
    deadline = REAL_TIME.monotonic() + _BUSY_SECONDS
    while True:
        try:
            write()
            return True
        except sqlite3.Error as error:
            if not is_locked(error):
                raise
        if REAL_TIME.monotonic() >= deadline:
            return False
        REAL_TIME.sleep(_RETRY_SECONDS)


def _lines(path: Path) -> list[bytes]:
    try:
        return path.read_bytes().splitlines()
    except (FileNotFoundError, NotADirectoryError):
        return []
