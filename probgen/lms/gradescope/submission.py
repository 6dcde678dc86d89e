"""Whose a submission is, and what it answers. Every refusal here is worded for the student."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from probgen.classfiles.answer_files import CLUTTER, AnswerFile, read_answer_file
from probgen.classfiles.students import Student, StudentFinder, exact_key
from probgen.common.errors import InputError
from probgen.exams.record import IssuedExam

MAX_FILES = 100
User = Mapping[str, object]


class Sitter(NamedTuple):
    student_id: str
    paper_id: str
    # Whose paper it is, or which version.
    paper_name: str


def read_submission(folder: Path, columns: Sequence[str], decimal_mark: str | None) -> AnswerFile:
    """The one file that holds answers. Others, such as a scan of the working, may come with it."""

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


def find_sitter(exam: IssuedExam, users: Sequence[User], answer_file: AnswerFile) -> Sitter:
    """The file can choose among a group's own papers, but can never claim somebody else's."""
    if exam.versions:
        version = _version(exam, answer_file)
        student_id = next(filter(None, (_field(user, key) for user in users for key in ("sid", "email"))), "")
        return Sitter(student_id, version, f"version {version}")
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
    return Sitter(students[0].id, students[0].id, f"the paper of {students[0].label}")


def _student(students: Sequence[Student], user: User) -> Student | None:
    finder, email = StudentFinder(students), _field(user, "email")
    for text in filter(None, (email, _field(user, "sid"), _field(user, "login"))):
        if student := finder.find(text):
            return student
    # The same name at another domain is another person, so this is only for those with no known address.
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
        and not any(map(CLUTTER.fullmatch, path.relative_to(folder).parts))
    )
    found = sorted(islice(paths, MAX_FILES + 1))
    if len(found) > MAX_FILES:
        raise InputError(f"The upload is past the limit of {MAX_FILES} files. Upload your answer file alone.")
    return found
