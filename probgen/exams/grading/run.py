"""Grades a class: reads the responses, marks them, applies the decisions, and writes the reports.

Nothing is written until all input has been accepted. The answers and decisions are then saved first, the
reports next, and the summary of this grading last. So an interrupted run can simply be run again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from probgen.classfiles.responses import read_responses
from probgen.common.errors import InputError, located
from probgen.common.parallel import Workers
from probgen.exams.grading import decisions, outputs
from probgen.exams.grading.answers import RECEIVED, SavedAnswers, keep_copy, merge_responses
from probgen.exams.grading.decisions import DecisionLog, decide, record_decisions
from probgen.exams.grading.grader import Cohort, Grader
from probgen.exams.grading.outputs import Graded
from probgen.exams.grading.regrading import (
    Change,
    LastGrading,
    changes_between,
    changes_csv,
    inputs_digest,
    summarised,
)
from probgen.exams.grading.results import Decision, StudentResult
from probgen.exams.grading.settings import (
    Adjustments,
    apply_adjustments,
    current_marking,
    differences,
    settings_in_force,
)
from probgen.exams.grading.store import STORE, content_of, store_lock
from probgen.exams.record import INDEX, IssuedExam, lock_folder, open_exam, remove_partial_files
from probgen.exams.reports import sheets
from probgen.exams.reports.class_report import class_report
from probgen.exams.reports.feedback import FEEDBACK, outdated_feedback, write_feedback
from probgen.exams.scanning.placing import Scans
from probgen.exams.scanning.run import scan_notices
from probgen.exams.settings import ExamSettings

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
    # A number in the column of a part that is marked by hand is its points.
    hand_points: bool = False


def grade_exam(
    folder: Path, responses: Path | None, options: GradeOptions, warn: Warn, workers: Workers | None = None
) -> Graded:
    """With no `responses`, the saved answers are graded again."""
    if options.note and not options.overrides:
        raise InputError("--note goes with --override.")
    if not (folder / INDEX).is_file():
        open_exam(folder)  # Raises its error before a lock file is left in somebody else's folder.
    with lock_folder(folder), workers or Workers() as workers:
        run = _Run(open_exam(folder), options, workers, warn)
        run.mark(responses)
        run.take_decisions()
        run.save(responses)
        return run.report()


class _Run:
    def __init__(self, exam: IssuedExam, options: GradeOptions, workers: Workers, warn: Warn) -> None:
        self.exam, self.folder = exam, exam.folder
        self.options, self.workers, self.warn = options, workers, warn
        self.last = LastGrading.load(self.folder)
        self.log = DecisionLog.load(self.folder).decisions
        self.remembered = current_marking(exam)
        self.marking = apply_adjustments(exam, self.remembered, options.adjustments, warn)
        self.settings = settings_in_force(exam, self.marking)
        # These say what the run has done, so they are shown only once all input has been accepted.
        self.notices: list[str] = []

    def mark(self, responses: Path | None) -> None:
        self.scans = Scans(self.exam)
        self.kept = _answers(self.scans, responses, self.settings, self.options, self.notices.append)
        self.notices += scan_notices(self.scans)
        self.cohort = Cohort(Grader(self.exam, self.settings, self.log), self.kept, self.scans.scripts)
        self.results = self.cohort.mark(self.workers)

    def take_decisions(self) -> None:
        self.review_as_read = content_of(self.folder / decisions.REVIEW)
        self.decisions = _new_decisions(self.cohort, self.results, self.log, self.options, self.warn)
        self.log = (*self.log, *self.decisions)
        self.cohort = Cohort(Grader(self.exam, self.settings, self.log), self.kept, self.scans.scripts)
        decided = {decision.student_id for decision in self.decisions}
        self.results = self.cohort.mark_again(self.results, decided, self.workers)

    def save(self, responses: Path | None) -> None:
        with store_lock(self.folder):
            remove_partial_files(self.folder, ("", FEEDBACK, STORE, RECEIVED))
        if responses:
            keep_copy(responses, self.folder)
            self.kept.save(self.folder)
        for notice in (*self.notices, *self.cohort.notices(self.results, self.log)):
            self.warn(notice)
        self.marking.save(self.folder)
        record_decisions(self.folder, self.decisions)

    def report(self) -> Graded:
        files = outputs.Outputs(self.folder, self.warn)
        summary = summarised(self.results)
        changes = changes_between(self.last, summary, self.results)
        _write_reports(files, self.exam, self.results, changes)
        _write_review(files, decisions.review_csv(self.results, self.log), self.review_as_read)
        if self.options.feedback:
            write_feedback(self.cohort.grader, self.results, self.workers, files.failed)
        elif outdated := outdated_feedback(self.cohort.grader, self.results):
            self.warn(f"Feedback files out of date: {outdated}. Grade without --no-feedback to renew them.")
        files.raise_failures()
        finished = {"decisions": len(self.log), "inputs": inputs_digest(self.folder)}
        summary.model_copy(update=finished).save(self.folder)
        changed_settings = differences(self.exam, self.remembered, self.marking)
        return Graded(self.results, changed_settings, len(self.decisions), changes)


def _answers(
    scans: Scans, path: Path | None, settings: ExamSettings, options: GradeOptions, warn: Warn
) -> SavedAnswers:
    exam = scans.exam
    kept = SavedAnswers.load(exam.folder)
    if path is None:
        if options.replace or not (kept.sources or scans.pages):
            cause = "--replace needs" if options.replace else f"{exam.folder}: holds no answers yet. Give"
            raise InputError(f"{cause} a file of responses after the folder.")
        for row in kept.unmatched:
            warn(f"{row.place}: {row.reason} These answers are still not graded.")
        return kept
    outputs.refuse_own_output(path, exam.folder)
    students = None if exam.versions else exam.students
    responses = read_responses(
        path,
        exam.columns,
        students,
        versions=exam.versions,
        repeats=options.repeats,
        decimal_mark=settings.decimal_mark,
    )
    for notice in responses.notices:
        warn(notice)
    return merge_responses(kept, responses, path, by_hand=exam.by_hand, afresh=options.replace, warn=warn)


def _new_decisions(
    cohort: Cohort,
    results: Sequence[StudentResult],
    log: Sequence[Decision],
    options: GradeOptions,
    warn: Warn,
) -> list[Decision]:
    path = cohort.grader.exam.folder / decisions.REVIEW
    boxes = decisions.PartFinder(results, cohort.students, cohort.parts_of)
    new = decisions.new_decisions(path, boxes, log, warn)
    for other in (path.with_suffix(".xlsx"), path.with_suffix(".ods")):
        if other.exists():
            warn(f"{other} is not read. To have its decisions count, save it as {decisions.REVIEW}.")
    decided = {(decision.student_id, decision.column) for decision in new}
    in_sheet = [
        box for box in decisions.points_in_responses(results) if (box[0], box[1].column) not in decided
    ]
    if in_sheet and not options.hand_points:
        columns = ", ".join(sorted({part.column for _, part in in_sheet}))
        warn(
            f"The responses have numbers for {columns}, which you mark by hand. "
            "If a marker typed them as points, grade again with --hand-points."
        )
    for who, part in in_sheet if options.hand_points else ():
        with located(f"the points of {who} for {part.column}"):
            new.append(decide(who, part, part.typed))
    for who, column, words in options.overrides:
        with located(f"--override {who} {column}"):
            new.append(decide(*boxes.find(who, column), words, options.note))
    return new


def _write_reports(
    files: outputs.Outputs, exam: IssuedExam, results: Sequence[StudentResult], changes: Sequence[Change]
) -> None:
    files.write_sheets(
        {
            outputs.GRADES: sheets.grades_csv(exam, results),
            outputs.MARKS: sheets.marks_csv(results),
            outputs.WORKBOOK: sheets.grades_xlsx(exam, results),
        }
    )
    files.write(outputs.REPORT, class_report(exam.heading, results).encode(errors="replace"))
    if changes:
        files.write(outputs.CHANGES, changes_csv(changes))


def _write_review(files: outputs.Outputs, content: bytes, as_read: bytes) -> None:
    path = files.folder / decisions.REVIEW
    if content_of(path) == as_read:
        files.write(decisions.REVIEW, content)
    else:
        files.warn(f"{path} was saved while grading ran, and is left as it is. Grade again to take it in.")
