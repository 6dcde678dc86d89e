"""An exam's papers as a question bank, in which every answer is a number or a choice."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from typing import NamedTuple

from markupsafe import Markup

from graders.kinds import ChoiceKey, FormulaKey, NumberKey
from graders.marks import Rules, Tolerance
from probgen.common.errors import InputError, join_names
from probgen.common.parallel import parallel_map
from probgen.documents import html, wording
from probgen.documents.paper import Heading, Paper
from probgen.documents.png import MARGIN_MILLIMETRES, to_small_png
from probgen.exams.scheme import marking_scheme
from probgen.exams.settings import ExamSettings
from probgen.graphics.shapes import Figure
from probgen.lms.formula_parts import as_number
from probgen.notation.tree import Text
from probgen.problems.record import Part, Problem, part_letter

DOTS_PER_INCH = 170
# At this size a figure's lettering matches the text around it.
_PIXELS_PER_MILLIMETRE = 4.6
_CELL = "padding:2px 10px;border:1px solid #999"
# Moodle and Canvas both remove style sheets, but keep inline styles.
_STYLES = {
    "figure": "margin:1em 0",
    "data": "margin:1em 0;border-collapse:collapse;text-align:center",
    "scrolling": "overflow-x:auto",
    "unbroken": "white-space:nowrap",
    "equation": "margin-left:1em;line-height:2.4",
    "answers": "margin-left:2em;white-space:nowrap",
}


class _Change(NamedTuple):
    """What a quiz does with a kind of part. Each text completes a sentence that starts with the parts."""

    of_one: str
    of_several: str


_DROPPED = _Change("is dropped, and is left out.", "are dropped, and are left out.")
_WORTHLESS = _Change("is worth nothing, and is left out.", "are worth nothing, and are left out.")
_BY_HAND = _Change(
    "is marked by hand, and is left out. Add it to the quiz as an essay question.",
    "are marked by hand, and are left out. Add them to the quiz as essay questions.",
)
_FORMULA_LEFT_OUT = _Change(
    "asks for a formula, which a quiz cannot mark. It is left out.",
    "ask for a formula, which a quiz cannot mark. They are left out.",
)
_FORMULA_AS_NUMBER = _Change(
    "asks for a formula, which a quiz cannot mark. It asks for the formula's value.",
    "ask for a formula, which a quiz cannot mark. Each asks for the formula's value.",
)
_MAX_NAMED = 5


@dataclass(frozen=True)
class AnswerBox:
    """A marked part, with its answer box. `index` counts all the parts of its problem, marked or not."""

    index: int
    part: Part
    key: NumberKey | ChoiceKey
    points: float
    rules: Rules

    @property
    def letter(self) -> str:
        return part_letter(self.index)


@dataclass(frozen=True)
class Variant:
    """One variant of a problem. `label` is its paper's version letter or number, and never a student's id."""

    label: str
    problem: Problem
    boxes: tuple[AnswerBox, ...]

    @property
    def points(self) -> float:
        return round(sum(box.points for box in self.boxes), 2)


@dataclass(frozen=True)
class Slot:
    """One problem of the exam, with the variants from which a student gets one."""

    number: int
    variants: tuple[Variant, ...]

    @property
    def title(self) -> str:
        titles = {variant.problem.title for variant in self.variants}
        return titles.pop() if len(titles) == 1 else f"One of {len(titles)} problems"

    @property
    def points(self) -> float:
        """The mean over the variants, which differ if a part that only some of them have is dropped."""
        return round(sum(variant.points for variant in self.variants) / len(self.variants), 2)


@dataclass(frozen=True)
class Bank:
    heading: Heading
    slots: tuple[Slot, ...]
    notices: tuple[str, ...]

    @property
    def variants(self) -> list[Variant]:
        return [variant for slot in self.slots for variant in slot.variants]


def make_bank(papers: Sequence[Paper], settings: ExamSettings) -> Bank:
    """Make the bank with the points, tolerances and dropped parts of `settings`, not those of the papers."""
    changed: dict[_Change, dict[str, None]] = defaultdict(dict)
    if not settings.marking.policy:
        # A quiz cannot look for the cause of wrong answers, so it gives partial credit only if asked to.
        settings = settings.model_copy(
            update={"marking": settings.marking.model_copy(update={"policy": "legacy"})}
        )
    labels = [paper.version or f"{at:0{len(str(len(papers)))}}" for at, paper in enumerate(papers, start=1)]
    slots = []
    for position in range(len(settings.problems)):
        problems = [paper.questions[position].problem for paper in papers]
        variants = (
            Variant(label, problem, tuple(_boxes(problem, position, settings, changed)))
            for label, problem in zip(labels, problems, strict=True)
        )
        if marked := tuple(variant for variant in variants if variant.boxes):
            slots.append(Slot(position + 1, marked))
    if not slots:
        raise InputError("Every part is dropped or worth no points, so there is nothing to export.")
    notices = [_notice(change, list(columns)) for change, columns in changed.items()]
    notices += _unsupported_settings(slots, settings)
    return Bank(papers[0].heading, tuple(slots), tuple(notices))


def problems_named(slots: Sequence[Slot]) -> str:
    numbers = [str(slot.number) for slot in slots]
    if len(numbers) > _MAX_NAMED:
        return f"{len(numbers)} problems ({join_names(numbers, _MAX_NAMED)})"
    return f"problem{'s' * (len(numbers) > 1)} {', '.join(numbers)}"


def _notice(change: _Change, columns: Sequence[str]) -> str:
    if len(columns) == 1:
        return f"{columns[0]} {change.of_one}"
    return f"{len(columns)} parts ({join_names(columns, _MAX_NAMED)}) {change.of_several}"


def _boxes(
    problem: Problem, position: int, settings: ExamSettings, changed: dict[_Change, dict[str, None]]
) -> Iterator[AnswerBox]:
    """Yield a box for each part that a quiz can mark, and add to `changed` those that it changes."""
    schemes = marking_scheme(settings, position, problem)
    for index, (part, scheme) in enumerate(zip(problem.parts, schemes, strict=True)):
        column, rules = f"{position + 1}{part_letter(index)}", scheme.rules
        if scheme.dropped or not scheme.points:
            changed[_DROPPED if scheme.dropped else _WORTHLESS][column] = None
            continue
        if part.key.widget == "by_hand":
            changed[_BY_HAND][column] = None
        if isinstance(part.key, FormulaKey):
            part = as_number(problem, part, part.key) or part
            rules = rules if rules.tolerance.relative else replace(rules, tolerance=Tolerance())
            changed[_FORMULA_LEFT_OUT if part.key.number is None else _FORMULA_AS_NUMBER][column] = None
        if isinstance(part.key, NumberKey | ChoiceKey):
            yield AnswerBox(index, part, part.key, scheme.points, rules)


def _unsupported_settings(slots: Sequence[Slot], settings: ExamSettings) -> Iterator[str]:
    marking = settings.marking.rules
    if marking.follow_through and any(len(variant.boxes) > 1 for slot in slots for variant in slot.variants):
        yield "There is no follow-through credit: a quiz marks each part against its own key alone."
    lost = {
        "marking.rounded_too_far": marking.rounded_too_far > 0,
        "marking.missing_unit": marking.missing_unit < 1,
        "marking.figures": marking.figures is not None and marking.too_few_figures < 1,
        "decimal_mark": settings.decimal_mark is not None,
    }
    if names := [name for name, is_set in lost.items() if is_set]:
        yield f"A quiz reads bare numbers in its own way, so these settings do not apply: {', '.join(names)}."
    if uneven := [slot for slot in slots if len({variant.points for variant in slot.variants}) > 1]:
        yield (
            f"The variants of {problems_named(uneven)} are worth different points, since only some have the "
            f"part that is left out. A problem counts for their mean: {uneven[0].points:g} for problem "
            f"{uneven[0].number}."
        )


class PageRenderer:
    """Writes variants as HTML, with PNG figures. `prefix` goes before each image's name in its address."""

    def __init__(self, bank: Bank, prefix: str) -> None:
        self._prefix = prefix
        figures = list(dict.fromkeys(each for variant in bank.variants for each in _figures(variant)))
        drawn = parallel_map(partial(to_small_png, dots_per_inch=DOTS_PER_INCH), figures, "Drawing figures")
        self._names: dict[Figure, str] = {}
        self._written: dict[int, tuple[Markup, Markup]] = {}
        self.pictures: dict[str, bytes] = {}
        for png, figure in zip(drawn, figures, strict=True):
            self._names[figure] = name = f"probgen-{sha256(png).hexdigest()[:16]}.png"
            self.pictures[name] = png

    def statement(self, variant: Variant) -> Markup:
        return self._fragments(variant)[0]

    def solution(self, variant: Variant, boxes: Sequence[AnswerBox]) -> Markup:
        """Write the worked solution, followed by the answers to `boxes`."""
        working = self._fragments(variant)[1]
        answers = Markup("<br>").join(Markup("({}) {}").format(box.letter, _answer(box)) for box in boxes)
        return Markup("<h4>Worked solution</h4>{}<h5>Key</h5><p>{}</p>").format(working, answers)

    def drawings(self, box: AnswerBox) -> Markup:
        """The drawings that a choice is made among, if it has any."""
        return _styled(html.figure(box.part.figure, self._image)) if box.part.figure else Markup()

    def pictures_in(self, page: str) -> dict[str, bytes]:
        names = re.findall(f'<img src="{re.escape(self._prefix)}([^"]+)"', page)
        return {name: self.pictures[name] for name in names}

    def _fragments(self, variant: Variant) -> tuple[Markup, Markup]:
        """Return the statement and solution. They are cached by `id`, because a variant is slow to hash."""
        if id(variant) not in self._written:
            self._written[id(variant)] = (
                _styled(html.statement(variant.problem, tex=True, image=self._image)),
                _styled(html.solution(variant.problem, tex=True, image=self._image, level=5)),
            )
        return self._written[id(variant)]

    def _image(self, figure: Figure) -> Markup:
        width = round((figure.width + 2 * MARGIN_MILLIMETRES) * _PIXELS_PER_MILLIMETRE)
        tag = Markup('<img src="{}{}" width="{}" style="max-width:100%;height:auto" alt="{}">')
        return tag.format(self._prefix, self._names[figure], width, figure.description)


