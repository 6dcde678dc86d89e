"""What keeps each visitor to their own pages."""

import re
from concurrent.futures import ThreadPoolExecutor
from threading import Event, Semaphore

import pytest

from probgen.web import student as student_pages
from probgen.web.app import ROUTERS
from probgen.web.courses.access import SIGN_IN_SECONDS
from probgen.web.limits import MAX_FIELDS, MAX_FORM_BYTES, OTHER_THREADS
from probgen.web.staff.sign_in import SIGN_INS
from probgen.web.storage.tables import sign_ins
from tests.exams.course import class_of
from tests.web.pages import Page, send_form, sign_in, words

ROUTES = [(method, route.path) for router in ROUTERS for route in router.routes for method in route.methods]
MARKUP = '<script>alert(1)</script>"><img src=x>{{7*7}}'


def filled(path, exam):
    path = path.replace("/instructor/exams/{exam_id}", exam.address).replace("{course_id}", "first")
    return re.sub(r"\{.*?\}", "1", path)


def test_no_released_route_is_withdrawn():
    """Links that were mailed, printed or bookmarked must go on working."""
    released = {
        "": "/ /static/* /instructor /practice /s/* /instructor/exams/*",
        "/practice": "/problems/*",
        "/s/*": "/receipts/* /feedback /feedback.pdf",
        "/instructor": "/sign-in /catalogue /catalogue/*/* /new-exam /builds/*",
        "/instructor/exams/*": "/students/* /settings /papers /papers/* /roster /review /report "
        "/grades /grades/*",
    }
    served = {re.sub(r"\{.*?\}", "*", path) for method, path in ROUTES if method == "GET"}
    assert {stem + ending for stem, endings in released.items() for ending in endings.split()} <= served


def test_every_form_behind_a_cookie_needs_that_browsers_token(exam, site):
    site.exams.workspace("1").mkdir(parents=True)
    anothers = Page(exam.students.get("/instructor/sign-in")).forms[0][1]["csrf"]
    for method, path in ROUTES:
        # A private link or the LMS's signature stands in for the token, as tests/web/lti shows for the LMS.
        if method == "POST" and not path.startswith(("/s/", "/lti/")):
            for fields in ({}, {"csrf": anothers}, {"csrf": "é"}):
                assert exam.instructor.post(filled(path, exam), data=fields).status_code == 403, path


@pytest.mark.parametrize("source", ["cross-site", "same-site"])
def test_a_form_from_another_site_is_refused(exam, source):
    headers = {"Sec-Fetch-Site": source}
    assert send_form(exam.students, exam.open("001"), {"1a": "1"}, headers=headers).status_code == 403
    assert exam.history() == []
    assert exam.students.get(exam.links["001"], headers=headers).status_code == 200


@pytest.mark.parametrize("link", ["0" * 32, "001", "%00", "é" * 32])
def test_an_unknown_link_shows_nothing(client, link):
    assert "This link does not work" in words(client.get(f"/s/{link}"))
    assert client.post(f"/s/{link}", data={"action": "submit"}).status_code == 404


def test_a_sign_in_ends_on_request_with_time_or_with_the_password(site, new_client):
    def is_signed_in(client):
        return client.get("/instructor").url.path == "/instructor"

    first, second, third, copy = (new_client() for _ in range(4))
    assert sign_in(first, "a guess").status_code == 403
    assert not is_signed_in(first)
    for client in (first, second):
        sign_in(client, site.password.read())
    copy.cookies.update(first.cookies)
    assert is_signed_in(copy)
    send_form(first, first.get("/instructor"), action="/sign-out")
    assert [is_signed_in(client) for client in (first, copy, second)] == [False, False, True]

    site.clock.now += SIGN_IN_SECONDS
    assert not is_signed_in(second)
    sign_in(third, site.password.read())
    site.password.path.write_bytes("\ufeffa new and longer password\r\n".encode())
    assert not is_signed_in(third)
    sign_in(third, "a new and longer password")
    assert is_signed_in(third)


