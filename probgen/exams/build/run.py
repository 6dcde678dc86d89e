"""From an exam file and a class to a folder of papers: the whole of `probgen build`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from probgen.classfiles.students import Student
from probgen.common.errors import InputError, NewerFormat, join_names, located
from probgen.common.parallel import Workers
from probgen.documents.layouts import Engine, named_layout
from probgen.documents.printing import Printer
from probgen.exams import record
from probgen.exams.build.issuing import try_settings
from probgen.exams.build.outputs import Format, Outputs, PrintSettings
from probgen.exams.build.revision import Revision
from probgen.exams.output_files import MANIFEST, Manifest
from probgen.exams.record import (
    INDEX,
    LOCK_FILE,
    IssuedExam,
    damaged_error,
    lock_folder,
    open_exam,
    packed_questions,
)
from probgen.exams.settings import ExamSettings, read_exam_file


@dataclass(frozen=True)
class BuildOptions:
    format: Format = "pdf"
    engine: Engine = "typst"
    solutions: bool = True
    force: bool = False
    # A private link for each student's id, printed as a QR code. Links are never part of the record.
    links: Mapping[str, str] | None = None


@dataclass(frozen=True)
class BuildReport:
    exam: IssuedExam
    # The ids of the papers that this build issued, and the files that it wrote, named from the folder.
    issued: tuple[str, ...]
    written: tuple[str, ...]
    notices: tuple[str, ...]


def build_exam(
    exam_file: Path,
    out: Path,
    *,
    students: Sequence[Student] | None = None,
    versions: int | None = None,
    options: BuildOptions | None = None,
    workers: Workers | None = None,
) -> BuildReport:
    """Issue a paper to each of `students`, or that many `versions`, and print whatever is not up to date."""
    if (students is None) == (versions is None):
        raise InputError("Give either a roster or a number of versions.")
    options = options or BuildOptions()
    settings = read_exam_file(exam_file)
    printing, notices = _printing(exam_file, settings, options), []
    with _folder(out), lock_folder(out), workers or Workers() as workers:
        workers.prepare(partial(try_settings, settings, exam_file.parent))
        manifest = Manifest(out)
        old, is_damaged = _issued_before(out, options.force)
        record.remove_partial_files(out)
        revision = Revision(exam_file, settings, out, old, students, versions, options.force)
        exam = IssuedExam(out, revision.index(workers))
        if revision.supersedes or is_damaged:
            notices.append(_superseded_notice(out, record.archive_record(out, old)))
        # The record comes first, so that no paper is ever printed that cannot be marked.
        record.commit(out, exam.index, set(revision.drawn))
        outputs = Outputs(exam, manifest, printing)
        outputs.update(workers)
        if revision.supersedes and (unknown_files := manifest.unknown_files()):
            notices.append(
                f"These files are left as they are, and show the old papers: {join_names(unknown_files)}."
            )
    notices += [*revision.notices, *outputs.notices]
    return BuildReport(exam, tuple(revision.drawn), tuple(outputs.written), tuple(dict.fromkeys(notices)))


@contextmanager
def _folder(out: Path) -> Iterator[None]:
    """Makes the folder, and takes it away again if a fault in the exam leaves it empty."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file. The papers need a folder.")
    is_new = not out.exists()
    out.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except InputError:
        # Taking the lock shows that the folder is not another run's.
        with suppress(InputError, OSError):
            if is_new and {path.name for path in out.iterdir()} <= {LOCK_FILE}:
                with lock_folder(out):
                    pass
                (out / LOCK_FILE).unlink(missing_ok=True)
                out.rmdir()
        raise


def _printing(exam_file: Path, settings: ExamSettings, options: BuildOptions) -> PrintSettings:
    engine: Engine = "latex" if options.format == "tex" else options.engine
    layout = named_layout(settings.layout, exam_file.parent, engine)
    with located(f"{exam_file}: layout"):
        style = Printer(engine, layout).digest
    style += " with answer sheet" * settings.answer_sheet
    return PrintSettings(options.format, engine, layout, style, options.solutions, options.links)


def _issued_before(folder: Path, force: bool) -> tuple[IssuedExam | None, bool]:
    """The exam in `folder`, if any, and whether there is instead a damaged one that is to be replaced."""
    try:
        if (folder / INDEX).exists():
            exam = open_exam(folder)
            for entry in exam.index.papers:
                packed_questions(folder, entry.digest)
            return exam, False
        if (folder / MANIFEST).exists():
            raise damaged_error(folder / INDEX)
    except InputError as error:
        if not force or isinstance(error, NewerFormat):
            raise
        return None, True
    return None, False


def _superseded_notice(folder: Path, aside: Path) -> str:
    notice = f"The papers have been issued again; print them afresh. The old record is kept in {aside}."
    if (folder / "grades.csv").exists():
        notice += f" {folder / 'grades.csv'} is untouched, and belongs to the old papers."
    return notice
