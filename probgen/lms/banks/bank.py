"""An exam's papers as a question bank, in which every answer is a number or a choice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from graders.kinds import ChoiceKey, FormulaKey, NumberKey, Tolerance
from graders.marks import Rules
from probgen.common.errors import InputError
from probgen.documents.paper import Heading, Paper, part_letter
from probgen.exams.scheme import marking_scheme
from probgen.exams.settings import ExamSettings
from probgen.lms.banks.formulas import as_number
from probgen.problems.record import Part, Problem


@dataclass(frozen=True)
class Box:
    """A part that is marked. `index` is its place among all the parts of its problem."""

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
    """`label` is its paper's version letter or place in the class, and so names no student."""

    label: str
    problem: Problem
    boxes: tuple[Box, ...]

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
        """The mean, since variants are worth different amounts if a part that only some have is dropped."""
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
    """`settings` give the points, tolerances and dropped parts, which may differ from those on the papers."""
    notices: list[str] = []
    labels = [paper.version or f"{at:0{len(str(len(papers)))}}" for at, paper in enumerate(papers, start=1)]
    slots = []
    for position in range(len(settings.problems)):
        problems = [paper.questions[position].problem for paper in papers]
        variants = (
            Variant(label, problem, tuple(_boxes(problem, position, settings, notices)))
            for label, problem in zip(labels, problems, strict=True)
        )
        if marked := tuple(variant for variant in variants if variant.boxes):
            slots.append(Slot(position + 1, marked))
    if not slots:
        raise InputError("Every part is dropped or worth no points, so there is nothing to export.")
    notices += _lost_rules(slots, settings)
    return Bank(papers[0].heading, tuple(slots), tuple(dict.fromkeys(notices)))


def either_sign(value: float, key: NumberKey) -> list[float]:
    """A quiz has no notion of a size, so it is given both signs."""
    return [value] if key.signed or not value else [abs(value), -abs(value)]


def _boxes(problem: Problem, position: int, settings: ExamSettings, notices: list[str]) -> Iterator[Box]:
    schemes = marking_scheme(settings, position, problem)
    for index, (part, scheme) in enumerate(zip(problem.parts, schemes, strict=True)):
        column, rules = f"{position + 1}{part_letter(index)}", scheme.rules
        if scheme.dropped or not scheme.points:
            notices.append(
                f"{column} is {'dropped' if scheme.dropped else 'worth nothing'}, and is left out."
            )
            continue
        if isinstance(part.key, FormulaKey):
            part = as_number(problem, part, part.key) or part
            rules = rules if rules.tolerance.relative else replace(rules, tolerance=Tolerance())
            fate = "It is left out" if isinstance(part.key, FormulaKey) else "It asks for the formula's value"
            notices.append(f"{column} asks for a formula, which a quiz cannot mark. {fate}.")
        if not isinstance(part.key, FormulaKey):
            yield Box(index, part, part.key, scheme.points, rules)


def _lost_rules(slots: Sequence[Slot], settings: ExamSettings) -> Iterator[str]:
    marking = settings.marking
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
    for slot in slots:
        if len({variant.points for variant in slot.variants}) > 1:
            yield (
                f"The variants of problem {slot.number} are worth different points, since only some have "
                f"the part that is left out. The problem counts for their mean, {slot.points:g}."
            )
