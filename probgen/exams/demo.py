"""The whole loop on a sample class: build its papers, make up its answers, and grade them."""

from collections.abc import Callable, Iterator
from importlib.resources import files
from itertools import count
from pathlib import Path

from probgen.errors import InputError
from probgen.exams.building import BuildOptions, build_exam
from probgen.exams.demo_answers import made_up_responses
from probgen.exams.grading import summary
from probgen.exams.grading.review import REVIEW
from probgen.exams.grading.run import GradeOptions, grade_exam
from probgen.exams.grading.store import content_of
from probgen.exams.outputs import PRINT_FILE
from probgen.exams.starter import EXAM_FILE, ROSTER_FILE
from probgen.files import write_whole
from probgen.tables.rosters import read_roster
from probgen.tables.writing import csv_bytes

USUAL_FOLDER = "probgen-demo"
RESPONSES = "responses.csv"


def run_demo(asked: Path, warn: Callable[[str], None]) -> Iterator[str]:
    """Yields what to tell the user."""
    samples = files("probgen.templates") / "demo"
    inputs = {name: (samples / name).read_bytes() for name in (EXAM_FILE, ROSTER_FILE)}
    folder = _free_folder(asked, inputs)
    if folder != asked:
        yield f"{asked} holds files of your own, so the demo goes in {folder}."
    for name, content in inputs.items():
        write_whole(folder / name, content)
    students = read_roster(folder / ROSTER_FILE).students
    # The feedback holds each worked solution, and typesetting them twice would be most of the wait.
    built = build_exam(folder / EXAM_FILE, folder, students=students, options=BuildOptions(solutions=False))
    for notice in built.notices:
        warn(notice)
    yield f"Built a different paper for each of {len(students)} sample students."
    if not (folder / RESPONSES).exists():
        write_whole(folder / RESPONSES, csv_bytes(made_up_responses(built.exam)))
    yield from summary.what_happened(folder, grade_exam(folder, folder / RESPONSES, GradeOptions(), warn))
    yield "\nFiles to open:"
    yield from summary.in_columns(
        {
            folder / PRINT_FILE: "the papers, ready to print",
            folder / RESPONSES: "the made-up answers",
            folder / REVIEW: "what needs your decision",
            **summary.files_to_open(folder, feedback=True),
        }
    )
    yield "\nTo start an exam of your own: probgen init midterm"


def _free_folder(asked: Path, inputs: dict[str, bytes]) -> Path:
    """One that is new, empty, or an earlier demo whose exam and class have not been edited."""
    if asked.exists() and not asked.is_dir():
        raise InputError(f"{asked}: is a file. Name a folder for the demo.")

    def is_free(folder: Path) -> bool:
        if not folder.is_dir():
            return not folder.exists()
        if not any(not path.name.startswith(".") for path in folder.iterdir()):
            return True
        roster = content_of(folder / ROSTER_FILE)
        return content_of(folder / EXAM_FILE) == inputs[EXAM_FILE] and roster in (b"", inputs[ROSTER_FILE])

    inside = (asked / (f"{USUAL_FOLDER}-{number}" if number > 1 else USUAL_FOLDER) for number in count(1))
    return asked if is_free(asked) else next(filter(is_free, inside))
