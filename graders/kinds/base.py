"""What every kind of answer provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

from graders.marks import Mark, Mistake, Rules, Tolerance, Verdict, mark_wrong_dimension
from graders.parsing.errors import Unreadable, WrongDimension
from graders.parsing.numerals import DecimalMark
from graders.parsing.splitting import split_origin

# How an answer is entered. Page layouts and web forms each have one widget for each of these.
Widget = Literal["number", "formula", "words", "lettered", "by_hand"]
# An answer at each of its key's samples: numbers in the key's unit, or the name of an option.
Values = tuple[float | str, ...]


@dataclass(frozen=True)
class Option:
    """`name` is what a student writes: "steel", or "B" in multiple choice. `aliases` mean the same."""

    name: str
    label: str
    aliases: tuple[str, ...] = ()
    # The named mistake that leads to this option.
    mistake: Mistake | None = None


@dataclass(frozen=True)
class RubricItem:
    points: float
    say: str


class Preview(NamedTuple):
    """What a student is told while typing. A blank is not readable, and has no message."""

    readable: bool
    message: str


class AnswerKind(ABC):
    """The key of one part. It reads and marks typed answers, and tells the outputs what to display.

    A subclass is a frozen dataclass with a `kind` field. Exam records store its fields, so they are a file
    format: a new field needs a default.
    """

    kind: str
    # Defaults for the kinds that do not have these fields.
    unit: str = ""
    # The unit is a symbol such as "P", so "0.397", "0.397 P" and "2P/5" can all be read.
    multiple: bool = False
    # The sign matters. Otherwise a magnitude is asked for, and it is right with either sign.
    signed: bool = True
    # The word that a plus sign stands for: "tension", "right", "down", "rise" or "longer".
    positive: str = ""
    options: tuple[Option, ...] = ()
    mistakes: tuple[Mistake, ...] = ()
    rubric: tuple[RubricItem, ...] = ()

    # Reading and marking.

    def mark(self, typed: str, rules: Rules, carried: Sequence[Self] = ()) -> Mark:
        """`carried` holds the keys that follow from the student's own earlier answers."""
        try:
            return self._mark(typed, rules, carried)
        except WrongDimension as error:
            return mark_wrong_dimension(str(error))
        except Unreadable as error:
            return Mark(Verdict.UNREADABLE, 0.0, str(error))

    def preview(self, typed: str, decimal_mark: DecimalMark = None) -> Preview:
        """How the text would be read. It does not reveal whether the answer is right."""
        try:
            readings = self._readings(typed, decimal_mark)
        except Unreadable as error:
            return Preview(False, self._if_measured_as_asked(typed, decimal_mark) or str(error))
        if len(readings) == 1:
            return Preview(True, f"read as {readings[0]}")
        return Preview(False, f"This could mean {' or '.join(readings)}. Say which." if readings else "")

    @abstractmethod
    def _mark(self, typed: str, rules: Rules, carried: Sequence[Self]) -> Mark:
        """May raise `Unreadable`."""

    @abstractmethod
    def _readings(self, typed: str, decimal_mark: DecimalMark) -> list[str]:
        """Each way to read the text, written out. Empty for a blank. May raise `Unreadable`."""

    def _if_measured_as_asked(self, typed: str, decimal_mark: DecimalMark) -> str:
        """A key does not hold its question, so a preview can only say what the mark will depend on."""
        if not (measured := split_origin(typed)):
            return ""
        try:
            readings = " or ".join(self._readings(measured.answer, decimal_mark))
        except Unreadable:
            return ""
        return (
            f'This is {readings} if the question says "from {measured.origin}". To be sure, leave that off.'
        )

    # Display.

    @property
    @abstractmethod
    def widget(self) -> Widget: ...

    @abstractmethod
    def as_typed(self) -> str:
        """Text that earns full marks, unless a unit is required. It is empty if a person marks the part."""

    @property
    def number(self) -> float | None:
        """The right answer in `unit`, if it is one number. Only such a part has a printed tolerance."""
        return None

    def summary(self) -> dict[str, Any]:
        """What `probgen show --json` prints for the key."""
        return {"value": self.as_typed(), "unit": self.unit}

    def wrong_answers(self, tolerance: Tolerance) -> Iterator[str]:
        """Near misses that `probgen check` requires to be marked wrong."""
        return iter(())

    # Follow-through. With these defaults, a kind takes no part in it. In multiple choice, `option_values`
    # holds the number that each option stands for.

    @property
    def samples(self) -> tuple[Mapping[str, float], ...]:
        """The values of its symbols at each point where an answer is compared with the key."""
        return ({},)

    def difference(self, value: float, target: float) -> float:
        """How far one number is from another, apart from what does not matter to this key."""
        return value - target if self.signed else abs(value) - abs(target)

    def right_values(self, option_values: Sequence[float]) -> Values:
        return ()

    def given_values(self, mark: Mark, option_values: Sequence[float]) -> Values:
        """What the student answered, or nothing if that is not clear."""
        return ()

    def with_values(self, values: Values, option_values: Sequence[float]) -> Self | None:
        """The key if the right answer were `values`. None if no answer could express them."""
        return None

    def mistaken_values(self, option_values: Sequence[float]) -> list[tuple[Mistake, Values]]:
        """Each named mistake that changes this answer, and the answer that it gives."""
        return [(mistake, mistake.values) for mistake in self.mistakes]

    def without_mistakes(self) -> Self:
        """For marking where a mistake is named only after looking at all the answers to the problem."""
        return replace(self, mistakes=()) if self.mistakes else self  # type: ignore[type-var]
