"""Which of a student's entries counts, when there are several."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from probgen.errors import InputError
from probgen.tables import timestamps
from probgen.tables.entries import Entries, Entry
from probgen.tables.students import Student


class RepeatRule:
    """The latest by its timestamp. With no usable times, two rows may be two students and a mistyped id,
    so they are refused unless `choice` ("first" or "last") settles it."""

    def __init__(self, found: Entries, choice: str | None, notices: list[str]) -> None:
        self._found, self._choice, self._notices = found, choice, notices

    def settle(self, student: Student, entries: Sequence[Entry]) -> Entry:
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
                f"{place}: {who} appears again, with other answers than in {filled[0].place}, and no "
                "timestamps settle which is later. Correct the id or remove one, or choose with "
                "--repeats first or --repeats last."
            )
        chosen = (ordered or filled)[0 if self._choice == "first" else -1]
        why = (
            f"the {self._choice or 'last'} one{' by time' if ordered else ''}"
            if other
            else "no answer differs"
        )
        self._notices.append(_report(who, entries, chosen, why))
        return chosen

    @cached_property
    def _readings(self) -> list[dict[str, datetime]]:
        return timestamps.readings([entry.time for entry in self._found.entries])

    def _in_order_of_time(self, entries: Sequence[Entry]) -> list[Entry] | None:
        if any(entry.time not in reading for entry in entries for reading in self._readings):
            return None
        orders = [sorted(entries, key=lambda entry: reading[entry.time]) for reading in self._readings]
        return orders[0] if orders[0] == orders[-1] else None


def _content(entry: Entry) -> tuple[str, dict[str, str]]:
    texts = {part: answer.text.strip() for part, answer in entry.answers.items()}
    return entry.version.casefold(), {part: text for part, text in texts.items() if text}


def _report(who: str, entries: Sequence[Entry], chosen: Entry, why: str) -> str:
    others = [entry for entry in entries if entry is not chosen]
    places = "; ".join(entry.place for entry in others[:5]) + ("; …" if len(others) > 5 else "")
    lost = sorted({part for entry in others for part in _content(entry)[1]} - set(_content(chosen)[1]))
    remark = f" The one that counts leaves {', '.join(lost)} blank, which another answers." if lost else ""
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
