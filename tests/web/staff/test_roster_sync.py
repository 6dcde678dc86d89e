"""Work that is set on the site: it waits to be opened, and follows the course's roster."""

import time

from probgen.web.courses.courses import COURSE_FILE
from probgen.web.exams.rules import load_rules
from probgen.web.site import SiteSettings, open_site
from tests.exams.course import Course
from tests.web.courses.people import FIRST, course_links
from tests.web.exam_client import ExamClient
from tests.web.pages import send_form, words
from tests.web.server import TIMEOUT_SECONDS
from tests.web.staff.test_new_exam import ROSTER, finished, form, send


def test_homework_waits_to_be_opened_and_follows_the_roster(instructor, client):
    finished(instructor, send(instructor, form(instructor), {"title": "Week 1"}, ROSTER))
    exam = ExamClient(instructor, client)
    assert "Not open yet" in words(exam.open("001"))
    exam.set(kind="homework", opens="2030-01-10T09:00", closes="2030-01-11T09:00")
    assert "Problem 1" in words(exam.open("001"))
    pasted = {"pasted": "student_id,name\n002,Sample Student 02"}
    send_form(
        instructor, send_form(instructor, instructor.get(f"{FIRST}/students"), pasted), {"action": "replace"}
    )
    home, deadline = course_links(instructor)["002"], time.monotonic() + TIMEOUT_SECONDS
    while "Week 1" not in (text := words(client.get(home))):
        assert "being prepared" in text
        assert time.monotonic() < deadline
        time.sleep(0.5)
    assert exam.open("001").status_code == 404
    finished(instructor, exam.view("/roster"))


def test_an_exam_built_on_the_site_before_there_were_courses_stays_open(tmp_path):
    (tmp_path / "exams").mkdir()
    for name in ("0a", "0b"):
        Course(tmp_path / "exams" / name).build(1)
    (tmp_path / "exams/0b" / COURSE_FILE).write_text("first")
    site = open_site(SiteSettings(tmp_path))
    with site.database.reading() as connection:
        found = {it.issued.folder.parent.name: load_rules(connection, it.id) for it in site.exams.all()}
    site.database.close()
    assert {name: rules.has_opened(time.time()) for name, rules in found.items()} == {"0a": True, "0b": False}
