"""An exam file and its record as format 1 first stored them. The sample is never to be made again."""

import shutil
from pathlib import Path

import pytest

from probgen.exams.record import open_exam
from probgen.exams.scheme import marking_scheme
from probgen.problems.marking import mark_problem

SAMPLE = Path(__file__).with_name("format-1")


@pytest.mark.parametrize(
    ("answers", "points"),
    [
        # A 30 m rail with a 6 mm gap, warmed by 40 °C; E = 207 GPa and α = 11.5e-6 /°C.
        (["13.8", "-95.2", "-53.8"], [2, 2, 4]),
        (["13.71", "95.2", ""], [2, 1, 0]),
        (["13.69", "", ""], [0, 0, 0]),
    ],
)
def test_it_gives_the_same_marks(answers, points):
    exam = open_exam(SAMPLE / "out")
    problem = exam.paper("001").questions[0].problem
    scheme = marking_scheme(exam.settings, 0, problem)
    marks = mark_problem(problem, answers, [part.rules for part in scheme])
    assert [mark.credit * part.points for mark, part in zip(marks, scheme, strict=True)] == points


def test_it_reprints_and_takes_a_late_student(course):
    shutil.copytree(SAMPLE, course.folder, dirs_exist_ok=True)
    assert course.build(2, format="pdf").issued == ("002",)
    assert course.papers()["001"] == open_exam(SAMPLE / "out").paper("001")
    assert (course.out / "solutions/001.pdf").exists()


def test_a_late_student_is_asked_the_parts_of_the_class_for_the_same_points(course):
    shutil.copytree(SAMPLE, course.folder, dirs_exist_ok=True)
    course.build(2)
    rail = course.papers()["002"].questions[0]
    assert [part.name for part in rail.problem.parts] == ["free_expansion", "stress_no_gap", "stress"]
    assert rail.points == (2, 2, 4)
