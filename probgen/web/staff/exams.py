"""Each exam's list of students, and its settings."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import Depends, HTTPException, Request, Response

from probgen.common.errors import InputError
from probgen.web.courses.access import AS_INSTRUCTOR, NOT_YOURS, MemberDep, staff_router
from probgen.web.courses.courses import open_to_assistants
from probgen.web.courses.students import roster, sections_of
from probgen.web.exams.library import HostedExam
from probgen.web.exams.rules import (
    MAX_ATTEMPTS,
    ExamRules,
    FeedbackTiming,
    change_rules,
    for_field,
    read_time,
    time_zones,
)
from probgen.web.exams.status import ClassStatus
from probgen.web.forms import Form, PostedForm
from probgen.web.pages import redirect, render
from probgen.web.site import SiteDep

EXAM = "/exams/{exam_id}"

router = staff_router()


def _exam(site: SiteDep, _member: MemberDep, exam_id: str) -> HostedExam:
    if exam := site.exams.find(exam_id):
        return exam
    raise HTTPException(404, NOT_YOURS)


ExamDep = Annotated[HostedExam, Depends(_exam)]


def _any_class(site: SiteDep, exam: ExamDep) -> ClassStatus:
    return ClassStatus.read(site, exam)


# Also for an exam in versions, which has marks but no roster.
AnyClassDep = Annotated[ClassStatus, Depends(_any_class)]


def _class_status(site: SiteDep, exam: ExamDep) -> ClassStatus:
    if not exam.issued.students:
        raise HTTPException(303, headers={"Location": f"{exam.address}/papers"})
    return ClassStatus.read(site, exam)


ClassStatusDep = Annotated[ClassStatus, Depends(_class_status)]


@router.get(EXAM)
def students_page(
    request: Request,
    site: SiteDep,
    member: MemberDep,
    class_status: ClassStatusDep,
    find: str = "",
    section: str = "",
) -> Response:
    with site.database.reading() as connection:
        class_list = roster(connection, member.course.id)
    in_section = {one.student_id for one in class_list if one.section == section}
    sought = find.strip().casefold()
    rows = [
        (student, status)
        for student, status in class_status.rows
        if (not section or student.id in in_section)
        and sought
        in " ".join([student.id, student.name, *(one.receipt for one in status.submissions)]).casefold()
    ]
    return render(
        request,
        "staff/students",
        exam=class_status.exam,
        class_status=class_status,
        rows=rows,
        find=find,
        section=section,
        sections=sections_of(class_list),
    )


@router.get(f"{EXAM}/settings", dependencies=AS_INSTRUCTOR)
def settings_page(request: Request, class_status: ClassStatusDep) -> Response:
    return _settings_page(request, class_status, _as_typed(class_status.rules))


@router.post(f"{EXAM}/settings", dependencies=AS_INSTRUCTOR)
def save_settings(
    request: Request, site: SiteDep, class_status: ClassStatusDep, form: PostedForm
) -> Response:
    try:
        change_rules(site.database, class_status.exam.id, **_read_rules(form))
    except InputError as error:
        return _settings_page(
            request,
            class_status,
            {name: form.line(name) for name in _as_typed(class_status.rules)},
            str(error),
        )
    return redirect(f"{class_status.exam.address}/settings?saved")


@router.post(f"{EXAM}/release", dependencies=AS_INSTRUCTOR)
def release(site: SiteDep, exam: ExamDep, form: PostedForm) -> Response:
    change_rules(site.database, exam.id, released=form.line("released") == "yes")
    return redirect(f"{exam.address}/settings#release")


@router.post(f"{EXAM}/assistants", dependencies=AS_INSTRUCTOR)
def show_to_assistants(site: SiteDep, member: MemberDep, exam: ExamDep, form: PostedForm) -> Response:
    open_to_assistants(site, exam, form.line("open") == "yes")
    return redirect(member.course.address)


def _read_rules(form: Form) -> dict[str, object]:
    zone, feedback = form.line("time_zone"), form.line("feedback")
    if zone not in time_zones():
        raise InputError("Choose a time zone from the list.")
    if feedback not in list(FeedbackTiming):
        raise InputError("Choose when feedback is given.")
    opens = read_time(form.line("opens"), zone, "The opening time")
    closes = read_time(form.line("closes"), zone, "The closing time")
    if opens is not None and closes is not None and closes <= opens:
        raise InputError("The closing time should be after the opening time.")
    if closes is None and feedback == FeedbackTiming.AFTER_CLOSING:
        raise InputError("Feedback after closing needs a closing time. Set one, or choose other feedback.")
    attempts = form.count("attempts", "Attempts", 1, MAX_ATTEMPTS)
    return {"time_zone": zone, "opens": opens, "closes": closes, "attempts": attempts, "feedback": feedback}


def _as_typed(rules: ExamRules) -> dict[str, str]:
    return {
        "time_zone": rules.time_zone,
        "opens": for_field(rules.opens, rules.time_zone),
        "closes": for_field(rules.closes, rules.time_zone),
        "attempts": str(rules.attempts or ""),
        "feedback": rules.feedback,
    }


def _settings_page(
    request: Request, class_status: ClassStatus, typed: Mapping[str, str], error: str = ""
) -> Response:
    return render(
        request,
        "staff/settings",
        400 if error else 200,
        exam=class_status.exam,
        class_status=class_status,
        typed=typed,
        error=error,
        saved="saved" in request.query_params,
        zones=time_zones(),
        guess_zone=not error and class_status.rules == ExamRules(),
        max_attempts=MAX_ATTEMPTS,
    )
