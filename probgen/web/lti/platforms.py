"""The registered platforms."""

from dataclasses import asdict, dataclass

from sqlalchemy import ColumnElement, select, update
from sqlalchemy.exc import IntegrityError

from probgen.common.errors import InputError
from probgen.web.site import Site
from probgen.web.storage.tables import lti_platforms


@dataclass(frozen=True)
class Platform:
    id: str
    name: str
    issuer: str
    client_id: str
    deployments: str
    login_url: str
    token_url: str
    keys_url: str
    # Of a request for an access token, where it is not `token_url`.
    audience: str


def platforms(site: Site, *conditions: ColumnElement[bool]) -> list[Platform]:
    query = select(lti_platforms).where(*conditions).order_by(lti_platforms.c.name)
    with site.database.reading() as connection:
        return [Platform(**row._asdict()) for row in connection.execute(query)]


def platform_by_id(site: Site, platform_id: str) -> Platform | None:
    return next((it for it in platforms(site) if it.id == platform_id), None)


def save_platform(site: Site, platform: Platform) -> None:
    change = update(lti_platforms).where(lti_platforms.c.id == platform.id).values(asdict(platform))
    try:
        with site.database.writing() as connection:
            if not connection.execute(change).rowcount:
                connection.execute(lti_platforms.insert().values(asdict(platform)))
    except IntegrityError:
        raise InputError("An LMS with this issuer and client id is registered already.") from None
