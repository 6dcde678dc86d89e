"""Version 2: saved answers record which paper they answer, as submissions do."""

import sqlalchemy as sql
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.add_column("seats", sql.Column("saved_paper", sql.Text))
