"""The roster and the marks."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from probgen.web.lti.marks import do_due_work
from probgen.web.site import Site, SiteSettings
from tests.web.courses.people import FIRST, course_links
from tests.web.lti.launches import TAB, launch
from tests.web.lti.lms import LEARNER, Lms, member
from tests.web.pages import Page, send_form, words

SCORES = "/items/0/lineitem/scores"


@pytest.fixture
def wait(site):
    def wait(seconds=300, worker=site):
        site.clock.now += seconds
        do_due_work(worker)

    return wait


@pytest.fixture
def new_worker(site, exam_folders, database_url):
    """Shares only the database and the files with `site`, as another process does."""
    workers = []

    def new_worker():
        workers.append(Site(SiteSettings(site.data, exam_folders, database_url), site.clock))
        return workers[-1]

    yield new_worker
    for worker in workers:
        worker.database.close()


@pytest.fixture
def answered(lms, link, exam, right, client):
    """The first student has 20 points, and the second 15. The third is absent."""
    launch(client, lms, "u1", link)
    exam.submit("001", right["001"])
    exam.submit("002", right["002"] | {"1a": ""})


def test_the_roster_follows_the_lms(lms, teacher, link, wait, client, new_client):
    assistant = new_client()
    launch(assistant, lms, "helper")
    lms.members["u2"]["status"] = "Inactive"
    del lms.members["helper"]
    lms.members |= {"u4": member("Sample Student 04", LEARNER, "004"), "u5": member("Sample Fifth", LEARNER)}
    lms.members["parent"] = member("Sample Observer", ["Mentor"], "900")
    wait(3600)
    *known, made_up = sorted(course_links(teacher))
    assert known == ["001", "003", "004"] and made_up.startswith("lms-")
    assert assistant.get(FIRST).status_code == 404


def test_a_roster_does_not_turn_staff_into_students(lms, teacher, wait):
    """Moodle lists a non-editing teacher as a learner."""
    lms.members["teacher"]["roles"] = LEARNER
    wait(3600)
    assert sorted(course_links(teacher)) == ["001", "002", "003"]


def test_a_roster_that_fails_changes_nobody(lms, teacher):
    with Lms("", None) as other:
        faults = {
            "answered 500": lambda request: request.query.get("from") and (500, {}),
            "listed nobody": lambda _: (200, {"members": []}),
            "cannot be used": lambda _: (200, "<html>"),
            "another server": lambda _: (
                200,
                {"members": []},
                {"Link": f'<{other.url}/members>; rel="next"'},
            ),
        }
        for cause, lms.faults["/members"] in faults.items():
            assert cause in words(send_form(teacher, teacher.get(TAB), action="/roster"))
            assert sorted(course_links(teacher)) == ["001", "002", "003"]
        assert other.requests == []


def test_an_instructor_settles_a_doubtful_student(unregistered, request, client):
    lms = unregistered
    lms.members["u1"]["lis_person_sourcedid"] = None
    lms.members["u2"]["name"] = "Someone Else"
    lms.members["twin"] = lms.members["u3"]
    teacher = request.getfixturevalue("teacher")
    assert all("match you" in words(launch(client, lms, user)) for user in ("u1", "u2", "twin"))
    address, fields = next(it for it in Page(teacher.get(TAB)).forms if it[0].endswith("/match"))
    first, twin, second = (name for name in fields if name != "csrf")
    assert [fields[name] for name in (first, twin, second)] == ["001", "", "002"]
    assert "003 already" in words(teacher.post(address, data=fields | {twin: "003"}))
    teacher.post(address, data=fields | {second: "077"})
    links = course_links(teacher)
    assert [str(launch(client, lms, user).url) for user in ("u1", "u2")] == [links["001"], links["077"]]
    assert "match you" in words(launch(client, lms, "twin"))


def test_marks_go_only_while_students_may_see_them(lms, answered, exam, wait):
    wait()
    assert lms.scores == []
    exam.release()
    wait()
    wait()
    assert lms.gradebook == {"u1": 20, "u2": 15} and len(lms.scores) == 2
    assert lms.scores[0].items() >= {"scoreMaximum": 20, "gradingProgress": "FullyGraded"}.items()
    assert lms.scores[0]["submission"] == {"submittedAt": "2030-01-10T12:00:00.000+00:00"}
    exam.decide("002", "1a", words="2")
    wait()
    assert lms.gradebook == {"u1": 20, "u2": 17}
    is_new = [it["https://canvas.instructure.com/lti/submission"]["new_submission"] for it in lms.scores]
    assert is_new == [True, True, False]
    exam.release()
    wait()
    assert lms.gradebook == {"u1": None, "u2": None}


def test_marks_go_when_the_closing_time_passes(lms, answered, exam, wait):
    exam.set(closes="2030-01-10T12:30", feedback="after closing")
    wait(1799)
    assert lms.scores == []
    wait()
    assert lms.gradebook == {"u1": 20, "u2": 15}


def test_a_refused_mark_is_shown_and_tried_less_and_less_often(lms, answered, exam, teacher, wait):
    lms.faults[SCORES] = lambda request: '"u1"' in request.body and (422, {"errors": "<b>not in course"})
    exam.release()
    wait()
    assert lms.gradebook == {"u2": 15}
    page = words(teacher.get(TAB))
    assert "1 failed" in page and "Not sent for Sample Student 01" in page and "<b>not in course" in page
    assert "has refused a mark" in words(teacher.get(FIRST))
    for _ in range(60):
        wait(15)
    # After about 30, 90, 210 and 450 seconds. The next is not before 930.
    assert 2 < lms.requests.count(SCORES) <= 2 + 4
    lms.faults.clear()
    lms.access_tokens.clear()
    send_form(teacher, teacher.get(TAB), action="/send")
    wait(1)
    assert lms.gradebook == {"u1": 20, "u2": 15} and "failed" not in words(teacher.get(TAB))
    assert "has refused a mark" not in words(teacher.get(FIRST))


class Killed(BaseException):
    pass


@pytest.mark.parametrize("database_url", ["sqlite", "postgresql"], indirect=True)
def test_marks_outlast_an_outage_and_a_killed_worker(
    lms, answered, exam, site, wait, new_worker, monkeypatch
):
    def kill(*_):
        raise Killed

    lms.faults[SCORES] = lambda _: (503, {})
    exam.release()
    wait()
    assert lms.requests.count(SCORES) == 1
    lms.faults.clear()
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr("probgen.web.lti.services.post_score", kill)
        wait()
    wait(1, new_worker())
    assert lms.scores == []
    site.clock.now += 120
    with ThreadPoolExecutor() as pool:
        list(pool.map(do_due_work, [new_worker() for _ in range(4)]))
    assert lms.gradebook == {"u1": 20, "u2": 15} and lms.requests.count(SCORES) == 3


@pytest.fixture
def database_url(request):
    is_postgresql = getattr(request, "param", "") == "postgresql"
    return request.getfixturevalue("cluster").new_database() if is_postgresql else ""


@pytest.mark.parametrize("exists", [True, False])
def test_a_column_is_found_on_any_page_or_added(lms, teacher, exam, right, wait, exists):
    exam_id = exam.address.rpartition("/")[2]
    for resource in ["a", None, "c"] + [exam_id] * exists:
        lms.add_line_item({"resourceId": resource})
    send_form(teacher, teacher.get(TAB), {"add": exam_id}, "/columns")
    exam.set(opens="2030-01-10T11:00", feedback="at once")
    exam.submit("003", right["003"])
    wait()
    assert len(lms.line_items) == 4 and lms.requests[-1] == "/items/3/lineitem/scores"
    assert lms.gradebook == {"u3": 20}


def test_marks_from_paper_wait_for_the_release(lms, link, exam, course, right, client, wait, probgen):
    launch(client, lms, "u1", link)
    exam.submit("001", {"1a": right["001"]["1a"]})
    sheet = course.folder / "paper.csv"
    sheet.write_text(f"student_id,1a,1b,2a,2b\n001,,{right['001']['1b']},,\n003,,,{right['003']['2a']},\n")
    assert probgen("grade", course.out, sheet).exit_code == 0
    exam.set(closes="2030-01-10T12:01", feedback="after closing")
    wait()
    assert lms.gradebook == {"u1": 5}
    exam.release()
    wait()
    assert lms.gradebook == {"u1": 10, "u3": 5}


def test_homework_sends_its_best_attempt_after_the_late_penalty(lms, link, exam, right, client, wait):
    launch(client, lms, "u1", link)
    exam.set(kind="homework", closes="2030-01-10T12:02", late_until="2030-01-12T12:00", late_penalty="10")
    exam.submit("001", right["001"] | {"1a": ""})
    wait()
    assert lms.gradebook == {"u1": 15}
    exam.submit("001", right["001"])
    exam.submit("001", right["001"] | {"1a": "", "1b": ""})
    wait()
    assert lms.gradebook == {"u1": 18}


def test_a_connected_course_can_be_deleted(lms, answered, exam, instructor, client, wait):
    exam.release()
    wait()
    send_form(instructor, instructor.get(f"{FIRST}/settings"), {"confirmation": "First course"}, "/delete")
    wait(3600)
    assert "not set up yet" in words(launch(client, lms, "u1"))
    assert lms.gradebook == {"u1": 20, "u2": 15}
