"""Plans the parts that a problem asks."""

import re
from collections.abc import Mapping
from typing import Any

from graders.units import NUMBER, TEMPERATURE, Dimension
from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula
from probgen.expressions.parsing import NAME, spell
from probgen.expressions.quantities import parse_quantity, parse_unit
from probgen.expressions.tree import Apply, Name, Word, substituted
from probgen.models.base import Model
from probgen.problems.format.namespace import Namespace, solver_result
from probgen.problems.format.plan import FixedPartPlan, OptionPlan, PartPlan, TextSource
from probgen.problems.format.schema import LetEntry, PartEntry, StepEntry
from probgen.problems.format.scope import Scope
from probgen.problems.format.steps import StepPlanner, expect_check

MAX_PARTS = 26
MAX_OPTIONS = 8
# What a plus sign may stand for, and how a paper says so.
_SIGN_HINTS = {
    "tension": "tension positive",
    "compression": "compression positive",
    "longer": "increase positive",
    "shorter": "decrease positive",
    "right": "positive to the right",
    "left": "positive to the left",
    "up": "positive upward",
    "down": "positive downward",
    "rise": "rise positive",
    "drop": "drop positive",
    "anticlockwise": "anticlockwise positive",
    "clockwise": "clockwise positive",
    "plus": "with its sign",
}


def sign_hints(model: Model[Any, Any]) -> Mapping[str, str]:
    return {**_SIGN_HINTS, **model.sign_hints}


def part_name(entry: PartEntry, scope: Scope) -> str:
    """Its own name, or else its answer's: `sigma`, or `AB_stress` for `members.AB.stress`."""
    name = scope.text(entry.name or ("by_hand" if entry.by_hand else entry.answer)).strip()
    if not entry.name and entry.options and not re.fullmatch(NAME, name):
        return "choice"
    if entry.name or re.fullmatch(NAME, name):
        return name
    if match := re.fullmatch(r"-?(?:members|nodes|supports)\.(\w+)\.(\w+)", name):
        return f"{match[2]}_{match[1]}"
    raise InputError("its answer is a formula, so give the part a `name`.")


def _names_an_option(entry: PartEntry) -> bool:
    return any(option.name == entry.answer for option in entry.options)


def is_fixed(entry: PartEntry, names: Namespace) -> bool:
    return entry.by_hand or (_names_an_option(entry) and entry.answer not in names.kinds)


def plan_fixed_part(
    place: str, entry: PartEntry, scope: Scope, when: Formula | None, names: Namespace
) -> FixedPartPlan:
    with located(f"{place}: when"):
        names.expect(when, "condition")
    if (
        not entry.by_hand
        and not 2 <= len({it.name for it in entry.options}) == len(entry.options) <= MAX_OPTIONS
    ):
        raise InputError(f"{place}: options: give from 2 to {MAX_OPTIONS} options, all different.")
    return FixedPartPlan(
        place=place,
        name=part_name(entry, scope),
        ask=TextSource(f"{place}: ask", entry.ask, scope),
        answer=TextSource(f"{place}: answer", entry.answer, scope),
        rubric=tuple((item.points, TextSource(f"{place}: rubric", item.say, scope)) for item in entry.rubric),
        space=entry.space,
        options=tuple(TextSource(f"{place}: options", it.name, scope) for it in entry.options),
        when=when,
        weight=entry.weight,
        optional=entry.optional,
    )


