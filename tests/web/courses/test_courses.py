"""Accounts, the roster, a student's own page, and the record of who changed a mark."""

import time

from probgen.web.courses.accounts import INVITATION_SECONDS, RESET_SECONDS
from probgen.web.storage.tables import accounts
from tests.exams.course import class_of
from tests.web.courses.people import FIRST, PASSWORD, course_links, email_of, invitation, shown_link
from tests.web.exam_client import ExamClient
from tests.web.pages import Page, send_form, sign_in, words

EMAIL = email_of("Sample Assistant")


def is_signed_in(client):
    return client.get("/instructor").url.path == "/instructor"


def save_roster(instructor, text, action="add"):
    page = send_form(instructor, instructor.get(f"{FIRST}/students"), {"pasted": text})
    send_form(instructor, page, {"action": action})
    return words(page)


def test_an_invitation_works_once_and_not_after_it_expires_or_is_withdrawn(instructor, new_client, site):
    first, second = new_client(), new_client()
    link, values = invitation(instructor, "assistant"), {"email": EMAIL, "password": PASSWORD}
    page, copy = first.get(link), second.get(link)
    assert "from 12 to 200 characters" in words(send_form(first, page, values | {"password": "short"}))
    assert send_form(first, page, values).url.path == FIRST
    assert send_form(second, copy, values | {"email": "b@example.edu"}).status_code == 404

    link = invitation(instructor, "instructor")
    taken = send_form(second, second.get(link), values | {"email": EMAIL.upper()})
    assert "has an account already" in words(taken) and not is_signed_in(second)
    send_form(instructor, instructor.get(f"{FIRST}/staff"), action="/withdraw")
    assert second.get(link).status_code == 404
    link = invitation(instructor, "instructor")
    site.clock.now += INVITATION_SECONDS
    assert second.get(link).status_code == 404


def test_one_account_serves_in_two_courses_until_it_is_removed(instructor, assistant, other_course):
    send_form(assistant, assistant.get(invitation(instructor, "instructor", course=other_course)))
    assert [assistant.get(f"{it}/staff").status_code for it in (FIRST, other_course)] == [403, 200]
    send_form(instructor, instructor.get(f"{FIRST}/staff"), {"remove": ""}, "/staff")
    assert [assistant.get(it).status_code for it in (FIRST, other_course)] == [404, 200]


def test_a_password_is_hashed_and_opens_only_its_own_account(site, assistant, client):
    with site.database.reading() as connection:
        assert connection.execute(accounts.select()).one().password_hash.startswith("$argon2id$")
    for password, email in ((PASSWORD, ""), (site.password.read(), EMAIL), (PASSWORD, "b@example.edu")):
        assert sign_in(client, password, email).status_code == 403
    sign_in(client, PASSWORD, EMAIL.upper())
    page, new = client.get("/instructor/account"), {"password": "another sample password"}
    assert "not your current" in words(send_form(client, page, new | {"current": "a guess"}))
    send_form(client, page, new | {"current": PASSWORD})
    assert (is_signed_in(client), is_signed_in(assistant)) == (True, False)


def test_the_owner_resets_a_forgotten_password(instructor, assistant, new_client, site):
    def reset_link():
        return shown_link(send_form(instructor, instructor.get("/instructor/account"), action="/reset"))

    client, link = new_client(), reset_link()
    send_form(client, client.get(link), {"password": "another sample password"})
    assert (is_signed_in(client), is_signed_in(assistant), client.get(link).status_code) == (True, False, 404)
    assert sign_in(assistant, PASSWORD, EMAIL).status_code == 403
    assert sign_in(assistant, "another sample password", EMAIL).status_code == 200
    link = reset_link()
    site.clock.now += RESET_SECONDS
    assert client.get(link).status_code == 404


