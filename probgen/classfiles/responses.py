"""Reading a class's responses from a table or a folder, and matching them to students.

Entries are matched by id, email or login, never by name. Where a student has several entries, the timestamps
or `--repeats` decide which one counts.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from pathlib import Path

from probgen.classfiles.answer_files import folder_entries
from probgen.classfiles.answer_tables import (
    AnswerFormat,
    Entries,
    Entry,
    PartLabels,
    Responses,
    Submission,
    Unmatched,
    table_entries,
)
from probgen.classfiles.rosters import student_from
from probgen.classfiles.students import (
    Student,
    StudentFinder,
    exact_key,
    id_from_name,
    normalize_heading,
    usual_domain,
)
from probgen.classfiles.table import (
    HeaderRule,
    Role,
    identifies_student,
    open_table,
    role_of,
)
from probgen.common.errors import InputError

MAX_LISTED = 30

TIMESTAMP = re.compile(
    r"(?P<first>\d{1,4})[-/.](?P<second>\d{1,2})[-/.](?P<third>\d{1,4}),?"
    r"(?:[ T](?P<hour>\d{1,2})[:.](?P<minute>\d\d)(?:[:.](?P<seconds>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?[a-z]{0,5} ?(?:(?P<sign>[-+−])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
SERIAL_DAYS = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
NAMED_MONTH = re.compile(
    rf"^(?:[a-z]+day,? )?(?:(?P<before>\d\d?)[ -])?(?P<month>{'|'.join(MONTHS)})[a-z]*\.?[ -]"
    r"(?(before)|(?P<after>\d\d?),? )(?P<year>\d{4}|\d\d)",
    re.IGNORECASE | re.ASCII,
)


def read_responses(
    path: Path,
    parts: Sequence[str],
    students: Sequence[Student] | None = None,
    *,
    versions: Sequence[str] = (),
    repeats: str | None = None,
    decimal_mark: str | None = None,
) -> Responses:
    """Read the responses in a file or folder.

    With no `students`, the class is everyone that the responses name. `repeats` is "first", "last" or None.
    """
    expected = AnswerFormat(PartLabels(parts), decimal_mark)
    unmatched: list[Unmatched] = []
    is_folder = path.is_dir()
    if is_folder:
        found = folder_entries(
            path, expected, None if students is None else StudentFinder(students), unmatched
        )
    else:
        found = table_entries(open_table(path, _header_rule(expected, students)), expected)
    notices = list(found.notices)
    rule = RepeatRule(found, repeats, notices)
    submissions, absent = [], []
    for student, entries in _by_student(found, students, unmatched, notices).items():
        entry = rule.choose_entry(student, entries) if entries else None
        # An empty row in a prepared sheet means absent. An empty form response or file was still submitted.
        if entry is None or (entry.is_blank and not entry.time and not is_folder):
            absent.append(student)
        elif isinstance(outcome := _submission(student, entry, versions), Submission):
            submissions.append(outcome)
        else:
            unmatched.append(outcome)
    if unmatched and not submissions:
        raise InputError(
            f"{unmatched[0].place}: {unmatched[0].reason} No other answers can be graded either. "
            "Check that these responses are for this exam and this roster."
        )
    notices.extend(_unmatched_warnings(unmatched))
    return Responses(tuple(submissions), tuple(absent), tuple(unmatched), tuple(notices))


def _header_rule(expected: AnswerFormat, students: Sequence[Student] | None) -> HeaderRule:
    goes_by_name = students is None or any(student.id == id_from_name(student.name) for student in students)

    def names_student(heading: str) -> bool:
        return identifies_student(heading) or (
            goes_by_name and role_of(heading) in (Role.NAME, Role.LAST_NAME, Role.LOCAL_NAME)
        )

    example = ",".join(["student_id", *expected.labels.parts[:2]])
    return HeaderRule(
        is_heading=expected.is_heading,
        is_header_row=lambda headings: any(map(names_student, headings)) and expected.has_answers(headings),
        wanted=f"both a student id (or email or login) and this exam's parts, as in '{example}' or "
        "'student_id,part,answer'",
        holds_answers=True,
    )


def _by_student(
    found: Entries, students: Sequence[Student] | None, unmatched: list[Unmatched], notices: list[str]
) -> dict[Student, list[Entry]]:
    matcher = NoRosterMatcher() if students is None else RosterMatcher(students, found.entries, notices)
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
    written = re.sub(
        "^(?:version|variant|paper|form)(?=.)", "", normalize_heading(entry.version or student.id)
    )
    if version := next((version for version in versions if normalize_heading(version) == written), None):
        return Submission(student, entry.answers, version, entry.place)
    cause = f"version '{entry.version[:40]}'" if entry.version else "nothing under 'version'"
    reason = f"{student.label} has {cause}, and the papers are {', '.join(versions[:MAX_LISTED])}."
    return Unmatched(student.id, entry.place, reason, entry.answers)


def _unmatched_warnings(unmatched: Sequence[Unmatched]) -> Iterator[str]:
    by_cause: dict[tuple[str, str], list[Unmatched]] = {}
    for each in unmatched:
        by_cause.setdefault((each.who or each.place, each.reason), []).append(each)
    for first, *more in by_cause.values():
        others = f", nor are {len(more)} more entries with the same problem" if more else ""
        yield f"{first.place}: {first.reason} These answers are not graded{others}."


class RosterMatcher:
    """Matches an entry to the one student on the roster that all its known identifiers agree on."""

    def __init__(self, students: Sequence[Student], entries: Sequence[Entry], notices: list[str]) -> None:
        texts = (identifier.text for entry in entries for identifier in entry.identifiers)
        self._finder = StudentFinder(students, usual_domain(texts))
        self._notices = notices
        self._by_name: dict[tuple[str, ...], list[Student]] = defaultdict(list)
        for student in students:
            self._by_name[_name_key(student.name)].append(student)
        self._by_name.pop((), None)

    def match(self, entry: Entry) -> Student | Unmatched:
        found = [(each, self._finder.candidates(each.text)) for each in entry.identifiers]
        known = [(each, students) for each, students in found if students]
        if not known:
            return self._by_own_name(entry) or self._unknown(entry)
        agreed = set.intersection(*(set(students) for _, students in known))
        if len(agreed) != 1:
            claims = (
                f"'{each.text}' is {' or '.join(student.label for student in students)}"
                for each, students in known
            )
            reason = f"fits more than one student: {', and '.join(claims)}."
            return Unmatched(known[0][0].text, known[0][0].place, reason, entry.answers)
        (student,) = agreed
        for identifier, students in found:
            if not students and identifier.role is Role.ID:
                self._notices.append(
                    f"{identifier.place}: '{identifier.text[:60]}' is not on the roster, but "
                    f"'{known[0][0].text}' is {student.label}, who gets these answers."
                )
        namesakes = self._by_name.get(_name_key(entry.name), [student])
        if student not in namesakes:
            reason = f"'{known[0][0].text}' is {student.label}, but the name is that of {namesakes[0].label}."
            return Unmatched(known[0][0].text, known[0][0].place, reason, entry.answers)
        return student

    def _by_own_name(self, entry: Entry) -> Student | None:
        """A student from a list of names alone has no id of their own, so their name identifies them."""
        for text in filter(None, (entry.name, *(each.text for each in entry.identifiers))):
            student = self._finder.find(id_from_name(text))
            if student and student.id == id_from_name(student.name):
                return student
        return None

    def _unknown(self, entry: Entry) -> Unmatched:
        namesakes = self._by_name.get(_name_key(entry.name))
        hint = f" The name is that of {namesakes[0].label}." if namesakes else ""
        if not entry.identifiers:
            return Unmatched(entry.name, entry.place, f"has no id, email or login.{hint}", entry.answers)
        best = entry.identifiers[0]
        return Unmatched(
            best.text, best.place, f"'{best.text[:60]}' is not on the roster.{hint}", entry.answers
        )


class NoRosterMatcher:
    """Makes a student from each new identifier, for an exam that has no roster."""

    def __init__(self) -> None:
        self._students: dict[str, Student] = {}

    def match(self, entry: Entry) -> Student | Unmatched:
        # Saved answers are filed under the name where the only id has a heading such as "USN".
        if any(each.role is not Role.LOCAL_ID or not entry.name for each in entry.identifiers):
            student = student_from(list(entry.identifiers), entry.name)
        elif entry.name:
            student = Student(entry.name, entry.name)
        else:
            return Unmatched("", entry.place, "has no id and no name.", entry.answers)
        return self._students.setdefault(exact_key(student.id), student)


@lru_cache(maxsize=4096)
def _name_key(name: str) -> tuple[str, ...]:
    return tuple(sorted(filter(None, map(normalize_heading, name.replace(",", " ").split()))))


class RepeatRule:
    """Chooses which of a student's entries counts: by default, the latest by timestamp.

    Without usable timestamps, two different rows may be two students and a mistyped id. They are refused
    unless `choice` is "first" or "last".
    """

    def __init__(self, found: Entries, choice: str | None, notices: list[str]) -> None:
        self._found, self._choice, self._notices = found, choice, notices

    def choose_entry(self, student: Student, entries: Sequence[Entry]) -> Entry:
        if not self._found.one_answer_each:
            return self._choose(student.label, entries)
        by_part: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            by_part[next(iter(entry.answers))].append(entry)
        chosen = {
            part: self._choose(f"{student.label}, part {part},", each) for part, each in by_part.items()
        }
        answers = {part: entry.answers[part] for part, entry in chosen.items()}
        return replace(entries[0], answers=answers, version=_one_version(student, entries))

    def _choose(self, who: str, entries: Sequence[Entry]) -> Entry:
        if len(entries) == 1:
            return entries[0]
        filled = [entry for entry in entries if not entry.is_blank] or [entries[0]]
        ordered = self._in_order_of_time(filled)
        other = next((entry for entry in filled if _content(entry) != _content(filled[0])), None)
        if other and not ordered and not self._choice:
            place = other.identifiers[0].place if other.identifiers else other.place
            raise InputError(
                f"{place}: {who} appears again, with different answers from {filled[0].place}, and no "
                "timestamps show which is later. Correct the id, remove one of them, or choose with "
                "--repeats first or --repeats last."
            )
        chosen = (ordered or filled)[0 if self._choice == "first" else -1]
        why = (
            f"the {self._choice or 'last'} one{' by time' if ordered else ''}"
            if other
            else "no answer differs"
        )
        self._notices.append(_repeat_notice(who, entries, chosen, why))
        return chosen

    @cached_property
    def _timestamps(self) -> list[dict[str, datetime]]:
        return parse_timestamps([entry.time for entry in self._found.entries])

    def _in_order_of_time(self, entries: Sequence[Entry]) -> list[Entry] | None:
        if any(entry.time not in reading for entry in entries for reading in self._timestamps):
            return None
        orders = [sorted(entries, key=lambda entry: reading[entry.time]) for reading in self._timestamps]
        return orders[0] if orders[0] == orders[-1] else None


def _content(entry: Entry) -> tuple[str, dict[str, str]]:
    texts = {part: answer.text.strip() for part, answer in entry.answers.items()}
    return entry.version.casefold(), {part: text for part, text in texts.items() if text}


def _repeat_notice(who: str, entries: Sequence[Entry], chosen: Entry, why: str) -> str:
    others = [entry for entry in entries if entry is not chosen]
    places = "; ".join(entry.place for entry in others[:5]) + ("; …" if len(others) > 5 else "")
    lost = sorted({part for entry in others for part in _content(entry)[1]} - set(_content(chosen)[1]))
    remark = f" The one that counts leaves {', '.join(lost)} blank, but another one does not." if lost else ""
    verdict = f"This one counts ({why}), and not {places}.{remark}"
    return f"{chosen.place}: {who} appears {len(entries)} times. " + verdict


def _one_version(student: Student, entries: Sequence[Entry]) -> str:
    stated = [entry for entry in entries if entry.version]
    for entry in stated:
        if entry.version.casefold() != stated[0].version.casefold():
            raise InputError(
                f"{entry.place}: {student.label} has version '{entry.version}' here and "
                f"'{stated[0].version}' in {stated[0].place}. Correct one of them."
            )
    return stated[0].version if stated else ""


def parse_timestamps(texts: Sequence[str]) -> list[dict[str, datetime]]:
    """Parse a column of timestamps, month first or day first.

    Return both results if either could be right.
    """
    both = [
        {text: moment for text in dict.fromkeys(texts) if (moment := _parse_timestamp(text, day_first))}
        for day_first in (False, True)
    ]
    fullest = [reading for reading in both if len(reading) == max(map(len, both))]
    # A form lists its responses in the order in which they came.
    ordered = [reading for reading in fullest if list(reading.values()) == sorted(reading.values())]
    return ordered or fullest


def _year_first(date: re.Match[str]) -> str:
    month = MONTHS.index(date["month"].lower()) + 1
    return f"20{date['year'][-2:]}-{month}-{date['before'] or date['after']}"


def _parse_timestamp(text: str, day_first: bool) -> datetime | None:
    if SERIAL_DAYS.fullmatch(text):
        return datetime(1899, 12, 30) + timedelta(days=float(text.replace(",", ".")))
    match = TIMESTAMP.fullmatch(NAMED_MONTH.sub(_year_first, text[:80]))
    if not match:
        return None
    first, second, third, hour, minute, seconds, hours, minutes = (
        int(match[name] or 0)
        for name in ("first", "second", "third", "hour", "minute", "seconds", "hours", "minutes")
    )
    if len(match["first"]) == 4:
        year, month, day = first, second, third
    else:
        year = third if third > 99 else 2000 + third
        day, month = (first, second) if day_first else (second, first)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    offset = timedelta(hours=hours, minutes=minutes) * (1 if match["sign"] == "+" else -1)
    try:
        return datetime(year, month, day, hour, minute, seconds) - offset
    except (ValueError, OverflowError):
        return None
