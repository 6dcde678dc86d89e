"""`probgen export`: writes a built exam, or an exam file, in the format that another system imports."""

import os
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.documents.paper import Paper
from probgen.exams.build.issuing import issue_papers
from probgen.exams.build.run import BuildOptions, build_exam
from probgen.exams.grading.settings import (
    Adjustments,
    Marking,
    apply_adjustments,
    current_marking,
    settings_in_force,
)
from probgen.exams.record import IssuedExam, open_exam
from probgen.exams.settings import ExamSettings, read_exam_file
from probgen.lms.canvas import export_canvas
from probgen.lms.common import SIGNATURE, Export, protect_exam_files
from probgen.lms.gradescope.archive import export_gradescope
from probgen.lms.moodle import export_moodle
from probgen.lms.question_bank import make_bank

Target = Literal["moodle", "canvas", "gradescope"]

DEFAULT_VARIANTS = 20
MAX_VARIANTS = 1_000
# Many sites refuse an upload larger than this.
LARGE_FILE_BYTES = 20_000_000
_SUFFIXES = {"moodle": ".xml", "canvas": ".zip", "gradescope": ".zip"}
_SIGNATURE_SEARCH_BYTES = 100


def write_export(
    source: Path, target: Target, out: Path, variants: int | None = None, show_marks: str | None = None
) -> Export:
    """`source` is a built exam's folder or an exam file. `show_marks` is one of Gradescope's visibilities."""
    if variants is not None and not 1 <= variants <= MAX_VARIANTS:
        raise InputError(f"--variants: should be from 1 to {MAX_VARIANTS:,}, not {variants:,}.")
    if show_marks and target != "gradescope":
        raise InputError("--show-marks is for Gradescope. A quiz has its own settings for that.")
    if not source.exists():
        raise InputError(f"{source}: there is no such exam folder or exam file.")
    notices: list[str] = []
    route = _from_folder if source.is_dir() else _from_exam_file
    export = route(source, target, out, variants, show_marks, notices)
    write_atomically(out, export.content)
    notices += export.notices
    if out.suffix.lower() != _SUFFIXES[target]:
        notices.append(f"{out}: {target.title()} expects this file's name to end in {_SUFFIXES[target]}.")
    if len(export.content) > LARGE_FILE_BYTES and target != "gradescope":
        size = f"{len(export.content) / 1e6:.0f} MB"
        notices.append(f"{out}: is {size}. If your site refuses it, export fewer with --variants 50.")
    return export._replace(notices=list(dict.fromkeys(notices)))


def _from_folder(
    folder: Path, target: Target, out: Path, variants: int | None, show_marks: str | None, notices: list[str]
) -> Export:
    exam = open_exam(folder)
    protect_exam_files(out, folder)
    _refuse_to_replace(out, _inputs(exam.exam_file, exam.settings) if exam.exam_file else ())
    marking = _marking(exam, notices)
    if target == "gradescope":
        if variants:
            raise InputError("--variants: an autograder holds every paper that was built. Leave it out.")
        return export_gradescope(exam, marking, show_marks)
    count = variants or MAX_VARIANTS
    if count < len(exam.paper_ids):
        notices.append(f"Only the first {count:,} of the {len(exam.paper_ids):,} papers are exported.")
    elif variants and variants > len(exam.paper_ids):
        notices.append(f"Only {len(exam.paper_ids):,} papers were built. For more, export the exam file.")
    if exam.students:
        notices.append("The quiz picks variants at random, so students do not get those of their own papers.")
    papers = [exam.paper(paper_id) for paper_id in exam.paper_ids[:count]]
    return _question_bank(papers, settings_in_force(exam, marking, "legacy"), target, notices)


def _from_exam_file(
    path: Path, target: Target, out: Path, variants: int | None, show_marks: str | None, notices: list[str]
) -> Export:
    settings, count = read_exam_file(path), variants or DEFAULT_VARIANTS
    _refuse_to_replace(out, _inputs(path, settings))
    if target != "gradescope":
        issued = issue_papers(settings, path.parent, count)
        notices += issued.notices
        return _question_bank(issued.papers, settings, target, notices)
    with TemporaryDirectory() as folder:
        options = BuildOptions(format="tex", solutions=False)
        report = build_exam(path, Path(folder), versions=count, options=options)
        notices += report.notices
        notices.append(f"Students need the papers: `probgen build --versions {count}` makes the same ones.")
        return export_gradescope(report.exam, _marking(report.exam, notices), show_marks)


def _marking(exam: IssuedExam, notices: list[str]) -> Marking:
    """Return the marking that `probgen grade` would use now, with saved options and exam file edits."""
    return apply_adjustments(exam, current_marking(exam), Adjustments(), notices.append)


def _question_bank(papers: list[Paper], settings: ExamSettings, target: Target, notices: list[str]) -> Export:
    bank = make_bank(papers, settings)
    notices += bank.notices
    return export_moodle(bank) if target == "moodle" else export_canvas(bank)


def _inputs(exam_file: Path, settings: ExamSettings) -> list[Path]:
    names = [name for table in settings.problems for name in table.references]
    return [exam_file, *(exam_file.parent / name for name in (*names, settings.layout) if name)]


def _refuse_to_replace(out: Path, inputs: Iterable[Path]) -> None:
    if not out.exists():
        return
    if not out.is_file():
        raise InputError(f"{out}: is not a plain file. Give --out the name of the file to write.")
    is_input = any(path.exists() and path.samefile(out) for path in inputs)
    if is_input or not (out.suffix.lower() in _SUFFIXES.values() or _is_empty_or_signed(out)):
        raise InputError(f"{out}: is not an earlier export, so it is not replaced. Give --out another name.")


def _is_empty_or_signed(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(_SIGNATURE_SEARCH_BYTES)
        file.seek(-len(start), os.SEEK_END)
        return not start or SIGNATURE.encode() in start + file.read()
