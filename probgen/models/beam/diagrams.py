"""The free-body diagram of a beam, with the diagrams of shear, moment and deflection lined up under it."""

from collections.abc import Iterator
from functools import partial

from graders.units import FORCE, LENGTH, MOMENT
from probgen.common.errors import InputError
from probgen.expressions.quantities import DisplayUnits, parse_unit
from probgen.expressions.typesetting import symbol as math_symbol
from probgen.graphics.plots import decimal
from probgen.graphics.shapes import Figure
from probgen.graphics.text import caption, symbol
from probgen.models.base import Arrow, Scene, SymbolicLabel
from probgen.models.beam.figures import BeamView
from probgen.models.beam.structure import Beam, Solution
from probgen.models.diagram_plots import DiagramPlot
from probgen.models.diagrams import Diagram, DiagramKind
from probgen.notation.tree import Text

KINDS = {
    "shear": DiagramKind(
        "shear force",
        "V",
        FORCE,
        "shear",
        "The slope of the shear diagram is the distributed load, and a force makes it jump.",
        "force",
    ),
    "moment": DiagramKind(
        "bending moment",
        "M",
        MOMENT,
        "sagging",
        "The slope of the moment diagram is the shear force, and only a couple makes it jump.",
        "couple",
    ),
    "deflection": DiagramKind(
        "deflection", "v", LENGTH, "up", "The beam curves upward where the moment is positive."
    ),
}
# The height of each diagram and the space above it, by the number of diagrams.
_SIZES = {2: (20.0, 10.0), 3: (13.5, 9.5)}
_LEGEND: Text = (
    *("The bending moment ", math_symbol("M"), " is positive where the beam sags, and the shear force "),
    *(math_symbol("V"), " is its slope. Distances are measured from the left end."),
)


def diagrams(
    scene: Scene[Beam],
    solution: Solution,
    kind: str,
    units: DisplayUnits,
    label: SymbolicLabel[Beam, Solution] | None,
) -> tuple[Text, Figure]:
    if kind not in ("", "forces"):
        raise InputError('diagrams: should be true, or "forces" to leave out the deflection.')
    names = list(KINDS)[: 2 + (scene.structure.has_rigidity and not kind)]
    view = BeamView(scene.without_unknowns(), list(_reaction_arrows(solution, units, label)))
    header, (height, spacing) = view.header(), _SIZES[len(names)]
    tops = [max(header.depths) + spacing - 2 + row * (height + spacing) for row in range(len(names))]
    header.guide_lines(tops[-1] + height + 1)
    sentences = [
        DiagramPlot(KINDS[name], partial(_diagram, name), solution.diagrams[name], units, label).draw(
            header, top, height
        )
        for name, top in zip(names, tops, strict=True)
    ]
    return _LEGEND, view.sketch.finish(" ".join([*view.sentences, *sentences]))


def _reaction_arrows(
    solution: Solution, units: DisplayUnits, label: SymbolicLabel[Beam, Solution] | None
) -> Iterator[Arrow]:
    """Each is drawn in the sense in which it acts, and labelled with its size."""
    for result, letter, dimension in (("reaction", "R", FORCE), ("moment", "M", MOMENT)):
        for node, value in solution.support_results(result).items():
            sense, unit = -1 if value < 0 else 1, units.of(dimension)
            if label:
                words = label(dimension, partial(_reaction, result, node, sense)) or symbol(letter, node)
            else:
                words = caption(f"{decimal(abs(value) / parse_unit(unit).factor)} {unit}")
            yield Arrow("support", node, sense, words, result)


def _reaction(result: str, node: str, sense: int, beam: Beam, solution: Solution) -> float:
    return sense * solution.support_results(result)[node]


def _diagram(name: str, beam: Beam, solution: Solution) -> Diagram:
    return solution.diagrams[name]
