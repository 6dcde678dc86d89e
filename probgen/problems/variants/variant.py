"""One random sample of a plan's givens, and what follows from it."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from random import Random

from graders.units import Dimension
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import RESULT_FIGURES, Quantity, parse_unit, rounded
from probgen.expressions.tree import Name, Value
from probgen.problems.format.materials import Material, material
from probgen.problems.format.plan import (
    DrawnPartPlan,
    FixedPartPlan,
    GivenPlan,
    MistakePlan,
    PartPlan,
    Plan,
    StepPlan,
)
from probgen.problems.format.ranges import ValueRange
from probgen.problems.variants.evaluation import Evaluation, EvaluationContext, EvaluationError
from probgen.problems.variants.request import Request, SampleSpace
from probgen.problems.variants.solving import result_of


@dataclass
class Variant:
    plan: Plan
    request: Request
    # The givens as they are printed, and in SI. Every result is computed from these.
    printed: dict[str, Quantity] = field(default_factory=dict)
    givens: dict[str, Value] = field(default_factory=dict)
    materials: dict[str, Material] = field(default_factory=dict)
    # The ways in which fixed givens contradict the template's limits or the sampled material.
    conflicts: list[str] = field(default_factory=list)

    @cached_property
    def values(self) -> Evaluation:
        return Evaluation(
            EvaluationContext(self.givens, self.plan.definitions, partial(result_of, self.plan))
        )

    @cached_property
    def symbolic(self) -> tuple[str, ...]:
        return tuple(name for name, given in self.plan.givens.items() if given.symbolic)

    @cached_property
    def steps(self) -> tuple[StepPlan, ...]:
        """The steps that apply. If several define one name, the first is used."""
        first: dict[object, StepPlan] = {}
        for index, step in enumerate(self.plan.steps):
            if (step.name or index) not in first and self.values.applies(step.when):
                first[step.name or index] = step
        return tuple(first.values())

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        """Each step's formula, with every `if` replaced by the branch that this variant takes."""
        for step in self.steps:
            if step.name:
                self.values[step.name]
        return {step.name: self.values.taken(step.formula) for step in self.steps if step.formula}

    @cached_property
    def all_parts(self) -> tuple[PartPlan, ...]:
        first: dict[str, PartPlan] = {}
        for part in self.plan.parts:
            if part.name not in first and self.values.applies(part.when):
                first[part.name] = part
        return tuple(first.values())

    @cached_property
    def parts(self) -> tuple[PartPlan, ...]:
        """The parts that are asked, in the template's order."""
        wanted = self.request.parts
        parts = [
            part for part in self.all_parts if self._is_asked(part.name, part.optional, bool(part.diagram))
        ]
        found = {part.name for each in (parts, self.fixed_parts, self.drawn_parts) for part in each}
        if not found.issuperset(wanted) and not self.request.every_part:
            raise EvaluationError("the parts that were chosen are not all asked")
        # A value of a diagram is left out if one of the template's own parts already asks for it.
        own = {part.answer for part in parts if not part.diagram}
        return tuple(part for part in parts if not (part.diagram and part.answer in own))

    def _is_asked(self, name: str, is_optional: bool = False, is_diagram: bool = False) -> bool:
        request = self.request
        if request.every_part or (is_diagram and request.every_diagram):
            return True
        return name in request.parts if request.parts else not is_optional

    @cached_property
    def drawn_parts(self) -> tuple[DrawnPartPlan, ...]:
        return tuple(part for part in self.plan.drawn_parts if self._is_asked(part.name, is_diagram=True))

    @cached_property
    def fixed_parts(self) -> tuple[FixedPartPlan, ...]:
        """The parts that are asked and have no step."""
        first = dict[str, FixedPartPlan]()
        for part in self.plan.fixed_parts:
            if self._is_asked(part.name, part.optional) and self.values.applies(part.when):
                first.setdefault(part.name, part)
        return tuple(first.values())

    @cached_property
    def mistaken(self) -> list[tuple[MistakePlan, Evaluation]]:
        """Each named mistake that applies, and the evaluation with that mistake made."""
        usual = (mistake for mistake in self.plan.mistakes if self.values.applies(mistake.when))
        return [(mistake, self.values.with_context(replaced=mistake.replaced)) for mistake in usual]

    def sources(self, names: Iterable[str]) -> set[str]:
        """These names, and every name that they depend on through a formula or a condition."""
        found: set[str] = set()
        waiting = list(names)
        while waiting:
            name = waiting.pop()
            if name in found:
                continue
            found.add(name)
            if name in self.plan.definitions:
                taken = self.values.definition(name)
                for definition in self.plan.definitions[name]:
                    waiting += definition.when.names if definition.when else ()
                    if definition is taken:
                        waiting += definition.formula.names
                        break
            elif name not in self.givens:
                waiting += self.plan.structure_inputs
        return found

    @cached_property
    def needed(self) -> set[str]:
        drawn = self.plan.structure_inputs if self.drawn_parts else ()
        return self.sources([*(part.answer for part in self.parts), *drawn])

    @cached_property
    def fingerprint(self) -> str:
        """Empty for a problem that is meant to be the same on every paper."""
        if not self.plan.model.tables and not self.needed:
            return ""
        numbers = [(name, *self.printed[name]) for name in self.printed if name in self.needed]
        numbers = [number for number in numbers if number[0] not in self.symbolic]
        # A problem in symbols may differ from another by its choices alone.
        choices = self.plan.choices if self.needed.intersection(self.symbolic) else {}
        return hashlib.sha256(repr((numbers, choices)).encode()).hexdigest()[:20]

    def unit_of(self, part: PartPlan) -> str:
        return part.unit or self.plan.units.get(part.answer, "")


