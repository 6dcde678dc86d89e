"""Calling a platform's services: Names and Roles, and Assignment and Grade Services."""

import json
import time
from collections.abc import Iterator
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import BaseModel, Field

from probgen.web.lti import outgoing, tokens
from probgen.web.lti.messages import Person, RosterPage, Text, Url
from probgen.web.lti.outgoing import PlatformError, Reply
from probgen.web.lti.platforms import Platform
from probgen.web.site import Site

ROSTER_SCOPE = "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly"
LINE_ITEM_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/lineitem"
SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
SCOPES = (ROSTER_SCOPE, LINE_ITEM_SCOPE, SCORE_SCOPE)
# For all the pages of one list together.
MAX_PAGES, MAX_LIST_SECONDS, MAX_LIST_BYTES = 1000, 300, 50_000_000

# By platform and scope: when the token expires, and the token.
_access_tokens: dict[tuple[Platform, str], tuple[float, str]] = {}


class _Grant(BaseModel):
    access_token: Annotated[str, Field(pattern="^[!-~]+$")]
    expires_in: float = 3600


class _LineItem(BaseModel):
    id: Url
    resource_id: Text = Field("", alias="resourceId")


def read_roster(site: Site, platform: Platform, url: str) -> list[Person]:
    accept = "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"
    pages = _pages(site, platform, ROSTER_SCOPE, url, accept)
    return [entry.person for page in pages for entry in page.read(RosterPage).members]


def line_item_for(site: Site, platform: Platform, url: str, wanted: dict[str, object]) -> str:
    """Return the address of the line item with the `resourceId` of `wanted`, and create it if need be."""
    accept = "application/vnd.ims.lis.v2.lineitemcontainer+json"
    for page in _pages(site, platform, LINE_ITEM_SCOPE, url, accept):
        for item in page.read(list[_LineItem]):
            if item.resource_id == wanted["resourceId"]:
                return item.id
    kind = "application/vnd.ims.lis.v2.lineitem+json"
    headers = {"Content-Type": kind, "Accept": kind}
    return _call(site, platform, LINE_ITEM_SCOPE, url, headers, wanted).read(_LineItem).id


def post_score(site: Site, platform: Platform, line_item_url: str, score: dict[str, object]) -> None:
    # Moodle's addresses have a query, which must stay at the end.
    parts = urlsplit(line_item_url)
    url = parts._replace(path=f"{parts.path.rstrip('/')}/scores").geturl()
    headers = {"Content-Type": "application/vnd.ims.lis.v1.score+json", "Accept": "*/*"}
    _call(site, platform, SCORE_SCOPE, url, headers, score)


def _pages(site: Site, platform: Platform, scope: str, url: str, accept: str) -> Iterator[Reply]:
    server, end, size = urlsplit(url)[:2], time.monotonic() + MAX_LIST_SECONDS, 0
    for _ in range(MAX_PAGES):
        yield (reply := _call(site, platform, scope, url, {"Accept": accept}))
        if not (url := reply.next_page):
            return
        if urlsplit(url)[:2] != server:
            raise PlatformError("The LMS’s list continues on another server, which was not asked.")
        size += len(reply.body)
        if size > MAX_LIST_BYTES or time.monotonic() > end:
            break
    raise PlatformError("The LMS’s list is too long, or it came too slowly.")


def _call(
    site: Site, platform: Platform, scope: str, url: str, headers: dict[str, str], body: object = None
) -> Reply:
    def call_with(token: str) -> Reply:
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
        return outgoing.send(method, url, headers | {"Authorization": f"Bearer {token}"}, content=content)

    expires, token = _access_tokens.get((platform, scope), (0.0, ""))
    if site.clock() < expires:
        try:
            return call_with(token)
        except PlatformError as error:
            if error.status != 401:
                raise
    grant = _new_grant(site, platform, scope)
    expires = site.clock() + grant.expires_in - tokens.LEEWAY_SECONDS
    _access_tokens[platform, scope] = expires, grant.access_token
    return call_with(grant.access_token)


def _new_grant(site: Site, platform: Platform, scope: str) -> _Grant:
    client, audience = platform.client_id, platform.audience or platform.token_url
    fields = {
        "grant_type": "client_credentials",
        "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
        "client_assertion": tokens.sign(site, {"iss": client, "sub": client, "aud": audience}),
        "scope": scope,
    }
    try:
        return outgoing.send("POST", platform.token_url, data=fields).read(_Grant)
    except PlatformError as error:
        raise PlatformError(f"The LMS gave no access token. {error}") from None
