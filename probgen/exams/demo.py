"""`probgen demo`: builds papers for a sample class, makes up answers of every kind, and grades them."""

from collections.abc import Callable, Iterator, Sequence
from importlib.resources import files
from itertools import count
from pathlib import Path
from random import Random

from graders.kinds import NumberKey
from graders.kinds.base import AnswerKind
from probgen.classfiles.rosters import read_roster
from probgen.classfiles.writing import csv_bytes
from probgen.common.errors import InputError, install_command
from probgen.common.files import write_atomically
from probgen.exams.build.outputs import PRINT_FILE
from probgen.exams.build.run import BuildOptions, build_exam
from probgen.exams.grading.decisions import REVIEW
from probgen.exams.grading.outputs import files_to_open, in_columns, summary_lines
from probgen.exams.grading.results import with_true_minus
from probgen.exams.grading.run import GradeOptions, grade_exam
from probgen.exams.grading.store import content_of
from probgen.exams.record import IssuedExam
from probgen.exams.scanning.run import ScanOptions, can_scan, scan_exam
from probgen.exams.starter import EXAM_FILE, ROSTER_FILE
from probgen.problems.record import part_letter

USUAL_FOLDER = "probgen-demo"
RESPONSES = "responses.csv"
STACK = "sample-scans.pdf"
_ON_PAPER = 2
_A_THOUSANDTH = {"MPa": "kPa", "kN": "N", "mm": "µm"}

# How a student answers one problem: it takes the keys, and returns what the student types.
AnswerStyle = Callable[[Sequence[AnswerKind]], list[str]]


def run_demo(asked: Path, warn: Callable[[str], None]) -> Iterator[str]:
    """Yields what to tell the user."""
    samples = files("probgen.templates") / "demo"
    inputs = {name: (samples / name).read_bytes() for name in (EXAM_FILE, ROSTER_FILE)}
    folder = _free_folder(asked, inputs)
    if folder != asked:
        yield f"{asked} holds files of your own, so the demo goes in {folder}."
    for name, content in inputs.items():
        write_atomically(folder / name, content)
    students = read_roster(folder / ROSTER_FILE).students
    # Typesetting the worked solutions would take most of the time, and the feedback shows their steps.
    built = build_exam(folder / EXAM_FILE, folder, students=students, options=BuildOptions(solutions=False))
    for notice in built.notices:
        warn(notice)
    yield f"Built a different paper for each of {len(students)} sample students."
    if not (folder / RESPONSES).exists():
        rows = list(made_up_responses(built.exam))
        write_atomically(folder / RESPONSES, csv_bytes(rows[:-_ON_PAPER] if can_scan() else rows))
    scans = {folder / STACK: "made-up scans, which are plainly samples"} if can_scan() else {}
    if scans:
        yield _scan_samples(built.exam, warn)
    yield from summary_lines(folder, grade_exam(folder, folder / RESPONSES, GradeOptions(), warn))
    yield "\nFiles to open:"
    yield from in_columns(
        {
            folder / PRINT_FILE: "the papers, ready to print",
            folder / RESPONSES: "the made-up answers",
            **scans,
            folder / REVIEW: "what needs your decision",
            **files_to_open(folder, feedback=True),
        }
    )
    if not scans:
        yield f"\nTo see scanned papers graded too, run: {install_command('scan')}"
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


def _scan_samples(exam: IssuedExam, warn: Callable[[str], None]) -> str:
    """The last students of the class write their answers by hand."""
    from probgen.exams.scanning.samples import filled_pages, sample_stack

    stack, random = exam.folder / STACK, Random(0)
    if not stack.exists():
        pages = [
            page
            for who, *answers in list(made_up_responses(exam))[-_ON_PAPER:]
            for page in filled_pages(exam.folder, who, dict(zip(exam.columns, answers, strict=True)), random)
        ]
        write_atomically(stack, sample_stack(pages, random))
    scans = scan_exam(exam.folder, [stack], ScanOptions(), warn)
    return f"Scanned {len(scans.pages)} sample pages from {len(scans.by_student)} of them."


def made_up_responses(exam: IssuedExam) -> Iterator[list[str]]:
    yield ["student_id", *exam.columns]
    for student, styles in zip(exam.students, _CLASS, strict=True):
        typed = {
            f"{number}{part_letter(index)}": text
            for number, (question, style) in enumerate(
                zip(exam.paper(student.id).questions, styles, strict=True), 1
            )
            for index, text in enumerate(style([part.key for part in question.problem.parts]))
        }
        yield [student.id, *(typed.get(column, "") for column in exam.columns)]


def _each_number(keys: Sequence[AnswerKind], write: Callable[[NumberKey], str]) -> list[str]:
    return [write(key) if isinstance(key, NumberKey) else key.as_typed() for key in keys]


def _figures(value: float, figures: int = 3) -> str:
    return f"{float(f'{value:.{figures}g}'):.10g}"


def _right(keys: Sequence[AnswerKind]) -> list[str]:
    return _each_number(keys, lambda key: _figures(key.value))


def _in_other_units(keys: Sequence[AnswerKind]) -> list[str]:
    def write(key: NumberKey) -> str:
        smaller = _A_THOUSANDTH.get(key.unit)
        return (
            f"{_figures(1000 * key.value, 4)} {smaller}" if smaller else f"{_figures(key.value)} {key.unit}"
        )

    return [with_true_minus(text) for text in _each_number(keys, write)]


def _early_slip(keys: Sequence[AnswerKind]) -> list[str]:
    """A slip of arithmetic, carried faithfully to the end."""
    return _each_number(keys, lambda key: _figures(1.18 * key.value, 4))


def _usual_mistake(keys: Sequence[AnswerKind]) -> list[str]:
    made = next((key.mistakes[0].name for key in keys if key.number is not None and key.mistakes), "")

    def write(key: NumberKey) -> str:
        return _figures(next((one.values[0] for one in key.mistakes if one.name == made), key.value), 4)

    return _each_number(keys, write)


def _wrong_signs(keys: Sequence[AnswerKind]) -> list[str]:
    return _each_number(keys, lambda key: _figures(-key.value if key.signed else key.value))


def _ambiguous(keys: Sequence[AnswerKind]) -> list[str]:
    """Does "5,556" hold a decimal comma, or is it in the thousands?"""
    return [_each_number(keys, lambda key: f"{key.value:.3f}".replace(".", ","))[0], *_right(keys)[1:]]


def _unreadable(keys: Sequence[AnswerKind]) -> list[str]:
    return [*_right(keys)[:-1], "see back of page"]


def _unfinished(keys: Sequence[AnswerKind]) -> list[str]:
    return _right(keys)[:1]


def _blank(keys: Sequence[AnswerKind]) -> list[str]:
    return [""] * len(keys)


_CLASS: tuple[tuple[AnswerStyle, ...], ...] = (
    (_in_other_units, _early_slip, _usual_mistake, _unfinished),
    (_right, _right, _right, _right),
    (_ambiguous, _right, _right, _wrong_signs),
    (_usual_mistake, _usual_mistake, _usual_mistake, _blank),
    (_right, _in_other_units, _right, _right),
    (_early_slip, _right, _right, _usual_mistake),
    (_right, _unfinished, _unreadable, _early_slip),
    (_right, _right, _in_other_units, _wrong_signs),
    (_usual_mistake, _blank, _unfinished, _unfinished),
    (_right, _usual_mistake, _right, _right),
    (_in_other_units, _right, _early_slip, _right),
    (_right, _usual_mistake, _usual_mistake, _usual_mistake),
)