def plan_part(
    place: str,
    entry: PartEntry,
    scope: Scope,
    when: Formula | None,
    steps: StepPlanner,
    derived: Mapping[str, str],
    figure: Mapping[str, Formula],
) -> PartPlan:
    """An answer that is not already a step becomes one, so call this before `steps.finish`.

    `derived` names the step that stands for each result of the solver, where the steps were derived.
    """
    names = steps.names
    with located(place):
        answer, check = scope.text(entry.answer).strip(), scope.optional(entry.check)
        with located("when"):
            names.expect(when, "condition")
        if answer not in steps.definitions:
            with located("answer"):
                if (
                    entry.options
                    and not names.model.tables
                    and "'" not in answer
                    and answer not in names.kinds
                ):
                    listed = [option.name for option in entry.options]
                    raise InputError(f"'{answer}' is not one of the options. {suggestion(answer, listed)}")
                names.kind(asked := scope.formula(entry.answer))
                if answer in names.kinds and not entry.name:
                    raise InputError(f"{answer} is a given. Name a step, or a result of the solver.")
            answer = spell(
                substituted(asked.tree, lambda path: Name(derived[path]) if path in derived else None)
            )
            check = check or (asked if answer != asked.text else None)
        name = part_name(entry, scope)
        if answer not in steps.definitions:
            steps.add(
                place,
                StepEntry(heading="Answers", let=(LetEntry(value=f"{name} = {answer}"),), unit=entry.unit),
                scope,
                when,
            )
            answer = name
        kind = names.kinds[answer]
        scale, sign = scope.optional(entry.scale), scope.text(entry.sign)
        with located("scale"):
            names.expect(scale, kind)
        with located("check"):
            expect_check(check, kind, names)
        with located("sign"):
            if sign and sign not in (known := sign_hints(names.model)):
                raise InputError(f"'{sign}' is not a sign convention. {suggestion(sign, known)}")
            for equal in (check, *(each.formula for each in steps.definitions[answer])):
                _check_sign(sign, equal, figure, names.model)
        options = tuple(
            OptionPlan(
                TextSource(f"{place}: {at}", option.name, inner),
                TextSource(f"{place}: {at}", option.label or option.name, inner),
                tuple(TextSource(f"{place}: {at}", alias, inner) for alias in option.aliases),
            )
            for at, option, inner in scope.static_entries("options", entry.options)
        )
        part = PartPlan(
            place=place,
            name=name,
            ask=TextSource(f"{place}: ask", entry.ask, scope),
            answer=answer,
            unit=steps.units.named(entry.unit, kind) or "",
            when=when,
            check=check,
            sign="plus" if entry.thermometer else sign,
            scale=scale,
            thermometer=entry.thermometer,
            options=options,
            symbols=tuple(
                own.text(it.value) for _, it, own in scope.static_entries("symbols", entry.symbols)
            ),
            multiple_of=scope.text(entry.multiple_of),
            weight=entry.weight,
            optional=entry.optional,
            period=_period(scope.text(entry.period)),
        )
        _check_kind(part, names)
    return part


def _period(written: str) -> float:
    if not written:
        return 0.0
    with located("period"):
        period = parse_quantity(written, NUMBER)
        if period.number <= 0 or not parse_unit(period.unit).is_angle:
            raise InputError('should be an angle that is greater than zero, such as "180 deg".')
    return period.si


def _check_sign(
    sign: str, equal: Formula | None, figure: Mapping[str, Formula], model: Model[Any, Any]
) -> None:
    """Where the answer is `equal` to a solver result, their sign conventions must agree."""
    match equal.tree if equal else None:
        case Name(name):
            written, corrected = 1, f"-{name}"
        case Apply("neg", (Name(name),)):
            written, corrected = -1, name
        case _:
            return
    stated = figure["direction"].tree if "direction" in figure else None
    result = solver_result(name)
    rule = result and model.sign_rule(result, sign, stated.text if isinstance(stated, Word) else None)
    if rule and rule.sense == -written:
        raise InputError(
            f"{name} is positive {rule.positive}, so with '{sign}' the key would have the wrong sign. "
            f'Write "{corrected}", or change the sign.'
        )


def _check_kind(part: PartPlan, names: Namespace) -> None:
    kind = names.kinds[part.answer]
    if kind == "condition":
        raise InputError("answer: is a condition. Make it a word, as in \"'yes' if g > 0 else 'no'\".")
    if (kind == "word") != (len(part.options) > 1):
        raise InputError("options: give two or more if the answer is a word, and otherwise give none.")
    if part.period and (kind != NUMBER or not part.sign or part.symbols or part.multiple_of):
        raise InputError(
            "period: is for an angle that is asked for as a number. The part also needs a `sign`."
        )
    if part.thermometer and kind != TEMPERATURE:
        raise InputError("thermometer: the answer is not a temperature, so remove this key.")
    if part.multiple_of and names.kind_of(part.multiple_of) != kind:
        raise InputError(
            f"multiple_of: {part.multiple_of} does not have the answer's dimension. Name a given that has it."
        )
    for name in part.symbols:
        if "." in name or not isinstance(names.kind_of(name), Dimension):
            raise InputError(
                f"symbols: a student cannot use {name} in a formula. "
                "List only givens and steps that are numbers and have no dot in their names."
            )
