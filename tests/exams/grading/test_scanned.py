"""The rod's stress is 75 MPa, and its elongation in mm is a hundredth of that."""

import subprocess
import sys

import pytest

from probgen.exams.grading.decisions import decide
from probgen.exams.grading.grader import Grader
from probgen.exams.grading.scanned import ScannedAnswer
from probgen.scans.settling import BoxReading
from tests.exams.course import ROD, Course


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    course = Course(tmp_path_factory.mktemp("course"))
    course.write(ROD + 'points = 4\nset = { L = "2 m", A = "600 mm^2", P = "45 kN" }')
    return course.build(1).exam


def graded(exam, *boxes, decisions=()):
    answers = {
        column: ScannedAnswer("", "", reading=BoxReading(tuple(box.items())))
        for column, box in zip(("1a", "1b"), boxes, strict=True)
    }
    return Grader(exam, decisions=decisions).grade("001", answers).parts


@pytest.mark.parametrize(
    ("stress", "elongation", "verdicts"),
    [
        ({"75": 0.999}, {}, ["right", "blank"]),
        ({"75.1": 0.6, "75.2": 0.399}, {"0.75": 0.999}, ["right", "right"]),
        ({"61.2": 0.999}, {"0.612": 0.999}, ["mistake", "follow-through"]),
        # Either reading is wrong, and neither leads anywhere.
        ({"61.2": 0.6, "67.2": 0.399}, {"0.75": 0.999}, ["wrong", "right"]),
        # Credit for following through needs a reading that is sure.
        ({"61.2": 0.6, "67.2": 0.399}, {"0.612": 0.999}, ["review", "review"]),
        ({"61.2": 0.6, "67.2": 0.399}, {"0.672": 0.999}, ["review", "review"]),
        # A slip earns credit only if the next answer follows from it, so both parts wait.
        ({"61.2": 0.999}, {"0.912": 0.6, "0.612": 0.399}, ["review", "review"]),
        ({"15": 0.7, "75": 0.299}, {"0.75": 0.999}, ["review", "right"]),
    ],
)
def test_a_mark_stands_only_if_no_likely_reading_changes_it(exam, stress, elongation, verdicts):
    assert [part.verdict for part in graded(exam, stress, elongation)] == verdicts


def test_an_unlikely_reading_that_sends_an_answer_to_a_person_is_offered(exam):
    assert graded(exam, {"15": 0.99, "75": 0.001}, {})[0].mark.readings == ("15", "75")


def test_a_persons_reading_releases_the_part_that_waited_whatever_a_rescan_reads(exam):
    unsure = {"61.2": 0.6, "67.2": 0.399}
    decision = decide("001", graded(exam, unsure, {"0.672": 0.999})[0], "read as 67.2")
    for stress in (unsure, {"87.2": 0.999}, {}):
        parts = graded(exam, stress, {"0.672": 0.999}, decisions=[decision])
        assert [(part.typed, part.verdict) for part in parts] == [
            ("67.2", "mistake"),
            ("0.672", "follow-through"),
        ]


def test_grading_and_the_site_load_no_image_library():
    code = "import sys, probgen.exams.grading.run, probgen.web.app; print({'cv2', 'PIL'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