def text_html(pieces: Text) -> Markup:
    return _styled(html.text(pieces, tex=True))


def ask_html(box: AnswerBox) -> Markup:
    """Write a part's question, with its hint and tolerance."""
    hint = wording.hint(box.part, box.rules.tolerance, usual=None)
    return text_html(box.part.ask) + (Markup(" <em>({})</em>").format(text_html(hint)) if hint else "")


def _answer(box: AnswerBox) -> Markup:
    right = tuple(option.label for option in box.key.options if option.name == box.key.as_typed())
    return text_html(right or wording.named_answer(box.part))


def _figures(variant: Variant) -> list[Figure]:
    figures = (
        variant.problem.figure,
        *(box.part.figure for box in variant.boxes),
        *(step.figure for step in variant.problem.solution),
    )
    return [figure for figure in figures if figure and not figure.is_blank]


def _styled(fragment: Markup) -> Markup:
    """Replace class names with inline styles."""

    def restyle(tag: re.Match[str]) -> str:
        style = _CELL if tag[1] in ("td", "th") else _STYLES.get(tag[2])
        scope = re.search(r' scope="\w+"', tag[0])
        return f"<{tag[1]}{scope[0] if scope else ''}" + (f' style="{style}">' if style else ">")

    # The pattern cannot match a user's text, because angle brackets in it are escaped.
    return Markup(re.sub(r'<(td|th|\w+(?= class=))\b(?: class="(\w+)")?[^>]*>', restyle, str(fragment)))
