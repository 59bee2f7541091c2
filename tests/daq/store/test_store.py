import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from daq.store.database import Store
from daq.store.tables import metadata
from tests.daq.simulated_runs import write_job

SHORT = "steps: [{zero: shunt}, {set: {source: supply, current: 10 A}}, {measure: shunt}]"


@pytest.fixture
def path(tripoint, tmp_path):
    assert tripoint("run", *write_job(tmp_path, SHORT), "--simulate").status == 0
    with Store() as store:
        return store.path


def sql(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def test_commits_are_durable():
    with Store() as store, store.reading() as connection:
        modes = [
            connection.exec_driver_sql(f"PRAGMA {name}").scalar() for name in ("journal_mode", "synchronous")
        ]
    assert modes == ["wal", 2]


def test_the_migrations_make_the_tables_that_the_code_expects():
    import pkgutil

    import daq.store

    for module in pkgutil.iter_modules(daq.store.__path__):
        if module.name.endswith("tables"):
            pkgutil.resolve_name(f"daq.store.{module.name}")
    with Store() as store, store.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@pytest.mark.parametrize(
    "statement", ["UPDATE readings SET value = 1", "DELETE FROM readings", "DELETE FROM events"]
)
def test_the_record_refuses_changes(path, statement):
    with pytest.raises(sqlite3.IntegrityError, match="never changed"):
        sql(path, statement)


@pytest.mark.parametrize(
    "statements",
    [
        ["DROP TRIGGER readings_no_update", "UPDATE readings SET value = value * 1.000001 WHERE number = 50"],
        ["DROP TRIGGER readings_no_delete", "DELETE FROM readings WHERE number = 80"],
        ["UPDATE runs SET simulated = 0"],
        ["UPDATE runs SET definition = replace(definition, '1.000 mohm', '1.001 mohm')"],
        ["UPDATE runs SET seal = NULL"],
    ],
)
def test_verify_finds_an_edit(tripoint, path, statements):
    assert tripoint("verify", "--json").json["ok"]
    sql(path, *statements)
    done = tripoint("verify")
    assert done.status == 3
    assert "hash" in done.out


def test_a_backup_is_whole_while_a_writer_is_busy_and_overwrites_nothing(tripoint, path, tmp_path):
    copy = tmp_path / "copy.db"
    with closing(sqlite3.connect(path, isolation_level=None)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        writer.execute("UPDATE runs SET name = 'uncommitted'")
        assert tripoint("backup", copy).status == 0
    assert tripoint("verify", "--store", copy, "--json").json["readings"] == 2 * 20 + 4 * 10
    assert tripoint("backup", copy).status == 2


def test_a_store_is_never_overwritten_by_an_output(tripoint, path, tmp_path):
    tripoint("backup", tmp_path / "looks-like.csv")
    assert "is a database" in tripoint("export", "last", "--output", tmp_path / "looks-like.csv").err


def test_what_is_no_store_is_refused_and_left_alone(tripoint, path, tmp_path):
    text, other = tmp_path / "notes.txt", tmp_path / "other.db"
    text.write_text("precious " * 200)
    sql(other, "CREATE TABLE theirs (x)")
    before = other.read_bytes()
    assert "not a database" in tripoint("runs", "--store", text).err
    assert "not a Tripoint store" in tripoint("runs", "--store", other).err
    assert (text.read_text(), other.read_bytes()) == ("precious " * 200, before)
    assert "no store at" in tripoint("verify", "--store", tmp_path / "typo.db").err
    sql(path, "UPDATE alembic_version SET version_num = '9999'")
    assert "newer Tripoint" in tripoint("runs").err


@pytest.mark.parametrize("name", ["nothing", "%", "_", "' OR 1=1 --", ""])
def test_a_run_name_is_only_text(tripoint, path, name):
    done = tripoint("show", name)
    assert (done.status, "There is no run" in done.err, "runs --search" in done.err) == (2, True, True)


def test_a_limit_beyond_what_sqlite_counts_is_bad_input(tripoint):
    assert tripoint("runs", "--limit", "9" * 30).status == 2
