"""The instructor's downloads: papers, solutions, private links, and papers with links as QR codes."""

import io
import re
from pathlib import Path
from zipfile import ZipFile

from fastapi import HTTPException, Request, Response
from fastapi.responses import JSONResponse

from probgen.common.errors import InputError
from probgen.exams.build.outputs import BLANK_FILE, KEY_FILE, PRINT_FILE
from probgen.exams.key_file import PRINTED_KEY_FILE
from probgen.exams.record import digest_of
from probgen.web.courses.access import AS_INSTRUCTOR, staff_router
from probgen.web.exams.library import HostedExam
from probgen.web.exams.status import ClassStatus
from probgen.web.forms import Form, PostedForm
from probgen.web.jobs.job import Job, start_task
from probgen.web.pages import download, origin_of, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.exams import EXAM, AnyClassDep, ClassStatusDep, ExamDep

# Each zip is made from the exam's folder of the same name.
FILES = {
    PRINT_FILE: "All papers, to print",
    "papers.zip": "Each paper as a file of its own",
    "solutions.zip": "A worked solution for each paper",
    PRINTED_KEY_FILE: "The answers to every paper, to print",
    KEY_FILE: "The answers, as a sheet",
    BLANK_FILE: "A sheet for typing in answers from paper",
}
_ORIGIN = re.compile(r"https?://(?:[\w.-]{1,253}|\[[0-9a-f:.]+\])(?::[0-9]{1,5})?", re.IGNORECASE)
_THIS_MACHINE = re.compile(r"https?://(?:localhost|127\.[0-9.]+|\[::1\])(?::[0-9]+)?")

router = staff_router(EXAM)


def is_local(origin: str) -> bool:
    return bool(_THIS_MACHINE.fullmatch(origin))


def checked_origin(form: Form) -> str:
    if not _ORIGIN.fullmatch(origin := form.line("origin").rstrip("/")):
        raise InputError(
            "The address should be like https://exams.example.edu, with nothing after the name or port."
        )
    return origin


@router.get("/papers")
def papers_page(request: Request, site: SiteDep, class_status: AnyClassDep) -> Response:
    return _page(request, site, class_status, origin_of(request))


@router.post("/papers/key")
def print_key(site: SiteDep, exam: ExamDep, _form: PostedForm) -> Response:
    start_task(site, exam, "key")
    return redirect(f"{exam.address}/papers")


@router.get("/papers/{name}")
def built_file(exam: ExamDep, name: str) -> Response:
    if name not in _present(exam):
        raise HTTPException(404)
    path = _source(exam, name)
    return download(zipped(path) if path.is_dir() else path.read_bytes(), name)


@router.post("/links", dependencies=AS_INSTRUCTOR)
def links_file(request: Request, site: SiteDep, class_status: ClassStatusDep, form: PostedForm) -> Response:
    try:
        origin = checked_origin(form)
        if form.line("as") in ("job", "papers"):
            start_task(site, class_status.exam, "links", origin=origin)
        if form.line("as") == "job":
            return redirect(f"{class_status.exam.address}/papers")
        # Scripts that were written for earlier releases expect the file in the reply.
        if form.line("as") == "papers":
            Job.of(site, class_status.exam, "links").wait()
            return linked_papers(site, class_status)
    except InputError as error:
        return _page(request, site, class_status, form.line("origin"), str(error))
    return download(class_status.links_csv(origin), "links.csv")


@router.get("/links/papers.pdf", dependencies=AS_INSTRUCTOR)
def linked_papers(site: SiteDep, class_status: ClassStatusDep) -> Response:
    path = linked_papers_file(Job.of(site, class_status.exam, "links"), class_status)
    if not path.exists():
        raise HTTPException(
            404, "The links or the papers have changed. Print the papers with QR codes again."
        )
    return download(path.read_bytes(), "papers-with-links.pdf")


@router.get("/jobs/{task}")
def job_progress(site: SiteDep, exam: ExamDep, task: str) -> Response:
    if not (task.isascii() and task.isalpha()):
        raise HTTPException(404)
    return JSONResponse(Job.of(site, exam, task).report())


def linked_papers_file(job: Job, class_status: ClassStatus) -> Path:
    """Its name changes with any link or paper, so a file that is out of date is never found."""
    links, entries = class_status.links(job.request.get("origin", "")), class_status.exam.issued.entries
    return job.workspace / f"{digest_of([[link, entries[who].digest] for who, link in links.items()])}.pdf"


def _page(request: Request, site: Site, class_status: ClassStatus, origin: str, error: str = "") -> Response:
    exam = class_status.exam
    links_job = Job.of(site, exam, "links")
    return render(
        request,
        "staff/papers",
        400 if error else 200,
        exam=exam,
        files=_present(exam),
        origin=origin,
        is_local=is_local(origin),
        key_job=Job.of(site, exam, "key"),
        links_job=links_job,
        has_linked_papers=linked_papers_file(links_job, class_status).exists(),
        error=error,
    )


def _source(exam: HostedExam, name: str) -> Path:
    return exam.issued.folder / name.removesuffix(".zip")


def _present(exam: HostedExam) -> dict[str, str]:
    return {name: purpose for name, purpose in FILES.items() if _source(exam, name).exists()}


def zipped(folder: Path) -> bytes:
    content = io.BytesIO()
    with ZipFile(content, "w", strict_timestamps=False) as archive:
        for path in sorted(folder.iterdir()):
            if path.is_file() and not path.name.startswith("."):
                archive.write(path, f"{folder.name}/{path.name}")
    return content.getvalue()
