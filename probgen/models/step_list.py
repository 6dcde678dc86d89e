"""Collects derived steps, in the form that they would have in a template."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.tree import Literal
from probgen.models.components import Components

SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_]{0,15}")


def require_safe_names(structure: Components[Formula]) -> None:
    for name in (name for names in structure.result_targets().values() for name in names):
        if not SAFE_NAME.fullmatch(name):
            raise InputError(
                f"'{name}' cannot be used in a formula. Give members and nodes names such as AB or steel_rod."
            )


def require_one_elastic_stage(structure: Components[Formula]) -> None:
    for entry, key, *_ in structure.quantities():
        if key in ("stages", "yield_stress"):
            raise InputError(
                f"{entry.place_of(key)}: steps cannot be derived for yielding, because the order of events"
                " depends on the numbers. Write the steps."
            )


def term(formula: Formula) -> str:
    """The formula in brackets. Zero has none, so that simplification removes it."""
    return "0" if isinstance(formula.tree, Literal) and not formula.tree.number else f"({formula.text})"


def total(terms: Iterable[str]) -> str:
    return f"({' + '.join(terms) or 0})"


class StepList:
    def __init__(self, taken: Collection[str]) -> None:
        self.entries: list[dict[str, Any]] = []
        self._taken = taken
        self._pending: dict[str, Any] = {}

    def name(self, letter: str, tag: str = "") -> str:
        """A name such as N_AB, changed if the template already uses it."""
        name = f"{letter}_{tag}" if tag else letter
        while name in self._taken:
            name += "_1"
        return name

    def heading(self, heading: str) -> None:
        self._pending = {"heading": heading}

    def explain(self, why: str) -> None:
        """Sets the sentence of the next step. It is dropped if another sentence or heading comes first."""
        self._pending["why"] = why

    def add(self, **entry: Any) -> None:
        self.entries.append(self._pending | entry)
        self._pending = {}

    def let(self, name: str, formula: str, **more: Any) -> str:
        self.add(let=f"{name} = {formula}", **more)
        return name

    def holds(self, condition: str) -> None:
        self.add(holds=condition)

    def checked_against(self, results: Mapping[str, str]) -> list[dict[str, Any]]:
        """The entries, with a check on each step that `results` names for a result of the solver."""
        paths = {name: path for path, name in results.items()}
        return [
            {"check": paths.get(entry.get("let", "").partition(" =")[0], "")} | entry
            for entry in self.entries
        ]

    def grouped(self, results: Mapping[str, str]) -> list[dict[str, Any]]:
        """As `checked_against`, but a run of plain lines is one step, as a template's steps are limited."""
        grouped: list[dict[str, Any]] = []
        for entry in self.checked_against(results):
            if "let" not in entry:
                grouped.append(entry)
                continue
            line = {"value": entry.pop("let")} | {
                key: entry.pop(key) for key in ("check", "unit", "gives") if key in entry
            }
            previous = grouped[-1] if grouped else {}
            shared = {key: previous[key] for key in ("when", "hidden", "symbols_only") if previous.get(key)}
            if "let" in previous and {key: value for key, value in entry.items() if value} == shared:
                grouped[-1]["let"].append(line)
            else:
                grouped.append(entry | {"let": [line]})
        return grouped
