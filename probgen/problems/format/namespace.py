"""The names that a plan's formulas may use, and the kind of value that each has."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

from probgen.common.errors import InputError, suggestion
from probgen.expressions.dimensions import Kind, expect_kind, kind_of_tree
from probgen.expressions.formula import Formula
from probgen.expressions.parsing import NAME, RESERVED
from probgen.models.base import Model, ResultName


@lru_cache(maxsize=4096)
def solver_result(name: str) -> ResultName | None:
    """Reads `members.AB.force`, or `no_gap.members.AB.force` for a case. None for any other name."""
    words = name.split(".")
    if len(words) in (3, 4):
        return ResultName(*["", *words][-4:])
    return None


class Namespace:
    def __init__(self, choices: Collection[str], model: Model[Any, Any]) -> None:
        self.model = model
        self.kinds: dict[str, Kind] = {}
        self.targets: Mapping[str, Collection[str]] = {}
        self.cases: Collection[str] = ()
        self.choices = choices

    def declare(self, name: str, kind: Kind) -> None:
        if not re.fullmatch(NAME, name) or len(name) > 40 or name in RESERVED or name in self.model.results:
            raise InputError(f"'{name}' cannot be a name. Use letters, digits and _, as in sigma_1.")
        if name in self.kinds or name in self.choices:
            raise InputError(f"'{name}' is already the name of a given, a choice or a step. Rename one.")
        self.kinds[name] = kind

    def kind_of(self, name: str) -> Kind:
        if name in self.kinds:
            return self.kinds[name]
        result = solver_result(name)
        if not result or not self.targets or result.table not in self.model.results:
            raise InputError(f"'{name}' is not defined above this place. {suggestion(name, self.kinds)}")
        allowed = (["", *self.cases], self.targets[result.table], self.model.results[result.table])
        for word, known in zip((result.case, result.target, result.quantity), allowed, strict=True):
            if word not in known:
                raise InputError(f"{name}: there is no '{word}'. {suggestion(word, filter(None, known))}")
        return self.model.results[result.table][result.quantity]

    def kind(self, formula: Formula) -> Kind:
        return kind_of_tree(formula.tree, self.kind_of)

    def expect(self, formula: Formula | None, kind: Kind) -> None:
        if formula:
            expect_kind(formula.tree, kind, self.kind_of)
