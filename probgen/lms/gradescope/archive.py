"""The zip that Gradescope takes: two scripts, a wheel of probgen, and all that marking reads."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from probgen.documents.paper import Paper
from probgen.exams.grading.decisions import DecisionLog
from probgen.exams.grading.grader import Grader
from probgen.exams.grading.results import rounded
from probgen.exams.grading.settings import Marking, settings_in_force
from probgen.exams.grading.store import files_for_marking
from probgen.exams.record import INDEX, IssuedExam, index_bytes, packed_questions, questions_file
from probgen.lms.gradescope.autograder import EXAM, OPTIONS
from probgen.lms.gradescope.results import AFTER_PUBLISHED, Options
from probgen.lms.gradescope.wheel import make_wheel
from probgen.lms.packing import Export, counted, shipped_text, zipped


def export_gradescope(exam: IssuedExam, marking: Marking, show_marks: str | None) -> Export:
    wheel_name, wheel = make_wheel()
    grader = Grader(exam, settings_in_force(exam, marking))
    maxima = {_points(grader.paper(paper_id)) for paper_id in exam.paper_ids}
    options = Options(show_marks or AFTER_PUBLISHED, max(maxima))
    members = {
        **{name: shipped_text(name).encode() for name in ("setup.sh", "run_autograder")},
        wheel_name: wheel,
        OPTIONS: json.dumps(options._asdict()).encode(),
        **{f"{EXAM}/{path.as_posix()}": content for path, content in _exam_files(exam, marking).items()},
    }
    summary = (
        f"an autograder for {counted(len(exam.paper_ids), 'paper')}. Keep it private: it has every key.\n"
        f"Set the assignment's autograder points to {options.out_of:g}."
    )
    notices = _notices(exam)
    if len(maxima) > 1:
        notices.append(f"Some papers are out of less, so their totals are scaled up to {options.out_of:g}.")
    return Export(zipped(members), summary, notices)


def _points(paper: Paper) -> float:
    return rounded(sum(sum(question.points) for question in paper.questions))


def _exam_files(exam: IssuedExam, marking: Marking) -> dict[Path, bytes]:
    """Without the paths of the instructor's own files, which mean nothing there."""
    files = {INDEX: index_bytes(exam.index.model_copy(update={"exam_file": None}))}
    for entry in exam.index.papers:
        files[questions_file(entry.digest)] = packed_questions(exam.folder, entry.digest)
    with TemporaryDirectory() as name:
        folder = Path(name)
        marking.model_copy(update={"seen": {}}).save(folder)
        DecisionLog.load(exam.folder).save(folder)
        return files | {path.relative_to(folder): path.read_bytes() for path in files_for_marking(folder)}


def _notices(exam: IssuedExam) -> list[str]:
    notices = []
    if exam.versions:
        notices.append(f"Students must name their paper in their file, as in 'version: {exam.versions[0]}'.")
    if lacking := sum("@" not in f"{each.id}{each.email}{each.login}" for each in exam.students):
        notices.append(
            f"The roster gave no email address for {counted(lacking, 'student')}. They are found only if "
            "their student ID in Gradescope, or the start of their address there, is their id or login."
        )
    return notices
