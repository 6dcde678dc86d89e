"""Random tokens that stand for something for a short time. They are in the database, for every worker."""

import json
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, delete, select

from probgen.web.exams.enrolments import new_link
from probgen.web.forms import hashed
from probgen.web.site import Site
from probgen.web.storage.tables import lti_tickets


@dataclass(frozen=True)
class Tickets:
    """A token issued for one `purpose` is of no use for another."""

    purpose: str
    seconds: int

    def issue(self, site: Site, **content: object) -> str:
        token, now = new_link(), site.clock()
        row = {"token_hash": hashed(self.purpose, token), "content": json.dumps(content)}
        with site.database.writing() as connection:
            connection.execute(delete(lti_tickets).where(lti_tickets.c.expires <= now))
            connection.execute(lti_tickets.insert().values(expires=now + self.seconds, **row))
        return token

    def read(self, site: Site, token: str) -> dict[str, Any] | None:
        with site.database.reading() as connection:
            content = connection.scalar(select(lti_tickets.c.content).where(self._is_live(site, token)))
        return json.loads(content) if content else None

    def spend(self, site: Site, token: str) -> dict[str, Any] | None:
        """Of several requests with one token, only one gets its content."""
        spent = delete(lti_tickets).where(self._is_live(site, token)).returning(lti_tickets.c.content)
        with site.database.writing() as connection:
            content = connection.scalar(spent)
        return json.loads(content) if content else None

    def _is_live(self, site: Site, token: str) -> ColumnElement[bool]:
        is_this = lti_tickets.c.token_hash == hashed(self.purpose, token)
        return is_this & (lti_tickets.c.expires > site.clock())


LOGINS = Tickets("login", 600)
STAFF_LAUNCHES = Tickets("staff launch", 3600)
SIGN_INS = Tickets("sign-in", 3600)
COURSE_CODES = Tickets("course code", 24 * 3600)
REGISTRATIONS = Tickets("registration", 7 * 24 * 3600)
