"""Plans a template's named mistakes, with the standard ones of templates/mistakes.toml."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula
from probgen.problems.catalogue import TEMPLATES
from probgen.problems.format.namespace import Namespace
from probgen.problems.format.plan import MistakePlan, TextSource
from probgen.problems.format.schema import MistakeEntry
from probgen.problems.format.scope import Scope
from probgen.problems.format.sections import SHAPES, Section
from probgen.problems.format.steps import parse_assignment

# For each hollow shape, the value of its second size that would make it solid.
_SOLID = {"tube": "0", "pipe": "$0 / 2"}


@cache
def standard_mistakes() -> dict[str, Any]:
    """Each standard mistake, under its name and under any other names that it has."""
    library = tomllib.loads((TEMPLATES / "mistakes.toml").read_text(encoding="utf-8"))
    return {name: entry for usual, entry in library.items() for name in (usual, *entry.get("also", ()))}


def plan_mistakes(entries: Iterable[MistakeEntry], scope: Scope, names: Namespace) -> list[MistakePlan]:
    plans = []
    for place, entry, inner, when in scope.each("mistake", entries):
        with located(place):
            names.expect(when, "condition")
            name = inner.text(entry.name)
            standard = standard_mistakes().get(name, {})
            if not standard and "say" not in entry.model_fields_set:
                raise InputError(
                    "'say' is missing. Write what the student is told, "
                    "or use the name of a standard mistake. " + suggestion(name, standard_mistakes())
                )
            lets = [parse_assignment(let.value, at) for _, let, at in inner.static_entries("let", entry.let)]
            say = TextSource(f"{place}: say", entry.say or standard.get("say", ""), inner)
            kind = entry.kind or standard.get("kind")
            plans.append(MistakePlan(name, say, when, checked_replacements(dict(lets), names), kind))
    return plans


def section_mistakes(sections: Iterable[Section], scope: Scope, *, is_derived: bool) -> Iterator[MistakePlan]:
    circles = [section for section in sections if section.shape_name in ("round", *_SOLID)]
    tubes = [section for section in circles if section.shape_name in _SOLID]
    # Derived steps compute each area again from its sizes, so there the sizes are replaced.
    if is_derived:
        radius = {size: f"2 * {size}" for section in circles for size in section.sizes}
        solid = {section.sizes[1]: section.fill(_SOLID[section.shape_name]) for section in tubes}
    else:
        radius = {section.name: f"4 * {section.name}" for section in circles}
        solid = {section.name: section.fill(SHAPES["round"].area) for section in tubes}
    for name, replaced in (("diameter used as radius", radius), ("bore not taken out of the area", solid)):
        if replaced:
            standard = standard_mistakes()[name]
            formulas = {key: scope.formula(text) for key, text in replaced.items()}
            say = TextSource(name, standard["say"], scope)
            yield MistakePlan(name, say, None, formulas, standard["kind"], is_automatic=True)


def checked_replacements(replaced: Mapping[str, Formula], names: Namespace) -> Mapping[str, Formula]:
    for name, formula in replaced.items():
        if name not in names.kinds:
            raise InputError(
                f"there is no given or step '{name}' to replace. {suggestion(name, names.kinds)}"
            )
        with located(name):
            names.expect(formula, names.kinds[name])
    return replaced
