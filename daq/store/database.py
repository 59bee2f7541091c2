"""Opening a store: where it is, how durable its writes are, and bringing its tables up to date."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

import platformdirs
from filelock import FileLock
from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from daq.base.clock import REAL_TIME
from daq.base.errors import BadInput, Fault
from daq.base.storable import storable_row
from daq.store.placement import placement_warning

_MIGRATIONS = Path(__file__).with_name("migrations")
_BUSY_SECONDS = 30
_SLICE_SECONDS = 0.5  # SQLite's own wait cannot be interrupted by Ctrl-C.
_DURABLE = ("synchronous=FULL", "fullfsync=ON", "foreign_keys=ON")
RUN_WAIT_SECONDS = 300.0
"""How long a run waits for another program to release the store."""


class Store:
    """A SQLite file or, for reading a whole laboratory, a `postgresql://` URL.

    With no location: TRIPOINT_STORE, or else a file in the user's data folder. Only `sync` passes
    `shared_writer`, which lets it create and fill the PostgreSQL tables.
    """

    def __init__(
        self,
        location: str | os.PathLike[str] | None = None,
        *,
        existing: bool = False,
        shared_writer: bool = False,
    ) -> None:
        where = _located(location)
        self.path = store_path(where)
        self.location = str(self.path or where)  # Opens it again. Unlike `name`, it may hold a password.
        if existing and self.path and not self.path.exists():
            raise BadInput(f"There is no store at {self.path}. Name it with --store or TRIPOINT_STORE.")
        if existing and self.path and self.path.is_file() and not self.path.stat().st_size:
            raise Fault(f"The store {self.path} is an empty file. Put a backup back with `tripoint restore`.")
        self._wal = True
        self.engine = _sqlite(self.path) if self.path else _postgresql(where)
        event.listen(self.engine, "before_cursor_execute", _storable_parameters, retval=True)
        self.name = str(self.path or self.engine.url.set(drivername="postgresql", query={}))  # No password.
        self.writable = shared_writer or self.path is not None
        try:
            self._upgrade(existing)
            self._use_wal()
        except BaseException as error:
            self.close()
            if isinstance(error, DBAPIError | sqlite3.Error):
                raise Fault(f"Cannot open the store {self.name}: {getattr(error, 'orig', error)}.") from error
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.dispose()

    def reading(self) -> Connection:
        """Open a connection to read with, for use in `with`. Readers never block a writer."""
        return self.engine.connect()

    @contextmanager
    def writing(self, wait_seconds: float = _BUSY_SECONDS) -> Iterator[Connection]:
        """Open a transaction, which is on disk when the block ends.

        Keep it short: a run may be waiting to write.
        """
        self.require_writable()
        with self.engine.begin() as connection:
            if self.path:  # Take the write lock now: upgrading a read lock later would fail at once.
                _begin(connection, wait_seconds)
            yield connection

    def write_at_once(self, statement: str, parameters: tuple[object, ...], wait_seconds: float) -> None:
        """Commit one statement to a SQLite store. Unlike `writing`, it holds the lock only inside SQLite."""
        with self.engine.connect() as connection, _waiting_at_most(connection, wait_seconds):
            connection.exec_driver_sql(statement, parameters)

    def connect_directly(self, wait_seconds: float) -> sqlite3.Connection:
        """Open the SQLite file past SQLAlchemy. Each statement commits by itself."""
        connection = sqlite3.connect(self.location, timeout=wait_seconds, check_same_thread=False)
        _make_durable(connection)
        return connection

    def warnings(self) -> list[str]:
        """Say what makes this store less safe than it should be."""
        found = [placement_warning(self.path)] if self.path else []
        if not self._wal:
            found.append(
                f"The store {self.name} cannot use a write-ahead log, so a reader can hold up a run."
            )
        return list(filter(None, found))

    def is_migrated(self) -> bool:
        """Say whether another Tripoint has changed the tables since this one opened them."""
        with self.reading() as connection:
            revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        return revision != _revisions()[-1]

    def require_writable(self) -> None:
        if not self.writable:
            raise BadInput(
                f"{self.name} is only read. Use the bench's own SQLite store, then `tripoint sync`."
            )

    def folder(self, purpose: str) -> Path:
        """Name a folder beside the SQLite file: `tripoint.db` keeps its reports in `tripoint.db-reports`."""
        if self.path is None:
            raise BadInput(f"{self.name} keeps no {purpose}. Use the bench's own SQLite store.")
        return self.path.with_name(f"{self.path.name}-{purpose}")

    def _use_wal(self) -> None:
        """Switch to the write-ahead log, which another program or a copy may have dropped."""
        if self.path:
            self._wal = False
            with suppress(DBAPIError), self.reading() as connection:  # It may be on a disk that is only read.
                self._wal = connection.exec_driver_sql("PRAGMA journal_mode=WAL").scalar() == "wal"

    def _upgrade(self, existing: bool) -> None:
        revisions, revision = _revisions(), self._revision()
        if revision == revisions[-1]:
            return None
        if revision and revision not in revisions:
            raise BadInput(f"{self.name} was written by a newer Tripoint. Upgrade this one to open it.")
        if not self.writable:
            raise BadInput(
                f"{self.name} is empty or out of date. Run `tripoint sync` to it from a bench first."
            )
        if self.path is None:
            return self._migrate()
        if existing and revision is None:
            raise Fault(f"The store {self.name} has no tables. Put a backup back with `tripoint restore`.")
        self.folder("locks").mkdir(exist_ok=True)
        with FileLock(self.folder("locks") / "upgrade"):
            self._use_wal()
            return self._migrate()

    def _revision(self) -> str | None:
        with self.reading() as connection:
            tables = inspect(connection).get_table_names()
            if "alembic_version" in tables and "readings" in tables:
                return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        if tables and self.path:
            raise BadInput(f"{self.name} is a database, but not a Tripoint store. Name another file.")
        return None

    def _migrate(self) -> None:
        # Alembic is slow to import, and a store that is up to date does not need it.
        from alembic import command
        from alembic.config import Config

        with self.writing() as connection:
            if self.path is None:  # Two benches may arrive at once.
                connection.exec_driver_sql("SELECT pg_advisory_xact_lock(27316)")
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, "head")


def store_path(location: str | os.PathLike[str] | None) -> Path | None:
    """Return the SQLite file that `Store` would open, or None for a URL."""
    where = _located(location)
    return None if "://" in where else Path(where).expanduser().resolve()


def is_locked(error: BaseException) -> bool:
    """Say whether a statement failed only because another connection holds the store's lock."""
    code = getattr(getattr(error, "orig", error), "sqlite_errorcode", 0)
    return code & 0xFF == sqlite3.SQLITE_BUSY


