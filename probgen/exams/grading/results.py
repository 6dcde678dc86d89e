"""A student's marks, as every sheet, report and page receives them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from msgspec import Struct

from graders.kinds.base import RubricItem
from graders.marks import Mark, Rules, Verdict
from probgen.common.page_geometry import Rectangle
from probgen.graphics.shapes import Figure

DECIDED = "decided"
DROPPED = "dropped"
# Begins the `source` of a decision that a person made on the site.
BY = "by "
# Enough that thirds of a point add up, and few enough that float noise never shows.
POINT_DECIMALS = 4


@dataclass(frozen=True, slots=True)
class Decision:
    """The instructor's decision on one answer. It holds only while that answer's `stamp` is the same.

    It gives a share of the points, or a text to mark in the answer's place; with neither, it withdraws
    the decision before it. Decisions are stored, so these fields are a file format.
    """

    student_id: str
    column: str
    typed: str
    stamp: str
    credit: float | None = None
    read_as: str = ""
    note: str = ""
    made: str = ""
    # Where in a review file it came from, so that reading an old copy again cannot undo a later decision.
    source: str = ""

    @property
    def withdraws(self) -> bool:
        return self.credit is None and not self.read_as

    @property
    def author(self) -> str:
        """The name of whoever made it on the site, without their email. Otherwise it is the instructor."""
        if not self.source.startswith(BY):
            return "the instructor"
        return re.sub(r" \([^ ]+@[^ ]+\)$", "", self.source.removeprefix(BY)).replace(
            "The site’s", "the site’s"
        )


class Item(Struct, frozen=True):
    """What a box asked. Papers may differ in this, even in one column."""

    problem: int
    template: str
    title: str
    part: str
    question: str


class PartResult(Struct, frozen=True):
    column: str
    item: Item
    typed: str
    # Changes with the text typed, and with the variant that it answers.
    stamp: str
    # What the rules gave, before any decision on credit.
    mark: Mark
    worth: float
    key: str
    key_value: float | None
    rules: Rules
    dropped: bool = False
    decision: Decision | None = None
    # A decision about an earlier text or paper, which is therefore not applied.
    stale_decision: Decision | None = None
    # For a part that a person marks, `key` is the model answer.
    by_hand: bool = False
    rubric: tuple[RubricItem, ...] = ()
    key_figure: Figure | None = None

    @property
    def credit(self) -> float:
        decided = self.decision.credit if self.decision else None
        return self.mark.credit if decided is None else decided

    @property
    def points(self) -> float:
        return self.credit * self.worth

    @property
    def is_unmarked(self) -> bool:
        """A part that waits for a person has no points yet, which is not the same as none."""
        return self.by_hand and self.needs_review

    @property
    def overridden(self) -> bool:
        return self.decision is not None and self.decision.credit is not None

    @property
    def verdict(self) -> str:
        return DROPPED if self.dropped else DECIDED if self.overridden else self.mark.verdict.value

    @property
    def read_as(self) -> str:
        return with_true_minus(self.mark.read_as)

    @property
    def reason(self) -> str:
        if self.dropped:
            return "This part was dropped, and counts for nobody."
        if not self.decision or self.decision.withdraws:
            return self.mark.reason
        if self.overridden:
            return f"Marked by {self.decision.author}. {self.decision.note}".strip()
        author = self.decision.author
        said = f"{author[:1].upper()}{author[1:]} read this as {self.decision.read_as}. {self.mark.reason}"
        return f"{said} {self.decision.note}".strip()

    @property
    def needs_review(self) -> bool:
        if self.dropped or self.overridden:
            return False
        return self.stale_decision is not None or self.mark.verdict in (Verdict.REVIEW, Verdict.UNREADABLE)


@dataclass(frozen=True, slots=True)
class PagePicture:
    """A scanned page. `file` is named from the exam's folder, and lengths are in millimetres."""

    id: str
    file: str
    number: int
    width: float
    height: float
    places: Mapping[str, Rectangle]


@dataclass(frozen=True, slots=True)
class StudentResult:
    """An absent student has no parts, and no total."""

    student_id: str
    name: str
    paper_id: str
    parts: Sequence[PartResult]
    out_of: float
    pages: tuple[PagePicture, ...] = ()
    # The percentage of the points earned that is taken off for lateness.
    late_penalty: int = 0

    def part(self, column: str) -> PartResult | None:
        return next((part for part in self.parts if part.column == column), None)

    @property
    def absent(self) -> bool:
        return not self.parts

    @property
    def earned(self) -> float:
        """The points before any late penalty."""
        return round_points(sum(part.points for part in self.parts))

    @property
    def total(self) -> float | None:
        return None if self.absent else round_points(self.earned * (100 - self.late_penalty) / 100)

    @property
    def to_review(self) -> int:
        return sum(part.needs_review for part in self.parts)


def review_queue(results: Sequence[StudentResult]) -> list[tuple[StudentResult, PartResult]]:
    """The parts that a person marks come last, each for the whole class at once."""
    queue = [(result, part) for result in results for part in result.parts if part.needs_review]
    return sorted(queue, key=lambda pair: pair[1].column if pair[1].by_hand else "")


def scaled_totals(present: Sequence[StudentResult]) -> tuple[list[float], float]:
    """Totals as shares of the most that a paper offers, and that most. A drop can leave papers unequal."""
    most = max(result.out_of for result in present)
    return [(one.total or 0.0) * (most / one.out_of if one.out_of else 1) for one in present], most


def with_true_minus(text: str) -> str:
    """A spreadsheet takes "-5 MPa" for a formula, so a CSV file would put an apostrophe before it."""
    return re.sub(r"(?<!\S)-(?=[0-9])", "−", text)


def round_points(points: float) -> float:
    return round(points, POINT_DECIMALS) + 0.0


def format_points(points: float) -> str:
    """Points as people read them: "2.5", "3.33", "10"."""
    return f"{round(points, 2) + 0.0:g}"
