"""Changing an exam's record so that a run cut short at any point leaves either the old one or the new."""

import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from probgen.exams.record import INDEX, QUESTIONS, RECORD, Index, IssuedExam, index_bytes, questions_file
from probgen.files import write_whole

SUPERSEDED = "superseded"


def commit(folder: Path, index: Index) -> None:
    """The questions that `index` names are already stored."""
    content = index_bytes(index)
    if not (folder / INDEX).is_file() or (folder / INDEX).read_bytes() != content:
        write_whole(folder / INDEX, content, durable=True)
    named = {questions_file(entry.digest).name for entry in index.papers}
    for path in (folder / QUESTIONS).glob("*.json.gz"):
        if path.name not in named:
            path.unlink()


def set_aside(folder: Path, exam: IssuedExam | None) -> Path:
    """Copy the record to a folder that can be graded like any other. `exam` is None if it cannot be read."""
    unfinished = folder / SUPERSEDED / ".unfinished"
    shutil.rmtree(unfinished, ignore_errors=True)
    # With the answers and decisions, so that the copy gives the same marks.
    for path in [*(folder / RECORD).rglob("*"), *(folder / "grading").glob("*.json")]:
        if path.is_file():
            write_whole(unfinished / path.relative_to(folder), path.read_bytes(), durable=True)
    if exam:
        # The exam file now describes other papers, so these keep the settings they were built with.
        write_whole(
            unfinished / INDEX, index_bytes(exam.index.model_copy(update={"exam_file": None})), durable=True
        )
    unfinished.mkdir(parents=True, exist_ok=True)
    places = (folder / SUPERSEDED / str(number) for number in count(1))
    return unfinished.rename(next(place for place in places if not place.exists()))


def sweep(
    folder: Path, places: Iterable[str | Path] = ("", "papers", "solutions", RECORD, QUESTIONS)
) -> None:
    """Remove the half-written files of a run that was killed."""
    for place in places:
        for path in (folder / place).glob(".*.partial"):
            path.unlink(missing_ok=True)
