"""Grading a class, from a file of responses to every report.

Nothing is written until all input has been accepted. Then what cannot be made again is saved first, the
reports next, and the summary of this grading last, so a run that is cut short is simply run again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from probgen.errors import InputError, located
from probgen.exams.grading import outputs, review
from probgen.exams.grading.answers import KeptAnswers, keep_copy, with_responses
from probgen.exams.grading.cohort import Cohort
from probgen.exams.grading.decisions import DecisionLog, decide, record_decisions
from probgen.exams.grading.grader import Grader
from probgen.exams.grading.marking import (
    Adjustments,
    adjusted,
    current_marking,
    differences,
    settings_in_force,
)
from probgen.exams.grading.regrading import Change, changes_between, changes_csv
from probgen.exams.grading.results import Decision, StudentResult
from probgen.exams.grading.store import content_of
from probgen.exams.grading.totals import LastGrading, inputs_digest, summarised
from probgen.exams.locking import exclusive
from probgen.exams.record import IssuedExam, open_exam
from probgen.exams.reports import sheets
from probgen.exams.reports.feedback import outdated_feedback, write_feedback
from probgen.exams.reports.page import class_report
from probgen.exams.settings import ExamSettings
from probgen.parallel import Workers
from probgen.tables.responses import read_responses

Warn = Callable[[str], None]


@dataclass(frozen=True)
class GradeOptions:
    adjustments: Adjustments = field(default_factory=Adjustments)
    # Each is a student, a part and a decision.
    overrides: Sequence[tuple[str, str, str]] = ()
    note: str = ""
    repeats: str | None = None
    replace: bool = False
    feedback: bool = True


@dataclass(frozen=True)
class Graded:
    results: Sequence[StudentResult]
    changed_settings: Sequence[str]
    new_decisions: int
    changes: Sequence[Change]


def grade_exam(folder: Path, responses: Path | None, options: GradeOptions, warn: Warn) -> Graded:
    """With no `responses`, the answers that are kept are graded again."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder. Give the one that `probgen build --out` made.")
    with exclusive(folder), Workers() as workers:
        exam = open_exam(folder)
        last = LastGrading.load(folder)
        remembered = current_marking(exam)
        marking = adjusted(exam, remembered, options.adjustments, warn)
        settings = settings_in_force(exam, marking)
        notices: list[str] = []
        kept = _answers(exam, responses, settings, options, notices.append)
        log = DecisionLog.load(folder).decisions
        cohort = Cohort(Grader(exam, settings, log), kept)
        results = cohort.mark(workers)
        review_as_read = content_of(folder / review.REVIEW)
        decisions = _new_decisions(cohort, results, log, options, warn)
        if decisions:
            log = (*log, *decisions)
            cohort = Cohort(Grader(exam, settings, log), kept)
            results = cohort.mark_again(results, {decision.student_id for decision in decisions}, workers)

        if responses:
            keep_copy(responses, folder)
            kept.save(folder)
        marking.save(folder)
        record_decisions(folder, decisions)
        for notice in (*notices, *cohort.notices(results, log)):
            warn(notice)

        files = outputs.Outputs(folder, warn, dict(last.written))
        summary = summarised(results)
        changes = changes_between(last, summary)
        _write_reports(files, exam, results, changes)
        _write_review(files, review.review_csv(results, log), review_as_read)
        if options.feedback:
            write_feedback(cohort.grader, results, workers, files.failed)
        elif outdated := outdated_feedback(cohort.grader, results):
            warn(f"Feedback files out of date: {outdated}. Grade without --no-feedback to renew them.")
        files.raise_failures()
        finished = {"decisions": len(log), "inputs": inputs_digest(folder), "written": files.written}
        summary.model_copy(update=finished).save(folder)
    return Graded(results, differences(remembered.in_force, marking.in_force), len(decisions), changes)


def _answers(
    exam: IssuedExam, path: Path | None, settings: ExamSettings, options: GradeOptions, warn: Warn
) -> KeptAnswers:
    kept = KeptAnswers.load(exam.folder)
    if path is None:
        if options.replace or not kept.sources:
            cause = "--replace needs" if kept.sources else f"{exam.folder}: holds no answers yet. Give"
            raise InputError(f"{cause} a file of responses after the folder.")
        for row in kept.unmatched:
            warn(f"{row.place}: {row.reason} These answers are still not graded.")
        return kept
    students = None if exam.versions else exam.students
    responses = read_responses(
        path,
        exam.columns,
        students,
        versions=exam.versions,
        repeats=options.repeats,
        decimal_mark=settings.decimal_mark,
    )
    outputs.refuse_own_output(path, exam.folder)
    for notice in responses.notices:
        warn(notice)
    if not responses.submissions and kept.sittings:
        raise InputError(f"{path}: holds no answers. Those that were graded before are unchanged.")
    return with_responses(kept, responses, path, afresh=options.replace, warn=warn)


def _new_decisions(
    cohort: Cohort,
    results: Sequence[StudentResult],
    log: Sequence[Decision],
    options: GradeOptions,
    warn: Warn,
) -> list[Decision]:
    path = cohort.grader.exam.folder / review.REVIEW
    boxes = review.Boxes(results, cohort.students, cohort.parts_of)
    decisions = review.new_decisions(path, boxes, log, warn)
    for other in (path.with_suffix(".xlsx"), path.with_suffix(".ods")):
        if other.exists():
            warn(f"{other} is not read. To have its decisions count, save it as {review.REVIEW}.")
    for who, column, words in options.overrides:
        with located(f"--override {who} {column}"):
            decisions.append(decide(*boxes.find(who, column), words, options.note))
    return decisions


def _write_reports(
    files: outputs.Outputs, exam: IssuedExam, results: Sequence[StudentResult], changes: Sequence[Change]
) -> None:
    files.write_keeping_edits(outputs.GRADES, sheets.grades_csv(exam, results))
    files.write_keeping_edits(outputs.MARKS, sheets.marks_csv(results))
    files.write_keeping_edits(outputs.WORKBOOK, sheets.grades_xlsx(exam, results))
    files.write(outputs.REPORT, class_report(exam.heading, results).encode(errors="replace"))
    if changes:
        files.write(outputs.CHANGES, changes_csv(changes))


def _write_review(files: outputs.Outputs, content: bytes, as_read: bytes) -> None:
    path = files.folder / review.REVIEW
    if content_of(path) == as_read:
        files.write(review.REVIEW, content)
    else:
        files.warn(f"{path} was saved while grading ran, and is left as it is. Grade again to take it in.")
