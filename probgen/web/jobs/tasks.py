"""What each job does. Every task can be run again from its start, and keeps the work that is already done."""

import sys
from collections.abc import Callable
from pathlib import Path

from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.common.parallel import Workers, progress
from probgen.documents.layouts import COMPACT, built_in_layout
from probgen.documents.merge_pdfs import join_for_printing
from probgen.documents.printing import Printer
from probgen.exams.build.run import build_exam
from probgen.exams.copies import papers_with_links
from probgen.exams.key_file import write_key
from probgen.exams.record import IssuedExam, lock_folder
from probgen.exams.reports.feedback import write_feedback
from probgen.exams.scanning.run import ScanOptions, scan_exam
from probgen.web.exams.library import BUILT, HostedExam
from probgen.web.exams.status import ClassStatus
from probgen.web.jobs.job import UPLOADS, Job
from probgen.web.site import Site
from probgen.web.staff.builds import EXAM_FILE, ROSTER, VERSIONS
from probgen.web.staff.papers import linked_papers_file
from probgen.web.staff.roster_upload import roster_of

_PATIENCE_SECONDS = 300


def _build(_site: Site, job: Job) -> None:
    students, versions = None, job.read(VERSIONS).strip()
    if not versions:
        roster = roster_of(job.workspace)
        if roster is None or roster.fault:
            raise InputError(roster.fault if roster else "The roster cannot be read. Upload it again.")
        students = roster.students
        _warn(*roster.notices)
    # Paths from the workspace keep the site's folders out of the messages.
    count = int(versions) if versions else None
    _warn(*build_exam(Path(EXAM_FILE), Path(BUILT), students=students, versions=count).notices)
    _print_key(Path(BUILT))


def _key(site: Site, job: Job) -> None:
    _print_key(_exam(site, job).issued.folder)


def _scan(site: Site, job: Job) -> None:
    paths = [Path(UPLOADS)] if job.request["has_files"] and Path(UPLOADS).exists() else []
    options = ScanOptions(Path(ROSTER) if job.request["has_roster"] else None)
    scan_exam(_exam(site, job).issued.folder, paths, options, _warn)


def _feedback(site: Site, job: Job) -> None:
    def refuse(error: InputError) -> None:
        raise error

    exam = _exam(site, job)
    with progress("Marking", 0):
        class_status = ClassStatus.read(site, exam)
        results = class_status.results
    if class_status.has_fresh_papers:
        raise InputError(
            "Some students have had new numbers, so each downloads their feedback from their own page."
        )
    with lock_folder(exam.issued.folder, patience=_PATIENCE_SECONDS), Workers() as workers:
        write_feedback(exam.grader, results, workers, refuse)


def _links(site: Site, job: Job) -> None:
    """The file stays out of the exam's folder, which assistants can download from and exports hold."""
    class_status = ClassStatus.read(site, _exam(site, job))
    exam, links, papers = class_status.exam.issued, class_status.links(job.request["origin"]), []
    with progress("Printing papers", len(links)) as advance:
        for paper in papers_with_links(exam, _printer(exam), links):
            papers.append(paper)
            advance()
    for old in job.workspace.glob("*.pdf"):
        old.unlink()
    write_atomically(linked_papers_file(job, class_status), join_for_printing(papers))


def _exam(site: Site, job: Job) -> HostedExam:
    # Saved answers count once time ends, so the marks are those of the moment when the job was asked for.
    now = float(job.request["now"])
    site.clock = lambda: now
    if exam := site.exams.find(job.request["exam"]):
        return exam
    raise InputError("The site no longer serves this exam.")


def _print_key(folder: Path) -> None:
    with progress("Printing the key", 0):
        # The build has already warned of each name that cannot be printed.
        write_key(folder, None, "typst", lambda _: None)


def _printer(exam: IssuedExam) -> Printer:
    if not exam.settings.layout:
        return Printer()
    if exam.settings.layout == COMPACT:
        return Printer("typst", built_in_layout("typst", COMPACT))
    if exam.exam_file is None:
        raise InputError(f"The exam's layout, {exam.settings.layout}, cannot be found. Build the exam again.")
    layout = exam.exam_file.parent / exam.settings.layout
    return Printer("latex" if ".tex" in layout.suffixes else "typst", layout)


def _warn(*messages: str) -> None:
    for message in messages:
        print(f"Warning: {message}", file=sys.stderr, flush=True)


TASKS: dict[str, Callable[[Site, Job], None]] = {
    "build": _build,
    "key": _key,
    "scan": _scan,
    "feedback": _feedback,
    "links": _links,
}
