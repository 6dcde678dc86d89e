"""Version 6: connections to an LMS."""

import sqlalchemy as sql
from alembic import op

from probgen.web.storage.migrations.versions.first import required

revision = "6"
down_revision = "4"


def upgrade() -> None:
    def texts(*names: str) -> list[sql.Column[str]]:
        return [required(name, sql.Text) for name in names]

    def reference(name: str, target: str) -> sql.Column[str]:
        return sql.Column(name, sql.Text, sql.ForeignKey(target), nullable=False)

    op.create_table("lti_key", sql.Column("id", sql.Integer, primary_key=True), *texts("pem"))
    op.create_table(
        "lti_platforms",
        *texts("id", "name", "issuer", "client_id", "deployments"),
        *texts("login_url", "token_url", "keys_url", "audience"),
        sql.PrimaryKeyConstraint("id"),
        sql.UniqueConstraint("issuer", "client_id", name="one_platform_per_client"),
    )
    op.create_table(
        "lti_accounts",
        reference("platform_id", "lti_platforms.id"),
        *texts("subject"),
        sql.Column("account_id", sql.Integer, sql.ForeignKey("accounts.id"), nullable=False),
        sql.PrimaryKeyConstraint("platform_id", "subject"),
    )
    op.create_table(
        "lti_tickets",
        *texts("token_hash", "content"),
        sql.Column("expires", sql.Double, nullable=False, index=True),
        sql.PrimaryKeyConstraint("token_hash"),
    )
    op.create_table(
        "lti_courses",
        reference("course_id", "courses.id"),
        reference("platform_id", "lti_platforms.id"),
        *texts("deployment", "context", "title", "line_items_url", "roster_url", "roster_error"),
        required("roster_due", sql.Double),
        sql.Column("roster_read", sql.Double),
        sql.PrimaryKeyConstraint("course_id"),
        sql.UniqueConstraint("platform_id", "deployment", "context", name="one_course_per_context"),
    )
    op.create_table(
        "lti_members",
        reference("course_id", "lti_courses.course_id"),
        *texts("subject", "role", "name", "email", "sourced_id"),
        sql.Column("student_id", sql.Text),
        sql.PrimaryKeyConstraint("course_id", "subject"),
        sql.UniqueConstraint("course_id", "student_id", name="one_member_per_student"),
    )
    op.create_table(
        "lti_line_items",
        *texts("id", "exam_id", "url", "sender", "error"),
        reference("course_id", "lti_courses.course_id"),
        required("due", sql.Double),
        sql.PrimaryKeyConstraint("id"),
        sql.UniqueConstraint("course_id", "url", name="one_line_item_per_url"),
    )
    op.create_table(
        "lti_scores",
        reference("line_item_id", "lti_line_items.id"),
        *texts("subject", "score", "error"),
        required("failures", sql.Integer),
        *(sql.Column(name, sql.Double) for name in ("due", "reported_submission")),
        sql.PrimaryKeyConstraint("line_item_id", "subject"),
    )
