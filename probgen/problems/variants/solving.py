"""Puts numbers into a plan's structure, and gets results from the model's solver."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.models.base import Model
from probgen.models.components import Components
from probgen.problems.format.namespace import solver_result
from probgen.problems.variants.evaluation import Evaluation, EvaluationError


class HasStructure(Protocol):
    """A template's plan, or the same fields read back from a stored problem."""

    @property
    def model(self) -> Model[Any, Any]: ...
    @property
    def structure(self) -> Components[Formula]: ...
    @property
    def structure_inputs(self) -> Sequence[str]: ...
    @property
    def cases(self) -> Mapping[str, Mapping[str, Formula]]: ...


def build_structure(plan: HasStructure, values: Evaluation) -> Any:
    components = plan.structure.mapped(values.value_of)
    for component, key, declared, numbers in components.quantities():
        if declared.whole and numbers[0] % 1:
            raise EvaluationError(f"{component.place}: {key} is not a whole number")
    return plan.model.build(components)


def solved(plan: HasStructure, values: Evaluation, case: str = "") -> tuple[Any, Any]:
    """The structure and its solution, which are kept in `values`."""
    if case not in values.solutions:
        inputs = values
        if case:
            # Only the structure sees a case's changes. The steps keep their values.
            kept = {name: values[name] for name in plan.structure_inputs}
            changed = {name: values.value_of(new) for name, new in plan.cases[case].items()}
            inputs = values.with_values(kept | changed)
        with solver_errors():
            structure = build_structure(plan, inputs)
            values.solutions[case] = structure, plan.model.solve(structure)
    found: tuple[Any, Any] = values.solutions[case]
    return found


@contextmanager
def solver_errors() -> Iterator[None]:
    """Numbers that give an invalid structure are a reason to sample again, and not an error."""
    try:
        yield
    except InputError as error:
        raise EvaluationError(f"the structure cannot be solved: {str(error).rstrip('.')}") from None


def result_of(plan: HasStructure, values: Evaluation, name: str) -> float:
    result = solver_result(name)
    if not result:
        raise EvaluationError(f"no given or step defines {name}")
    structure, solution = solved(plan, values, result.case)
    if result.table == "diagrams":
        kind = result.quantity.removesuffix("_at")
        with solver_errors():
            diagram = plan.model.diagram(structure, solution, kind)
        if not (point := diagram.find(result.target)):
            raise EvaluationError(f"the {kind} diagram has no place '{result.target}'")
        return point.value if kind == result.quantity else diagram.distance(point)
    value = plan.model.result(structure, solution, result)
    if value is None:
        raise EvaluationError(f"{result.target} has no {result.quantity}")
    return value
