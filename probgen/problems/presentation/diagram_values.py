"""What the diagrams of a problem in symbols say, since its numbers only proportion them."""

import math
from collections.abc import Sequence
from functools import partial

from graders.units import LENGTH, STRESS, Dimension
from probgen.expressions.tree import Apply, Name, Tree
from probgen.expressions.typesetting import typeset
from probgen.graphics.captions import caption_of
from probgen.graphics.shapes import Caption
from probgen.models.axial.figures.diagrams import Namer
from probgen.problems.format.plan import Plan
from probgen.problems.presentation.algebra import Algebra, Measure
from probgen.problems.variants.evaluation import Evaluation
from probgen.problems.variants.solving import solved

_AGREEMENT = 1e-7


def symbolic_namer(algebra: Algebra) -> Namer | None:
    """None where the structure holds no symbol, so that numbers will do."""
    variant = algebra.variant
    used = variant.sources(name for formula in variant.plan.structure.formulas() for name in formula.names)
    return None if used.isdisjoint(algebra.variables) else partial(_named, algebra)


def _named(algebra: Algebra, kind: Dimension, value: float) -> Caption:
    plan = algebra.variant.plan
    for index, plotted in enumerate(_plotted(plan, kind, algebra.variant.values)):
        if _agree([plotted], [value]):
            measure = partial(_one_plotted, plan, kind, index)
            tree = algebra.product_of_powers(measure, kind) or _equal_step(measure, kind, algebra)
            return caption_of((typeset(tree),)) if tree else ()
    return ()


def _plotted(plan: Plan, kind: Dimension, values: Evaluation) -> list[float]:
    """Each node's displacement, or the force or stress at each end of each member."""
    structure, solution = solved(plan, values)
    if kind == LENGTH:
        return [solution.displacements[node] for node in structure.nodes]
    if kind == STRESS:
        ends = [(member.name, x) for member in structure.members for x in (0, member.length or 0)]
        return [solution.members[name].stress_at(x) or 0.0 for name, x in ends]
    results = [(member.count, solution.members[member.name]) for member in structure.members]
    return [count * force for count, result in results for force in (result.start_force, result.end_force)]


def _one_plotted(plan: Plan, kind: Dimension, index: int, values: Evaluation) -> float:
    return _plotted(plan, kind, values)[index]


def _equal_step(measure: Measure, kind: Dimension, algebra: Algebra) -> Tree | None:
    """A printed step that is equal to it, or opposite, whatever the symbols stand for."""
    variant, wanted = algebra.variant, [measure(sample) for sample in algebra.samples]
    for step in variant.steps:
        if step.name and not step.hidden and variant.plan.kinds[step.name] == kind:
            found = [sample[step.name] for sample in algebra.samples]
            if _agree(found, wanted):
                return Name(step.name)
            if _agree([-value for value in found], wanted):
                return Apply("neg", (Name(step.name),))
    return None


def _agree(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(math.isclose(one, other, rel_tol=_AGREEMENT) for one, other in zip(first, second, strict=True))