def test_cookies_are_hidden_from_scripts_the_database_and_plain_http(site, new_client):
    client = new_client(base_url="https://testserver")
    cookie = sign_in(client, site.password.read()).history[0].headers["set-cookie"]
    assert re.fullmatch(
        r"__Host-probgen-sign-in=[\w-]{43}; Path=/; Max-Age=43200; HttpOnly; SameSite=Lax; Secure", cookie
    )
    with site.database.reading() as connection:
        [row] = connection.execute(sign_ins.select())
    assert client.cookies["__Host-probgen-sign-in"] not in row.token_hash


def test_guessing_the_password_is_slowed(site, client):
    statuses = [sign_in(client, "a guess").status_code for _ in range(SIGN_INS.burst)]
    refused = sign_in(client, site.password.read())
    assert (set(statuses), refused.status_code, refused.headers["retry-after"]) == ({403}, 429, "5")
    site.clock.now += 5
    assert sign_in(client, site.password.read()).url.path == "/instructor"


def test_a_flood_of_saves_holds_up_neither_a_classmate_nor_the_submission(exam):
    page = exam.open("001")
    statuses = [exam.autosave("001", {}, page).status_code for _ in range(student_pages.SAVES.burst)]
    assert set(statuses) == {200}
    assert exam.autosave("001", {}, page).json() == {"status": "Too many saves. Wait 1 second and try again."}
    assert exam.autosave("002", {"1a": "1"}).status_code == 200
    assert "received and stored" in words(exam.submit("001", {"1a": "1"}, page))


def test_a_submission_does_not_wait_behind_slow_pages(exam):
    app, started, finish = exam.students.app, Semaphore(0), Event()

    @app.get("/slow")
    def slow():
        started.release()
        finish.wait(60)

    page = exam.open("001")
    with ThreadPoolExecutor(OTHER_THREADS) as pool:
        waiting = [pool.submit(exam.students.get, "/slow") for _ in range(OTHER_THREADS)]
        assert all(started.acquire(timeout=60) for _ in waiting)
        receipt = exam.submit("001", {"1a": "1"}, page)
        still_waiting = not any(future.done() for future in waiting)
        finish.set()
    assert "received and stored" in words(receipt) and still_waiting


def test_what_is_too_large_is_refused_and_changes_nothing(exam):
    link, form = exam.links["001"], {"Content-Type": "application/x-www-form-urlencoded"}
    chunks = (b"x" * 100_000 + b"&" for _ in range(MAX_FORM_BYTES // 100_000 + 1))
    assert "limit of 1 MB" in words(exam.students.post(link, content=b"x" * (MAX_FORM_BYTES + 1)))
    assert exam.students.post(link, content=chunks, headers=form).status_code == 413
    assert exam.students.post(link, content=b"a=1&" * (MAX_FIELDS + 1), headers=form).status_code == 400
    assert "1a is longer than 400 characters" in words(exam.submit("001", {"1a": "1" * 401, "1b": "2"}))
    assert exam.history() == []


def test_pages_keep_text_as_text_and_load_nothing_from_outside(exam, course):
    course.build([type(student)(student.id, MARKUP) for student in class_of(3)])
    pages = [exam.submit("001", {"1a": MARKUP, "1b": MARKUP}), exam.open("001")]
    exam.decide("001", "1b", words="1", note=MARKUP)
    exam.release()
    pages += [exam.open("001", "/feedback"), exam.student_page("001"), exam.view(f"?find={MARKUP}")]
    pages += [exam.view(ending) for ending in ("/review", "/grades")]
    for page in pages:
        assert MARKUP in words(page)
    for page in (*pages, exam.view("/report"), exam.open("001", "/nowhere")):
        assert "<script>" not in page.text and "<img src=x" not in page.text
        assert all(
            re.match("/[^/]|/$|#", address)
            for address in re.findall(r'(?:src|href|action)="(.*?)"', page.text)
        )
        assert page.headers["content-security-policy"].startswith("default-src 'none'; script-src 'self';")
        assert (page.headers["referrer-policy"], page.headers["cache-control"]) == ("no-referrer", "no-store")


def test_a_damaged_record_is_named_to_the_instructor_alone(exam, course, caplog):
    address = exam.student_page("001").url
    for paper in (course.out / "record" / "papers").iterdir():
        paper.write_bytes(b"")
    refused = exam.open("001")
    assert (refused.status_code, "record" in refused.text) == (503, False)
    assert "is damaged" in words(exam.instructor.get(address))
    assert "is damaged" in caplog.text
