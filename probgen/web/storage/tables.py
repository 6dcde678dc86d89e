"""The current database tables. Any change needs a migration. Times are seconds since 1970, in UTC.

A table whose foreign keys lead to `courses` is exported and deleted with its course.
"""

from sqlalchemy import (
    Boolean,
    Column,
    Double,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    false,
)

metadata = MetaData()
# The `info` of a column that is left out of a course's export.
SECRET = {"secret": True}

courses = Table(
    "courses",
    metadata,
    Column("id", Text, primary_key=True),
    Column("title", Text, nullable=False),
    Column("time_zone", Text, nullable=False),
)

accounts = Table(
    "accounts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    # An account without these two cannot sign in with a password.
    Column("email", Text),
    Column("password_hash", Text),
    Column("reset_hash", Text),
    Column("reset_expires", Double),
    UniqueConstraint("email", name="one_account_per_email"),
)

staff = Table(
    "staff",
    metadata,
    Column("course_id", Text, ForeignKey("courses.id"), primary_key=True),
    Column("account_id", Integer, ForeignKey("accounts.id"), primary_key=True),
    Column("role", Text, nullable=False),
)

invitations = Table(
    "invitations",
    metadata,
    Column("token_hash", Text, primary_key=True, info=SECRET),
    Column("course_id", Text, ForeignKey("courses.id"), nullable=False),
    Column("role", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("expires", Double, nullable=False),
)

students = Table(
    "students",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("course_id", Text, ForeignKey("courses.id"), nullable=False),
    Column("student_id", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("email", Text, nullable=False),
    Column("section", Text, nullable=False),
    Column("link", Text, nullable=False, info=SECRET),
    Column("active", Boolean, nullable=False),
    UniqueConstraint("course_id", "student_id", name="one_student_per_id"),
    UniqueConstraint("link", name="one_student_per_link"),
)

course_exams = Table(
    "course_exams",
    metadata,
    Column("exam_id", Text, primary_key=True),
    Column("course_id", Text, ForeignKey("courses.id"), nullable=False),
    # Where an exam from the command line was last served from, so that a backup finds it.
    Column("folder", Text),
    Column("open_to_assistants", Boolean, nullable=False, default=False),
)
# Stands in for a foreign key in the tables that are older than courses. SQLite cannot add one to a column.
_OF_AN_EXAM = {"references": course_exams.c.exam_id}

# Rows are only ever added. Decisions are not here: they are in the exam's folder, each with who made it.
mark_changes = Table(
    "mark_changes",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("exam_id", Text, ForeignKey("course_exams.exam_id"), nullable=False),
    Column("student_id", Text, nullable=False),
    Column("who", Text, nullable=False),
    Column("what", Text, nullable=False),
    Column("made", Double, nullable=False),
)

exam_rules = Table(
    "exam_rules",
    metadata,
    Column("exam_id", Text, primary_key=True, info=_OF_AN_EXAM),
    Column("time_zone", Text, nullable=False),
    Column("opens", Double),
    Column("closes", Double),
    Column("attempts", Integer),
    Column("feedback", Text, nullable=False),
    Column("released", Boolean, nullable=False),
    Column("kind", Text, nullable=False, server_default="exam"),
    Column("time_limit", Integer),
    Column("late_until", Double),
    Column("late_penalty", Integer, nullable=False, server_default="0"),
    Column("needs_opening", Boolean, nullable=False, server_default=false()),
    Column("fresh_numbers", Boolean, nullable=False, server_default=false()),
    Column("follows_roster", Boolean, nullable=False, server_default=false()),
)

# One row for each student in each exam. Locking it makes that student's requests run one at a time. The table
# keeps the name "seats" that existing databases have.
enrolments = Table(
    "seats",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("exam_id", Text, nullable=False, info=_OF_AN_EXAM),
    Column("student_id", Text, nullable=False),
    Column("link", Text, nullable=False, info=SECRET),
    Column("extension", Double),
    Column("extra_attempts", Integer, nullable=False),
    Column("draft", Text, nullable=False),
    Column("saved", Double),
    Column("saved_paper", Text),
    Column("saved_by", Text, nullable=False),
    Column("saved_sequence", Integer, nullable=False),
    Column("saw_solutions", Double),
    Column("begun", Double),
    Column("extra_minutes", Integer, nullable=False, server_default="0"),
    Column("fresh_papers", Text, nullable=False, server_default="[]"),
    UniqueConstraint("exam_id", "student_id", name="one_seat_each"),
    UniqueConstraint("link", name="one_seat_per_link"),
)
exam_rules.add_is_dependent_on(course_exams)
enrolments.add_is_dependent_on(course_exams)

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

mark_requests = Table(
    "mark_requests",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("seat_id", Integer, ForeignKey("seats.id"), nullable=False, index=True),
    Column("receipt", Text, nullable=False),
    Column("part", Text, nullable=False),
    Column("message", Text, nullable=False),
    Column("asked", Double, nullable=False),
    Column("reply", Text),
    Column("replied_by", Text),
    Column("replied", Double),
)

sign_ins = Table(
    "sign_ins",
    metadata,
    Column("token_hash", Text, primary_key=True),
    Column("expires", Double, nullable=False),
    # Empty for the site's owner.
    Column("account_id", Integer, ForeignKey("accounts.id")),
)

practice_progress = Table(
    "practice_progress",
    metadata,
    Column("browser_hash", Text, primary_key=True),
    Column("progress", Text, nullable=False),
    Column("updated", Double, nullable=False),
)

# One row: the private key with which the site signs what it sends to an LMS.
lti_key = Table(
    "lti_key",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("pem", Text, nullable=False),
)

lti_platforms = Table(
    "lti_platforms",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("issuer", Text, nullable=False),
    Column("client_id", Text, nullable=False),
    # One on each line.
    Column("deployments", Text, nullable=False),
    Column("login_url", Text, nullable=False),
    Column("token_url", Text, nullable=False),
    Column("keys_url", Text, nullable=False),
    Column("audience", Text, nullable=False),
    UniqueConstraint("issuer", "client_id", name="one_platform_per_client"),
)

lti_accounts = Table(
    "lti_accounts",
    metadata,
    Column("platform_id", Text, ForeignKey("lti_platforms.id"), primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("account_id", Integer, ForeignKey("accounts.id"), nullable=False),
)

lti_tickets = Table(
    "lti_tickets",
    metadata,
    Column("token_hash", Text, primary_key=True),
    Column("content", Text, nullable=False),
    Column("expires", Double, nullable=False, index=True),
)

lti_courses = Table(
    "lti_courses",
    metadata,
    Column("course_id", Text, ForeignKey("courses.id"), primary_key=True),
    Column("platform_id", Text, ForeignKey("lti_platforms.id"), nullable=False),
    Column("deployment", Text, nullable=False),
    Column("context", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("line_items_url", Text, nullable=False),
    Column("roster_url", Text, nullable=False),
    Column("roster_due", Double, nullable=False),
    Column("roster_read", Double),
    Column("roster_error", Text, nullable=False),
    UniqueConstraint("platform_id", "deployment", "context", name="one_course_per_context"),
)

lti_members = Table(
    "lti_members",
    metadata,
    Column("course_id", Text, ForeignKey("lti_courses.course_id"), primary_key=True),
    Column("subject", Text, primary_key=True),
    # As the LMS last gave it. It is empty for someone who has left.
    Column("role", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("email", Text, nullable=False),
    Column("sourced_id", Text, nullable=False),
    # Empty for staff, and for a student who waits for an instructor to match them with the roster.
    Column("student_id", Text),
    UniqueConstraint("course_id", "student_id", name="one_member_per_student"),
)

# A line item is a column of the LMS's gradebook.
lti_line_items = Table(
    "lti_line_items",
    metadata,
    Column("id", Text, primary_key=True),
    Column("course_id", Text, ForeignKey("lti_courses.course_id"), nullable=False),
    Column("exam_id", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("due", Double, nullable=False),
    # Identifies the worker that is sending its marks now, if any.
    Column("sender", Text, nullable=False),
    Column("error", Text, nullable=False),
    UniqueConstraint("course_id", "url", name="one_line_item_per_url"),
)

lti_scores = Table(
    "lti_scores",
    metadata,
    Column("line_item_id", Text, ForeignKey("lti_line_items.id"), primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("score", Text, nullable=False),
    # When to try next. It is empty once the LMS has taken this score.
    Column("due", Double),
    Column("failures", Integer, nullable=False),
    Column("error", Text, nullable=False),
    # The time of the last submission that the LMS was told of.
    Column("reported_submission", Double),
)
