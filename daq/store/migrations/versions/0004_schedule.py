"""The timetable's memory, and the outbox of alerts."""

from typing import Any

from alembic import op
from sqlalchemy import Boolean, Column, ForeignKey, Integer, Text

revision = "0004"
down_revision = "0003"


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names]


def upgrade() -> None:
    op.create_table(
        "timetables", Column("path", Text, primary_key=True), *_required(Text, "text", "accepted")
    )
    op.create_table(
        "jobs",
        Column("name", Text, primary_key=True),
        *_required(Text, "rule", "since", "served"),
        *_optional(Text, "paused_by"),
    )
    op.create_table(
        "firings",
        Column("number", Integer, primary_key=True),
        *_required(Text, "job", "due", "reason", "state", "message"),
        *_optional(Text, "who", "run", "started", "deadline", "stop_sent", "ended", "outcome"),
        *_optional(Integer, "process"),
    )
    op.create_index("ix_firings_job", "firings", ["job"])
    op.create_index("ix_firings_state", "firings", ["state"])
    op.create_table(
        "alerts",
        Column("number", Integer, primary_key=True),
        Column("key", Text, nullable=False, unique=True),
        *_required(Text, "utc", "kind", "subject", "message"),
        *_optional(Text, "job", "run", "item", "operator"),
        *_required(Boolean, "addressed"),
    )
    op.create_table(
        "deliveries",
        Column("alert", Integer, ForeignKey("alerts.number"), primary_key=True),
        Column("recipient", Text, primary_key=True),
        *_required(Integer, "attempts"),
        *_required(Text, "problem"),
        *_optional(Text, "next_try", "delivered"),
    )
