"""Runs, with their readings, events, exclusions and evaluations."""

from typing import Any

from alembic import op
from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, Text

from daq.store.append_only import append_only

revision = "0001"
down_revision = None


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _numbered_within_run(table: str, *columns: Column[Any], **options: Any) -> None:
    op.create_table(
        table,
        Column("run", Text, ForeignKey("runs.id"), primary_key=True),
        Column("number", Integer, primary_key=True, autoincrement=False),
        *columns,
        **options,
    )
    append_only(table)


def upgrade() -> None:
    op.create_table(
        "runs",
        Column("id", Text, primary_key=True),
        *_required(Text, "name", "bench", "items", "started", "operator", "host", "software"),
        *_required(Text, "definition", "facts", "outcome", "message"),
        *_required(Boolean, "simulated"),
        *(Column(name, Text) for name in ("job", "simulation", "ended", "truth", "seal")),
    )
    op.create_index("ix_runs_started", "runs", ["started"])
    _numbered_within_run(
        "readings",
        *_required(Integer, "step", "attempt"),
        Column("point", Integer),
        *_required(Text, "channel", "role", "instrument", "utc"),
        *_required(Double, "elapsed"),
        Column("amperes", Double),
        Column("value", Double),
        *_required(Text, "unit", "flags", "reply"),
        sqlite_with_rowid=False,
    )
    _numbered_within_run(
        "events",
        *_required(Integer, "step", "attempt", "readings"),
        *_required(Double, "elapsed"),
        *_required(Text, "utc", "kind", "message", "data"),
    )
    _numbered_within_run(
        "exclusions", *_required(Integer, "first", "last"), *_required(Text, "reason", "who", "utc")
    )
    _numbered_within_run("evaluations", *_required(Text, "utc", "software", "result"))
    op.create_table(
        "progress",
        Column("run", Text, ForeignKey("runs.id"), primary_key=True),
        *_required(Text, "utc", "status"),
    )
    op.create_table(
        "requests",
        Column("number", Integer, primary_key=True),
        Column("run", Text, ForeignKey("runs.id"), nullable=False),
        Column("question", Integer),
        *_required(Text, "kind", "text", "who"),
    )
