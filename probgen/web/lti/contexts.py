"""The connection between a course of the site and a course of an LMS, which LTI calls a context."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, delete, select, update

from probgen.common.errors import InputError
from probgen.web.lti.messages import STUDENT, Launch
from probgen.web.lti.platforms import Platform
from probgen.web.site import Site
from probgen.web.storage.tables import lti_courses, lti_line_items, lti_members, lti_platforms, lti_scores


@dataclass(frozen=True)
class Context:
    course_id: str
    platform: Platform
    title: str
    line_items_url: str
    roster_url: str
    roster_read: float | None
    roster_error: str


def context_of(site: Site, course_id: str) -> Context | None:
    return _find(site, lti_courses.c.course_id == course_id)


def launched_context(site: Site, platform: Platform, launch: Launch) -> Context | None:
    """Find the launch's context, and keep the newest addresses of its services."""
    conditions = [lti_courses.c[name] == value for name, value in _identity(platform, launch).items()]
    if (context := _find(site, *conditions)) is None:
        return None
    changes = {name: it for name, it in _details(launch).items() if it and it != getattr(context, name)}
    if not changes:
        return context
    # Open edX names its services only once a link is opened.
    change_context(site, context, **changes, **({} if context.roster_url else {"roster_due": 0}))
    return _find(site, *conditions)


def needs_attention(site: Site, course_id: str) -> bool:
    """Whether a student waits to be matched, or the LMS has refused the mark of one who is still there."""
    members = select(lti_members).where(lti_members.c.course_id == course_id, lti_members.c.role == STUDENT)
    refused = select(lti_scores.c.subject).join(lti_line_items)
    refused = refused.where(lti_line_items.c.course_id == course_id, lti_scores.c.error != "")
    affected = members.where(lti_members.c.student_id.is_(None) | lti_members.c.subject.in_(refused))
    with site.database.reading() as connection:
        return connection.execute(affected.limit(1)).first() is not None


def connect(site: Site, connection: Connection, course_id: str, platform: Platform, launch: Launch) -> None:
    values = _identity(platform, launch) | _details(launch)
    row = site.database.insert(lti_courses).values(
        course_id=course_id, roster_due=0, roster_error="", **values
    )
    if not connection.scalar(row.on_conflict_do_nothing().returning(lti_courses.c.course_id)):
        raise InputError("That course is connected to an LMS already. Disconnect it first, on its LMS tab.")


def disconnect(connection: Connection, course_id: str) -> None:
    """The roster, the work and the marks stay, here and in the LMS."""
    remove_line_items(connection, lti_line_items.c.course_id == course_id)
    for table in (lti_members, lti_courses):
        connection.execute(delete(table).where(table.c.course_id == course_id))


def remove_line_items(connection: Connection, condition: ColumnElement[bool]) -> None:
    chosen = select(lti_line_items.c.id).where(condition)
    connection.execute(delete(lti_scores).where(lti_scores.c.line_item_id.in_(chosen)))
    connection.execute(delete(lti_line_items).where(condition))


def change_context(site: Site, context: Context, **changes: object) -> None:
    with site.database.writing() as connection:
        connection.execute(
            update(lti_courses).where(lti_courses.c.course_id == context.course_id).values(changes)
        )


def _identity(platform: Platform, launch: Launch) -> dict[str, str]:
    return {"platform_id": platform.id, "deployment": launch.deployment, "context": launch.context}


def _details(launch: Launch) -> dict[str, str]:
    return {"title": launch.title, "line_items_url": launch.line_items_url, "roster_url": launch.roster_url}


def _find(site: Site, *conditions: ColumnElement[bool]) -> Context | None:
    query = select(lti_courses, lti_platforms).join_from(lti_courses, lti_platforms).where(*conditions)
    with site.database.reading() as connection:
        if (row := connection.execute(query).first()) is None:
            return None
    platform = Platform(**{name: getattr(row, name) for name in lti_platforms.c.keys()})  # noqa: SIM118
    return Context(
        row.course_id,
        platform,
        row.title,
        row.line_items_url,
        row.roster_url,
        row.roster_read,
        row.roster_error,
    )
