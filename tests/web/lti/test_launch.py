import time

import jwt
import pytest

from probgen.web.lti.messages import role_among
from tests.web.courses.people import FIRST
from tests.web.lti.launches import (
    CROSS_SITE,
    TAB,
    choose,
    connection_code,
    enter_code,
    finish,
    launch,
    log_in,
)
from tests.web.lti.lms import ASSISTANT, CLAIM, CLIENT, LEARNER, MEMBERSHIP, TEACHER, member, private_key
from tests.web.pages import Page, send_form, words

FRAME = {"Sec-Fetch-Dest": "iframe"}


def test_each_role_arrives_with_no_second_sign_in(lms, link, exam, new_client):
    assert lms.links[link]["lineItem"].items() >= {"label": "Quiz 1", "scoreMaximum": 20}.items()
    student, assistant, teacher = new_client(), new_client(), new_client()
    assert str(launch(student, lms, "u2", link).url) == exam.links["002"]
    assert "Sample Student 02" in words(launch(student, lms, "u2"))
    assert student.get(FIRST).url.path == "/instructor/sign-in"
    for client, user, status in ((assistant, "helper", 403), (teacher, "teacher", 200)):
        assert launch(client, lms, user, link).url.path == exam.address
        assert client.get(f"{exam.address}/settings").status_code == status
    assert [launch(student, lms, user, "choose").status_code for user in ("u1", "helper")] == [403, 403]


def test_a_launch_that_fails_any_check_signs_nobody_in(lms, teacher, client):
    now = int(time.time())
    cases = [
        ({"iss": "https://other.example.edu"}, "another issuer"),
        ({"aud": "other"}, "another tool"),
        ({"aud": [CLIENT, "other"], "azp": CLIENT}, "another tool"),
        ({"azp": "other"}, "another tool"),
        ({"exp": now - 120}, "expired"),
        ({"exp": None}, "exp"),
        ({"iat": now + 600}, "future"),
        ({"nonce": "other"}, "another sign-in"),
        ({"nonce": None}, "nonce"),
        ({"sub": None}, "sub"),
        ({"sub": "a\0b"}, "sub"),
        ({f"{CLAIM}deployment_id": "7"}, "deployment id 7 is not registered"),
        ({f"{CLAIM}version": "1.1"}, "version"),
        ({f"{CLAIM}message_type": "LtiDeepLinkingRequest"}, "where to return"),
        ({f"{CLAIM}message_type": "Other"}, "message_type"),
        ({f"{CLAIM}resource_link": None}, "names no link"),
        ({f"{CLAIM}context": None}, "context"),
        ({f"{CLAIM}roles": "Instructor"}, "roles"),
    ]
    for changes, cause in cases:
        response = launch(client, lms, "teacher", changes=changes)
        assert (response.status_code, cause in words(response)) == (403, True), changes
    for sign in (
        lambda claims: jwt.encode(claims, private_key("stranger"), "RS256", {"kid": lms.key}),
        lambda claims: jwt.encode(claims, private_key(lms.key), "RS512", {"kid": lms.key}),
        lambda claims: jwt.encode(claims, "k" * 32, "HS256", {"kid": lms.key}),
        lambda claims: jwt.encode(claims, None, "none"),
        lambda claims: "not a token é",
    ):
        query = log_in(client, lms, "teacher")
        assert finish(client, query, sign(lms.claims(query))).status_code == 403
    assert client.get(FIRST).url.path == "/instructor/sign-in"
    assert launch(client, lms, "teacher", changes={"aud": [CLIENT], "azp": CLIENT}).url.path == FIRST


def test_a_launch_works_once_soon_and_in_its_own_browser(lms, teacher, site, client, new_client):
    def started():
        query = log_in(client, lms, "teacher")
        return query, lms.sign(lms.claims(query))

    first, second, third, fourth = started(), started(), started(), started()
    assert finish(client, *first).url.path == FIRST
    assert finish(client, *first).status_code == 400
    assert finish(client, second[0], first[1]).status_code == 403
    other = new_client()
    assert "Open in a new window" in words(finish(other, *third))
    assert other.get(FIRST).url.path == "/instructor/sign-in"
    site.clock.now += 601
    assert finish(client, *fourth).status_code == 400


def test_an_unknown_lms_is_not_sent_to(lms, client):
    for change in ({"iss": "https://other.example.edu"}, {"client_id": "other"}, {"login_hint": ""}):
        fields = lms.login_fields("u1") | change
        assert client.get("/lti/login", params=fields, follow_redirects=False).status_code == 400


