"""Runs that share a store hold its lock briefly, and take it as soon as it is free."""

import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import event

from daq.base.clock import VirtualClock
from daq.model.run import StoredReading
from daq.store import backlog
from daq.store.control import publish_status, read_status
from daq.store.database import Store
from daq.store.runs import list_runs, read_readings
from tests.daq.simulated_runs import write_job


@pytest.fixture
def shared(tripoint, tmp_path):
    """A store, a run in it, and another program's connection, which never waits."""
    assert tripoint("run", *write_job(tmp_path, "steps: [wait: 1 s]"), "--simulate").status == 0
    with Store() as store, closing(sqlite3.connect(store.path, timeout=0, isolation_level=None)) as other:
        yield store, list_runs(store)[0].id, other


def test_a_reading_that_has_waited_long_is_committed_as_soon_as_the_lock_is_free(shared, monkeypatch):
    store, run, other = shared
    clock = VirtualClock()
    clock.before_sleep.append(lambda: clock.monotonic() >= 0.06 and other.rollback())
    monkeypatch.setattr(backlog, "REAL_TIME", clock)
    reading = StoredReading(9999, 1, 1, 0, "cell", "voltage", "meter", None, "utc", 1.0, 1.5, "V", "", "1.5")
    with closing(backlog.Backlog(store, run)) as rows:
        other.execute("BEGIN IMMEDIATE")
        rows.add("readings", reading)
        assert not rows
        assert rows._connection.execute("PRAGMA synchronous").fetchone() == (2,)  # FULL
    assert 0.06 <= clock.monotonic() < 0.063
    assert list(read_readings(store, run))[-1] == reading


def test_a_run_that_is_descheduled_while_it_publishes_its_status_holds_no_lock(shared):
    store, run, other = shared
    free = []

    @event.listens_for(store.engine, "after_cursor_execute")
    def write_meanwhile(*_):
        free.append(other.executescript("BEGIN IMMEDIATE; ROLLBACK"))

    publish_status(store, run, "first")
    publish_status(store, run, "second")
    assert len(free) == 2
    assert read_status(store, run)[1] == "second"
