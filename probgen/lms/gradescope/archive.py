"""Export for Gradescope: a zip of two scripts, a wheel of probgen, and the exam files that marking needs."""

import csv
import io
import json
import tomllib
from base64 import urlsafe_b64encode
from hashlib import sha256
from importlib import metadata, resources
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from probgen.documents.paper import Paper
from probgen.exams.grading.decisions import DecisionLog
from probgen.exams.grading.grader import Grader
from probgen.exams.grading.results import round_points
from probgen.exams.grading.settings import Marking, settings_in_force
from probgen.exams.grading.store import files_for_marking
from probgen.exams.record import INDEX, IssuedExam, index_bytes, packed_questions, questions_file
from probgen.lms.common import Export, counted, template_text, zipped
from probgen.lms.gradescope.autograder import AFTER_PUBLISHED, EXAM, OPTIONS, Options

_PACKAGES = ("graders", "probgen", "probgen.templates")
_WHEEL = b"Wheel-Version: 1.0\nGenerator: probgen\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_ENTRY_POINTS = b"[console_scripts]\nprobgen = probgen.cli:main\n"


class _Project(NamedTuple):
    version: str
    python: str
    requirements: list[str]


def export_gradescope(exam: IssuedExam, marking: Marking, show_marks: str | None) -> Export:
    wheel_name, wheel = make_wheel()
    grader = Grader(exam, settings_in_force(exam, marking))
    maxima = {_points(grader.paper(paper_id)) for paper_id in exam.paper_ids}
    options = Options(show_marks or AFTER_PUBLISHED, max(maxima))
    members = {
        **{name: template_text(name).encode() for name in ("setup.sh", "run_autograder")},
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
        notices.append(
            f"Some papers are worth fewer points, so their totals are scaled up to {options.out_of:g}."
        )
    return Export(zipped(members), summary, notices)


def _points(paper: Paper) -> float:
    return round_points(sum(sum(question.points) for question in paper.questions))


def _exam_files(exam: IssuedExam, marking: Marking) -> dict[Path, bytes]:
    """Collect the files that marking needs, without any paths from the instructor's computer."""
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


def make_wheel() -> tuple[str, bytes]:
    """Build a wheel of the installed probgen, and return its file name and content."""
    project = _project()
    name = f"probgen-{project.version}"
    lines = [
        *("Metadata-Version: 2.1", "Name: probgen", f"Version: {project.version}"),
        f"Requires-Python: {project.python}",
        *(f"Requires-Dist: {requirement}" for requirement in project.requirements),
    ]
    members = dict(sorted(member for package in _PACKAGES for member in _files_of(package).items()))
    members[f"{name}.dist-info/METADATA"] = "".join(f"{line}\n" for line in lines).encode()
    members[f"{name}.dist-info/WHEEL"] = _WHEEL
    members[f"{name}.dist-info/entry_points.txt"] = _ENTRY_POINTS
    record = f"{name}.dist-info/RECORD"
    members[record] = _record(members, record)
    return f"{name}-py3-none-any.whl", zipped(members)


def _project() -> _Project:
    """Read the version and requirements, from pyproject.toml if present: an editable install's may be old."""
    source = _folder("probgen").parent / "pyproject.toml"
    table = tomllib.loads(source.read_text(encoding="utf-8")).get("project", {}) if source.is_file() else {}
    if table.get("name") == "probgen":
        return _Project(table["version"], table["requires-python"], table["dependencies"])
    installed = metadata.distribution("probgen")
    needed = [requirement for requirement in installed.requires or () if "extra ==" not in requirement]
    return _Project(installed.version, installed.metadata["Requires-Python"], needed)


def _folder(package: str) -> Path:
    return Path(str(resources.files(package)))


def _files_of(package: str) -> dict[str, bytes]:
    folder = _folder(package)
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {
        f"{package.replace('.', '/')}/{path.as_posix()}": (folder / path).read_bytes()
        for path in paths
        if not any(name.startswith(".") or name == "__pycache__" for name in path.parts)
    }


def _record(members: dict[str, bytes], own_name: str) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    for name, content in members.items():
        digest = urlsafe_b64encode(sha256(content).digest()).decode().rstrip("=")
        writer.writerow((name, f"sha256={digest}", len(content)))
    writer.writerow((own_name, "", ""))
    return output.getvalue().encode()
