import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from probgen.practice.progress import MAX_UNFINISHED, Progress, ProgressFile
from tests.practice.answers import rod_answers

FROZEN = Path(__file__).with_name("progress-format-1.json")


def copy_of(exercise, number):
    return exercise.model_copy(update={"id": f"{number:x}"})


def solved(progress, exercise):
    done = exercise.answered("14.4").answered("-96").answered("-56")
    return progress.started(exercise, 1).changed(exercise, done, 2)


def test_three_faultless_problems_give_mastery_and_a_failure_halves_it(rail):
    progress, seen = Progress(), []
    for number in range(3):
        progress = solved(progress, copy_of(rail, number))
        seen.append((progress.scenarios[rail.scenario].mastery, progress.scenarios[rail.scenario].label))
    assert seen == [(0.5, "improving"), (0.75, "improving"), (0.875, "mastered")]
    failed = progress.started(rail, 3).changed(rail, rail.given_up(), 4)
    assert failed.scenarios[rail.scenario].mastery == 0.4375


def test_a_problem_counts_once(rail):
    progress = solved(Progress(), rail)
    assert progress.changed(rail, rail.given_up(), 3) == progress


def test_a_skipped_problem_counts_only_if_it_was_worked_on(rail):
    def finished(exercise):
        progress = Progress().started(exercise, 1).skipped(exercise, 2)
        assert not progress.exercises
        return progress.scenarios[rail.scenario].finished

    assert (finished(rail), finished(rail.hinted())) == (0, 1)


def test_the_oldest_unfinished_problems_are_dropped(rail):
    progress = Progress()
    for number in range(MAX_UNFINISHED + 1):
        progress = progress.started(copy_of(rail, number), 1)
    assert progress.exercise("0") is None
    assert len(progress.unfinished) == MAX_UNFINISHED


def test_concurrent_drills_lose_no_progress(rail, progress_path):
    def drill(number):
        ProgressFile(progress_path).update(lambda progress: solved(progress, copy_of(rail, number)))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(drill, range(12)))
    assert ProgressFile(progress_path).read().scenarios[rail.scenario].finished == 12


def test_a_file_of_format_1_still_opens(progress_path):
    progress = ProgressFile(shutil.copy(FROZEN, progress_path)).read()
    assert (progress.scenarios["rod"].mastery, progress.scenarios["rod"].finished) == (0.5, 1)
    (exercise,) = progress.unfinished
    assert (exercise.index, exercise.attempts_left, len(exercise.hints_taken(0))) == (1, 2, 1)
    assert exercise.answered(f"{rod_answers(exercise.problem)[1]:.4f}").work[1].outcome == "right"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2'), "format 2, from a newer probgen"),
        (lambda text: text.replace('"mastery": 0.5', '"mastery": 0.6'), "is damaged"),
        (lambda text: text[: len(text) // 2], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: json.dumps([1]), "is damaged"),
        (lambda text: "[" * 100_000, "is damaged"),
    ],
)
def test_a_newer_or_damaged_file_is_refused_by_name_and_left_alone(probgen, progress_path, change, cause):
    text = change(FROZEN.read_text(encoding="utf-8"))
    progress_path.write_text(text, encoding="utf-8")
    result = probgen("drill", "thermal-rail", input="solution\n")
    assert result.exit_code == 2
    assert progress_path.name in result.stderr
    assert cause in result.stderr
    assert progress_path.read_text(encoding="utf-8") == text
