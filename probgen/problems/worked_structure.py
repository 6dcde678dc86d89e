"""A structure file as a problem with a figure and a worked solution, for `probgen solve --pdf`."""

from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from probgen.common.errors import InputError, located
from probgen.expressions.parsing import spell
from probgen.expressions.quantities import DisplayUnits
from probgen.expressions.tree import Literal, Value
from probgen.models.structure_file import StructureFile
from probgen.problems.format.loading import Template
from probgen.problems.presentation.problem import present
from probgen.problems.record import Problem
from probgen.problems.variants.evaluation import EvaluationError
from probgen.problems.variants.request import Request
from probgen.problems.variants.variant import Variant
from probgen.problems.variants.verification import verify_variant


def worked_structure(file: StructureFile, solution: Any, path: Path) -> Problem:
    with located(path):
        data, printed, system = file.model.as_template(file.written, file.structure, solution)
        # The template needs only the dimensions of the givens. The variant holds their values.
        usual = DisplayUnits("si")
        givens = {name: f"({spell(Literal(1, usual.of(it.dimension)))})" for name, it in printed.items()}
        template = Template(
            path.stem, "--pdf", data | {"title": path.stem[:200] or "Structure", "given": givens}
        )
        in_si: dict[str, Value] = {name: quantity.si for name, quantity in printed.items()}
        variant = Variant(template.plan({}, system), Request(system), printed, in_si)
        try:
            verify_variant(variant)
            problem = _presented(template, variant)
        except EvaluationError as error:
            raise InputError(f"no worked solution can be written: {error}.") from None
    # The statement already lists the givens by their symbols.
    return replace(problem, solution=tuple(step for step in problem.solution if step.heading != "Given"))


def _presented(template: Template, variant: Variant) -> Problem:
    """The text states every given, so a structure that cannot be drawn still has its solution."""
    try:
        return present(template, variant, Random(0), ())
    except InputError as error:
        notice = f"The PDF has the solution but no figures: {str(error).removeprefix('figure: ')}"
    return present(template, variant, Random(0), (notice,), figures=False)
