"""Entering the marks, and saying what the instructor should know before importing them."""

from collections.abc import Iterator, Mapping, Sequence

from probgen.classfiles.students import Student
from probgen.exams.grading.regrading import Total
from probgen.lms.gradebooks.system import GradeColumn
from probgen.lms.scaling import scaled

NO_GRADE = ("", "-")
MOST_LISTED = 20


def spell_points(points: float) -> str:
    return f"{points:.4f}".rstrip("0").removesuffix(".")


def _is_same_number(text: str, points: float) -> bool:
    """To the two decimals that gradebooks export."""
    try:
        return abs(float(text.replace(",", ".")) - points) < 0.0051
    except ValueError:
        return False


def other_maximum(column: GradeColumn, out_of: float) -> Iterator[str]:
    if column.maximum and not _is_same_number(column.maximum, out_of):
        yield (
            f"'{column.names[0]}' is out of {column.maximum} in the gradebook, but the exam is out of "
            f"{spell_points(out_of)}. The marks are not scaled: change the item's points before you import."
        )


def mark_for(total: Total, out_of: float) -> float | None:
    return None if total.points is None else scaled(total.points, total.out_of, out_of)


def enter_marks(
    lines: Sequence[tuple[list[str], Student]],
    index: int,
    marks: Mapping[Student, float | None],
    decimal_mark: str,
) -> list[str]:
    replaced, kept = [], []
    for line, student in lines:
        points, before = marks.get(student), line[index].strip()
        if points is not None:
            line[index] = spell_points(points).replace(".", decimal_mark)
            if before not in NO_GRADE and not _is_same_number(before, points):
                replaced.append(f"{student.label} from {before} to {line[index]}")
        elif before in NO_GRADE:
            line[index] = ""
        else:
            kept.append(f"{student.label} with {before}")
    return [
        *_listing("Grades already in the column change", replaced),
        *_listing("Without a mark here, so they keep the grade that they had", kept),
    ]


def loose_ends(
    totals: Mapping[Student, Total],
    pairs: Mapping[Student, Student],
    listed: Sequence[Student],
    out_of: float,
) -> Iterator[str]:
    paired = set(pairs.values())
    sat = {student: total for student, total in totals.items() if total.points is not None}
    yield from _listing(
        "Marks are still under review, so these totals may change",
        [student.label for student, total in sat.items() if total.to_review and student in paired],
    )
    yield from _listing(
        f"Their papers are out of less, so their marks are scaled up to {spell_points(out_of)}",
        [student.label for student, total in sat.items() if total.out_of < out_of and student in paired],
    )
    yield from _listing(
        "Graded, but not in the gradebook, so their marks are not in the file",
        [student.label for student in sat if student not in paired],
    )
    yield from _listing(
        "Absent from this exam, so they get no mark, not even zero",
        [student.label for student in listed if pairs.get(student) not in sat],
    )


def _listing(lead: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        more = f"; and {len(items) - MOST_LISTED} more" if len(items) > MOST_LISTED else ""
        yield f"{lead}: {'; '.join(items[:MOST_LISTED])}{more}."
