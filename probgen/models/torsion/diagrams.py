"""Diagrams of the torque and the rotation along shafts."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate, pairwise

from graders.units import MOMENT, NUMBER, Dimension
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import parse_unit
from probgen.expressions.typesetting import symbol as math_symbol
from probgen.graphics.geometry import proportional_parts
from probgen.graphics.placement import Spot
from probgen.graphics.plots import PLOT_HEIGHT, ValueLabel, decimal, plot
from probgen.graphics.shapes import Caption, Figure
from probgen.graphics.text import caption, plain, symbol
from probgen.models import diagrams as shared
from probgen.models.base import Scene, SymbolicLabel
from probgen.models.components import Components
from probgen.models.diagram_plots import Header
from probgen.models.diagrams import Diagram, DiagramKind, Station, level_station
from probgen.models.torsion.arrangement import Span, arrange
from probgen.models.torsion.figures import SideView
from probgen.models.torsion.structure import Shafts, Solution
from probgen.notation.tree import Text

_ANGLE_UNITS = {"": "°", "radians": "rad"}
_SPACING = 11.0
_LEGEND: Text = (
    *(
        "The torque ",
        math_symbol("T"),
        " is positive if its double arrow points out of the cut. The rotation ",
    ),
    *(math_symbol("phi"), " is positive about +x, which points to the right."),
)

KINDS = {
    "torque": DiagramKind(
        "torque",
        "T",
        MOMENT,
        "outward",
        "The torque jumps wherever one is applied, and stays the same between those points.",
        "torque that acts",
    )
}

_Reader = Callable[[Shafts, Solution], float]


def diagrams(
    scene: Scene[Shafts],
    solution: Solution,
    kind: str,
    torque_unit: str,
    label: SymbolicLabel[Shafts, Solution] | None,
) -> tuple[Text, Figure]:
    """One shaft is sketched above its diagrams. Geared shafts follow one another, with no sketch."""
    if kind not in _ANGLE_UNITS:
        raise InputError('diagrams: should be true or "radians".')
    view = SideView(scene.without_unknowns())
    header = diagram_header(view)
    stations, top = header.stations, max(header.depths) + _SPACING
    header.guide_lines(top + 2 * PLOT_HEIGHT + _SPACING + 2)
    sketch, spans, shafts = view.sketch, view.spans, scene.structure

    def draw(
        letter: str, dimension: Dimension, unit: str, readers: list[list[_Reader]], top: float
    ) -> list[str]:
        """`readers` give the value at each end of each span, or one value for the whole span."""
        factor = parse_unit(unit).factor
        known = {read(shafts, solution) / factor: read for each in readers for read in each}

        def written(value: float) -> Caption:
            return label(dimension, known[value]) if label and value else caption(decimal(value))

        values = [[read(shafts, solution) / factor for read in each] for each in readers]
        labels: dict[tuple[float, float], ValueLabel] = {}
        for each, (left, right) in zip(values, pairwise(stations), strict=True):
            places = [(left, 1), (right, -1)] if each[1:] else [((left + right) / 2, 0)]
            for (x, lean), value in zip(places, each, strict=True):
                labels[x, value] = ValueLabel(x, value, 0 if (x, value) in labels else lean)
        curves = [partial(_between, each[0], each[-1]) for each in values]
        title = symbol(letter) + (() if label else caption(f" ({unit})"))
        plot(sketch, title, written, curves, stations, list(labels.values()), top)
        return [" to ".join(plain(written(it)) for it in each) + f" {unit}" * (not label) for each in values]

    torques = draw("T", MOMENT, torque_unit, [[partial(_torque, span)] for span in spans], top)
    ends: list[list[_Reader]] = [[partial(_rotation, node) for node in span[:2]] for span in spans]
    rotations = draw("φ", NUMBER, _ANGLE_UNITS[kind], ends, top + PLOT_HEIGHT + _SPACING)
    sentences = (
        f"From {span.start} to {span.end} the torque is {torque}, and the rotation goes from {rotation}."
        for span, torque, rotation in zip(spans, torques, rotations, strict=True)
    )
    return _LEGEND, sketch.finish(" ".join(["Diagrams of the torque and the rotation.", *sentences]))


def diagram_header(view: SideView) -> Header:
    """The sketch of one shaft, or the letters of geared shafts."""
    spans, sketch = view.spans, view.sketch
    if view.gears:
        widths = proportional_parts([span.members[0].length for span in spans], 96, min(18, 130 / len(spans)))
        stations = list(accumulate(widths, initial=0.0))
        depths = [-4.0] * len(stations)
        for span, pair in zip(spans, pairwise(stations), strict=True):
            for node, x, side in zip(span[:2], pair, (1, -1), strict=True):
                if side > 0 or all(node != other.start for other in spans):
                    sketch.write(sketch.letter_lines(node, True), [Spot((x + side * 0.5, 0), (side, -1))])
    else:
        view.draw()
        stations, depths = [view.at[node][0] for node in view.body], [view.depths[it] for it in view.body]
    return Header(sketch, stations, depths)


def torque_diagram(shafts: Shafts, solution: Solution) -> Diagram:
    return Diagram(
        tuple(
            shared.Span(span.start, span.end, span.members[0].length, (_torque(span, shafts, solution),))
            for span in arrange(shafts).spans
        )
    )


def torque_stations(components: Components[Formula]) -> list[Station]:
    spans: dict[tuple[str, str], list[str]] = {}
    for member in components["member"]:
        spans.setdefault((member.words["from"], member.words["to"]), []).append(
            f"members.{member.name}.torque"
        )
    return [level_station(*ends, " + ".join(torques)) for ends, torques in spans.items()]


def _between(first: float, last: float, fraction: float) -> float:
    return first + (last - first) * fraction


def _torque(span: Span, shafts: Shafts, solution: Solution) -> float:
    return sum(solution.members[member.name].torque for member in span.members)


def _rotation(node: str, shafts: Shafts, solution: Solution) -> float:
    return solution.rotations[node]
