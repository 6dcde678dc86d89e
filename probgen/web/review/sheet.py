"""Uploading a sheet of responses, such as the blank sheet once it has been filled in."""

import os
from pathlib import Path, PureWindowsPath

from fastapi import Request, Response

from probgen.classfiles.responses import read_responses
from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.exams.grading.answers import SavedAnswers, keep_copy, merge_responses
from probgen.exams.output_files import file_names
from probgen.exams.record import lock_folder
from probgen.web.courses.access import MemberDep, staff_router
from probgen.web.courses.mark_history import record_changes
from probgen.web.exams.library import HostedExam
from probgen.web.forms import Form, PostedForm
from probgen.web.jobs.job import exam_files
from probgen.web.pages import render
from probgen.web.review.pictures import SCANS
from probgen.web.site import SiteDep
from probgen.web.staff.exams import ExamDep

router = staff_router(f"{SCANS}/sheet")


@router.get("")
def sheet_page(request: Request, exam: ExamDep) -> Response:
    return render(request, "review/sheet", exam=exam, changed=None, notices=[], error="")


@router.post("")
def upload_sheet(
    request: Request, site: SiteDep, member: MemberDep, exam: ExamDep, form: PostedForm
) -> Response:
    folder, notices = exam_files(site, exam).resolve() / "sheets", list[str]()

    def shown(message: str) -> str:
        message = message.replace(f"{folder}{os.sep}", "").replace("; --replace drops them", "")
        return message.replace("with --repeats first or --repeats last", "below which row counts")

    try:
        changed = _take_in(exam, folder, form, notices)
    except InputError as error:
        return render(
            request, "review/sheet", 400, exam=exam, changed=None, notices=[], error=shown(str(error))
        )
    record_changes(site, exam, member.user, changed, "Uploaded the answers from a sheet")
    return render(
        request, "review/sheet", exam=exam, changed=changed, notices=[*map(shown, notices)], error=""
    )


def _take_in(exam: HostedExam, folder: Path, form: Form, notices: list[str]) -> list[str]:
    """Return the students whose answers changed. A file with the name of an earlier one corrects it."""
    if not (file := form.file("sheet")):
        raise InputError("Choose the sheet first.")
    (name,) = file_names([PureWindowsPath(file.filename or "").name]).values()
    issued, path, repeats = exam.issued, folder / name, form.line("repeats")
    with lock_folder(issued.folder, patience=5):
        write_atomically(path, file.file.read())
        try:
            responses = read_responses(
                path,
                issued.columns,
                None if issued.versions else issued.students,
                versions=issued.versions,
                repeats=repeats if repeats in ("first", "last") else None,
                decimal_mark=exam.decimal_mark,
            )
            notices += responses.notices
            before = SavedAnswers.load(issued.folder)
            after = merge_responses(
                before, responses, path, by_hand=issued.by_hand, afresh=False, warn=notices.append
            )
            keep_copy(path, issued.folder)
            after.save(issued.folder)
        finally:
            path.unlink()
    old, new = ({it.student_id: (it.version, it.typed) for it in kept.sittings} for kept in (before, after))
    return [who for who in old | new if old.get(who) != new.get(who)]
