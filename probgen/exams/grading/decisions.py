"""The instructor's decisions, and the review file in which they are typed.

Decisions are kept in a log that only grows. The latest decision on a part is the one that counts.

Spreadsheets alter ids and answers, and an old copy of the review file may be saved over a new one. So each
row has a `ref`, which records the answer and the decision that the row showed. Only changes count.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import astuple, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from msgspec import structs

from probgen.classfiles.sheets import Row
from probgen.classfiles.students import Student, StudentFinder, tidy
from probgen.classfiles.table import Table, read_table
from probgen.classfiles.writing import Value, excel_csv_bytes
from probgen.common.errors import InputError, located
from probgen.exams.grading.results import Decision, PartResult, StudentResult, format_points
from probgen.exams.grading.store import DECISIONS, Stored, content_of, now, store_lock
from probgen.exams.record import digest_of

HOW_TO_DECIDE = "right, wrong, a number of points, a share such as 50%, 'read as' and an answer, or clear"
MAX_DECISION_LENGTH = 1_000
REVIEW = "review.csv"
NOTE = "note_to_student"
HEADINGS = (
    "student_id",
    "name",
    "part",
    "typed",
    "readings",
    "key",
    "out_of",
    "decision",
    NOTE,
    "why",
    "ref",
)

# Gives every part of a student's paper, even where the student is absent.
PartsOf = Callable[[StudentResult], Sequence[PartResult]]

_CREDITS: dict[str, float | None] = {
    **dict.fromkeys(("right", "correct", "accept", "yes", "full"), 1.0),
    **dict.fromkeys(("wrong", "incorrect", "reject", "no", "zero"), 0.0),
    **dict.fromkeys(("", "clear"), None),
}
_READ_AS = re.compile(r"read(?: it)? as\b:? ?(.+)", re.IGNORECASE)
_RUBRIC = re.compile(r"rubric:? ?(none|[0-9]{1,3}(?:[ ,;+]+[0-9]{1,3})*)", re.IGNORECASE)
# No third decimal: "1.234" is far likelier to be a reading of the answer than a number of points.
_AMOUNT = re.compile(r"([0-9]+(?:[.,][0-9]{1,2}0*)?|[.,][0-9]{1,2}) ?(%|points?|pts?)?", re.IGNORECASE)


class DecisionLog(Stored):
    PATH = DECISIONS
    IF_DAMAGED = "Restore it from a backup, or move it away to grade without your decisions."

    decisions: tuple[Decision, ...] = ()


def decide(student_id: str, part: PartResult, words: str, note: str = "") -> Decision:
    """The decision that `words` give about `part` as it stands. The student is shown the note."""
    if max(len(words), len(note)) > MAX_DECISION_LENGTH:
        raise InputError(f"a decision or its note is past the limit of {MAX_DECISION_LENGTH} characters.")
    if items := _RUBRIC.fullmatch(tidy(words)):
        share, summary = _by_rubric(part, items[1])
        note = tidy(f"{summary} {note}")
        return Decision(student_id, part.column, part.typed, part.stamp, share, "", note, now())
    reading = _READ_AS.fullmatch(tidy(words))
    if reading and part.by_hand:
        raise InputError("this part is marked by hand, so give it points.")
    credit = None if reading else _credit(tidy(words), part)
    read_as = reading[1] if reading else ""
    return Decision(student_id, part.column, part.typed, part.stamp, credit, read_as, tidy(note), now())


def decision_text(decision: Decision, worth: float) -> str:
    """As `decide` would read it."""
    if decision.credit is None:
        return f"read as {decision.read_as}" if decision.read_as else ""
    if decision.credit in (0, 1):
        return "right" if decision.credit else "wrong"
    return format_points(decision.credit * worth) if worth else f"{format_points(100 * decision.credit)}%"


def record_decisions(folder: Path, decisions: Sequence[Decision]) -> None:
    """Safe from several processes at once, and while the folder is being graded."""
    if decisions:
        with store_lock(folder):
            DecisionLog(decisions=(*DecisionLog.load(folder).decisions, *decisions)).save(folder)


def _by_rubric(part: PartResult, numbers: str) -> tuple[float, str]:
    """The credit for these items of the rubric, and a sentence that tells the student which they are."""
    chosen = {int(number) for number in re.findall("[0-9]+", numbers)} - {0}
    if not part.rubric or max(chosen, default=0) > len(part.rubric):
        raise InputError(
            f"the rubric of this part has {len(part.rubric)} items, so '{numbers[:40]}' does not fit it."
        )
    earned = [item for number, item in enumerate(part.rubric, 1) if number in chosen]
    missed = [item for number, item in enumerate(part.rubric, 1) if number not in chosen]
    lists = [
        f"{label}: {'; '.join(item.say.rstrip('.') for item in items)}."
        for label, items in (("Credit given for", earned), ("No credit for", missed))
        if items
    ]
    return sum(item.points for item in earned) / sum(item.points for item in part.rubric), " ".join(lists)


def points_in_responses(results: Sequence[StudentResult]) -> list[tuple[str, PartResult]]:
    """The parts that wait for a person, and whose cell in the responses holds only a number."""
    parts = ((result.student_id, part) for result in results for part in result.parts)
    return [(who, part) for who, part in parts if part.is_unmarked and _AMOUNT.fullmatch(tidy(part.typed))]


def _credit(words: str, part: PartResult) -> float | None:
    if words.casefold() in _CREDITS:
        return _CREDITS[words.casefold()]
    if not (match := _AMOUNT.fullmatch(words)):
        raise InputError(f"'{words[:40]}' is not a decision. Write {HOW_TO_DECIDE}.")
    amount = float(match[1].replace(",", "."))
    most = 100 if match[2] == "%" else part.worth
    if amount > most:
        reading = f"To say how the answer should be read, write 'read as {words[:40]}'."
        raise InputError(
            f"'{words[:40]}' is more than the part is worth ({format_points(part.worth)}). "
            + ("Give it fewer points." if part.by_hand else reading)
        )
    return amount / most if amount else 0.0


class _Ref(NamedTuple):
    box: str
    stamp: str
    worth: float
    decision: str

    def __str__(self) -> str:
        """The letter in front keeps a spreadsheet from making a number or a date of it."""
        return f"r{self.box}-{self.stamp}-{round(100 * self.worth)}-{self.decision}"

    @classmethod
    def read(cls, text: str) -> "_Ref | None":
        match = re.fullmatch(r"r([0-9a-f]+)-([0-9a-f]+)-([0-9]{1,9})-([0-9a-f]+)", tidy(text).lower())
        return cls(match[1], match[2], int(match[3]) / 100, match[4]) if match else None


def review_csv(results: Sequence[StudentResult], log: Sequence[Decision]) -> bytes:
    """What is open comes first, then what has been decided."""
    listed = [
        (result, part)
        for result in results
        for part in result.parts
        if part.needs_review or (part.decision and (part.decision.note or not part.decision.withdraws))
    ]
    # A part that is marked by hand is quickest to mark for the whole class at once.
    listed.sort(key=lambda pair: (not pair[1].needs_review, pair[1].column if pair[1].by_hand else ""))
    latest = {(decision.student_id, decision.column): decision for decision in log}
    rows = [_row(result, part, latest.get((result.student_id, part.column))) for result, part in listed]
    return excel_csv_bytes([HEADINGS, *rows])


class PartFinder:
    """Finds the answer that a row or a flag names."""

    def __init__(
        self, results: Sequence[StudentResult], students: Sequence[Student], parts_of: PartsOf
    ) -> None:
        self._results = {result.student_id: result for result in results}
        self._finder = StudentFinder(students)
        self._parts_of = parts_of

    def find(self, who: str, column: str, ref: str = "") -> tuple[str, PartResult]:
        column = re.sub(r"[\s().]", "", column).lower()
        student = self._finder.find(who)
        # A spreadsheet may have made 1.23457E+11 of a long id.
        rounded = re.fullmatch(r"[0-9][.,]?[0-9]*E\+?[0-9]+", tidy(who), re.IGNORECASE)
        student_id = student.id if student else self._by_ref.get(ref) if rounded else None
        if student_id is None:
            raise InputError(f"no one student is '{who[:40]}'.")
        parts = {part.column: part for part in self._parts_of(self._results[student_id])}
        if column not in parts:
            raise InputError(
                f"the paper of {student_id} has no part '{column[:40]}'. It has {', '.join(parts)}."
            )
        return student_id, parts[column]

    def holds(self, decision: Decision) -> bool:
        result = self._results.get(decision.student_id)
        return result is not None and result.part(decision.column) is not None

    @cached_property
    def _by_ref(self) -> dict[str, str]:
        return {_box(key, part.column): key for key, result in self._results.items() for part in result.parts}


def new_decisions(
    path: Path, boxes: PartFinder, log: Sequence[Decision], warn: Callable[[str], None]
) -> list[Decision]:
    """What the instructor has typed in the review file, and `log` does not hold yet."""
    content = content_of(path)
    if not content.strip():
        return []
    table = read_table(path, ("student_id", "part", "decision"))
    for notice in table.notices:
        warn(notice)
    by_name = {_name(decision): decision for decision in log}
    taken = {_gist(decision) for decision in log}
    found: dict[tuple[str, str], tuple[Row, Decision]] = {}
    this_copy = digest_of([digest_of(content), path.stat().st_mtime_ns])
    for row in table.rows:
        decision = _edit(table, row, boxes, by_name, this_copy)
        if decision and _gist(decision) not in taken:
            other_row, other = found.setdefault((decision.student_id, decision.column), (row, decision))
            if (other.credit, other.read_as) != (decision.credit, decision.read_as):
                raise InputError(
                    f"{table.place(row, 'decision')}: row {other_row.number} has another decision for "
                    f"{decision.student_id}, part {decision.column}. Keep one of them."
                )
    return [decision for _, decision in found.values()]


def _edit(
    table: Table, row: Row, boxes: PartFinder, log: dict[str, Decision], this_copy: str
) -> Decision | None:
    who, column, words = (tidy(table.text(row, heading)) for heading in ("student_id", "part", "decision"))
    note = tidy(table.text(row, NOTE) or table.text(row, "note"))
    ref = _Ref.read(table.text(row, "ref"))
    shown = log.get(ref.decision) if ref else None
    # A row whose decision was about earlier text is written with its cells empty.
    shown = shown if ref and shown and shown.stamp == ref.stamp else None
    if not (words or note or shown):
        return None
    same_words = bool(ref and shown and _survives(decision_text(shown, ref.worth), words))
    untouched = bool(same_words and shown and _survives(shown.note, note))
    if untouched and shown and not boxes.holds(shown):
        return None
    with located(table.place(row)):
        student_id, part = boxes.find(who, column, ref.box if ref else "")
    with located(table.place(row, "decision")):
        if not ref or ref.box != _box(student_id, part.column):
            # Added by hand, or copied from another row.
            return replace(decide(student_id, part, words, note), source=this_copy) if words or note else None
        typed = part.typed if ref.stamp == part.stamp else table.text(row, "typed")
        as_listed = structs.replace(part, stamp=ref.stamp, typed=typed, worth=ref.worth)
        edited = replace(decide(student_id, as_listed, "" if same_words else words, note), source=str(ref))
    if same_words and shown:
        return None if untouched else replace(edited, credit=shown.credit, read_as=shown.read_as)
    return edited


def _survives(before: str, after: str) -> bool:
    """Whether `after` is `before` saved again, perhaps with a decimal comma or in a narrower encoding."""
    after = tidy(after)
    if re.fullmatch(r"[0-9]+[.,][0-9]+", after):
        after = after.replace(",", ".").rstrip("0").rstrip(".")
    pattern = "".join(
        re.escape(letter) if letter.isascii() else f"(?:{letter}|[?\ufffd])" for letter in before
    )
    return re.fullmatch(pattern, after) is not None


def _row(result: StudentResult, part: PartResult, latest: Decision | None) -> list[Value]:
    ref = _Ref(_box(result.student_id, part.column), part.stamp, part.worth, _name(latest) if latest else "0")
    words, note = (
        (decision_text(part.decision, part.worth), part.decision.note) if part.decision else ("", "")
    )
    who = [result.student_id, result.name, part.column]
    return [*who, part.typed, part.read_as, part.key, part.worth, words, note, _why(part), str(ref)]


def _why(part: PartResult) -> str:
    if not (stale := part.stale_decision):
        items = [f"{at}. {it.say} [{format_points(it.points)}]" for at, it in enumerate(part.rubric, 1)]
        return (
            f"Give points, or name the items earned, as in 'rubric 1 2': {' '.join(items)}"
            if items
            else part.mark.reason
        )
    about = "an earlier paper" if stale.typed == part.typed else f"the earlier answer '{stale.typed}'"
    return (
        f"Your decision '{decision_text(stale, part.worth)}' was about {about}, and is not applied. Decide "
        f"again, or write clear to accept the mark of {format_points(part.points)}: {part.mark.reason}"
    )


def _box(student_id: str, column: str) -> str:
    return digest_of([student_id, column])[:10]


def _name(decision: Decision) -> str:
    return digest_of(astuple(decision))[:10]


def _gist(decision: Decision) -> tuple[object, ...]:
    return (
        decision.source,
        decision.student_id,
        decision.column,
        decision.credit,
        decision.read_as,
        decision.note,
    )
