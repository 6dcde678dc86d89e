"""Version 1: the tables for exam rules, enrolments ("seats"), submissions, sign-ins and practice."""

from typing import Any

import sqlalchemy as sql
from alembic import op

revision = "1"
down_revision = None


def required(name: str, kind: Any) -> sql.Column[Any]:
    return sql.Column(name, kind, nullable=False)


def upgrade() -> None:
    op.create_table(
        "exam_rules",
        sql.Column("exam_id", sql.Text, primary_key=True),
        required("time_zone", sql.Text),
        sql.Column("opens", sql.Double),
        sql.Column("closes", sql.Double),
        sql.Column("attempts", sql.Integer),
        required("feedback", sql.Text),
        required("released", sql.Boolean),
    )
    op.create_table(
        "seats",
        sql.Column("id", sql.Integer, primary_key=True),
        *(required(name, sql.Text) for name in ("exam_id", "student_id", "link", "draft", "saved_by")),
        *(required(name, sql.Integer) for name in ("extra_attempts", "saved_sequence")),
        *(sql.Column(name, sql.Double) for name in ("extension", "saved", "saw_solutions")),
        sql.UniqueConstraint("exam_id", "student_id", name="one_seat_each"),
        sql.UniqueConstraint("link", name="one_seat_per_link"),
    )
    op.create_table(
        "submissions",
        sql.Column("id", sql.Integer, primary_key=True),
        required("seat_id", sql.Integer),
        required("received", sql.Double),
        *(required(name, sql.Text) for name in ("receipt", "kind", "answers", "paper")),
        sql.ForeignKeyConstraint(["seat_id"], ["seats.id"], name="submission_seat"),
    )
    op.create_index("ix_submissions_seat_id", "submissions", ["seat_id"])
    op.create_table(
        "sign_ins", sql.Column("token_hash", sql.Text, primary_key=True), required("expires", sql.Double)
    )
    op.create_table(
        "practice_progress",
        sql.Column("browser_hash", sql.Text, primary_key=True),
        required("progress", sql.Text),
        required("updated", sql.Double),
    )