def sample_givens(plan: Plan, request: Request, space: SampleSpace, random: Random) -> Variant:
    variant = Variant(plan, request)
    so_far = Evaluation(EvaluationContext({}, plan.definitions))

    def store(name: str, quantity: Quantity) -> None:
        variant.printed[name] = quantity
        variant.givens[name] = so_far[name] = quantity.si

    for name, given in plan.givens.items():
        if given.materials:
            sampled = variant.materials[name] = material(
                random.choice(space.materials.get(name, given.materials)), plan.system
            )
            variant.givens[name] = so_far[name] = sampled.word
            for key, usual in sampled.properties.items():
                value_range = space.ranges.get(f"{name}.{key}", usual)
                store(f"{name}.{key}", Quantity(random.choice(value_range.numbers), value_range.unit))
        else:
            store(name, _sampled(given, space.ranges.get(name), variant, so_far, random))
        if name in space.ranges or given.materials:
            variant.conflicts += _material_conflicts(given, space, variant)
    return variant


def _sampled(
    given: GivenPlan, set_range: ValueRange | None, variant: Variant, so_far: Evaluation, random: Random
) -> Quantity:
    value_range = set_range or given.value_range
    if given.formula and not value_range:
        return _computed(given.name, given.formula, variant, so_far)
    assert value_range, "A given with no formula has a range."
    numbers = value_range.numbers
    if (given.low or given.high) and not (set_range and given.is_section_size):
        low = so_far.value_of(given.low) if given.low else -1e300
        numbers = value_range.between(low, so_far.value_of(given.high) if given.high else 1e300)
        if not numbers and not set_range:
            raise EvaluationError(f"no value of {given.name} lies between its min and its max")
        if not numbers:
            numbers = value_range.numbers
            variant.conflicts.append(f"{given.name} is outside its min and max")
    if given.formula and given.value_range:
        target = so_far.value_of(given.formula) / parse_unit(value_range.unit).factor
        return Quantity(min(numbers, key=lambda number: abs(number - target)), value_range.unit)
    return Quantity(random.choice(numbers), value_range.unit)


def _computed(name: str, formula: Formula, variant: Variant, so_far: Evaluation) -> Quantity:
    if isinstance(formula.tree, Name) and formula.tree.name in variant.printed:
        return variant.printed[formula.tree.name]
    kind = variant.plan.kinds[name]
    assert isinstance(kind, Dimension), "Planning allows no other kind of given."
    # It takes the unit of the first given of the same dimension that it uses.
    alike = (
        variant.printed[used].unit
        for used in formula.names
        if used in variant.printed and variant.plan.kinds[used] == kind
    )
    unit = next(alike, variant.plan.display.of(kind))
    value = so_far.value_of(formula)
    if not math.isfinite(value):
        raise EvaluationError(f"{name} is not finite")
    return Quantity(rounded(value / parse_unit(unit).factor, RESULT_FIGURES), unit)


def _material_conflicts(given: GivenPlan, space: SampleSpace, variant: Variant) -> Iterable[str]:
    """A fixed modulus of 70 GPa should not be printed beside the word "steel"."""
    properties: Mapping[str, str] = {name: name for name in space.ranges if name.startswith(f"{given.name}.")}
    if given.formula and not given.value_range and isinstance(given.formula.tree, Name):
        properties = {given.name: given.formula.tree.name}
    for name, source in properties.items():
        owner, _, key = source.partition(".")
        if key in ("E", "alpha"):
            usual = variant.materials[owner].properties[key]
            value = variant.printed[name].si / parse_unit(usual.unit).factor
            if not 0.85 * usual.numbers[0] <= value <= 1.15 * usual.numbers[-1]:
                yield f"{name} is far from that of {variant.materials[owner].word}"