def test_keys_are_kept_and_follow_a_rotation(lms, teacher, client):
    asked = lms.requests.count("/keys")
    assert launch(client, lms, "u1").status_code == 200
    assert lms.requests.count("/keys") == asked
    lms.key = "second"
    assert launch(client, lms, "u1").status_code == 200
    query = log_in(client, lms, "u1")
    retired = jwt.encode(lms.claims(query), private_key("first"), "RS256", {"kid": "first"})
    assert finish(client, query, retired).status_code == 403


def test_an_lms_that_is_slow_to_fail_is_not_asked_at_every_launch(lms, client):
    lms.faults["/keys"] = lambda _: time.sleep(1) or (504, {})
    for page in (launch(client, lms, "u1"), launch(client, lms, "u2")):
        assert page.status_code == 503 and "keys could not be read" in words(page)
    assert lms.requests.count("/keys") == 1


def test_only_pages_that_trust_no_cookie_can_be_framed(lms, link, new_client):
    def may_be_framed(response):
        return "frame-ancestors" not in response.headers["content-security-policy"]

    client = new_client()
    assert may_be_framed(launch(client, lms, "u1", link, **FRAME))
    page = launch(client, lms, "teacher", **FRAME)
    assert may_be_framed(page) and client.get(FIRST).url.path == "/instructor/sign-in"
    assert send_form(client, page, headers=CROSS_SITE).status_code == 403
    opened = send_form(client, page)
    assert opened.url.path == FIRST and not may_be_framed(opened)
    assert send_form(new_client(), page).status_code == 404


def test_only_an_instructor_starts_a_course_and_it_reaches_no_other(lms, link, exam, new_client):
    copied, client = {f"{CLAIM}context": {"id": "context-2", "title": "Next <term>"}}, new_client()
    for user in ("u1", "helper"):
        assert "not set up yet" in words(launch(client, lms, user, link, copied))
    page = launch(client, lms, "teacher", link, copied)
    address, fields = Page(page).forms[0]
    assert client.post(address, data=fields | {"course": "first"}).status_code == 400
    assert enter_code(client, page, "guess").status_code == 400
    page = send_form(client, page, {"time_zone": "Asia/Tokyo"})
    assert "Next <term>" in words(page) and "not in this course" in words(page)
    assert "not in this course" in words(launch(new_client(), lms, "u1", link, copied))
    picker = launch(client, lms, "teacher", "choose", copied)
    assert send_form(client, picker, {"exam": exam.address.rpartition("/")[2]}).status_code == 400


def test_a_connection_code_works_once(lms, instructor, client):
    code = connection_code(instructor)
    assert enter_code(client, launch(client, lms, "teacher"), code).url.path == FIRST
    send_form(instructor, instructor.get(TAB), {"sure": "on"}, "/disconnect")
    page = launch(client, lms, "teacher")
    assert enter_code(client, page, code).status_code == 400
    address, fields = Page(page).forms[1]
    assert client.post(address, data=fields | {"course": "first"}).url.path == FIRST


def test_work_that_is_not_open_is_not_given_away(lms, teacher, exam, client):
    page = launch(client, lms, "u1", choose(teacher, lms, exam.address.rpartition("/")[2]))
    assert "has not opened" in words(page) and "/s/" not in page.text


def test_a_role_changed_here_lasts_until_the_lms_changes_it(lms, teacher, client):
    lms.members["other"] = member("Sample Tutor", TEACHER)
    launch(client, lms, "other")
    address, fields = next(
        it for it in Page(teacher.get(f"{FIRST}/staff")).forms if it[1].get("account") == "2"
    )
    teacher.post(address, data=fields | {"role": "assistant"})
    assert launch(client, lms, "other").url.path == FIRST and client.get(TAB).status_code == 403
    lms.members["other"]["roles"] = LEARNER
    assert launch(client, lms, "other").url.path.startswith("/me/") and client.get(FIRST).status_code == 404


@pytest.mark.parametrize(
    ("roles", "role"),
    [
        (["Instructor"], "instructor"),
        ([f"{MEMBERSHIP}#Administrator"], "instructor"),
        (ASSISTANT, "assistant"),
        ([*TEACHER, f"{MEMBERSHIP}/instructor#TeachingAssistant"], "assistant"),
        ([*TEACHER, f"{MEMBERSHIP}/Instructor#Grader"], "assistant"),
        ([*LEARNER, ASSISTANT[1]], "student"),
        ([*LEARNER, "http://purl.imsglobal.org/vocab/lis/v2/institution/person#Instructor"], "student"),
        ([f"{MEMBERSHIP}/Learner#Instructor"], "student"),
        (["http://purl.imsglobal.org/vocab/lis/v2/system/person#Administrator"], ""),
        ([f"{MEMBERSHIP}#Mentor"], ""),
    ],
)
def test_roles(roles, role):
    assert role_among(roles) == role
