from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from random import Random

import pytest
from pypdf import PdfReader
from sqlalchemy import func, select, update

from probgen.practice.progress import read_progress
from probgen.practice.selection import ProblemPicker
from probgen.web import practice
from probgen.web.forms import BROWSER_SECONDS
from probgen.web.storage.tables import practice_progress
from tests.exams.course import Course
from tests.practice.answers import ROD, givens, latest_exercise, rail_answers
from tests.web.pages import Page, send_form, words

RAIL = {"scenario": "thermal-rail/gap"}


def start(client, values=RAIL):
    return send_form(client, client.get("/practice"), values)


def answer(client, page, typed):
    return send_form(client, page, {"answer": typed if isinstance(typed, str) else f"{typed:.5g}"})


def press(client, page, action):
    return send_form(client, page, {"action": action})


def rows(site):
    with site.database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(practice_progress))


@pytest.fixture(autouse=True)
def seeded(monkeypatch):
    random = Random(1)
    monkeypatch.setattr(
        practice, "ProblemPicker", lambda units, excluded: ProblemPicker(units, excluded, random)
    )


def test_a_problem_is_marked_part_by_part_and_adds_to_mastery(site, client):
    page = start(client)
    for value in rail_answers(latest_exercise(site.data).problem):
        assert "Solution" not in words(page)
        page = answer(client, page, value)
    assert "score of 100%" in words(page)
    assert "Solution" in words(page)
    assert "50%, improving" in words(client.get("/practice"))


def test_no_answer_reaches_the_browser_before_it_is_asked_for(site, client):
    pages = [start(client)]
    exercise = latest_exercise(site.data)
    expansion, stress, *_ = (f"{abs(value):.4g}" for value in rail_answers(exercise.problem))
    for _ in range(3):
        pages.append(press(client, pages[-1], "hint"))
    for typed in ("what", "901", "902", "903"):
        pages.append(answer(client, pages[-1], typed))
    for page in pages:
        assert f"{expansion} mm" not in words(page)
        assert f">{expansion}" not in page.text
        assert f">{stress}" not in page.text
        assert exercise.problem.fingerprint not in page.text
    assert f">{stress}" in press(client, pages[-1], "show").text


def test_an_unreadable_answer_stays_in_its_box_and_costs_nothing(site, client):
    page = answer(client, start(client), "<b>ten</b>")
    assert Page(page).forms[0][1]["answer"] == "<b>ten</b>"
    assert "<b>" not in page.text
    assert "No attempt was used" in words(page)
    assert latest_exercise(site.data).turn == 0


def test_the_live_reading_says_nothing_of_the_answer(site, client):
    page = start(client)
    fields = Page(page).forms[0][1] | {"answer": "2 cm"}
    reply = client.post(f"{page.url.path}/reading", data=fields).json()
    assert reply == {"previews": {"answer": {"readable": True, "message": "read as 20 mm"}}, "status": ""}


@pytest.mark.parametrize("action", ["hint", "pass", "show", "solution"])
def test_double_clicks_act_once(site, client, action):
    page = start(client)
    with ThreadPoolExecutor(3) as threads:
        replies = list(threads.map(lambda _: press(client, page, action), range(3)))
    assert [reply.status_code for reply in replies] == [200] * 3
    assert latest_exercise(site.data).turn == (4 if action == "solution" else 1)


class TestOnPostgreSQL:
    @pytest.fixture
    def database_url(self, cluster):
        return cluster.new_database()

    def test_problems_that_end_at_once_each_count_once(self, site, client):
        pages = [start(client) for _ in range(3)]
        with ThreadPoolExecutor(6) as threads:
            list(threads.map(lambda page: press(client, page, "solution"), pages * 2))
        with site.database.reading() as connection:
            progress = read_progress(connection.scalar(select(practice_progress.c.progress)))
        assert progress.scenarios[RAIL["scenario"]].finished == 3


