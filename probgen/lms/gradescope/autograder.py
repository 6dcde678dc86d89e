"""The program that marks a submission inside Gradescope. Its argument is Gradescope's /autograder folder."""

import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from probgen.classfiles.answer_files import SYSTEM_FILE, AnswerFile, read_answer_file
from probgen.classfiles.students import Student, StudentFinder, exact_key
from probgen.common.errors import InputError
from probgen.common.files import read_bytes, write_atomically
from probgen.documents.paper import Paper
from probgen.exams.grading.grader import Grader
from probgen.exams.grading.results import PartResult, StudentResult, round_points
from probgen.exams.record import IssuedExam, open_exam
from probgen.lms.common import scaled

# These files need no format version, because the zip includes the probgen that wrote them.
EXAM = "exam"
OPTIONS = "options.json"
MAX_METADATA_BYTES = 100_000_000

MAX_FILES = 100
User = Mapping[str, object]

AFTER_PUBLISHED = "after_published"
# Gradescope would otherwise read the student's own text as HTML.
_AS_TEXT = dict.fromkeys(("output_format", "test_output_format", "test_name_format"), "text")
_MAX_ECHO_LENGTH = 200
_MAX_NOTICES = 20

Results = dict[str, Any]


class Options(NamedTuple):
    # When the marks become visible. The keys are never shown before the grades are published.
    show_marks: str
    out_of: float


class Submitter(NamedTuple):
    student_id: str
    paper_id: str
    # For messages, such as "version A" or "the paper of 0042".
    paper_name: str
    # What the file gives as its student's id, if that belongs to someone else in the class.
    other_id: str = ""


def run(root: Path) -> None:
    """Write results.json. After an internal error, the fallback from `run_autograder` remains."""
    write_atomically(root / "results" / "results.json", json.dumps(_results(root), indent=1, allow_nan=False))


def _results(root: Path) -> Results:
    exam = open_exam(root / "source" / EXAM)
    grader = Grader(exam)
    options = Options(**json.loads((root / "source" / OPTIONS).read_bytes()))
    try:
        answer_file = read_submission(root / "submission", exam.columns, grader.marker.settings.decimal_mark)
        submitter = find_submitter(exam, _users(root / "submission_metadata.json"), answer_file)
    except InputError as error:
        return error_results(str(error))
    result = grader.grade(submitter.student_id, answer_file.answers, submitter.paper_id)
    return marked_results(result, grader.paper(submitter.paper_id), answer_file, submitter, options)


def _users(path: Path) -> list[User]:
    try:
        return [dict(user) for user in json.loads(read_bytes(path, MAX_METADATA_BYTES))["users"]]
    except (InputError, ValueError, KeyError, TypeError, RecursionError):
        raise InputError("Gradescope did not say whose submission this is. Tell your instructor.") from None


def read_submission(folder: Path, columns: Sequence[str], decimal_mark: str | None) -> AnswerFile:
    """Read the one uploaded file that holds answers. Other files, such as scanned working, are allowed."""

    def named(message: str) -> str:
        return message.replace(f"{folder}{os.sep}", "")

    found, refusals = {}, []
    for path in _files(folder):
        try:
            found[named(str(path))] = read_answer_file(path, columns, decimal_mark)
        except InputError as error:
            refusals.append(named(str(error)))
    if not found:
        how = f"Upload a text file with each answer on its own line, as in '{columns[0]}: 84.9 MPa'."
        raise InputError("\n".join([*(refusals or ["No answer file was uploaded."]), how]))
    if len(found) > 1:
        raise InputError(f"More than one file holds answers: {', '.join(found)}. Upload only one of them.")
    (answer_file,) = found.values()
    return replace(answer_file, notices=(*map(named, answer_file.notices), *refusals))


def find_submitter(exam: IssuedExam, users: Sequence[User], answer_file: AnswerFile) -> Submitter:
    """Find whose paper to mark.

    The file can choose between a group's members, but cannot name anyone else.
    """
    if exam.versions:
        version = _version(exam, answer_file)
        student_id = next(filter(None, (_field(user, key) for user in users for key in ("sid", "email"))), "")
        return Submitter(student_id, version, f"version {version}")
    students = list(dict.fromkeys(filter(None, (_student(exam.students, user) for user in users))))
    if not students:
        who = ", ".join(filter(None, (_field(user, "email") for user in users))) or "this account"
        raise InputError(
            f"No paper was issued to {who}. Ask your instructor to check that your email address or "
            "student ID in Gradescope is the one on the class list."
        )
    if len(students) > 1:
        students = list(set(filter(None, map(StudentFinder(students).find, answer_file.identifiers))))
    if len(students) != 1:
        raise InputError(
            "Each member of this group has a different paper. Say whose you answered, on a line that "
            "starts 'student id:'."
        )
    (student,) = students
    finder = StudentFinder(exam.students)
    others = (text for text in answer_file.identifiers if finder.find(text) not in (None, student))
    return Submitter(student.id, student.id, f"the paper of {student.label}", next(others, ""))


