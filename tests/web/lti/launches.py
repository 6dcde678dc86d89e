"""Launching from the mock LMS, as a browser without JavaScript would."""

import re
from urllib.parse import parse_qsl, urlsplit

from tests.web.courses.people import FIRST
from tests.web.pages import Page, send_form

CROSS_SITE = {"Sec-Fetch-Site": "cross-site"}
TAB = f"{FIRST}/lms"


def log_in(client, lms, user, link=None):
    """Return what the site asks of the LMS."""
    fields = lms.login_fields(user, link)
    address = client.post(
        "/lti/login", data=fields, headers=CROSS_SITE, follow_redirects=False
    ).next_request.url
    assert str(address).startswith(f"{lms.url}/login?")
    return dict(parse_qsl(urlsplit(str(address)).query))


def finish(client, query, token, **headers):
    fields = {"state": query["state"], "id_token": token}
    return client.post("/lti/launch", data=fields, headers=CROSS_SITE | headers)


def launch(client, lms, user, link=None, changes=(), **headers):
    """A claim that `changes` sets to None is left out."""
    query = log_in(client, lms, user, link)
    claims = {name: it for name, it in (lms.claims(query) | dict(changes)).items() if it is not None}
    return finish(client, query, lms.sign(claims), **headers)


def register(owner, values):
    address, fields = Page(owner.get("/instructor/lms")).forms[-1]
    return owner.post(address, data=fields | values)


def connection_code(owner):
    return re.search(r'id="code" value="(.*?)"', send_form(owner, owner.get(TAB), action="/code").text)[1]


def enter_code(client, page, code):
    address, fields = Page(page).forms[-1]
    return client.post(address, data=fields | {"code": code})


def choose(client, lms, exam_id):
    page = send_form(client, launch(client, lms, "teacher", "choose"), {"exam": exam_id}, "/choose")
    ((address, fields),) = Page(page).forms
    assert address == f"{lms.url}/chosen"
    lms.take_link(fields["JWT"])
    return len(lms.links) - 1
