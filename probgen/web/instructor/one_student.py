"""One student's page: their marked paper, their submissions, their extension and their link."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request, Response

from probgen.common.errors import InputError
from probgen.exams.grading.decisions import decide, in_words, record_decisions
from probgen.exams.grading.results import PartResult
from probgen.web.exams import handing_in
from probgen.web.exams.layout import shown_problems
from probgen.web.exams.rules import MOST_ATTEMPTS, load_rules
from probgen.web.exams.seats import change_seat, new_link, seat_by_id, submissions_of
from probgen.web.exams.served import ServedExam
from probgen.web.exams.standing import Standing
from probgen.web.exams.times import for_field, read_time
from probgen.web.forms import Form, PostedForm
from probgen.web.instructor.finding import EXAM, TheExam
from probgen.web.instructor.papers import origin_of
from probgen.web.pages import redirect, render
from probgen.web.signing_in import instructor_router
from probgen.web.site import Site, TheSite

router = instructor_router(EXAM + "/students/{seat_id}")


@dataclass(frozen=True)
class Case:
    site: Site
    exam: ServedExam
    standing: Standing

    @property
    def address(self) -> str:
        return f"{self.exam.address}/students/{self.standing.seat.id}"

    def parts(self) -> dict[str, PartResult]:
        """An absent student's are blank, and can be given marks too."""
        result = self.exam.grader.grade(self.standing.seat.student_id, self.standing.answers or {})
        return {part.column: part for part in result.parts}

    def change(self, **changes: object) -> None:
        with self.site.database.writing() as connection:
            change_seat(connection, self.standing.seat.id, **changes)

    def page(self, request: Request, error: str = "") -> Response:
        seat, rules = self.standing.seat, self.standing.rules
        return render(
            request,
            "instructor/student",
            400 if error else 200,
            exam=self.exam,
            address=self.address,
            student=self.exam.issued.entries[seat.student_id].student,
            standing=self.standing,
            rules=rules,
            result=self.exam.results({seat.student_id: self.standing.answers})[0],
            parts=self.parts(),
            problems=shown_problems(self.exam.paper(seat.student_id)),
            decision_in_words=in_words,
            extension=for_field(seat.extension, rules.time_zone),
            link=origin_of(request) + seat.address,
            most_attempts=MOST_ATTEMPTS,
            error=error,
            done=request.query_params.get("done", ""),
        )


def _case(site: TheSite, exam: TheExam, seat_id: Annotated[int, Path(ge=1, lt=2**31)]) -> Case:
    with site.database.reading() as connection:
        seat = seat_by_id(connection, seat_id)
        if seat is None or seat.exam_id != exam.id or seat.student_id not in exam.issued.entries:
            raise HTTPException(404, "This exam has no such student.")
        rules, submissions = load_rules(connection, exam.id), submissions_of(connection, seat.id)
    return Case(
        site, exam, Standing(rules, seat, submissions, exam.paper_stamp(seat.student_id), site.clock())
    )


TheCase = Annotated[Case, Depends(_case)]


@router.get("")
def student_page(request: Request, case: TheCase) -> Response:
    return case.page(request)


@router.post("/extension")
def extend(request: Request, case: TheCase, form: PostedForm) -> Response:
    try:
        case.change(**_allowances(case.standing, form))
    except InputError as error:
        return case.page(request, str(error))
    return redirect(f"{case.address}?done=extension")


@router.post("/link")
def renew_link(case: TheCase, _form: PostedForm) -> Response:
    case.change(link=new_link())
    return redirect(f"{case.address}?done=link")


@router.post("/count")
def count(case: TheCase, form: PostedForm) -> Response:
    standing = case.standing
    choices = {one.receipt: (one.answers, one.paper) for one in standing.submissions}
    choices["saved"] = (standing.seat.draft, standing.seat.saved_paper or standing.paper)
    if form.line("receipt") not in choices:
        raise HTTPException(404, "This student has no such submission.")
    handing_in.accept(case.site.database, standing, *choices[form.line("receipt")])
    return redirect(f"{case.address}?done=count")


@router.post("/decision")
def decision(request: Request, case: TheCase, form: PostedForm) -> Response:
    from_queue, part = form.line("from") == "review", case.parts().get(form.line("part"))
    try:
        if part is None or part.stamp != form.line("stamp"):
            raise InputError("the answer changed while you were looking at it. Here it is as it now stands.")
        words = form.line("choice") or form.line("words")
        if not words and (from_queue or form.line("note")):
            raise InputError("no decision was given, and a note is shown only with one.")
        made = decide(case.standing.seat.student_id, part, words, form.line("note"))
    except InputError as error:
        return case.page(request, f"Nothing was changed for {form.line('part')[:5]}: {error}")
    record_decisions(case.exam.issued.folder, [made])
    return redirect(f"{case.exam.address}/review" if from_queue else f"{case.address}#part-{part.column}")


def _allowances(standing: Standing, form: Form) -> dict[str, object]:
    rules = standing.rules
    extension = read_time(form.line("extension"), rules.time_zone, "The extension")
    is_new = extension is not None and extension != standing.seat.extension
    if is_new and not rules.released and (rules.closes is None or (extension or 0) <= rules.closes):
        usual = f"is {rules.when(rules.closes)}" if rules.closes else "has not been set"
        raise InputError(f"An extension should end after the exam’s closing time, which {usual}.")
    extra = form.count("extra_attempts", "Extra attempts", 0, MOST_ATTEMPTS) or 0
    forgiven = {"saw_solutions": None} if "despite_solutions" in form else {}
    return {"extension": extension, "extra_attempts": extra, **forgiven}
