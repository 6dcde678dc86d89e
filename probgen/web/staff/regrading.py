"""Changing how an exam is marked after it was set: the policy, the tolerances, and dropped parts."""

from dataclasses import dataclass, replace
from typing import Self, cast, get_args

from fastapi import Request, Response

from graders.marks import Policy
from probgen.common.errors import InputError
from probgen.exams.grading.regrading import Change, changes_between, summarised
from probgen.exams.grading.settings import (
    Adjustments,
    Marking,
    apply_adjustments,
    current_marking,
    differences,
    settings_in_force,
)
from probgen.exams.record import IssuedExam, lock_folder
from probgen.notation.plain import write_text
from probgen.problems.record import part_letter
from probgen.web.courses.access import InstructorDep, instructor_router
from probgen.web.courses.mark_history import record_changes
from probgen.web.exams.library import HostedExam
from probgen.web.exams.status import ClassStatus
from probgen.web.forms import Form, PostedForm
from probgen.web.pages import render
from probgen.web.site import SiteDep
from probgen.web.staff.exams import EXAM, AnyClassDep, ExamDep

CHANGES_SHOWN = 200

router = instructor_router(f"{EXAM}/marking")


@dataclass(frozen=True)
class MarkingForm:
    policy: str
    tolerance: str
    # By column. An empty one is the same as its problem's, or else the exam's.
    tolerances: dict[str, str]
    dropped: frozenset[str]

    @classmethod
    def in_force(cls, exam: IssuedExam, marking: Marking) -> Self:
        settings, flat = settings_in_force(exam, marking), marking.in_force
        return cls(
            settings.marking.rules.policy,
            settings.tolerance,
            {column: str(flat.get(_key(column, "tolerance"), "")) for column in exam.columns},
            frozenset(it for it in exam.columns if _key(it, "drop") in flat or f"{it[:-1]} drop" in flat),
        )

    @classmethod
    def of(cls, exam: IssuedExam, form: Form) -> Self:
        return cls(
            form.line("policy"),
            form.line("tolerance"),
            {column: form.line(f"tolerance-{column}") for column in exam.columns},
            frozenset(form.texts("drop")).intersection(exam.columns),
        )

    def applied_to(self, exam: IssuedExam, marking: Marking, warnings: list[str]) -> Marking:
        """Change only what differs, so that settings which the form does not show are kept."""
        old = self.in_force(exam, marking)
        if self.policy not in get_args(Policy):
            raise InputError("Choose a marking policy.")
        if not self.tolerance or "=" in self.tolerance:
            raise InputError("Give the exam a tolerance, such as 1%.")
        if self.dropped == set(exam.columns):
            raise InputError("At least one part must count.")
        edited = {column: text for column, text in self.tolerances.items() if text != old.tolerances[column]}
        erased = {_key(column, "tolerance") for column in edited}
        in_force = {key: value for key, value in marking.in_force.items() if key not in erased}
        problems = sorted({column[:-1] for column in self.dropped ^ old.dropped})
        asked = Adjustments(
            tolerances=[
                *[self.tolerance] * (self.tolerance != old.tolerance),
                *(f"{column}={text}" for column, text in edited.items() if text),
            ],
            restore=problems,
            drop=sorted(column for column in self.dropped if column[:-1] in problems),
            policy=None if self.policy == old.policy else cast(Policy, self.policy),
        )
        try:
            return apply_adjustments(
                exam, marking.model_copy(update={"in_force": in_force}), asked, warnings.append
            )
        except InputError as error:
            raise InputError(str(error).replace("--tolerance", "The tolerance")) from None


def _key(column: str, setting: str) -> str:
    return f"{column[:-1]} {column[-1]} {setting}"


def _marking(exam: IssuedExam) -> Marking:
    return apply_adjustments(exam, current_marking(exam), Adjustments(), lambda _: None)


@router.get("")
def marking_page(request: Request, exam: ExamDep) -> Response:
    return _page(request, exam, MarkingForm.in_force(exam.issued, _marking(exam.issued)))


@router.post("")
def regrade(
    request: Request, site: SiteDep, member: InstructorDep, class_status: AnyClassDep, form: PostedForm
) -> Response:
    exam, warnings = class_status.exam, list[str]()
    typed, is_saved = MarkingForm.of(exam.issued, form), form.line("action") == "save"
    try:
        with lock_folder(exam.issued.folder, patience=5):
            old = _marking(exam.issued)
            new = typed.applied_to(exam.issued, old, warnings)
            changes = _changes(class_status, new)
            if is_saved:
                new.save(exam.issued.folder)
    except InputError as error:
        return _page(request, exam, typed, error=str(error))
    changed = differences(exam.issued, old, new)
    if is_saved:
        what = f"Regraded the class ({'; '.join(changed)})"
        record_changes(site, exam, member.user, [change.student_id for change in changes], what)
    warnings = [warning.partition(" Change one with --")[0] for warning in warnings]
    outcome = {"is_saved": is_saved, "settings": changed, "changes": changes, "warnings": warnings}
    return _page(request, exam, typed, outcome)


def _changes(class_status: ClassStatus, marking: Marking) -> list[Change]:
    after = replace(class_status, exam=class_status.exam.with_marking(marking)).results
    return changes_between(summarised(class_status.results), summarised(after), after)


def _page(
    request: Request, exam: HostedExam, typed: MarkingForm, outcome: object = None, error: str = ""
) -> Response:
    paper = exam.issued.paper(exam.issued.paper_ids[0])
    asks = {
        f"{number}{part_letter(index)}": write_text(part.ask)
        for number, question in enumerate(paper.questions, start=1)
        for index, part in enumerate(question.problem.parts)
    }
    outline = enumerate(exam.issued.index.outline, start=1)
    return render(
        request,
        "staff/marking",
        400 if error else 200,
        exam=exam,
        typed=typed,
        asks=asks,
        numeric={
            f"{number}{part.letter}" for number, parts in outline for part in parts if part.unit is not None
        },
        outcome=outcome,
        most=CHANGES_SHOWN,
        error=error,
    )
