"""A PDF for each student: their marks with the reasons, and the working that they got wrong."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from pydantic import Field

from graders.marks import Verdict
from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.common.parallel import Workers
from probgen.documents.paper import Remark, ScannedSide
from probgen.documents.printing import Printer
from probgen.exams.grading.grader import Grader, Marker
from probgen.exams.grading.results import (
    DECIDED,
    DROPPED,
    PagePicture,
    PartResult,
    StudentResult,
    round_points,
)
from probgen.exams.grading.store import STORE, Stored, content_of
from probgen.exams.output_files import file_names
from probgen.exams.record import PaperEntry, digest_of

FEEDBACK = "feedback"
# The list of finished files is saved this many times in a run, so a kill costs little.
_CHECKPOINTS = 10


class FeedbackManifest(Stored):
    """A digest of what each file of feedback says, by its name; empty while the file is being replaced."""

    PATH = STORE / "feedback.json"
    IF_DAMAGED = "Delete it and grade again."

    files: dict[str, str] = Field(default_factory=dict)


class _Job(NamedTuple):
    entry: PaperEntry
    student_id: str
    name: str
    remarks: Mapping[str, Remark]
    pages: Sequence[PagePicture]
    late_penalty: int


@dataclass(frozen=True)
class _Typesetter:
    marker: Marker

    @cached_property
    def printer(self) -> Printer:
        return Printer()

    def __call__(self, job: _Job) -> bytes:
        paper = replace(self.marker.paper(job.entry), student_id=job.student_id, student_name=job.name)
        scans = [
            ScannedSide(page.number, jpeg, page.width, page.height, page.places)
            for page in job.pages
            if (jpeg := content_of(self.marker.store.folder / page.file))
        ]
        return self.printer.feedback_pdf(paper, job.remarks, scans, job.late_penalty)


def feedback_pdf(grader: Grader, result: StudentResult) -> bytes:
    return _Typesetter(grader.marker)(_job(grader, result))


def write_feedback(
    grader: Grader, results: Sequence[StudentResult], workers: Workers, failed: Callable[[InputError], None]
) -> None:
    """Typesets only what has changed. One file that cannot be written does not stop the others."""
    folder = grader.exam.folder
    wanted = _wanted(grader, results)
    files = dict(FeedbackManifest.load(folder).files)
    due = [name for name, (digest, _) in wanted.items() if not _is_current(folder, name, digest, files)]
    unwanted = files.keys() - wanted.keys()
    for path in (folder / FEEDBACK).glob("*.pdf"):
        if path.stem in unwanted:
            path.unlink()
    files = {name: files.get(name, "") for name in wanted} | dict.fromkeys(due, "")
    FeedbackManifest(files=files).save(folder)
    jobs = (_job(grader, wanted[name][1]) for name in due)
    pdfs = workers.map(_Typesetter(grader.marker), jobs, "Feedback", len(due))
    for count, (pdf, name) in enumerate(zip(pdfs, due, strict=True), start=1):
        try:
            write_atomically(_path(folder, name), pdf)
            files[name] = wanted[name][0]
        except InputError as error:
            failed(error)
        if count == len(due) or count % max(50, len(due) // _CHECKPOINTS) == 0:
            FeedbackManifest(files=files).save(folder)


def has_current_feedback(grader: Grader, results: Sequence[StudentResult]) -> bool:
    """Whether exactly the students who have marks have a file, and each file says what the marks do."""
    folder = grader.exam.folder
    files = FeedbackManifest.load(folder).files
    wanted = _wanted(grader, results) if files else {}
    is_current = all(_is_current(folder, name, digest, files) for name, (digest, _) in wanted.items())
    return bool(wanted) and files.keys() == wanted.keys() and is_current


def outdated_feedback(grader: Grader, results: Sequence[StudentResult]) -> int:
    """How many files of feedback no longer say what the marks do."""
    folder = grader.exam.folder
    files = {
        name: digest
        for name, digest in FeedbackManifest.load(folder).files.items()
        if _path(folder, name).exists()
    }
    digests = {name: digest for name, (digest, _) in _wanted(grader, results).items()} if files else {}
    return sum(digests.get(name) != digest for name, digest in files.items())


def _wanted(grader: Grader, results: Sequence[StudentResult]) -> dict[str, tuple[str, StudentResult]]:
    exam = grader.exam
    present = [result for result in results if not result.absent]
    if exam.versions:
        names = file_names(result.student_id for result in present)
    else:
        names = {entry.id: entry.file_name for entry in exam.entries.values()}
    common = [version("probgen"), astuple(exam.heading)]

    def digest(result: StudentResult) -> str:
        job = _job(grader, result)
        return digest_of(
            [common, job.entry.digest, job.student_id, job.name, repr(job.remarks), *map(repr, job.pages)]
        )

    return {names[result.student_id]: (digest(result), result) for result in present}


def _is_current(folder: Path, name: str, digest: str, files: Mapping[str, str]) -> bool:
    return files.get(name) == digest and _path(folder, name).exists()


def _path(folder: Path, name: str) -> Path:
    return folder / FEEDBACK / f"{name}.pdf"


def _job(grader: Grader, result: StudentResult) -> _Job:
    remarks = {part.column: _remark(part) for part in result.parts}
    return _Job(
        grader.exam.entries[result.paper_id],
        result.student_id,
        result.name,
        remarks,
        result.pages,
        result.late_penalty,
    )


def _remark(part: PartResult) -> Remark:
    """The page prints the verdict and then the reason, so neither should repeat the other."""
    verdict = "" if part.verdict in (DECIDED, DROPPED, Verdict.REVIEW) else part.verdict
    reason = part.reason.removeprefix(f"{verdict.capitalize()}.").strip()
    return Remark(
        part.typed,
        round_points(part.points),
        part.worth,
        verdict,
        reason,
        part.read_as,
        part.needs_review,
        part.mark.step,
    )
