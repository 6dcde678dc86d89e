"""Version 4: homework, quizzes and requests for a second look. Existing exams keep their behaviour."""

from typing import Any

import sqlalchemy as sql
from alembic import op

from probgen.web.storage.migrations.versions.first import required

revision = "4"
down_revision = "3"


def upgrade() -> None:
    rules: list[sql.Column[Any]] = [
        sql.Column("kind", sql.Text, nullable=False, server_default="exam"),
        sql.Column("time_limit", sql.Integer),
        sql.Column("late_until", sql.Double),
        sql.Column("late_penalty", sql.Integer, nullable=False, server_default="0"),
        *(
            sql.Column(name, sql.Boolean, nullable=False, server_default=sql.false())
            for name in ("needs_opening", "fresh_numbers", "follows_roster")
        ),
    ]
    for column in rules:
        op.add_column("exam_rules", column)
    op.add_column("seats", sql.Column("begun", sql.Double))
    op.add_column("seats", sql.Column("extra_minutes", sql.Integer, nullable=False, server_default="0"))
    op.add_column("seats", sql.Column("fresh_papers", sql.Text, nullable=False, server_default="[]"))
    op.create_table(
        "mark_requests",
        sql.Column("id", sql.Integer, primary_key=True),
        sql.Column("seat_id", sql.Integer, sql.ForeignKey("seats.id"), nullable=False, index=True),
        *(required(name, sql.Text) for name in ("receipt", "part", "message")),
        required("asked", sql.Double),
        *(sql.Column(name, sql.Text) for name in ("reply", "replied_by")),
        sql.Column("replied", sql.Double),
    )
