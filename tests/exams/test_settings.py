import dataclasses

import pytest

from graders.marks import Rules
from probgen.common.errors import InputError
from probgen.exams.settings import ExamSettings, MarkingSettings, read_exam_file

TOP = 'title = "Quiz"\nseed = "s"\n'
PROBLEM = '[[problem]]\ntemplate = "thermal-rail"\n'


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "exam.toml").write_text(text, encoding="utf-8")
        return read_exam_file(tmp_path / "exam.toml")

    return read


def test_a_title_a_seed_and_a_problem_are_enough(read):
    settings = read(TOP + PROBLEM)
    assert (settings.units, settings.tolerance, settings.page_size) == ("si", "1%", "a4")
    assert settings.problems[0].references == ["thermal-rail"]


@pytest.mark.parametrize(
    ("line", "field", "value"),
    [
        ("date = 2030-03-04", "date", "4 March 2030"),
        ("date = 2030-03-04T09:30:00", "date", "4 March 2030, 09:30"),
        ('date = "Week 6"', "date", "Week 6"),
        ("course = 201", "course", "201"),
        ('units = "US"', "units", "us"),
        ('page_size = "Letter"', "page_size", "letter"),
    ],
)
def test_natural_spellings_are_read(read, line, field, value):
    assert getattr(read(f"{TOP}{line}\n{PROBLEM}"), field) == value


def test_a_credit_is_a_share_a_percentage_or_a_switch(read):
    marking = read(
        f'{TOP}[marking]\nmistake = "25%"\nfollow_through = false\nwrong_sign = 0.5\n{PROBLEM}'
    ).marking
    assert (marking.mistake, marking.follow_through, marking.wrong_sign) == (0.25, 0, 0.5)


def test_every_rule_of_marking_can_be_set():
    rules = {field.name for field in dataclasses.fields(Rules)}
    assert rules - MarkingSettings.model_fields.keys() == {"tolerance", "decimal_mark"}
    assert {"tolerance", "decimal_mark"} <= ExamSettings.model_fields.keys()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('title = "Quiz"\n' + PROBLEM, "'seed' is missing"),
        ('title = "Quiz"\nseed = " "\n' + PROBLEM, "seed: should not be empty"),
        (TOP + 'layout = "a\\u0000"\n' + PROBLEM, "layout: should not hold a null"),
        (TOP, "needs from 1 to 50 problems"),
        (TOP + PROBLEM * 51, "needs from 1 to 50 problems"),
        (TOP + '[problem]\ntemplate = "x"', r"each under a \[\[problem\]\] line"),
        (TOP + 'tolerence = "1%"\n' + PROBLEM, "Did you mean 'tolerance'"),
        (TOP + "tolerance = 0.01\n" + PROBLEM, "tolerance: should be in quotes, with a percent sign"),
        (TOP + 'tolerance = "-1%"\n' + PROBLEM, "must be more than zero"),
        (TOP + 'tolerance = "100%"\n' + PROBLEM, "limit of 50%"),
        (TOP + 'tolerance = "1 Mpa"\n' + PROBLEM, 'Did you mean "MPa"'),
        (TOP + 'units = "metric"\n' + PROBLEM, "units: should be 'si' or 'us'"),
        (TOP + PROBLEM + 'course = "ME 201"', "'course' belongs at the top of the file"),
        (TOP + '[marking]\ndecimal_mark = ","\n' + PROBLEM, "'decimal_mark' belongs at the top"),
        (TOP + "[marking]\nmistake = 50\n" + PROBLEM, "marking: mistake: should be less than or equal to 1"),
        (TOP + PROBLEM + PROBLEM + "points = -1", "problem 2: points: should be greater"),
        (TOP + PROBLEM + "points = nan", "problem 1: points: should be"),
        (TOP + PROBLEM + "points = 3.333", "at most two decimals"),
        (TOP + PROBLEM + "points = [4, 6]", r"go under \[problem.part.a\]"),
        (TOP + PROBLEM + "multiple_choice = 1", "number of options from 2 to 8"),
        (TOP + PROBLEM + 'pool = ["x"]', "problem 1: needs either a template or a pool"),
        (TOP + "[[problem]]\npoints = 1", "problem 1: needs either a template or a pool"),
        (TOP + PROBLEM + 'set = {L = "1 m"}\nranges = {L = "1..2 m"}', "'L' is in both set and ranges"),
        (
            TOP + PROBLEM + "[problem.part.a]\npionts = 1",
            "part: a: unknown key 'pionts'. Did you mean 'points'",
        ),
        ("format = 2\nnovelty = 1\n" + TOP + PROBLEM, "format 2, from a newer probgen"),
    ],
)
def test_a_fault_is_named_with_its_place(read, text, message):
    with pytest.raises(InputError, match=f"exam.toml: .*{message}"):
        read(text)
