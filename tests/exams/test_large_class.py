"""A class of 300 on the four main families."""

import pytest

from probgen.exams.build.issuing import issue_papers
from probgen.exams.settings import ExamSettings

FAMILIES = ("compound-column", "three-pillar-platform", "thermal-rail", "fixed-end-bar")


@pytest.mark.parametrize("family", FAMILIES)
def test_no_givens_repeat_and_copying_a_classmate_does_not_pay(family, tmp_path):
    settings = ExamSettings.model_validate(
        {"title": "Final", "seed": "300", "problem": [{"template": family}]}
    )
    papers, notices = issue_papers(settings, tmp_path, 300)
    problems = [paper.questions[0].problem for paper in papers]
    assert notices == []
    assert len({problem.givens for problem in problems}) == 300

    keys = [[part.key for part in problem.parts] for problem in problems]
    copied = [
        is_within_one_percent(theirs.value, own)
        for mine in keys
        for classmate in keys
        if classmate is not mine
        for own, theirs in zip(mine, classmate, strict=False)
        if own.kind == theirs.kind == "number"
    ]
    assert sum(copied) / len(copied) < 0.03


def is_within_one_percent(value, key):
    error = value - key.value if key.signed else abs(value) - abs(key.value)
    return abs(error) <= 0.01 * abs(key.value or key.scale)
