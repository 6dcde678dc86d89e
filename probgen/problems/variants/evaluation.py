"""Working a problem's steps: as they stand, with some replaced, or rounded as by hand."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from probgen.expressions.formula import Formula
from probgen.expressions.tree import Value
from probgen.problems.format.plan import Definition

MAX_INTEGRAL_DEPTH = 2


class Unworkable(Exception):
    """These numbers give a step no value, or the structure no solution."""


@dataclass(frozen=True)
class Method:
    """How names get their values."""

    known: Mapping[str, Value]
    definitions: Mapping[str, tuple[Definition, ...]]
    # Gives a solver result, from the values that the structure is built of.
    solve: Callable[["Working", str], Value] | None = None
    # A replacement that uses its own name gets the proper value there: "d = 2 * d".
    replaced: Mapping[str, Formula] = field(default_factory=dict)
    adjust: Callable[[str, Any], Value] | None = None
    depth: int = 0


class Working(dict[str, Any]):
    """Values by name, each worked out when it is first needed."""

    def __init__(self, method: Method) -> None:
        super().__init__(method.known)
        for name in method.replaced:
            self.pop(name, None)
        self.method = method
        self.solutions: dict[str, Any] = {}
        self._pending: set[str] = set()

    def __missing__(self, name: str) -> Value:
        if name in self._pending:
            raise Unworkable(f"{name} depends on itself")
        self._pending.add(name)
        try:
            value = self._replaced(name) if name in self.method.replaced else self._proper(name)
        except (ArithmeticError, ValueError) as error:
            raise Unworkable(f"{name} has no value ({error})") from None
        finally:
            self._pending.discard(name)
        if isinstance(value, float) and value - value != 0:
            raise Unworkable(f"{name} is not finite")
        self[name] = value
        return value

    def value_of(self, formula: Formula) -> Any:
        try:
            return formula.evaluate(self)
        except (ArithmeticError, ValueError) as error:
            raise Unworkable(f"{formula.text} has no value ({error})") from None

    def taken(self, formula: Formula) -> Formula:
        try:
            return formula.taken(self)
        except (ArithmeticError, ValueError) as error:
            raise Unworkable(f"a condition in {formula.text} has no value ({error})") from None

    def applies(self, when: Formula | None) -> bool:
        return when is None or bool(self.value_of(when))

    def definition(self, name: str) -> Definition | None:
        for way in self.method.definitions[name]:
            if self.applies(way.when):
                return way
        return None

    def but(self, **changes: Any) -> "Working":
        """A fresh working by a changed method."""
        return Working(replace(self.method, **changes))

    def pinned(self, values: Mapping[str, Value]) -> "Working":
        return self.but(known={**self.method.known, **values})

    def varied(self, name: str, value: float) -> "Working":
        if self.method.depth == MAX_INTEGRAL_DEPTH:
            raise Unworkable(f"integrals are nested more than {MAX_INTEGRAL_DEPTH} deep")
        known, depth = {**self.method.known, name: value}, self.method.depth + 1
        return self.but(known=known, solve=lambda _, result: self[result], adjust=None, depth=depth)

    def _replaced(self, name: str) -> Value:
        formula = self.method.replaced[name]
        if name in formula.names:
            self[name] = self._proper(name)
        try:
            value: Value = formula.evaluate(self)
        finally:
            self.pop(name, None)
        return value

    def _proper(self, name: str) -> Value:
        method = self.method
        if name in method.known:
            return method.known[name]
        if name not in method.definitions and method.solve:
            value = method.solve(self, name)
        elif name in method.definitions and (definition := self.definition(name)):
            value = definition.formula.evaluate(self)
        else:
            raise Unworkable(f"no step gives {name} (look at their `when`)")
        return method.adjust(name, value) if method.adjust else value
