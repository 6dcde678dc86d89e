"""Planning the parts that a problem asks."""

import re
from collections.abc import Mapping

from graders.units import TEMPERATURE, Dimension
from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula
from probgen.expressions.parsing import NAME, spell
from probgen.expressions.tree import Name, substituted
from probgen.problems.format.names import Names
from probgen.problems.format.plan import OptionPlan, PartPlan, Wording
from probgen.problems.format.schema import PartEntry, StepEntry
from probgen.problems.format.scope import Scope
from probgen.problems.format.senses import check_sense
from probgen.problems.format.step_plans import Steps, expect_check, named_unit

MAX_PARTS = 26
# What a plus sign may stand for, and how a paper says so.
SIGN_HINTS = {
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
    "plus": "with its sign",
}


def part_name(entry: PartEntry, scope: Scope) -> str:
    """Its own name, or else its answer's: `sigma`, or `AB_stress` for `members.AB.stress`."""
    name = scope.text(entry.name or entry.answer).strip()
    if entry.name or re.fullmatch(NAME, name):
        return name
    if match := re.fullmatch(r"-?(?:members|nodes|supports)\.(\w+)\.(\w+)", name):
        return f"{match[2]}_{match[1]}"
    raise InputError("its answer is a formula, so give the part a `name`.")


def plan_part(
    place: str,
    entry: PartEntry,
    scope: Scope,
    when: Formula | None,
    steps: Steps,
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
                place, StepEntry(heading="Answers", let=f"{name} = {answer}", unit=entry.unit), scope, when
            )
            answer = name
        kind = names.kinds[answer]
        scale, sign = scope.optional(entry.scale), scope.text(entry.sign)
        with located("scale"):
            names.expect(scale, kind)
        with located("check"):
            expect_check(check, kind, names)
        with located("sign"):
            if sign and sign not in SIGN_HINTS:
                raise InputError(f"'{sign}' is not a sense. {suggestion(sign, SIGN_HINTS)}")
            for equal in (check, *(way.formula for way in steps.definitions[answer])):
                check_sense(sign, equal, figure)
        options = tuple(
            OptionPlan(
                Wording(f"{place}: {at}", option.name, inner),
                Wording(f"{place}: {at}", option.label or option.name, inner),
                tuple(Wording(f"{place}: {at}", alias, inner) for alias in option.aliases),
            )
            for at, option, inner in scope.settled_entries("options", entry.options)
        )
        part = PartPlan(
            place=place,
            name=name,
            ask=Wording(f"{place}: ask", entry.ask, scope),
            answer=answer,
            unit=named_unit(entry.unit, steps.system, kind) or "",
            when=when,
            check=check,
            sign="plus" if entry.thermometer else sign,
            scale=scale,
            thermometer=entry.thermometer,
            options=options,
            symbols=tuple(map(scope.text, entry.symbols)),
            multiple_of=scope.text(entry.multiple_of),
            weight=entry.weight,
            optional=entry.optional,
        )
        _check_kind(part, names)
    return part


def _check_kind(part: PartPlan, names: Names) -> None:
    kind = names.kinds[part.answer]
    if kind == "condition":
        raise InputError("answer: is a condition. Make it a word, as in \"'yes' if g > 0 else 'no'\".")
    if (kind == "word") != (len(part.options) > 1):
        raise InputError("options: a part has two or more exactly when its answer is a word.")
    if part.thermometer and kind != TEMPERATURE:
        raise InputError("thermometer: the answer is not a temperature.")
    if part.multiple_of and names.kind_of(part.multiple_of) != kind:
        raise InputError(f"multiple_of: {part.multiple_of} does not have the answer's dimension.")
    for name in part.symbols:
        if "." in name or not isinstance(names.kind_of(name), Dimension):
            raise InputError(f"symbols: {name} is not a name that a student can type for a number.")
