"""Each exam's list of students, and its settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated

from fastapi import Depends, HTTPException, Request, Response

from probgen.common.errors import InputError, located
from probgen.web.courses.access import AS_INSTRUCTOR, NOT_YOURS, MemberDep, staff_router
from probgen.web.courses.courses import FIRST, open_to_assistants
from probgen.web.courses.students import roster, sections_of
from probgen.web.exams.fresh_papers import check_templates
from probgen.web.exams.library import HostedExam
from probgen.web.exams.rules import (
    MAX_ATTEMPTS,
    MAX_MINUTES,
    ExamKind,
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
from probgen.web.site import Site, SiteDep
from probgen.web.staff.roster_sync import can_follow_roster, follow_roster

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
        is_behind=any(it.id == class_status.exam.id for it in follow_roster(site, member.course.id)),
    )


@router.get(f"{EXAM}/settings", dependencies=AS_INSTRUCTOR)
def settings_page(request: Request, site: SiteDep, class_status: ClassStatusDep) -> Response:
    return _settings_page(request, site, class_status, _as_typed(class_status.rules))


@router.post(f"{EXAM}/settings", dependencies=AS_INSTRUCTOR)
def save_settings(
    request: Request, site: SiteDep, member: MemberDep, class_status: ClassStatusDep, form: PostedForm
) -> Response:
    exam = class_status.exam
    try:
        changes = _read_rules(form, class_status.rules)
        if changes["fresh_numbers"]:
            with located("New numbers need the exam’s templates"):
                check_templates(exam)
    except InputError as error:
        typed = {name: form.line(name) for name in _as_typed(class_status.rules)}
        return _settings_page(request, site, class_status, typed, str(error))
    changes["follows_roster"] = changes["follows_roster"] and can_follow_roster(site, exam)
    change_rules(site.database, exam.id, **changes)
    follow_roster(site, member.course.id)
    return redirect(f"{exam.address}/settings?saved")


@router.post(f"{EXAM}/open", dependencies=AS_INSTRUCTOR)
def open_now(site: SiteDep, class_status: ClassStatusDep, _form: PostedForm) -> Response:
    rules, now = class_status.rules, class_status.now
    if rules.closes is not None and rules.closes <= now:
        raise InputError("Its closing time has passed. Set a later one before you open it.")
    if not rules.has_opened(now):
        change_rules(site.database, class_status.exam.id, opens=now - now % 60)
    return redirect(f"{class_status.exam.address}/settings?saved")


@router.post(f"{EXAM}/release", dependencies=AS_INSTRUCTOR)
def release(site: SiteDep, exam: ExamDep, form: PostedForm) -> Response:
    change_rules(site.database, exam.id, released=form.line("released") == "yes")
    return redirect(f"{exam.address}/settings#release")


@router.post(f"{EXAM}/assistants", dependencies=AS_INSTRUCTOR)
def show_to_assistants(site: SiteDep, member: MemberDep, exam: ExamDep, form: PostedForm) -> Response:
    open_to_assistants(site, exam, form.line("open") == "yes")
    return redirect(member.course.address)


def _read_rules(form: Form, old: ExamRules) -> dict[str, object]:
    """The fields of the other kinds are hidden in the form, so they are ignored."""
    if (kind := form.line("kind") or old.kind) not in list(ExamKind):
        raise InputError("Choose an exam, homework or a quiz.")
    is_homework, zone = kind == ExamKind.HOMEWORK, form.line("time_zone")
    feedback = FeedbackTiming.AT_ONCE if is_homework else form.line("feedback")
    if zone not in time_zones():
        raise InputError("Choose a time zone from the list.")
    if feedback not in list(FeedbackTiming):
        raise InputError("Choose when feedback is given.")
    opens = read_time(form.line("opens"), zone, "The opening time")
    label = "The due time" if is_homework else "The closing time"
    closes = read_time(form.line("closes"), zone, label)
    if opens is not None and closes is not None and closes <= opens:
        raise InputError(f"{label} should be after the opening time.")
    if closes is None and feedback == FeedbackTiming.AFTER_CLOSING:
        raise InputError("Feedback after closing needs a closing time. Set one, or choose other feedback.")
    time_limit = None
    if kind == ExamKind.QUIZ and not (
        time_limit := form.count("time_limit", "The time limit", 1, MAX_MINUTES)
    ):
        raise InputError("A quiz needs a time limit.")
    late_until, late_penalty = _read_late_policy(form, zone, closes) if is_homework else (None, 0)
    return {
        "kind": kind,
        "time_zone": zone,
        "opens": opens,
        "closes": closes,
        "attempts": form.count("attempts", "Attempts", 1, MAX_ATTEMPTS),
        "feedback": feedback,
        "time_limit": time_limit,
        "late_until": late_until,
        "late_penalty": late_penalty,
        "needs_opening": old.needs_opening or kind != ExamKind.EXAM,
        "fresh_numbers": is_homework and bool(form.line("fresh_numbers")),
        "follows_roster": kind != ExamKind.EXAM and bool(form.line("follows_roster")),
    }


def _read_late_policy(form: Form, zone: str, due: float | None) -> tuple[float | None, int]:
    until = read_time(form.line("late_until"), zone, "The time until which late work is taken")
    penalty = form.count("late_penalty", "The late penalty", 0, 100) or 0
    if due is None:
        raise InputError("Homework needs a due time.")
    if until is not None and until <= due:
        raise InputError("The time until which late work is taken should be after the due time.")
    if until is None and penalty:
        raise InputError("A late penalty needs a time until which late work is taken.")
    return until, penalty


def _as_typed(rules: ExamRules) -> dict[str, str]:
    return {
        "time_zone": rules.time_zone,
        "opens": for_field(rules.opens, rules.time_zone),
        "closes": for_field(rules.closes, rules.time_zone),
        "attempts": str(rules.attempts or ""),
        "feedback": rules.feedback,
        "kind": rules.kind,
        "time_limit": str(rules.time_limit or ""),
        "late_until": for_field(rules.late_until, rules.time_zone),
        "late_penalty": str(rules.late_penalty or ""),
        "fresh_numbers": "on" * rules.fresh_numbers,
        # It is ticked to begin with, for an exam that is made into homework or a quiz.
        "follows_roster": "on" * (rules.follows_roster or rules.kind == ExamKind.EXAM),
    }


def _settings_page(
    request: Request, site: Site, class_status: ClassStatus, typed: Mapping[str, str], error: str = ""
) -> Response:
    is_untouched = replace(class_status.rules, needs_opening=False) == ExamRules()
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
        guess_zone=not error and is_untouched and request.state.member.course == FIRST,
        can_follow_roster=can_follow_roster(site, class_status.exam),
        max_minutes=MAX_MINUTES,
        max_attempts=MAX_ATTEMPTS,
    )
