"""The instructor's page for one student: their marked paper, submissions, extension and link."""

from dataclasses import dataclass
from typing import Annotated
from urllib.parse import urlencode

from fastapi import Depends, HTTPException, Path, Request, Response

from probgen.common.errors import InputError
from probgen.exams.grading.decisions import decide, decision_text
from probgen.web.answer_boxes import shown_problems
from probgen.web.courses.access import AS_INSTRUCTOR, MemberDep, staff_router
from probgen.web.courses.mark_history import mark_history, record_change, record_decision
from probgen.web.exams.enrolments import enrolment_by_id, new_link, submissions_of, update_enrolment
from probgen.web.exams.library import HostedExam
from probgen.web.exams.paper_answers import count_only_paper
from probgen.web.exams.rules import MAX_ATTEMPTS, MAX_MINUTES, for_field, load_rules, read_time
from probgen.web.exams.status import SAVED, Marked, StudentStatus, marks_of
from probgen.web.exams.submissions import accept_answers
from probgen.web.forms import Form, PostedForm
from probgen.web.pages import origin_of, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.staff.exams import EXAM, ExamDep

router = staff_router(EXAM + "/students/{enrolment_id}")


@dataclass(frozen=True)
class StudentPage:
    site: Site
    exam: HostedExam
    status: StudentStatus

    @property
    def address(self) -> str:
        return f"{self.exam.address}/students/{self.status.enrolment.id}"

    def marked(self, receipt: str) -> Marked:
        """That attempt, or else the one that counts. An absent student's parts can still be given marks."""
        marks = marks_of(self.site, self.exam, self.status, blank_if_absent=True)
        return marks.find(receipt) or marks.counted

    def change(self, **changes: object) -> None:
        with self.site.database.writing() as connection:
            update_enrolment(connection, self.status.enrolment.id, **changes)

    def render(self, request: Request, error: str = "", receipt: str = "") -> Response:
        enrolment, rules, marked = self.status.enrolment, self.status.rules, self.marked(receipt)
        return render(
            request,
            "staff/student",
            400 if error else 200,
            exam=self.exam,
            address=self.address,
            student=self.exam.issued.entries[enrolment.student_id].student,
            status=self.status,
            rules=rules,
            marks=marks_of(self.site, self.exam, self.status),
            marked=marked,
            problems=shown_problems(self.exam.paper(enrolment.student_id, marked.attempt.fresh_paper)),
            decision_in_words=decision_text,
            extension=for_field(enrolment.extension, rules.time_zone),
            link=origin_of(request) + enrolment.address,
            changes=mark_history(self.site, self.exam, enrolment.student_id),
            max_attempts=MAX_ATTEMPTS,
            max_minutes=MAX_MINUTES,
            error=error,
            done=request.query_params.get("done", ""),
        )


def _student_page(
    site: SiteDep, exam: ExamDep, enrolment_id: Annotated[int, Path(ge=1, lt=2**31)]
) -> StudentPage:
    with site.database.reading() as connection:
        enrolment = enrolment_by_id(connection, enrolment_id)
        if (
            enrolment is None
            or enrolment.exam_id != exam.id
            or enrolment.student_id not in exam.issued.entries
        ):
            raise HTTPException(404, "This exam has no such student.")
        rules, submissions = load_rules(connection, exam.id), submissions_of(connection, enrolment.id)
    return StudentPage(
        site,
        exam,
        StudentStatus(rules, enrolment, submissions, exam.paper_digest(enrolment.student_id), site.clock()),
    )


StudentPageDep = Annotated[StudentPage, Depends(_student_page)]


@router.get("")
def student_page(request: Request, student: StudentPageDep, attempt: str = "") -> Response:
    return student.render(request, receipt=attempt)


