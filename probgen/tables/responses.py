"""A class's answers, from a table or a folder, each given to its student or reported."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from probgen.errors import InputError
from probgen.tables.answers import Responses, Submission, Unmatched
from probgen.tables.entries import Entries, Entry, Expected, table_entries
from probgen.tables.folders import folder_entries
from probgen.tables.headings import Role, role_of, squeeze
from probgen.tables.identities import names_a_student
from probgen.tables.matching import OpenMatcher, RosterMatcher
from probgen.tables.part_labels import PartLabels
from probgen.tables.repeats import RepeatRule
from probgen.tables.students import Student, StudentFinder
from probgen.tables.table import Layout, open_table

MOST_LISTED = 30


def read_responses(
    path: Path,
    parts: Sequence[str],
    students: Sequence[Student] | None = None,
    *,
    versions: Sequence[str] = (),
    repeats: str | None = None,
    decimal_mark: str | None = None,
) -> Responses:
    """With no `students`, they are whoever the responses name. `repeats` is "first", "last" or None."""
    expected = Expected(PartLabels(parts), decimal_mark)
    unmatched: list[Unmatched] = []
    is_folder = path.is_dir()
    if is_folder:
        found = folder_entries(
            path, expected, None if students is None else StudentFinder(students), unmatched
        )
    else:
        found = table_entries(open_table(path, _layout(expected, has_roster=students is not None)), expected)
    notices = list(found.notices)
    rule = RepeatRule(found, repeats, notices)
    submissions, absent = [], []
    for student, entries in _by_student(found, students, unmatched, notices).items():
        entry = rule.settle(student, entries) if entries else None
        # An empty row is how a prepared sheet shows an absence; an empty form or file was handed in.
        if entry is None or (entry.is_blank and not entry.time and not is_folder):
            absent.append(student)
        elif isinstance(outcome := _submission(student, entry, versions), Submission):
            submissions.append(outcome)
        else:
            unmatched.append(outcome)
    if unmatched and not submissions:
        raise InputError(
            f"{unmatched[0].place}: {unmatched[0].reason} No other answers can be graded either."
        )
    notices.extend(_left_out(unmatched))
    return Responses(tuple(submissions), tuple(absent), tuple(unmatched), tuple(notices))


def _layout(expected: Expected, has_roster: bool) -> Layout:
    def says_who(heading: str) -> bool:
        return names_a_student(heading) or (
            not has_roster and role_of(heading) in (Role.NAME, Role.LAST_NAME)
        )

    example = ",".join(["student_id", *expected.labels.parts[:2]])
    return Layout(
        is_heading=expected.is_heading,
        suffices=lambda headings: any(map(says_who, headings)) and expected.has_answers(headings),
        wanted=f"both a student id (or email or login) and this exam's parts, as in '{example}' or "
        "'student_id,part,answer'",
        holds_answers=True,
    )


def _by_student(
    found: Entries, students: Sequence[Student] | None, unmatched: list[Unmatched], notices: list[str]
) -> dict[Student, list[Entry]]:
    matcher = OpenMatcher() if students is None else RosterMatcher(students, found.entries, notices)
    grouped: dict[Student, list[Entry]] = {student: [] for student in students or ()}
    for entry in found.entries:
        outcome = matcher.match(entry)
        if isinstance(outcome, Student):
            grouped.setdefault(outcome, []).append(entry)
        elif outcome.who or not entry.is_blank:
            unmatched.append(outcome)
    return grouped


def _submission(student: Student, entry: Entry, versions: Sequence[str]) -> Submission | Unmatched:
    if not versions:
        return Submission(student, entry.answers, place=entry.place)
    written = re.sub("^(?:version|variant|paper|form)(?=.)", "", squeeze(entry.version or student.id))
    if version := next((version for version in versions if squeeze(version) == written), None):
        return Submission(student, entry.answers, version, entry.place)
    cause = f"version '{entry.version[:40]}'" if entry.version else "nothing under 'version'"
    reason = f"{student.label} has {cause}, and the papers are {', '.join(versions[:MOST_LISTED])}."
    return Unmatched(student.id, entry.place, reason, entry.answers)


def _left_out(unmatched: Sequence[Unmatched]) -> Iterator[str]:
    by_cause: dict[tuple[str, str], list[Unmatched]] = {}
    for each in unmatched:
        by_cause.setdefault((each.who or each.place, each.reason), []).append(each)
    for first, *more in by_cause.values():
        others = f", nor are those in {len(more)} more like it" if more else ""
        yield f"{first.place}: {first.reason} These answers are not graded{others}."
