"""Every route against every role."""

import html
import re
from pathlib import Path

import pytest

from probgen.web.app import ROUTERS
from probgen.web.courses.access import INSTRUCTORS_ONLY, NOT_OPEN, NOT_YOURS, OWNER_ONLY
from tests.web.courses.people import FIRST, course_links, invited
from tests.web.pages import Page, send_form, words

LINES = Path(__file__).with_name("routes.txt").read_text(encoding="utf-8").splitlines()
TABLE = {(method, path): who for who, method, path in (line.split() for line in LINES if line[:1].isalpha())}
SIGN_IN = "sign in"
STAFF = {"assistant", "instructor", "other assistant", "other instructor", "owner"}
ALLOWED = {
    "anyone": {"visitor", "student", *STAFF},
    "signed-in": STAFF,
    "assistant": {"assistant", "instructor", "owner"},
    "instructor": {"instructor", "owner"},
    "owner": {"owner"},
}


def refusal(response):
    if response.headers.get("location") == "/instructor/sign-in":
        return SIGN_IN
    text = html.unescape(response.text) if response.status_code in (403, 404) else ""
    return next((it for it in (INSTRUCTORS_ONLY, NOT_OPEN, NOT_YOURS, OWNER_ONLY) if it in text), None)


@pytest.fixture
def people(instructor, new_client, exam, other_course):
    found = {"owner": instructor, "visitor": new_client(), "student": new_client()}
    for role in ("assistant", "instructor"):
        found[role] = invited(instructor, new_client(), role, role)
        found[f"other {role}"] = invited(instructor, new_client(), role, f"other {role}", other_course)
    assert found["student"].get(course_links(instructor)["001"]).status_code == 200
    assert found["student"].get(exam.links["001"]).status_code == 200
    return found


@pytest.fixture
def values(exam, site):
    """What stands for each name in a path, in the first course. Any other name is 1."""
    site.exams.workspace("1").mkdir(parents=True)
    return {"course_id": "first", "exam_id": exam.address.rpartition("/")[2]}


def test_every_route_is_in_the_table():
    served = {
        (method, route.path) for router in ROUTERS for route in router.routes for method in route.methods
    }
    assert served == TABLE.keys()
    assert set(TABLE.values()) <= {*ALLOWED, "link"}


@pytest.mark.parametrize("is_open", [True, False])
def test_each_role_reaches_only_its_own_routes(people, exam, values, is_open):
    exam.set(opens="2030-01-10T12:00" if is_open else "2030-01-10T12:01")
    wrong = []
    for role, client in people.items():
        form_page = "/instructor/courses" if role in STAFF else "/instructor/sign-in"
        csrf = Page(client.get(form_page)).forms[0][1]["csrf"]
        for (method, path), who in TABLE.items():
            if not is_open and "{exam_id}" not in path:
                continue
            address = re.sub(r"\{(\w+).*?\}", lambda name: values.get(name[1], "1"), path) + "?course=first"
            is_hidden = role == "assistant" and not is_open
            is_allowed = role in ALLOWED.get(who, ()) and not is_hidden
            # An allowed form goes without its token, so that it passes the role check and does nothing.
            fields = {} if is_allowed else {"csrf": csrf}
            response = client.request(method, address, data=fields, follow_redirects=False)
            if who == "link":
                is_right = response.status_code == 404
            else:
                is_right = (refusal(response) is None) == is_allowed and response.status_code < 500
            if not is_right:
                wrong.append((role, method, path, response.status_code, refusal(response)))
    assert wrong == []


def test_a_course_cannot_be_reached_through_the_address_of_another(people, exam, other_course):
    outsider = people["other instructor"]
    assert outsider.get(f"{other_course}/students/1").status_code == 404
    assert outsider.get(f"{exam.address}?course={other_course.rpartition('/')[2]}").status_code == 404
    assert "Quiz 1" not in words(outsider.get("/instructor"))
    assert "First course" not in words(outsider.get("/instructor/courses"))
    page = outsider.get(f"{other_course}/staff")
    assert send_form(outsider, page, {"account": "1", "remove": ""}, "/staff").status_code == 404
    exam.release()
    assert "Quiz 1" not in words(people["student"].get(course_links(outsider, other_course)["001"]))


def test_an_assistant_sees_no_private_link_and_starts_no_course(exam, assistant):
    exam.set(opens="2030-01-10T11:00")
    links = [*exam.links.values(), *course_links(exam.instructor).values()]
    addresses = [f"{exam.address}{end}" for end in ("", "/papers", "/students/1", "/grades/history.csv")]
    for address in [*addresses, f"{FIRST}/students", f"{FIRST}/students/1"]:
        response = assistant.get(address)
        assert response.status_code == 200
        assert not any(link[-32:] in response.text for link in links)
    fields = Page(assistant.get("/instructor")).forms[0][1] | {"title": "Mine", "time_zone": "UTC"}
    assert assistant.post("/instructor/courses", data=fields).status_code == 403


def test_an_exam_with_no_times_is_hidden_from_assistants_until_it_is_opened_to_them(exam, assistant):
    key = f"{exam.address}/papers/key.csv"
    assert assistant.get(key).status_code == 403
    send_form(exam.instructor, exam.instructor.get(FIRST), action="/assistants")
    assert assistant.get(key).status_code == 200
    exam.set(opens="2030-01-11T09:00")
    assert assistant.get(key).status_code == 403