@router.post("/extension", dependencies=AS_INSTRUCTOR)
def extend(request: Request, member: MemberDep, student: StudentPageDep, form: PostedForm) -> Response:
    try:
        changes = _read_extension(student.status, form)
    except InputError as error:
        return student.render(request, str(error))
    student.change(**changes)
    # An extension can lift a late penalty, so it belongs in the record of the marks.
    status, extension = student.status, changes["extension"]
    if status.rules.late_penalty and extension != status.enrolment.extension:
        what = (
            f"Extended the due time to {status.rules.when(extension)}"
            if isinstance(extension, float)
            else "Withdrew the extension"
        )
        record_change(student.site, student.exam, member.user, status.enrolment.student_id, what)
    return redirect(f"{student.address}?done=extension")


@router.post("/link", dependencies=AS_INSTRUCTOR)
def renew_link(student: StudentPageDep, _form: PostedForm) -> Response:
    student.change(link=new_link())
    return redirect(f"{student.address}?done=link")


@router.post("/count", dependencies=AS_INSTRUCTOR)
def count(member: MemberDep, student: StudentPageDep, form: PostedForm) -> Response:
    status = student.status
    choices = {one.receipt: (one.answers, one.paper) for one in status.submissions}
    choices[SAVED] = (status.enrolment.draft, status.enrolment.saved_paper or status.paper)
    if form.line("receipt") not in choices:
        raise HTTPException(404, "This student has no such submission.")
    accept_answers(student.site.database, status, *choices[form.line("receipt")])
    which = "the saved answers" if form.line("receipt") == SAVED else f"submission {form.line('receipt')}"
    record_change(student.site, student.exam, member.user, status.enrolment.student_id, f"Counted {which}")
    return redirect(f"{student.address}?done=count")


@router.post("/paper", dependencies=AS_INSTRUCTOR)
def count_paper(member: MemberDep, student: StudentPageDep, form: PostedForm) -> Response:
    who, only = student.status.enrolment.student_id, form.line("only") == "yes"
    count_only_paper(student.exam.issued.folder, who, only)
    what = "Counted only the answers on paper" if only else "Counted the online answers again"
    record_change(student.site, student.exam, member.user, who, what)
    return redirect(f"{student.address}?done=count")


@router.post("/decision")
def decision(request: Request, member: MemberDep, student: StudentPageDep, form: PostedForm) -> Response:
    from_queue, receipt = form.line("from") == "review", form.line("attempt")
    part = student.marked(receipt).parts.get(form.line("part"))
    try:
        if part is None or part.stamp != form.line("stamp"):
            raise InputError(
                "the answer changed while you were looking at it. The current answer is shown below."
            )
        ticked = " ".join(form.texts("rubric"))
        words = form.line("choice") or (f"rubric {ticked}" if ticked else form.line("words"))
        if not words and (from_queue or form.line("note")):
            raise InputError("no mark was chosen. Choose one; a note cannot be saved without it.")
        made = decide(student.status.enrolment.student_id, part, words, form.line("note"))
    except InputError as error:
        return student.render(request, f"Nothing was changed for {form.line('part')[:5]}: {error}", receipt)
    record_decision(student.exam, member.user, made)
    if from_queue:
        return redirect(f"{student.exam.address}/review")
    query = f"?{urlencode({'attempt': receipt})}" if receipt else ""
    return redirect(f"{student.address}{query}#part-{part.column}")


def _read_extension(status: StudentStatus, form: Form) -> dict[str, object]:
    rules = status.rules
    extension = read_time(form.line("extension"), rules.time_zone, "The extension")
    is_new = extension is not None and extension != status.enrolment.extension
    if is_new and not rules.released and (rules.closes is None or (extension or 0) <= rules.closes):
        usual = f"is {rules.when(rules.closes)}" if rules.closes else "has not been set"
        time = "due time" if rules.is_homework else "closing time"
        raise InputError(f"An extension should end after the {rules.kind}’s {time}, which {usual}.")
    extra = form.count("extra_attempts", "Extra attempts", 0, MAX_ATTEMPTS) or 0
    changes: dict[str, object] = {"extension": extension, "extra_attempts": extra}
    if "extra_minutes" in form:
        changes["extra_minutes"] = form.count("extra_minutes", "Extra minutes", 0, MAX_MINUTES) or 0
    if "despite_solutions" in form:
        changes["saw_solutions"] = None
    if "restart" in form:
        changes["begun"] = None
    return changes
