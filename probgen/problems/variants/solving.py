"""A plan's structure with numbers put in, and the general solver's results for it."""

from typing import Any

from probgen.common.errors import InputError
from probgen.models.axial.solution import Solution
from probgen.models.axial.solver import solve_structure
from probgen.models.axial.structure import PAIRED_SIZES, Load, Member, RigidBar, Structure, Support
from probgen.problems.format.names import solver_result
from probgen.problems.format.plan import Piece, Plan, StructurePlan
from probgen.problems.format.structure_plans import side_of
from probgen.problems.variants.evaluation import Evaluation, EvaluationError


def build_structure(plan: StructurePlan, values: Evaluation) -> Structure:
    def sizes(piece: Piece) -> dict[str, Any]:
        ends = {key: [values.value_of(formula) for formula in both] for key, both in piece.sizes.items()}
        return {
            key: (both[0], both[-1]) if key in PAIRED_SIZES and piece.words else both[0]
            for key, both in ends.items()
        }

    def member(piece: Piece) -> Member:
        fields = sizes(piece)
        if fields.setdefault("count", 1) % 1:
            raise EvaluationError(f"{piece.place}: count is not a whole number")
        fields["count"] = int(fields["count"])
        return Member(piece.words["name"], piece.words["start"], piece.words["end"], **fields)

    return Structure(
        tuple(map(member, plan.members)),
        tuple(Support(piece.words["node"], side=side_of(piece), **sizes(piece)) for piece in plan.supports),
        tuple(Load(piece.words["node"], **sizes(piece)) for piece in plan.loads),
        tuple(RigidBar(tuple(sizes(piece).items())) for piece in plan.rigid_bars),
    )


def solution_of(structure: Structure) -> Solution:
    try:
        return solve_structure(structure)
    except InputError as error:
        raise EvaluationError(f"the structure cannot be solved: {str(error).rstrip('.')}") from None


def solved(plan: Plan, values: Evaluation, case: str = "") -> tuple[Structure, Solution]:
    if case not in values.solutions:
        inputs = values
        if case:
            # Only the structure sees a case's changes; the steps keep their values.
            kept = {name: values[name] for formula in plan.structure.formulas() for name in formula.names}
            inputs = values.with_values(
                kept | {name: values.value_of(new) for name, new in plan.cases[case].items()}
            )
        structure = build_structure(plan.structure, inputs)
        values.solutions[case] = structure, solution_of(structure)
    found: tuple[Structure, Solution] = values.solutions[case]
    return found


def result_of(plan: Plan, values: Evaluation, name: str) -> float:
    result = solver_result(name)
    if not result:
        raise EvaluationError(f"nothing gives {name}")
    structure, solution = solved(plan, values, result.case)
    value: float | None
    if result.table == "nodes":
        value = solution.displacements.get(result.target)
    elif result.table == "supports":
        value = (solution.reactions if result.quantity == "reaction" else solution.clearances).get(
            result.target
        )
    elif result.quantity == "strain":
        length = next(member.length for member in structure.members if member.name == result.target)
        value = solution.members[result.target].elongation / length if length else None
    else:
        value = getattr(solution.members[result.target], result.quantity)
    if value is None:
        raise EvaluationError(f"{result.target} has no {result.quantity}")
    return value
