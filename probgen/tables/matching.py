"""Whose each entry is: settled by its identifiers, or not at all."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from probgen.tables.answers import Unmatched
from probgen.tables.entries import Entry
from probgen.tables.headings import Role, squeeze
from probgen.tables.rosters import student_from
from probgen.tables.students import Student, StudentFinder, exact_key, usual_domain


class RosterMatcher:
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
            return self._unknown(entry)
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

    def _unknown(self, entry: Entry) -> Unmatched:
        namesakes = self._by_name.get(_name_key(entry.name))
        hint = f" The name is that of {namesakes[0].label}." if namesakes else ""
        if not entry.identifiers:
            return Unmatched(entry.name, entry.place, f"has no id, email or login.{hint}", entry.answers)
        best = entry.identifiers[0]
        return Unmatched(
            best.text, best.place, f"'{best.text[:60]}' is not on the roster.{hint}", entry.answers
        )


class OpenMatcher:
    """With no roster, the students are whoever the entries name."""

    def __init__(self) -> None:
        self._students: dict[str, Student] = {}

    def match(self, entry: Entry) -> Student | Unmatched:
        if entry.identifiers:
            student = student_from(list(entry.identifiers), entry.name)
        elif entry.name:
            student = Student(entry.name, entry.name)
        else:
            return Unmatched("", entry.place, "has no id and no name.", entry.answers)
        return self._students.setdefault(exact_key(student.id), student)


@lru_cache(maxsize=4096)
def _name_key(name: str) -> tuple[str, ...]:
    return tuple(sorted(filter(None, map(squeeze, name.replace(",", " ").split()))))
