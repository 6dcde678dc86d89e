"""An answer that a person marks, such as a sketch or a reason."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

from graders.kinds.base import AnswerKind, Preview, RubricItem, Widget
from graders.marks import Mark, Rules, Verdict
from graders.parsing.numerals import DecimalMark

DEFAULT_SPACE_MM = 50.0


@dataclass(frozen=True)
class ByHandKey(AnswerKind):
    """Even a blank waits for review, because the answer may be on paper."""

    rubric: tuple[RubricItem, ...] = ()
    # The height of the space that a paper leaves for the answer.
    space_mm: float = DEFAULT_SPACE_MM
    kind: Literal["by_hand"] = "by_hand"

    def _mark(self, typed: str, rules: Rules, carried: Sequence[Self]) -> Mark:
        return Mark(Verdict.REVIEW, 0.0, "This part is marked by hand, and has not been marked yet.")

    def _readings(self, typed: str, decimal_mark: DecimalMark) -> list[str]:
        return []

    def preview(self, typed: str, decimal_mark: DecimalMark = None) -> Preview:
        return Preview(True, "")

    @property
    def widget(self) -> Widget:
        return "by_hand"

    def as_typed(self) -> str:
        return ""

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"rubric": [{"points": it.points, "say": it.say} for it in self.rubric]}


def scaled_rubric(rubric: Sequence[RubricItem], points: float) -> tuple[RubricItem, ...]:
    """The same rubric for a part that is worth `points`. With no points, it is left as it is."""
    total = sum(item.points for item in rubric)
    return tuple(RubricItem(item.points * (points or total) / total, item.say) for item in rubric)