def _student(students: Sequence[Student], user: User) -> Student | None:
    finder, email = StudentFinder(students), _field(user, "email")
    for text in filter(None, (email, _field(user, "sid"), _field(user, "login"))):
        if student := finder.find(text):
            return student
    # The same name at another domain may be another person, so match by it only if no address is on the
    # roster.
    student = finder.find(email.partition("@")[0]) if email else None
    return student if student and "@" not in f"{student.id}{student.email}{student.login}" else None


def _version(exam: IssuedExam, answer_file: AnswerFile) -> str:
    versions = {exact_key(version): version for version in exam.versions}
    for text in [answer_file.version] if answer_file.version else answer_file.identifiers:
        if version := versions.get(exact_key(text).removeprefix("version ")):
            return version
    fault = f"There is no version '{answer_file.version[:40]}'. " if answer_file.version else ""
    raise InputError(
        f"{fault}Give the version that is printed on your paper, on a line such as 'version: A'."
    )


def _field(user: User, key: str) -> str:
    value = user.get(key)
    return str(value).strip() if isinstance(value, str | int) else ""


def _files(folder: Path) -> list[Path]:
    paths = (
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not path.is_symlink()
        and not any(map(SYSTEM_FILE.fullmatch, path.relative_to(folder).parts))
    )
    found = sorted(islice(paths, MAX_FILES + 1))
    if len(found) > MAX_FILES:
        raise InputError(f"The upload is past the limit of {MAX_FILES} files. Upload your answer file alone.")
    return found


def error_results(message: str) -> Results:
    return {"score": 0, "output": f"Nothing was marked.\n{message}", "visibility": "visible", **_AS_TEXT}


def marked_results(
    result: StudentResult, paper: Paper, answer_file: AnswerFile, submitter: Submitter, options: Options
) -> Results:
    keys = "\n".join(f"{part.column}: {part.key}" for part in result.parts)
    # Gradescope withholds the total while any test waits to be shown, but not for one that is always hidden.
    show_keys = AFTER_PUBLISHED if options.show_marks == AFTER_PUBLISHED else "hidden"
    flags = [_other_id_test(submitter)] if submitter.other_id else []
    tests = [
        *(_test(part) | {"visibility": options.show_marks} for part in result.parts),
        *flags,
        {"name": "Key", "score": 0, "max_score": 0, "output": keys, "visibility": show_keys},
    ]
    receipt = [
        *(f"CHECK THIS. {flag['output']}" for flag in flags),
        f"{paper.heading.title}: marked against {submitter.paper_name}. Check how your answers were read.",
        *_readings(result, paper, answer_file),
        *answer_file.notices[:_MAX_NOTICES],
    ]
    if result.out_of < options.out_of:
        receipt.append(
            f"This paper is out of {result.out_of:g}, so its total is scaled to {options.out_of:g}."
        )
    return {
        "score": scaled(result.total or 0.0, result.out_of, options.out_of),
        "output": "\n".join(receipt),
        "visibility": "visible",
        "stdout_visibility": "hidden",
        **_AS_TEXT,
        "tests": tests,
    }


def _other_id_test(submitter: Submitter) -> dict[str, Any]:
    output = (
        f"This file gives another student's id, '{submitter.other_id[:_MAX_ECHO_LENGTH]}', but it was marked "
        f"against {submitter.paper_name}. If the file or the id is wrong, correct it and upload again."
    )
    return {
        "name": "The file names another student",
        "score": 0,
        "max_score": 0,
        "status": "failed",
        "output": output,
        "tags": ["needs review"],
        "visibility": "visible",
    }


def _test(part: PartResult) -> dict[str, Any]:
    answer = f"Your answer: {part.typed.strip()[:_MAX_ECHO_LENGTH]}\n" if part.typed.strip() else ""
    review = " It earns nothing until your instructor has looked at it." if part.needs_review else ""
    return {
        "number": f"{part.item.problem}.{ord(part.column[-1]) - ord('a') + 1}",
        "name": f"{part.column}: {part.item.question}",
        "score": round_points(part.points),
        "max_score": part.worth,
        "output": f"{answer}{part.reason}{review}",
        "tags": [part.verdict, *["needs review"] * part.needs_review],
    }


def _readings(result: StudentResult, paper: Paper, answer_file: AnswerFile) -> Iterator[str]:
    keys = (part.key for question in paper.questions for part in question.problem.parts)
    for part, key in zip(result.parts, keys, strict=True):
        answer = answer_file.answers.get(part.column)
        if part.dropped:
            yield f"{part.column}: dropped"
        elif part.by_hand:
            yield f"{part.column}: your instructor marks this part by hand"
        elif answer and answer.doubt:
            yield f"{part.column}: CHECK THIS. {answer.doubt}"
        else:
            readable, message = key.preview(part.typed, part.rules.decimal_mark)
            warning = "CHECK THIS. " if message and not readable else ""
            yield f"{part.column}: {warning}{message or 'blank'}"


if __name__ == "__main__":
    run(Path(sys.argv[1]))
