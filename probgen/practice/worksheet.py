"""A drill on paper, with its answers at the back."""

from collections.abc import Sequence

from graders.marks import Tolerance
from probgen.documents.paper import Heading, Paper, Question
from probgen.practice.progress import Progress
from probgen.practice.selection import NoProblemAvailable, ProblemPicker
from probgen.problems.catalogue import Entry

DEFAULT_PROBLEMS = 5


def make_worksheet(
    picker: ProblemPicker, entries: Sequence[Entry], progress: Progress, now: float, count: int
) -> Paper:
    """Pick `count` problems in order of need. No scenario is repeated until all have been used."""
    questions: list[Question] = []
    waiting = list(entries)
    while len(questions) < count:
        try:
            exercise = picker.pick(waiting, progress, now)
        except NoProblemAvailable:
            if len(waiting) == len(entries):
                raise
            waiting = list(entries)
            continue
        progress = progress.started(exercise, now)
        waiting = [entry for entry in waiting if entry.id != exercise.scenario]
        parts = len(exercise.work)
        questions.append(Question(exercise.problem, (0.0,) * parts, (Tolerance(),) * parts))
    is_us = questions[0].problem.units == "us"
    return Paper(Heading("Practice worksheet", page_size="letter" if is_us else "a4"), tuple(questions))
