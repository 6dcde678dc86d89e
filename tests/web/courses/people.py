"""Staff and students, who join a course through its pages."""

import re

from tests.web.exam_client import table_of
from tests.web.pages import send_form

FIRST = "/instructor/courses/first"
PASSWORD = "a sample password"


def shown_link(response):
    return re.search(r'id="link" value="(.*?)"', response.text)[1]


def invitation(instructor, role, name="Sample Person", course=FIRST):
    page = instructor.get(f"{course}/staff")
    return shown_link(send_form(instructor, page, {"name": name, "role": role}, "/invitations"))


def email_of(name):
    return f"{name.lower().replace(' ', '.')}@example.edu"


def invited(instructor, client, role, name, course=FIRST):
    page = client.get(invitation(instructor, role, name, course))
    assert send_form(client, page, {"email": email_of(name), "password": PASSWORD}).url.path == course
    return client


def course_links(instructor, course=FIRST):
    rows = table_of(send_form(instructor, instructor.get(f"{course}/students"), action="/links"))
    return {row["student_id"]: row["link"] for row in rows}
