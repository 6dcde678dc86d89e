"""Which mistakes a class is making, from every attempt that has been marked so far."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fastapi import Request, Response

from probgen.exams.grading.results import Item, StudentResult
from probgen.exams.reports.statistics import common_mistakes
from probgen.web.courses.access import staff_router
from probgen.web.pages import render
from probgen.web.staff.exams import EXAM, ClassStatusDep

router = staff_router(EXAM)


class PartProgress(NamedTuple):
    column: str
    item: Item
    answered: int
    right_at_first: int
    right_now: int


@router.get("/mistakes")
def mistakes_page(request: Request, class_status: ClassStatusDep) -> Response:
    attempts = [
        [one.result for one in marks.attempts]
        for who, marks in class_status.marks.items()
        if who in class_status.exam.enrolled and not marks.latest.result.absent
    ]
    every, latest = [result for own in attempts for result in own], [own[-1] for own in attempts]
    still = {(it.problem, it.title, it.name): it.students for it in common_mistakes(latest)}
    return render(
        request,
        "staff/mistakes",
        exam=class_status.exam,
        class_status=class_status,
        students=len(attempts),
        mistakes=[(it, still.get((it.problem, it.title, it.name), 0)) for it in common_mistakes(every)],
        parts=_progress(attempts),
    )


def _progress(attempts: Sequence[Sequence[StudentResult]]) -> list[PartProgress]:
    """Blank answers are left out, because a student may not have reached that part yet."""
    items: dict[tuple[int, str, str], Item] = {}
    rights: dict[tuple[int, str, str], dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for result in (result for own in attempts for result in own):
        for part in result.parts:
            if part.typed and not (part.by_hand or part.dropped):
                place = (part.item.problem, part.column, part.item.title)
                items.setdefault(place, part.item)
                rights[place][result.student_id].append(part.credit == 1)
    return [
        PartProgress(
            place[1],
            items[place],
            len(by_student),
            sum(own[0] for own in by_student.values()),
            sum(own[-1] for own in by_student.values()),
        )
        for place, by_student in sorted(rights.items())
    ]
