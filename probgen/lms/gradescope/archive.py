"""The zip that Gradescope takes: two scripts, a wheel of probgen, and all that marking reads."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from probgen.exams.grading.decisions import DecisionLog
from probgen.exams.grading.grader import Grader
from probgen.exams.grading.marking import Marking, settings_in_force
from probgen.exams.grading.store import files_for_marking
from probgen.exams.record import INDEX, IssuedExam, index_bytes, packed_questions, questions_file
from probgen.lms.gradescope.autograder import EXAM, OPTIONS
from probgen.lms.gradescope.results import AFTER_PUBLISHED
from probgen.lms.gradescope.wheel import make_wheel
from probgen.lms.packing import Export, counted, shipped_text, zipped


def export_gradescope(exam: IssuedExam, marking: Marking, show_marks: str | None) -> Export:
    wheel_name, wheel = make_wheel()
    members = {
        **{name: shipped_text(name).encode() for name in ("setup.sh", "run_autograder")},
        wheel_name: wheel,
        OPTIONS: json.dumps({"show_marks": show_marks or AFTER_PUBLISHED}).encode(),
        **{f"{EXAM}/{path.as_posix()}": content for path, content in _exam_files(exam, marking).items()},
    }
    paper = Grader(exam, settings_in_force(exam, marking)).paper(exam.paper_ids[0])
    points = round(sum(sum(question.points) for question in paper.questions), 2)
    summary = (
        f"an autograder for {counted(len(exam.paper_ids), 'paper')}. Keep it private: it has every key.\n"
        f"Set the assignment's autograder points to {points:g}."
    )
    return Export(zipped(members), summary, _notices(exam))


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
