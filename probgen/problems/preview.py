"""One variant on request, for `probgen show`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

from graders.units import UnitSystem
from probgen.common.errors import InputError, located
from probgen.notation.plain import write_math, write_text
from probgen.problems.format.loading import Template, load_template
from probgen.problems.record import Part, Problem, Table, Value
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request, system_implied

_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def one_variant(
    reference: str, seed: str, units: str | None, settings: Iterable[str], parts: Sequence[str]
) -> tuple[Template, Problem]:
    template, fixed = load_template(reference), {}
    for setting in settings:
        name, equals, value = (piece.strip() for piece in setting.partition("="))
        if not (name and equals and value):
            raise InputError(f'--set: cannot read "{setting}". Write NAME=VALUE, as in --set L="30 m".')
        fixed[name] = value
    with located("--set"):
        implied = system_implied(fixed)
    system = cast(UnitSystem, units) or (implied if implied in template.systems else template.systems[0])
    request = Request(system, fixed, every_part=tuple(parts) == ("all",), lenient=True)
    return template, sample(
        template, f"show\0{seed}", request if request.every_part else replace(request, parts=tuple(parts))
    )


def names_to_use(template: Template, problem: Problem) -> str:
    givens = ", ".join(f"{given.name} = {typed}" for given in problem.givens if (typed := _as_typed(given)))
    return f"Givens, for --set: {givens}\nParts, for --part: {', '.join(template.part_names)}"


def _as_typed(given: Value) -> str:
    """As `--set` reads it. Empty for a given that the page shows as a symbol."""
    if isinstance(given.si, str):
        return given.printed
    if not re.match(r"[-−]?\d", given.printed):
        return ""
    return re.sub("×10([⁻⁰¹²³⁴-⁹]+)", lambda power: f"e{power[1].translate(_LOWERED)}", given.printed)


def summary(problem: Problem) -> dict[str, Any]:
    return {
        "template": problem.template,
        "title": problem.title,
        "units": problem.units,
        "text": "\n\n".join(map(write_text, problem.statement)),
        "table": _rows(problem.table),
        "figure": problem.figure.description,
        "givens": _values(problem.givens),
        "parts": [_part(chr(ord("a") + index), part) for index, part in enumerate(problem.parts)],
        "results": _values(problem.results),
        "solution": [
            {
                "heading": step.heading,
                "why": write_text(step.why),
                "table": _rows(step.table),
                "line": " = ".join(map(write_math, step.sides)),
            }
            for step in problem.solution
        ],
        "notices": list(problem.notices),
    }


def _rows(table: Table | None) -> list[list[str]]:
    return [list(map(write_text, row)) for row in (table.head, *table.rows)] if table else []


def _values(values: Iterable[Value]) -> dict[str, Any]:
    return {value.name: {"si": value.si, "printed": value.printed} for value in values if value.printed}


def _part(letter: str, part: Part) -> dict[str, Any]:
    key = part.key
    found: dict[str, Any] = {"part": letter, "name": part.name, "ask": write_text(part.ask), "kind": key.kind}
    found |= {"figure": part.figure.description} if part.figure else {}
    return found | {"hint": write_text(part.hint), "answer": write_text(part.answer)} | key.summary()
