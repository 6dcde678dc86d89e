"""The instructor's decisions and overrides: a log that only grows, in which the last word on a part holds."""

import re
from collections.abc import Sequence
from pathlib import Path

from probgen.errors import InputError
from probgen.exams.grading.results import Decision, PartResult, written
from probgen.exams.grading.store import DECISIONS, Stored, now, store_lock
from probgen.tables.students import tidy

HOW_TO_DECIDE = "right, wrong, a number of points, a share such as 50%, 'read as' and an answer, or clear"
MAX_DECISION_LENGTH = 1_000

_CREDITS: dict[str, float | None] = {
    **dict.fromkeys(("right", "correct", "accept", "yes", "full"), 1.0),
    **dict.fromkeys(("wrong", "incorrect", "reject", "no", "zero"), 0.0),
    **dict.fromkeys(("", "clear"), None),
}
_READ_AS = re.compile(r"read(?: it)? as\b:? ?(.+)", re.IGNORECASE)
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
    reading = _READ_AS.fullmatch(tidy(words))
    credit = None if reading else _credit(tidy(words), part.worth)
    read_as = reading[1] if reading else ""
    return Decision(student_id, part.column, part.typed, part.stamp, credit, read_as, tidy(note), now())


def in_words(decision: Decision, worth: float) -> str:
    """As `decide` would read it."""
    if decision.credit is None:
        return f"read as {decision.read_as}" if decision.read_as else ""
    if decision.credit in (0, 1):
        return "right" if decision.credit else "wrong"
    return written(decision.credit * worth) if worth else f"{written(100 * decision.credit)}%"


def record_decisions(folder: Path, decisions: Sequence[Decision]) -> None:
    """Safe from several processes at once, and while the folder is being graded."""
    if decisions:
        with store_lock(folder):
            DecisionLog(decisions=(*DecisionLog.load(folder).decisions, *decisions)).save(folder)


def _credit(words: str, worth: float) -> float | None:
    if words.casefold() in _CREDITS:
        return _CREDITS[words.casefold()]
    if not (match := _AMOUNT.fullmatch(words)):
        raise InputError(f"'{words[:40]}' is not a decision. Write {HOW_TO_DECIDE}.")
    amount = float(match[1].replace(",", "."))
    most = 100 if match[2] == "%" else worth
    if amount > most:
        raise InputError(
            f"'{words[:40]}' is more than the part is worth ({written(worth)}). "
            f"To say how the answer should be read, write 'read as {words[:40]}'."
        )
    return amount / most if amount else 0.0
