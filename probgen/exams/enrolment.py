"""Who gets a paper in this build, given who already has one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from probgen.errors import InputError
from probgen.exams.naming import version_letters
from probgen.exams.record import Entry
from probgen.tables.students import Student, loose_key

MAX_PAPERS = 50_000
_MOST_NAMED = 10


class Enrolment(NamedTuple):
    """`sitters` maps each paper's id to its student, in printing order. A version has no student."""

    sitters: dict[str, Student | None]
    departed: list[Entry]
    notices: list[str]


def enrol(
    students: Sequence[Student] | None, versions: int | None, issued: Mapping[str, Entry], keep_departed: bool
) -> Enrolment:
    sitters: dict[str, Student | None] = {}
    notices = []
    if students is None:
        sitters = dict.fromkeys(version_letters(checked_count(versions or 0)))
    else:
        checked_count(len(students))
        respelt = _respelt(students, issued)
        sitters = {respelt.get(s.id, s.id): replace(s, id=respelt.get(s.id, s.id)) for s in students}
        if len(sitters) < len(students):
            raise InputError("Two students of the roster have the same id.")
        if respelt:
            pairs = listed([f"{new} as {old}" for new, old in respelt.items()])
            notices.append(f"The roster now spells some ids differently. These keep their papers: {pairs}.")
    departed = [entry for entry in issued.values() if entry.id not in sitters]
    if departed:
        names = listed([entry.student.label if entry.student else entry.id for entry in departed])
        who = "Versions no longer asked for" if students is None else "No longer on the roster"
        fate = (
            "Their papers are kept and can be graded, but are not in papers.pdf."
            if keep_departed
            else "They get no new paper, so only the old record can grade them."
        )
        notices.append(f"{who}: {names}. {fate}")
    return Enrolment(sitters, departed if keep_departed else [], notices)


def checked_count(count: int) -> int:
    if not 1 <= count <= MAX_PAPERS:
        raise InputError(f"An exam has from 1 to {MAX_PAPERS:,} papers, not {count:,}.")
    return count


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _respelt(students: Sequence[Student], issued: Mapping[str, Entry]) -> dict[str, str]:
    """New ids that are issued ones in another case, or without the zeros that a spreadsheet drops."""
    on_roster = {student.id for student in students}
    missing: dict[str, list[str]] = {}
    for paper_id in issued.keys() - on_roster:
        missing.setdefault(loose_key(paper_id), []).append(paper_id)
    newcomers: dict[str, list[str]] = {}
    for student_id in sorted(on_roster - issued.keys()):
        newcomers.setdefault(loose_key(student_id), []).append(student_id)
    return {
        new[0]: missing[key][0]
        for key, new in newcomers.items()
        if len(new) == len(missing.get(key, ())) == 1
    }
