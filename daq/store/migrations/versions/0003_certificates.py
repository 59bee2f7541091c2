"""Issued certificates."""

from alembic import op
from sqlalchemy import Column, ForeignKey, LargeBinary, Text

from daq.store.append_only import append_only

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "certificates",
        Column("number", Text, primary_key=True),
        Column("run", Text, ForeignKey("runs.id"), nullable=False),
        Column("item", Text),
        Column("issued", Text, nullable=False),
        Column("who", Text, nullable=False),
        Column("language", Text, nullable=False),
        Column("replaces", Text, unique=True),
        Column("reason", Text),
        Column("pdf_sha256", Text, nullable=False),
        Column("dcc_sha256", Text, nullable=False),
        Column("pdf", LargeBinary, nullable=False),
        Column("dcc", LargeBinary, nullable=False),
    )
    op.create_index("ix_certificates_run", "certificates", ["run"])
    append_only("certificates")
