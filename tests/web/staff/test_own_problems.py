import io
import tomllib

import pytest
from PIL import Image

from probgen.web.authoring import trials
from tests.web.courses.people import FIRST
from tests.web.pages import send_form, words
from tests.web.staff.test_new_exam import ROSTER, finished, send, workspaces

PROBLEMS, ID = f"{FIRST}/problems", "this-course/problem"
TEXT = """title = "Stiff <b>bar"
model = "none"
ask = "The length of a bar is doubled. What happens to its stiffness?"
options = ["It doubles", "It is halved"]
answer = "It is halved"
"""


def with_picture(name):
    return f"{TEXT}[picture]\nfile = '{name}'\nalt = 'A bar.'\n"


def png():
    Image.new("RGB", (40, 20), "red").save(content := io.BytesIO(), "png")
    return content.getvalue()


def upload(instructor, name, content):
    return send_form(
        instructor, instructor.get(PROBLEMS), action="/pictures", files={"picture": (name, content)}
    )


@pytest.fixture
def editor(instructor):
    return send_form(instructor, instructor.get(PROBLEMS))


def test_the_example_and_a_copy_of_a_built_in_problem_are_ready_at_once(instructor, editor):
    assert "Saved and checked" in words(editor) and "Find the stress in the rod." in words(editor)
    copy = send_form(instructor, instructor.get(PROBLEMS), {"source": "thermal-rail/gap"})
    assert "Saved and checked" in words(copy)
    assert "Rail with an expansion gap (copy)" in words(instructor.get("/instructor/catalogue?find=own"))


def test_faulty_text_is_kept_but_cannot_be_set(instructor, editor):
    page = send_form(instructor, editor, {"text": TEXT.replace("options", "optoins")})
    assert "Line 4: unknown key 'optoins'" in words(page)
    assert "optoins" in instructor.get(editor.url).text
    form = instructor.get("/instructor/new-exam", params={"pick": ID})
    assert send(instructor, form, {"title": "Quiz", "versions": "1"}).status_code == 400
    assert "changed in another window" in words(send_form(instructor, editor, {"text": TEXT}))


def test_a_template_reads_nothing_outside_its_course(site, instructor, editor):
    (site.data / "outside.png").write_bytes(png())
    for text, cause in (
        (with_picture("../../../outside.png"), "Line 7: picture: ../../../outside.png: is outside"),
        (with_picture(site.data / "outside.png"), "is outside"),
        (f'include = ["../../../other"]\n{TEXT}', "Line 1: include: a template cannot read other files"),
    ):
        editor = send_form(instructor, editor, {"text": text})
        assert cause in words(editor)


def test_a_slow_template_is_stopped_and_a_queue_does_not_form(instructor, editor, monkeypatch):
    monkeypatch.setattr(trials, "MAX_SECONDS", 0.01)
    page = send_form(instructor, editor, {"text": TEXT})
    assert "It was stopped" in words(page)
    with trials._running, trials._running:
        assert trials.BUSY in words(send_form(instructor, page, {"text": TEXT}))


def test_another_course_cannot_see_or_set_it(instructor, editor):
    upload(instructor, "bar.png", png())
    page = send_form(
        instructor, instructor.get("/instructor/courses"), {"title": "Other", "time_zone": "UTC"}
    )
    other = page.url.path.removesuffix("/students")
    query = f"course={other.rpartition('/')[2]}"
    for own, foreign in (
        (f"{FIRST}/problems/problem", f"{other}/problems/problem"),
        (f"{FIRST}/pictures/bar.png", f"{other}/pictures/bar.png"),
        (
            f"/instructor/catalogue/{ID}/figure.svg?course=first",
            f"/instructor/catalogue/{ID}/figure.svg?{query}",
        ),
        (f"/instructor/catalogue/{ID}?course=first", f"/instructor/catalogue/{ID}?{query}"),
    ):
        assert [instructor.get(it).status_code for it in (own, foreign)] == [200, 404]
    form = instructor.get(f"/instructor/new-exam?pick={ID}&{query}")
    assert send(instructor, form, {"title": "Quiz", "versions": "1"}).status_code == 400
    assert "New problem" not in words(instructor.get("/practice"))


def test_a_picture_is_checked_and_served_only_as_pixels(instructor):
    assert "must be a PNG" in words(upload(instructor, "problem.toml", b"x"))
    assert "damaged" in words(upload(instructor, "bar.png", b"x"))
    drawing = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="4"><script>1</script></svg>'
    assert "my-bar.svg" in words(upload(instructor, "../My Bar.SVG", drawing))
    assert instructor.get(f"{FIRST}/pictures/my-bar.svg").content.startswith(b"\x89PNG")


def test_an_exam_keeps_its_own_copy_and_the_chosen_marking(site, instructor, editor):
    upload(instructor, "bar.png", png())
    editor = send_form(instructor, editor, {"text": with_picture("bar.png")})
    assert "is used by" in words(send_form(instructor, instructor.get(PROBLEMS), action="bar.png/delete"))
    values = {"title": "Quiz", "policy": "strict", "page_layout": "compact", "answer_sheet": "on"}
    values |= {"hand_ask": "Draw it.", "hand_rubric": "2 Forces\r\n\r\n1,5 points: Axes"}
    built = finished(
        instructor, send(instructor, instructor.get(f"/instructor/new-exam?pick={ID}"), values, ROSTER)
    )
    assert "1 paper," in words(built)
    written = tomllib.loads((workspaces(site)[0] / "exam.toml").read_text(encoding="utf-8"))
    assert (written["marking"], written["layout"], written["answer_sheet"]) == (
        {"policy": "strict"},
        "compact",
        True,
    )
    assert site.exams.all()[0].paper("001").questions[0].points == (6.5, 3.5)

    send_form(instructor, editor, action="/delete")
    assert "Stiff" not in words(instructor.get(PROBLEMS))
    later = send(instructor, built, roster=ROSTER + b"002,Sample Student 02\n")
    assert "2 papers," in words(finished(instructor, later))
