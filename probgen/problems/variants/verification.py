"""Computes every key a second time. A disagreement is an error, and never a reason to sample again."""

import math

from graders.units import FORCE, Dimension
from probgen.common.errors import CheckError, InputError, located
from probgen.expressions.dimensions import Kind, common_kind, kind_of_tree
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.tree import Apply, Value
from probgen.models.base import ResultName
from probgen.problems.format.namespace import solver_result
from probgen.problems.format.plan import ForcePlan, PartPlan, Plan
from probgen.problems.variants.evaluation import Evaluation, EvaluationError
from probgen.problems.variants.solving import solved
from probgen.problems.variants.variant import Variant

AGREEMENT = 1e-7


def verify_variant(variant: Variant) -> None:
    plan, values = variant.plan, variant.values
    try:
        for step in variant.steps:
            with located(step.place):
                _confirm("holds", step.holds, "", plan, values)
                _confirm("gives", step.gives, step.name, plan, values)
                _confirm("check", step.check, step.name, plan, values)
                for force in step.forces:
                    _confirm_arrow(force, variant)
        for part in variant.all_parts:
            with located(part.place):
                _confirm_part(part, variant)
        if variant.drawn_parts:
            solved(plan, values)
        for structure, solution in values.solutions.values():
            plan.model.check_residuals(structure, solution)
    except EvaluationError as error:
        raise CheckError(f"the key cannot be confirmed: {error}.") from None


def _confirm_part(part: PartPlan, variant: Variant) -> None:
    if not variant.plan.model.tables:
        if part.check and variant.values.taken(part.check).tree == variant.formulas[part.answer].tree:
            raise InputError(
                "check: repeats the answer's own formula. Compute it in another way, or remove it."
            )
    elif not part.check:
        if not any(map(solver_result, variant.sources([part.answer]))):
            raise InputError(
                'needs a `check` that gets its answer from the solver, such as "members.AB.stress", '
                'or a condition that the answer meets, such as "abs(members.AB.stress) = sigma_allow". '
                'If the problem has no structure, add model = "none" at the top.'
            )
    elif not (
        any(map(solver_result, variant.sources(part.check.names))) or "integral" in part.check.operators
    ):
        raise InputError(
            "check: does not test the answer independently, "
            "because it uses only the template's own formulas. "
            'Use a result of the solver, such as "members.AB.stress", or an integral.'
        )
    check, plan = part.check, variant.plan
    values, size_only = variant.values, not part.sign
    if check and (
        fault := disagreement(check, part.answer, plan, values, size_only=size_only, period=part.period)
    ):
        other = "structure" if plan.model.tables else "check"
        raise CheckError(f"check: {fault}. The steps and the {other} disagree, so correct one of them.")


def _confirm(key: str, formula: Formula | None, name: str, plan: Plan, values: Evaluation) -> None:
    if formula and (fault := disagreement(formula, name, plan, values)):
        raise CheckError(f"{key}: {fault}.")


def disagreement(
    check: Formula, name: str, plan: Plan, values: Evaluation, *, size_only: bool = False, period: float = 0.0
) -> str:
    """Why `check` fails, as a condition or as another value for `name`. Empty if it passes."""
    check = values.taken(check)
    match check.tree:
        case Apply("and", operands):
            return next(
                filter(None, (disagreement(formula_of(each), name, plan, values) for each in operands)), ""
            )
        case Apply("=", (left, right)):
            first, second = values.value_of(formula_of(left)), values.value_of(formula_of(right))
            kinds = [_kind(formula_of(side), plan) for side in (left, right)]
            if _agree(first, second, kinds[kinds[0] == "zero"], bool(plan.model.tables)) or _cancels(
                formula_of(left), second, values
            ):
                return ""
            return f"{check.text} is false: the sides are {_shown(first)} and {_shown(second)} in SI units"
    second = values.value_of(check)
    if isinstance(second, bool):
        return "" if second else f"{check.text} is false"
    first = values[name]
    if size_only and not isinstance(first, str):
        first, second = abs(first), abs(second)
    if period:
        second = first + math.remainder(second - first, period)
    if _agree(first, second, plan.kinds[name], bool(plan.model.tables)):
        return ""
    return f"the steps give {name} = {_shown(first)}, but {check.text} is {_shown(second)} (in SI units)"


def _cancels(total: Formula, other: Value, values: Evaluation) -> bool:
    """Whether a sum that should be zero is so, to the precision of its own terms."""
    if other or not isinstance(total.tree, Apply) or total.tree.operator not in ("+", "-"):
        return False
    largest = max(abs(values.value_of(formula_of(term))) for term in total.tree.operands)
    return bool(abs(values.value_of(total)) <= AGREEMENT * largest)


def _kind(formula: Formula, plan: Plan) -> Kind:
    def kind_of(name: str) -> Kind:
        result = solver_result(name)
        return plan.model.results[result.table][result.quantity] if result else plan.kinds[name]

    return kind_of_tree(formula.tree, kind_of)


def _agree(first: Value, second: Value, kind: Kind, has_solver: bool = True) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return first == second
    # Below a micronewton (or a micropascal), or a femtometre, a solver gives only rounding noise.
    noise = 1e-6 if isinstance(kind, Dimension) and kind.force > 0 else 1e-15
    noise = noise if has_solver else 0
    return abs(first - second) <= AGREEMENT * max(abs(first), abs(second)) + noise


def _shown(value: Value) -> str:
    return repr(value) if isinstance(value, str) else f"{value:.9g}"


def _confirm_arrow(force: ForcePlan, variant: Variant) -> None:
    """An arrow named after a step must point in the direction in which that step is positive."""
    if force.name not in variant.formulas:
        return
    plan, kind = variant.plan, variant.plan.kinds[force.name]
    table = f"{force.on}s"
    candidates = [force.result] if force.result else plan.model.arrow_results[force.on]
    quantities = [it for it in candidates if common_kind(plan.model.results[table][it], kind)]
    results = (ResultName("", table, force.target, quantity) for quantity in quantities)
    solver = [plan.model.result(*solved(plan, variant.values), result) or 0.0 for result in results]
    drawn = variant.values.value_of(force.sense) * variant.values[force.name]
    # A force that is a function of position may have any value that the member carries.
    is_function = any(step.name == force.name and step.symbols_only for step in variant.steps)
    is_carried = is_function and min(solver) <= drawn <= max(solver)
    if not is_carried and not any(_agree(drawn, value, FORCE) for value in solver):
        raise CheckError(
            f"forces: with its sense, {force.name} is {_shown(drawn)}, "
            f"but the solver finds {_shown(solver[0])} "
            f"at {force.on} '{force.target}' (in SI units). Correct its `sense` or its step."
        )
