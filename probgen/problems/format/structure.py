"""Plans a template's structure: the tables that its model declares, with a formula for each quantity."""

from collections.abc import Collection, Mapping
from typing import Any

from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula
from probgen.expressions.tree import Literal, walk
from probgen.models.base import Model
from probgen.models.components import TOP_LEVEL, Component, Components, QuantityKey, Table
from probgen.problems.format.namespace import Namespace
from probgen.problems.format.schema import TemplateFile
from probgen.problems.format.scope import Scope
from probgen.problems.format.sections import Section


def plan_structure(
    file: TemplateFile,
    model: Model[Any, Any],
    scope: Scope,
    materials: Collection[str],
    sections: Mapping[str, Section],
) -> Components[Formula]:
    entries = []
    for table, keys in model.tables.items():
        found = (
            [("", file, scope)] if table == TOP_LEVEL else scope.static_entries(table, getattr(file, table))
        )
        for place, entry, inner in found:
            with located(place or "structure"):
                entries.append(_component(table, place, keys, dict(entry), inner, sections))
    return model.complete(Components(model.tables, tuple(entries)), materials)


def _component(
    table: str,
    place: str,
    keys: Table,
    written: dict[str, Any],
    scope: Scope,
    sections: Mapping[str, Section],
) -> Component[Formula]:
    words = {key: scope.text(written[key]) for key in ("material", "section") if written.get(key)}
    if "section" in words:
        written |= _section_keys(words["section"], sections, keys, written)
    word_lists = {}
    values: dict[str, tuple[Formula, ...]] = {}
    for key, declared in keys.items():
        with located(key):
            if not (source := written[key]):
                if declared.required:
                    raise InputError("should not be empty.")
            elif isinstance(declared, QuantityKey):
                values |= _formulas(key, declared, source, scope)
            elif declared.is_list:
                word_lists[key] = tuple(map(scope.text, source))
            else:
                words[key] = scope.text(source)
    return Component(table, place, words, values, word_lists)


def _section_keys(
    name: str, sections: Mapping[str, Section], keys: Table, written: Mapping[str, Any]
) -> dict[str, str]:
    if name not in sections:
        raise InputError(f"section: '{name}' is not a given with a `section`. {suggestion(name, sections)}")
    section = sections[name]
    for key in section.shape.member:
        if key not in keys:
            raise InputError(f"section: a member of this model cannot have the shape '{section.shape_name}'.")
        if written[key]:
            raise InputError(f"give either its section or its {key}, but not both.")
    return {key: section.fill(pattern) for key, pattern in section.shape.member.items()}


def _formulas(key: str, declared: QuantityKey, source: Any, scope: Scope) -> dict[str, tuple[Formula, ...]]:
    if not declared.by_node:
        return {key: tuple(map(scope.formula, [source] if isinstance(source, str) else source))}
    if declared.most > 1:
        found: dict[str, tuple[Formula, ...]] = {}
        for node, alternatives in source.items():
            for place, entry, inner in scope.static_entries(node, alternatives):
                with located(place):
                    if not declared.least <= len(entry.value) <= declared.most:
                        raise InputError(f"should be {declared.expected}.")
                    found.setdefault(f"{key}.{inner.text(node)}", tuple(map(inner.formula, entry.value)))
        return found
    by_node = scope.keyed(key, source)
    return {f"{key}.{node}": (inner.formula(text),) for node, (text, inner) in by_node.items()}


def check_dimensions(structure: Components[Formula], names: Namespace) -> None:
    for component, key, declared, formulas in structure.quantities():
        with located(component.place_of(key)):
            for formula in formulas:
                if any(name not in names.kinds and "." in name for name in formula.names):
                    raise InputError(
                        f"{formula.text} uses a result of the solver, but may use only givens and steps."
                    )
                names.expect(formula, declared.dimension)


def check_no_hidden_values(structure: Components[Formula]) -> None:
    """Derived steps use every quantity of the structure, but a paper shows only those that are givens."""
    for component, key, _, formulas in structure.quantities():
        for node in (node for formula in formulas for node in walk(formula.tree)):
            if isinstance(node, Literal) and node.number and node.unit:
                raise InputError(
                    f"{component.place_of(key)}: a student would never see {node.number:g} {node.unit}, "
                    "because a paper shows only givens. "
                    "Name it under [given], and write that name here."
                )
