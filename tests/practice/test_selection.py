from random import Random

import pytest

from probgen.common.errors import InputError
from probgen.practice import selection
from probgen.practice.progress import Progress, ScenarioProgress
from probgen.practice.selection import (
    ExamVariants,
    NoProblemAvailable,
    ProblemPicker,
    select_scenarios,
    topics_typed,
)
from probgen.practice.worksheet import make_worksheet
from probgen.problems.format.loading import load_template
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request
from tests.practice.answers import ROD, givens

DAY = 24 * 3600
NOW = 1000 * DAY
RAILS = ["thermal-rail/gap", "thermal-rail/gap-needed", "thermal-rail/welded", "thermal-rail/two-pipes"]


def history(**records):
    """Each is a mastery and the days since it was seen."""
    return Progress(
        scenarios={
            f"thermal-rail/{name.replace('_', '-')}": ScenarioProgress(
                title=name, mastery=mastery, finished=1, seen=NOW - days * DAY
            )
            for name, (mastery, days) in records.items()
        }
    )


def order(progress, references=("thermal-rail",)):
    entries = ProblemPicker(random=Random(1)).in_order_of_need(select_scenarios(references), progress, NOW)
    return [entry.id.partition("/")[2] for entry in entries]


@pytest.fixture
def few(tmp_path):
    """A rod with two loads, and so two stresses, but many lengths."""
    text = (
        ROD.read_text()
        .replace("400..900 mm^2 by 10", "500 mm^2")
        .replace("20..60 kN by 1", "20..30 kN by 10")
    )
    (tmp_path / "few.toml").write_text(text)
    return str(tmp_path / "few.toml")


def test_a_family_means_all_of_its_scenarios():
    assert [entry.id for entry in select_scenarios(["thermal-rail", "thermal-rail/gap"])] == RAILS


def test_topics_and_levels_narrow_the_choice():
    assert [entry.id for entry in select_scenarios(["thermal-rail"], ["gap", "cable"], ["intermediate"])] == [
        RAILS[1]
    ]
    with pytest.raises(InputError, match="Did you mean 'thermal'"):
        select_scenarios(topics=["thermall"])
    with pytest.raises(InputError, match="No scenario"):
        select_scenarios(["cable"], ["thermal"])


def test_the_weakest_scenario_comes_first_unless_it_is_recent():
    progress = history(gap=(0.9, 5), gap_needed=(0.1, 4), welded=(0.0, 0), two_pipes=(0.9, 1))
    assert order(progress) == ["gap-needed", "gap", "welded", "two-pipes"]


def test_a_long_unseen_scenario_overtakes_a_weaker_recent_one():
    progress = history(gap=(0.9, 120), gap_needed=(0.5, 2), welded=(0.9, 0), two_pipes=(0.9, 1))
    assert order(progress)[:2] == ["gap", "gap-needed"]


def test_a_new_student_starts_at_the_easiest_level():
    assert order(Progress())[-1] == "gap-needed"


def test_every_seed_has_the_drill_prefix(monkeypatch):
    seeds, search = [], selection.search
    monkeypatch.setattr(
        selection, "search", lambda template, seed, *more: seeds.append(seed) or search(template, seed, *more)
    )
    ProblemPicker(random=Random("exam\0fixed\0A\0001")).pick(select_scenarios([str(ROD)]), Progress(), NOW)
    assert {seed.partition("\0")[0] for seed in seeds} == {"drill"}


def test_a_recent_variant_is_not_picked_again():
    first = ProblemPicker(random=Random(1)).pick(select_scenarios([str(ROD)]), Progress(), NOW)
    second = ProblemPicker(random=Random(1)).pick(
        select_scenarios([str(ROD)]), Progress().started(first, NOW), NOW
    )
    assert givens(first.problem) != givens(second.problem)


def test_the_variant_of_an_exam_is_never_picked():
    entries = select_scenarios([str(ROD)])
    on_exam = ProblemPicker(random=Random(1)).pick(entries, Progress(), NOW).problem
    picker = ProblemPicker(excluded=ExamVariants({on_exam.fingerprint}), random=Random(1))
    assert givens(picker.pick(entries, Progress(), NOW).problem) != givens(on_exam)


def test_a_variant_that_shares_the_givens_of_an_exams_parts_is_never_picked(few):
    on_exam = sample(load_template(few), "exam\0", Request(fixed={"P": "20 kN"}, parts=("stress",)))
    picker = ProblemPicker(excluded=ExamVariants({on_exam.fingerprint}, {("stress",)}), random=Random(1))
    assert {givens(picker.pick(select_scenarios([few]), Progress(), NOW).problem)["P"] for _ in range(8)} == {
        30e3
    }


def test_a_scenario_with_no_unused_variant_is_not_drilled(few):
    asked = [Request(fixed={"P": load}, parts=("stress",)) for load in ("20 kN", "30 kN")]
    taken = {sample(load_template(few), "exam\0", request).fingerprint for request in asked}
    picker = ProblemPicker(excluded=ExamVariants(taken, {("stress",)}), random=Random(1))
    with pytest.raises(NoProblemAvailable, match="all of its variants are in use"):
        picker.pick(select_scenarios([few]), Progress(), NOW)
    paper = make_worksheet(picker, select_scenarios([few, RAILS[2]]), Progress(), NOW, 2)
    assert [question.problem.template for question in paper.questions] == [RAILS[2]] * 2


def test_a_worksheet_has_every_scenario_before_any_again():
    paper = make_worksheet(
        ProblemPicker("us", random=Random(1)), select_scenarios(["thermal-rail"]), Progress(), NOW, 5
    )
    assert {question.problem.template for question in paper.questions[:4]} == set(RAILS)
    assert len({question.problem.fingerprint for question in paper.questions}) == 5
    assert paper.heading.page_size == "letter"


@pytest.mark.parametrize("spelling", ["rigid bar", "Rigid bar", " RIGID_BAR "])
def test_a_topic_may_be_spelt_as_the_site_spells_it(spelling):
    assert select_scenarios(topics=[spelling]) == select_scenarios(topics=["rigid-bar"])


def test_a_typed_line_may_hold_topics_of_several_words():
    known = ["bar", "gap", "rigid-bar"]
    assert topics_typed("Rigid bar gap; 1, rigid", known) == ["Rigid bar", "gap", "bar", "rigid"]