def test_skipping_twice_draws_one_problem(client):
    page = start(client)
    assert press(client, page, "next").url == press(client, page, "next").url != page.url


def test_the_next_problem_keeps_to_the_topics_and_units(site, client):
    page, drawn = start(client, {"topic": "poisson", "units": "us"}), []
    for action in ("next", "another", "next"):
        drawn.append((latest_exercise(site.data).scenario, latest_exercise(site.data).problem.units))
        page = press(client, press(client, page, "solution"), action)
    assert drawn[0] != drawn[1] == drawn[2]
    assert {(scenario.partition("/")[0], units) for scenario, units in drawn} == {("lateral-strain", "us")}


def test_an_empty_choice_is_explained_with_the_ticks_kept(client):
    page = start(client, {"topic": "cable", "level": "introductory"})
    assert (page.status_code, "No scenario" in words(page)) == (400, True)
    assert Page(page).forms[0][1]["topic"] == "cable"


def test_a_path_is_never_opened(site, client):
    start(client, {"scenario": str(ROD), "topic": "poisson"})
    assert latest_exercise(site.data).scenario.startswith("lateral-strain/")


def test_one_browser_cannot_see_another_s_problem(client, new_client):
    assert new_client().get(start(client).url).status_code == 404


def test_forms_need_their_token(client):
    assert client.post("/practice", data=RAIL).status_code == 403


def test_an_exam_s_variant_is_withdrawn_and_never_picked(site, client, monkeypatch):
    monkeypatch.setattr(
        practice, "ProblemPicker", lambda units, excluded: ProblemPicker(units, excluded, Random(1))
    )
    page = start(client)
    first = latest_exercise(site.data).problem
    fixed = ", ".join(
        f'{given.name} = "{value}"'
        for given in first.givens
        if (value := given.printed.replace("×10⁻⁶", "e-6").replace("−", "-"))
        and not isinstance(given.si, str)
    )
    (site.data / "exams").mkdir(exist_ok=True)
    course = Course(site.data / "exams" / "quiz")
    course.write(f'[[problem]]\ntemplate = "thermal-rail/gap"\nset = {{ {fixed} }}\n')
    course.build(1)
    assert course.papers()["001"].questions[0].problem.fingerprint == first.fingerprint
    assert press(client, page, "solution").status_code == 404

    send_form(client, client.get("/practice"), action="/forget")
    start(client)
    assert givens(latest_exercise(site.data).problem) != givens(first)


def test_a_worksheet_downloads(client):
    fields = Page(client.get("/practice")).forms[0][1] | {"topic": "poisson", "count": "2"}
    reply = client.post("/practice/worksheet", data=fields)
    assert "Answers" in PdfReader(BytesIO(reply.content)).pages[-1].extract_text()
    assert "from 1 to 12" in words(client.post("/practice/worksheet", data=fields | {"count": "500"}))


def test_new_problems_are_rate_limited_for_each_browser(client, new_client, monkeypatch):
    monkeypatch.setattr(
        practice, "PROBLEM_RATES", (practice.Rate("new problems", 1, 1), practice.PROBLEM_RATES[1])
    )
    assert [start(each).status_code for each in (client, client, new_client())] == [200, 429, 200]


def test_progress_goes_when_it_is_erased_or_its_cookie_has_run_out(site, client, new_client):
    start(new_client())
    site.clock.now += BROWSER_SECONDS + 1
    start(client)
    assert rows(site) == 1
    send_form(client, client.get("/practice"), action="/forget")
    assert rows(site) == 0


def test_progress_from_a_newer_probgen_is_not_overwritten(site, client):
    page = start(client)
    with site.database.writing() as connection:
        connection.execute(update(practice_progress).values(progress='{"format": 2}'))
    assert "from a newer probgen" in words(press(client, page, "next"))
    with site.database.reading() as connection:
        assert connection.scalar(select(practice_progress.c.progress)) == '{"format": 2}'
