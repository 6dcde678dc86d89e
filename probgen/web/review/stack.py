"""Uploading a stack of scans, and placing the pages that could not be placed."""

from collections.abc import AsyncIterator
from functools import partial
from pathlib import PureWindowsPath
from typing import Annotated

from fastapi import Depends, HTTPException, Request, Response
from starlette.datastructures import UploadFile

from probgen.common.errors import InputError
from probgen.exams.grading.store import content_of
from probgen.exams.output_files import file_names
from probgen.exams.scanning import run
from probgen.exams.scanning.placing import ADVICE, PlacedPage, Scans
from probgen.exams.scanning.store import Assignment, Status
from probgen.web.courses.access import INSTRUCTORS_ONLY, MemberDep, staff_router
from probgen.web.courses.mark_history import record_change
from probgen.web.exams.library import HostedExam
from probgen.web.exams.status import ClassStatus
from probgen.web.forms import Form, PostedForm, checked
from probgen.web.jobs.job import UPLOADS, Job, start_task
from probgen.web.limits import MAX_SCAN_FILES
from probgen.web.pages import download, redirect, render
from probgen.web.review.pictures import SCANS, find_page
from probgen.web.review.queue import waiting
from probgen.web.site import SiteDep
from probgen.web.staff.builds import ROSTER
from probgen.web.staff.exams import ExamDep

MAX_PAGES_SHOWN = 50

router = staff_router(SCANS)


async def _upload(request: Request) -> AsyncIterator[Form]:
    async with request.form(max_files=MAX_SCAN_FILES) as fields:
        yield await checked(request, Form(fields, 0))


@router.get("")
def scans_page(request: Request, site: SiteDep, exam: ExamDep) -> Response:
    job = Job.of(site, exam, "scan")
    if job.state == "running":
        return render(request, "review/running", exam=exam, job=job)
    return render(
        request,
        "review/stack",
        exam=exam,
        scans=exam.scans,
        cannot_scan=run.NO_CODES
        if not exam.issued.index.page_codes
        else ""
        if run.can_scan()
        else run.INSTALL,
        errors=job.errors,
        warnings=job.messages("Warning"),
        advice=ADVICE,
        most=MAX_PAGES_SHOWN,
        present=len(exam.on_paper.student_ids),
        waiting=len(waiting(ClassStatus.read(site, exam))),
    )


@router.post("/upload")
def upload(
    site: SiteDep, member: MemberDep, exam: ExamDep, form: Annotated[Form, Depends(_upload)]
) -> Response:
    given = [file for file in form.fields.getlist("scans") if isinstance(file, UploadFile) and file.filename]
    files = {}
    taken: list[str] = []
    for file in given:
        taken += file_names([PureWindowsPath(file.filename or "").name], taken).values()
        files[f"{UPLOADS}/{taken[-1]}"] = iter(partial(file.file.read, 1 << 20), b"")
    if roster := form.file("roster"):
        if not member.is_instructor:
            raise HTTPException(403, INSTRUCTORS_ONLY)
        files[ROSTER] = iter(partial(roster.file.read, 1 << 20), b"")
    if not (given or exam.scans.pages):
        raise InputError("Choose the scanned files first.")
    start_task(site, exam, "scan", files, has_files=bool(given), has_roster=bool(roster))
    return redirect(f"{exam.address}/scans")


@router.get("/scans.csv")
def scans_file(exam: ExamDep) -> Response:
    if not (content := content_of(exam.issued.folder / run.SCANS_FILE)):
        raise HTTPException(404)
    return download(content, run.SCANS_FILE)


@router.get("/pages/{page_id}")
def assign_page(request: Request, exam: ExamDep, page_id: str) -> Response:
    page = find_page(exam, page_id)
    which = f"{page.paper_id if exam.issued.versions else ''}{page.scan.page}" if page.paper_id else ""
    return _assign_form(
        request, exam, page, page.student_id or next(iter(_likely(exam.scans, page)), ""), which
    )


@router.post("/pages/{page_id}")
def assign(
    request: Request, site: SiteDep, member: MemberDep, exam: ExamDep, page_id: str, form: PostedForm
) -> Response:
    page, who, which = find_page(exam, page_id), form.line("student"), form.line("page")
    try:
        said = Assignment() if "ignore" in form else run.assignment_for(exam.scans, page, who, which)
        run.assign_page(exam.issued, page.id, said)
    except InputError as error:
        return _assign_form(request, exam, page, who, which, str(error))
    for student_id in {page.student_id, said.student_id} - {""}:
        what = "Added a scanned page" if student_id == said.student_id else "Removed a scanned page"
        record_change(site, exam, member.user, student_id, what)
    left = [other for other in exam.scans.unplaced if other.status not in (Status.DAMAGED, Status.NOT_READ)]
    return redirect(f"{exam.address}/scans" + (f"/pages/{left[0].id}" if left else ""))


def _likely(scans: Scans, page: PlacedPage) -> list[str]:
    """Whom the name and id suggest, and then the student of the page before, as in a stack kept in order."""
    written = [who for who, *shares in scans.likely_writers(page.scan)[:3] if max(shares) > 0.03]
    before = scans.by_id.get(page.file.page_id(page.number - 1))
    return list(dict.fromkeys([*written, *([before.student_id] if before and before.student_id else [])]))


def _assign_form(
    request: Request, exam: HostedExam, page: PlacedPage, who: str, which: str, error: str = ""
) -> Response:
    return render(
        request,
        "review/assign",
        400 if error else 200,
        exam=exam,
        scans=exam.scans,
        page=page,
        advice=ADVICE.get(page.status, ""),
        likely=_likely(exam.scans, page),
        who=who,
        which=which,
        error=error,
    )
