"""The current database tables. Any change needs a migration. Times are seconds since 1970, in UTC."""

from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, MetaData, Table, Text, UniqueConstraint

metadata = MetaData()

exam_rules = Table(
    "exam_rules",
    metadata,
    Column("exam_id", Text, primary_key=True),
    Column("time_zone", Text, nullable=False),
    Column("opens", Double),
    Column("closes", Double),
    Column("attempts", Integer),
    Column("feedback", Text, nullable=False),
    Column("released", Boolean, nullable=False),
)

# One row for each student in each exam. Locking it makes that student's requests run one at a time. The table
# keeps the name "seats" that existing databases have.
enrolments = Table(
    "seats",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("exam_id", Text, nullable=False),
    Column("student_id", Text, nullable=False),
    Column("link", Text, nullable=False),
    Column("extension", Double),
    Column("extra_attempts", Integer, nullable=False),
    Column("draft", Text, nullable=False),
    Column("saved", Double),
    Column("saved_paper", Text),
    Column("saved_by", Text, nullable=False),
    Column("saved_sequence", Integer, nullable=False),
    Column("saw_solutions", Double),
    UniqueConstraint("exam_id", "student_id", name="one_seat_each"),
    UniqueConstraint("link", name="one_seat_per_link"),
)

# Rows are only ever added.
submissions = Table(
    "submissions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("seat_id", Integer, ForeignKey("seats.id", name="submission_seat"), nullable=False, index=True),
    Column("receipt", Text, nullable=False),
    Column("received", Double, nullable=False),
    Column("kind", Text, nullable=False),
    Column("answers", Text, nullable=False),
    Column("paper", Text, nullable=False),
)

sign_ins = Table(
    "sign_ins",
    metadata,
    Column("token_hash", Text, primary_key=True),
    Column("expires", Double, nullable=False),
)

practice_progress = Table(
    "practice_progress",
    metadata,
    Column("browser_hash", Text, primary_key=True),
    Column("progress", Text, nullable=False),
    Column("updated", Double, nullable=False),
)
