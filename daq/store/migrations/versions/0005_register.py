"""The equipment register: items, their calibrations, and what was decided about each."""

from alembic import op
from sqlalchemy import Column, ForeignKey, Integer, Text

from daq.store.append_only import append_only

revision = "0005"
down_revision = "0004"


def _texts(*names: str) -> list[Column[str]]:
    return [Column(name, Text, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "items",
        Column("item", Text, primary_key=True),
        Column("number", Integer, primary_key=True, autoincrement=False),
        Column("revision", Text, nullable=False, unique=True),
        *_texts("utc", "who", "definition"),
    )
    op.create_table(
        "calibrations",
        Column("id", Text, primary_key=True),
        Column("run", Text),
        *_texts("item", "finding"),
    )
    op.create_index("ix_calibrations_item", "calibrations", ["item"])
    op.create_index("ix_calibrations_run", "calibrations", ["run"])
    op.create_table(
        "decisions",
        Column("calibration", Text, ForeignKey("calibrations.id"), primary_key=True),
        Column("number", Integer, primary_key=True, autoincrement=False),
        *_texts("utc", "who", "status", "reason"),
    )
    for table in ("items", "calibrations", "decisions"):
        append_only(table)