def _located(location: str | os.PathLike[str] | None) -> str:
    if given := location or os.environ.get("TRIPOINT_STORE"):
        return os.fspath(given)
    return str(platformdirs.user_data_path("tripoint", appauthor=False) / "tripoint.db")


@cache
def _revisions() -> list[str]:
    return sorted(path.name.partition("_")[0] for path in (_MIGRATIONS / "versions").glob("[0-9]*.py"))


@contextmanager
def _waiting_at_most(connection: Connection, seconds: float) -> Iterator[None]:
    driver: Any = connection.connection.driver_connection
    driver.execute(f"PRAGMA busy_timeout={1000 * seconds:.0f}")
    try:
        yield
    finally:
        driver.execute(f"PRAGMA busy_timeout={1000 * _BUSY_SECONDS}")


def _begin(connection: Connection, wait_seconds: float) -> None:
    deadline = REAL_TIME.monotonic() + wait_seconds
    with _waiting_at_most(connection, min(wait_seconds, _SLICE_SECONDS)):
        while True:
            try:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                return
            except DBAPIError as error:
                if not is_locked(error) or REAL_TIME.monotonic() >= deadline:
                    raise


def _make_durable(connection: sqlite3.Connection, _: object = None) -> None:
    connection.isolation_level = None  # Transactions are begun by `writing`, and by nothing else.
    for pragma in _DURABLE:
        connection.execute(f"PRAGMA {pragma}")


def _storable_parameters(*call: Any) -> tuple[str, Any]:
    """Keep text that a database would refuse out of every statement, whoever gave it."""
    statement, parameters = call[2:4]

    def clean(row: Any) -> Any:
        if isinstance(row, dict):
            return dict(zip(row, storable_row(tuple(row.values())), strict=True))
        return storable_row(tuple(row))

    many = isinstance(parameters, list) and all(isinstance(row, tuple | dict) for row in parameters)
    return statement, list(map(clean, parameters)) if many else clean(parameters)


def _sqlite(path: Path) -> Engine:
    if path.is_dir():
        raise BadInput(f"The store {path} is a folder. Name a file, such as {path / 'tripoint.db'}.")
    path.parent.mkdir(parents=True, exist_ok=True)
    engine = create_engine(
        URL.create("sqlite", database=str(path)), connect_args={"timeout": _BUSY_SECONDS}, max_overflow=-1
    )
    event.listen(engine, "connect", _make_durable)
    return engine


def _postgresql(location: str) -> Engine:
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        raise BadInput("A store is the path of a SQLite file, or postgresql://USER@HOST:PORT/DATABASE.")
    try:
        return create_engine(
            url.set(drivername="postgresql+psycopg"), connect_args={"connect_timeout": 10}, pool_pre_ping=True
        )
    except ImportError:
        raise BadInput('PostgreSQL needs an extra. Install Tripoint with ".[postgresql]".') from None
