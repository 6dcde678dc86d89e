"""An exam's times, attempts and feedback, and its release."""

from collections.abc import Mapping

from fastapi import Request, Response

from probgen.common.errors import InputError
from probgen.web.exams.register import Register
from probgen.web.exams.rules import MOST_ATTEMPTS, ExamRules, Feedback, change_rules
from probgen.web.exams.times import for_field, read_time, time_zones
from probgen.web.forms import Form, PostedForm
from probgen.web.instructor.finding import EXAM, TheExam, TheRegister
from probgen.web.pages import redirect, render
from probgen.web.signing_in import instructor_router
from probgen.web.site import TheSite

router = instructor_router(EXAM)


@router.get("/settings")
def settings_page(request: Request, register: TheRegister) -> Response:
    return _page(request, register, _as_typed(register.rules))


@router.post("/settings")
def save_settings(request: Request, site: TheSite, register: TheRegister, form: PostedForm) -> Response:
    try:
        change_rules(site.database, register.exam.id, **_read_rules(form))
    except InputError as error:
        return _page(
            request, register, {name: form.line(name) for name in _as_typed(register.rules)}, str(error)
        )
    return redirect(f"{register.exam.address}/settings?saved")


@router.post("/release")
def release(site: TheSite, exam: TheExam, form: PostedForm) -> Response:
    change_rules(site.database, exam.id, released=form.line("released") == "yes")
    return redirect(f"{exam.address}/settings#release")


def _read_rules(form: Form) -> dict[str, object]:
    zone, feedback = form.line("time_zone"), form.line("feedback")
    if zone not in time_zones():
        raise InputError("Choose a time zone from the list.")
    if feedback not in list(Feedback):
        raise InputError("Choose when feedback is given.")
    opens = read_time(form.line("opens"), zone, "The opening time")
    closes = read_time(form.line("closes"), zone, "The closing time")
    if opens is not None and closes is not None and closes <= opens:
        raise InputError("The closing time should be after the opening time.")
    if closes is None and feedback == Feedback.AFTER_CLOSING:
        raise InputError("Feedback after closing needs a closing time.")
    attempts = form.count("attempts", "Attempts", 1, MOST_ATTEMPTS)
    return {"time_zone": zone, "opens": opens, "closes": closes, "attempts": attempts, "feedback": feedback}


def _as_typed(rules: ExamRules) -> dict[str, str]:
    return {
        "time_zone": rules.time_zone,
        "opens": for_field(rules.opens, rules.time_zone),
        "closes": for_field(rules.closes, rules.time_zone),
        "attempts": str(rules.attempts or ""),
        "feedback": rules.feedback,
    }


def _page(request: Request, register: Register, typed: Mapping[str, str], error: str = "") -> Response:
    return render(
        request,
        "instructor/settings",
        400 if error else 200,
        exam=register.exam,
        register=register,
        typed=typed,
        error=error,
        saved="saved" in request.query_params,
        zones=time_zones(),
        guess_zone=not error and register.rules == ExamRules(),
        most_attempts=MOST_ATTEMPTS,
    )
