"""The dashboard's tokens, and the log of what was done with them."""

from alembic import op
from sqlalchemy import Column, Integer, Text

from daq.store.append_only import append_only

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "tokens",
        Column("digest", Text, primary_key=True),
        *(Column(name, Text, nullable=False) for name in ("name", "role", "created")),
        Column("revoked", Text),
    )
    op.create_table(
        "actions",
        Column("number", Integer, primary_key=True),
        *(Column(name, Text, nullable=False) for name in ("utc", "who", "action", "path", "detail")),
        Column("status", Integer, nullable=False),
    )
    append_only("actions")
