"""Grades and marks as CSV files and as a workbook."""

from collections.abc import Iterator, Sequence

from probgen.classfiles.writing import Value, Worksheet, csv_bytes, excel_csv_bytes, xlsx_bytes
from probgen.exams.grading.results import StudentResult, round_points
from probgen.exams.record import IssuedExam
from probgen.exams.reports.statistics import part_statistics

Rows = Iterator[Sequence[Value]]

# The workbook of a larger class would take hundreds of megabytes to make in memory.
LARGE_CLASS = 1_500


def grades_csv(exam: IssuedExam, results: Sequence[StudentResult]) -> bytes:
    return csv_bytes(_grades(exam, results))


def marks_csv(results: Sequence[StudentResult]) -> bytes:
    return excel_csv_bytes(_marks(results))


def grades_xlsx(exam: IssuedExam, results: Sequence[StudentResult]) -> bytes:
    return xlsx_bytes(
        [
            Worksheet("Grades", _grades(exam, results), "0.00", frozen_columns=2),
            Worksheet("Marks", _marks(results), "0.00", frozen_columns=3),
            Worksheet("Parts", _parts(results)),
        ],
        row_by_row=len(results) > LARGE_CLASS,
    )


def _grades(exam: IssuedExam, results: Sequence[StudentResult]) -> Rows:
    """A part is left empty if it is dropped, waits for a person, or is not on a student's paper."""
    has_late = any(result.late_penalty for result in results)
    yield (
        "student_id",
        "name",
        *exam.columns,
        "total",
        "out_of",
        "percent",
        "status",
        *_version(exam, "version"),
        *["late_penalty_percent"] * has_late,
    )
    for result in results:
        points = {
            part.column: round_points(part.points)
            for part in result.parts
            if not (part.dropped or part.is_unmarked)
        }
        total = result.total
        yield (
            *(result.student_id, result.name, *map(points.get, exam.columns), total, result.out_of),
            round(100 * total / result.out_of, 2) if total is not None and result.out_of else None,
            "absent" if result.absent else f"{result.to_review} to review" if result.to_review else "",
            *_version(exam, result.paper_id),
            *[result.late_penalty] * has_late,
        )


def _version(exam: IssuedExam, cell: str) -> list[str]:
    return [cell] if exam.versions else []


def _marks(results: Sequence[StudentResult]) -> Rows:
    yield ("student_id", "name", "part", "typed", "read_as", "key", "verdict", "points", "out_of", "reason")
    for result in results:
        for part in result.parts:
            yield (
                *(result.student_id, result.name, part.column, part.typed, part.read_as, part.key),
                *(part.verdict, round_points(part.points), part.worth, part.reason),
            )


def _parts(results: Sequence[StudentResult]) -> Rows:
    yield ("part", "problem", "asked", "students", "difficulty", "discrimination")
    for part in part_statistics([result for result in results if not result.absent]):
        discrimination = None if part.discrimination is None else round(part.discrimination, 2)
        yield (
            part.columns,
            part.item.title,
            part.item.question,
            part.students,
            round(part.difficulty, 2),
            discrimination,
        )
