"""Evaluates a problem's steps: exactly, with some replaced, or rounded as in a hand calculation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from probgen.expressions.formula import Formula
from probgen.expressions.tree import Value
from probgen.problems.format.plan import Definition

MAX_INTEGRAL_DEPTH = 2


class EvaluationError(Exception):
    """With these numbers, a step has no value or the structure has no solution."""


@dataclass(frozen=True)
class EvaluationContext:
    """Where the value of each name comes from."""

    known: Mapping[str, Value]
    definitions: Mapping[str, tuple[Definition, ...]]
    # Computes a solver result from the values that define the structure.
    solve: Callable[["Evaluation", str], Value] | None = None
    # A replacement that uses its own name gets the original value there, as in "d = 2 * d".
    replaced: Mapping[str, Formula] = field(default_factory=dict)
    adjust: Callable[[str, Any], Value] | None = None
    depth: int = 0


class Evaluation(dict[str, Any]):
    """Values by name. Each is computed when it is first needed."""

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
            value = self._replaced(name) if name in self.context.replaced else self._original(name)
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
        for definition in self.context.definitions[name]:
            if self.applies(definition.when):
                return definition
        return None

    def with_context(self, **changes: Any) -> "Evaluation":
        """A new evaluation, with these fields of the context changed."""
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
            self[name] = self._original(name)
        try:
            value: Value = formula.evaluate(self)
        finally:
            self.pop(name, None)
        return value

    def _original(self, name: str) -> Value:
        context = self.context
        if name in context.known:
            return context.known[name]
        if name not in context.definitions and context.solve:
            value = context.solve(self, name)
        elif name in context.definitions and (definition := self.definition(name)):
            value = definition.formula.evaluate(self)
        else:
            raise EvaluationError(f"no step gives {name} (check the `when` of each step that defines it)")
        return context.adjust(name, value) if context.adjust else value
