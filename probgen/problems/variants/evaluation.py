"""Working a problem's steps: as they stand, with some replaced, or rounded as by hand."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from probgen.expressions.formula import Formula
from probgen.expressions.tree import Value
from probgen.problems.format.plan import Definition

MAX_INTEGRAL_DEPTH = 2


class EvaluationError(Exception):
    """These numbers give a step no value, or the structure no solution."""


@dataclass(frozen=True)
class EvaluationContext:
    """How names get their values."""

    known: Mapping[str, Value]
    definitions: Mapping[str, tuple[Definition, ...]]
    # Gives a solver result, from the values that the structure is built of.
    solve: Callable[["Evaluation", str], Value] | None = None
    # A replacement that uses its own name gets the proper value there: "d = 2 * d".
    replaced: Mapping[str, Formula] = field(default_factory=dict)
    adjust: Callable[[str, Any], Value] | None = None
    depth: int = 0


class Evaluation(dict[str, Any]):
    """Values by name, each worked out when it is first needed."""

    def __init__(self, context: EvaluationContext) -> None:
        super().__init__(context.known)
        for name in context.replaced:
            self.pop(name, None)
        self.context = context
        self.solutions: dict[str, Any] = {}
        self._pending: set[str] = set()

    def __missing__(self, name: str) -> Value:
        if name in self._pending:
            raise EvaluationError(f"{name} depends on itself")
        self._pending.add(name)
        try:
            value = self._replaced(name) if name in self.context.replaced else self._proper(name)
        except (ArithmeticError, ValueError) as error:
            raise EvaluationError(f"{name} has no value ({error})") from None
        finally:
            self._pending.discard(name)
        if isinstance(value, float) and value - value != 0:
            raise EvaluationError(f"{name} is not finite")
        self[name] = value
        return value

    def value_of(self, formula: Formula) -> Any:
        try:
            return formula.evaluate(self)
        except (ArithmeticError, ValueError) as error:
            raise EvaluationError(f"{formula.text} has no value ({error})") from None

    def taken(self, formula: Formula) -> Formula:
        try:
            return formula.taken(self)
        except (ArithmeticError, ValueError) as error:
            raise EvaluationError(f"a condition in {formula.text} has no value ({error})") from None

    def applies(self, when: Formula | None) -> bool:
        return when is None or bool(self.value_of(when))

    def definition(self, name: str) -> Definition | None:
        for way in self.context.definitions[name]:
            if self.applies(way.when):
                return way
        return None

    def with_context(self, **changes: Any) -> "Evaluation":
        """A fresh working by a changed method."""
        return Evaluation(replace(self.context, **changes))

    def with_values(self, values: Mapping[str, Value]) -> "Evaluation":
        return self.with_context(known={**self.context.known, **values})

    def varied(self, name: str, value: float) -> "Evaluation":
        if self.context.depth == MAX_INTEGRAL_DEPTH:
            raise EvaluationError(f"integrals are nested more than {MAX_INTEGRAL_DEPTH} deep")
        known, depth = {**self.context.known, name: value}, self.context.depth + 1
        return self.with_context(known=known, solve=lambda _, result: self[result], adjust=None, depth=depth)

    def _replaced(self, name: str) -> Value:
        formula = self.context.replaced[name]
        if name in formula.names:
            self[name] = self._proper(name)
        try:
            value: Value = formula.evaluate(self)
        finally:
            self.pop(name, None)
        return value

    def _proper(self, name: str) -> Value:
        context = self.context
        if name in context.known:
            return context.known[name]
        if name not in context.definitions and context.solve:
            value = context.solve(self, name)
        elif name in context.definitions and (definition := self.definition(name)):
            value = definition.formula.evaluate(self)
        else:
            raise EvaluationError(f"no step gives {name} (look at their `when`)")
        return context.adjust(name, value) if context.adjust else value