def test_a_roster_is_updated_and_links_stay_with_their_students(exam, instructor, client):
    before = course_links(instructor)
    text = "student_id,name,section\n001,Sample Student 01,A\n003,Someone Else,B\n004,Sample Student 04,B"
    shown = save_roster(instructor, text, "replace")
    assert "New (1): 004" in shown and "Not in this list (1): Sample Student 02" in shown
    assert {who: client.get(link).status_code for who, link in before.items()} == {
        "001": 200,
        "002": 404,
        "003": 404,
    }
    in_a = words(exam.view("?section=A"))
    assert "Student 01" in in_a and "Student 03" not in in_a
    assert "2 students" in words(instructor.get(f"{FIRST}/students?section=B"))

    exam.release()
    assert "Quiz 1" not in words(client.get(course_links(instructor)["003"]))
    assert "this id belongs to Sample Student 03" in words(instructor.get(f"{FIRST}/students/3"))
    save_roster(instructor, "student_id,name\n002,Sample Student 02")
    assert list(course_links(instructor)) == ["001", "002", "003", "004"]
    assert client.get(before["002"]).status_code == 200


def test_a_student_added_to_an_exam_joins_the_course(exam, course):
    course.build(class_of(4))
    assert "004" in course_links(exam.instructor)


def test_a_students_page_shows_work_when_it_opens_and_marks_when_they_are_released(exam, client, right):
    link = course_links(exam.instructor)["001"]
    assert "Quiz 1" not in words(client.get(link))
    exam.set(opens="2030-01-10T13:00")
    assert "Opens Thu 10 Jan 2030, 13:00" in words(client.get(link))
    exam.set(opens="2030-01-10T11:00")
    assert exam.links["001"][-35:] in Page(client.get(link)).links
    exam.submit("001", right["001"] | {"2b": ""})
    assert "Submitted" in words(client.get(link)) and "of 20" not in words(client.get(link))
    exam.release()
    assert "Your total 15 of 20" in words(client.get(link))

    send_form(exam.instructor, exam.instructor.get(f"{FIRST}/students/1"), action="/link")
    statuses = [client.get(it).status_code for it in (link, exam.links["001"], exam.links["002"])]
    assert statuses == [404, 404, 200]


def test_marks_from_paper_wait_for_the_release(exam, client, right):
    exam.set(closes="2030-01-10T11:00", feedback="after closing")
    fields = Page(exam.view()).forms[0][1] | {"student": "002"} | right["002"]
    exam.instructor.post(f"{exam.address}/scans/type", data=fields)
    link = course_links(exam.instructor)["002"]
    assert "of 20" not in words(client.get(link))
    exam.release()
    assert "Handed in on paper Your total 20 of 20" in words(client.get(link))
    assert "Typed in the answers from paper.The site’s owner" in words(exam.student_page("002"))


def test_each_change_to_a_mark_names_who_made_it(exam, assistant, client):
    exam.set(opens="2030-01-10T11:00")
    exam.submit("001", {"1a": "1"})
    marker = ExamClient.__new__(ExamClient)
    marker.instructor, marker.address = assistant, exam.address
    marker.decide("001", "1a", words="2")
    assert exam.download("grades.csv")["001"]["total"] == "2"
    exam.decide("001", "1a", choice="clear")
    exam.release()
    for page in (exam.student_page("001"), exam.open("001", "/feedback")):
        assert f"Gave 1a 40% of its points.Sample Assistant ({EMAIL})" in words(page)
        assert "Withdrew the decision on 1a.The site’s owner" in words(page)
    assert "Sample Assistant" not in words(exam.student_page("002"))


def test_an_exam_is_set_in_one_course_with_its_roster_and_time_zone(
    instructor, assistant, other_course, site
):
    query = f"course={other_course.rpartition('/')[2]}&pick=thermal-rail/gap"
    page = instructor.get(f"/instructor/new-exam?{query}")
    page = send_form(instructor, page, {"title": "Quiz 2", "action": "course-roster"})
    build = send_form(instructor, page).url.path
    while instructor.get(f"{build}/state").json()["running"]:
        time.sleep(0.1)
    [address] = [link for link in Page(instructor.get(other_course)).links if "/exams/" in link]
    assert "Sample Student 01" in words(instructor.get(address))
    assert '"Asia/Tokyo" selected' in instructor.get(f"{address}/settings").text
    assert "Quiz 2" not in words(instructor.get(FIRST))
    assert [assistant.get(it).status_code for it in (build, address)] == [404, 404]

    send_form(
        instructor, instructor.get(f"{other_course}/settings"), {"confirmation": "Other course"}, "/delete"
    )
    assert list(site.data.glob("exams/*")) == list(site.data.glob("courses/*")) == []
