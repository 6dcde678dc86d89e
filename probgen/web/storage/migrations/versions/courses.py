"""Version 3: courses, with their staff and students. Every exam so far goes into the first course."""

import sqlalchemy as sql
from alembic import op

from probgen.web.storage.migrations.versions.first import required

revision = "3"
down_revision = "2"


def upgrade() -> None:
    def course() -> sql.Column[str]:
        return sql.Column("course_id", sql.Text, sql.ForeignKey("courses.id"), nullable=False)

    op.create_table(
        "courses",
        sql.Column("id", sql.Text, primary_key=True),
        *(required(name, sql.Text) for name in ("title", "time_zone")),
    )
    op.create_table(
        "accounts",
        sql.Column("id", sql.Integer, primary_key=True),
        required("name", sql.Text),
        *(sql.Column(name, sql.Text) for name in ("email", "password_hash", "reset_hash")),
        sql.Column("reset_expires", sql.Double),
        sql.UniqueConstraint("email", name="one_account_per_email"),
    )
    op.create_table(
        "staff",
        course(),
        sql.Column("account_id", sql.Integer, sql.ForeignKey("accounts.id"), nullable=False),
        required("role", sql.Text),
        sql.PrimaryKeyConstraint("course_id", "account_id"),
    )
    op.create_table(
        "invitations",
        sql.Column("token_hash", sql.Text, primary_key=True),
        course(),
        *(required(name, sql.Text) for name in ("role", "name")),
        required("expires", sql.Double),
    )
    op.create_table(
        "students",
        sql.Column("id", sql.Integer, primary_key=True),
        course(),
        *(required(name, sql.Text) for name in ("student_id", "name", "email", "section", "link")),
        required("active", sql.Boolean),
        sql.UniqueConstraint("course_id", "student_id", name="one_student_per_id"),
        sql.UniqueConstraint("link", name="one_student_per_link"),
    )
    op.create_table(
        "course_exams",
        sql.Column("exam_id", sql.Text, primary_key=True),
        course(),
        sql.Column("folder", sql.Text),
        required("open_to_assistants", sql.Boolean),
    )
    op.create_table(
        "mark_changes",
        sql.Column("id", sql.Integer, primary_key=True),
        sql.Column("exam_id", sql.Text, sql.ForeignKey("course_exams.exam_id"), nullable=False),
        *(required(name, sql.Text) for name in ("student_id", "who", "what")),
        required("made", sql.Double),
    )
    # Alembic cannot add a foreign key in SQLite, but both databases accept this.
    op.execute("ALTER TABLE sign_ins ADD COLUMN account_id INTEGER REFERENCES accounts (id)")
    op.execute(
        "INSERT INTO courses (id, title, time_zone) VALUES ('first', 'First course', COALESCE("
        "(SELECT time_zone FROM exam_rules GROUP BY time_zone ORDER BY COUNT(*) DESC, time_zone LIMIT 1), "
        "'UTC'))"
    )
    op.execute(
        "INSERT INTO course_exams (exam_id, course_id, open_to_assistants) SELECT exam_id, 'first', FALSE "
        "FROM (SELECT exam_id FROM seats UNION SELECT exam_id FROM exam_rules) AS known"
    )
