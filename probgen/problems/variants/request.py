"""What an exam, a drill or `probgen show` asks of a template, and the values left to sample from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from graders.marks import Tolerance
from graders.units import TEMPERATURE, Dimension, UnitSystem, describe
from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.quantities import parse_quantity, system_of
from probgen.expressions.tree import Value
from probgen.problems.format.loading import Template
from probgen.problems.format.materials import material_names
from probgen.problems.format.plan import Plan
from probgen.problems.format.ranges import ValueRange, looks_like_range, parse_range, single


@dataclass(frozen=True)
class Request:
    units: UnitSystem = "si"
    # Givens and choices by name, written as in a template: "30 m", and "12..20 m by 1".
    fixed: Mapping[str, str] = field(default_factory=dict)
    ranges: Mapping[str, str] = field(default_factory=dict)
    # The names of the parts to ask. If empty, all but the optional ones are asked.
    parts: tuple[str, ...] = ()
    tolerance: Tolerance = field(default_factory=Tolerance)
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    # The number of options, by the name of a part or by "*" for every numeric part.
    multiple_choice: Mapping[str, int] = field(default_factory=dict)
    # Ask the optional parts too.
    every_part: bool = False
    # Ask the parts for the diagrams too, whichever `parts` are named.
    every_diagram: bool = False
    # Where fixed givens break the template's conditions, give notices and not an error.
    lenient: bool = False

    def tolerance_of(self, part: str) -> Tolerance:
        return self.tolerances.get(part, self.tolerance)


@dataclass(frozen=True)
class SampleSpace:
    """The combinations of choices that remain, their weights, and the ranges and materials that were set."""

    combinations: tuple[Mapping[str, Value], ...]
    weights: tuple[int, ...]
    ranges: Mapping[str, ValueRange]
    materials: Mapping[str, tuple[str, ...]]


def sample_space(template: Template, request: Request) -> SampleSpace:
    return _sample_space(template, request.units, tuple(request.fixed.items()), tuple(request.ranges.items()))


@lru_cache(maxsize=256)
def _sample_space(
    template: Template,
    system: UnitSystem,
    fixed: tuple[tuple[str, str], ...],
    narrowed: tuple[tuple[str, str], ...],
) -> SampleSpace:
    combinations = list(template.combinations)
    ranges: dict[str, ValueRange] = {}
    materials: dict[str, tuple[str, ...]] = {}
    # Choices come first, so that plans are made only for the combinations that remain.
    for name, text in sorted(
        (dict(narrowed) | dict(fixed)).items(), key=lambda item: item[0] not in template.file.choice
    ):
        if name in template.file.choice:
            with located(name):
                allowed = _options(text, template.file.choice[name])
            combinations = [choices for choices in combinations if choices[name] in allowed]
            if not combinations:
                raise InputError(f"{name} = {text} does not go with the other settings.")
            continue
        plans = [template.plan(choices, system) for choices in combinations]
        having = [plan for plan in plans if name.partition(".")[0] in plan.givens and name in plan.kinds]
        if not having:
            known = dict.fromkeys(
                [*template.file.choice, *(given for plan in plans for given in plan.givens)]
            )
            raise InputError(
                f"there is no given '{name}' to go with the other settings. {suggestion(name, known)}"
            )
        combinations = [dict(plan.choices) for plan in having]
        with located(name):
            if isinstance(kind := having[0].kinds[name], Dimension):
                ranges[name] = _set_range(text, name in dict(fixed), kind, having[0])
            else:
                materials[name] = material_names([word.strip() for word in text.split(",")])
    return SampleSpace(
        tuple(combinations), tuple(_weight(template, choices) for choices in combinations), ranges, materials
    )


def _weight(template: Template, choices: Mapping[str, Value]) -> int:
    weight = 1
    for name, value in choices.items():
        weight *= template.file.choice[name].count(value)
    return weight


def _options(text: str, options: tuple[Value, ...]) -> list[Value]:
    wanted: list[Value] = [word.strip() for word in text.split(",")]
    if text in options:
        wanted = [text]
    elif looks_like_range(text) and not isinstance(options[0], str):
        wanted = list(parse_range(text).numbers)
    if any(value not in options for value in wanted):
        raise InputError(f"'{text}' is not among its choices: {', '.join(map(str, dict.fromkeys(options)))}.")
    return wanted


def _set_range(text: str, is_fixed: bool, dimension: Dimension, plan: Plan) -> ValueRange:
    value_range = single(parse_quantity(text, dimension)) if is_fixed else parse_range(text)
    if value_range.dimension != dimension:
        raise InputError(
            f'"{text}" is {describe(value_range.dimension)}, but {describe(dimension)} is needed.'
        )
    if dimension == TEMPERATURE and value_range.unit != plan.display.of(TEMPERATURE):
        # A reading and a change convert differently, and a given may be either.
        raise InputError(
            f"give it in {plan.display.of(TEMPERATURE)}, as the problem is in {plan.system.upper()} units."
        )
    return value_range


def system_implied(fixed: Mapping[str, str]) -> UnitSystem | None:
    """The unit system that these values are written in, if they agree on one."""
    systems = set()
    for text in fixed.values():
        if looks_like_range(text):
            systems.add(system_of(parse_range(text).unit))
    systems.discard(None)
    return systems.pop() if len(systems) == 1 else None
