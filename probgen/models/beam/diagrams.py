"""The free-body diagram of a beam, with the diagrams of shear, moment and deflection lined up under it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from graders.units import FORCE, LENGTH, MOMENT, Dimension
from probgen.common.errors import InputError
from probgen.expressions.quantities import DisplayUnits, is_us_unit, parse_unit
from probgen.expressions.typesetting import symbol as math_symbol
from probgen.graphics.placement import Spot
from probgen.graphics.plots import ValueLabel, decimal, plot
from probgen.graphics.shapes import Caption, Figure
from probgen.graphics.symbols import pin
from probgen.graphics.text import caption, plain, symbol
from probgen.models.base import Arrow, Scene, SymbolicLabel
from probgen.models.beam.figures import BeamView
from probgen.models.beam.structure import Beam, Solution
from probgen.models.diagrams import Diagram, DiagramKind, Ordinate
from probgen.notation.tree import Text

KINDS = {
    "shear": DiagramKind("shear force", "V", FORCE, "shear"),
    "moment": DiagramKind("bending moment", "M", MOMENT, "sagging"),
    "deflection": DiagramKind("deflection", "v", LENGTH, "up"),
}
# The height of each diagram and the space above it, by the number of diagrams.
_SIZES = {2: (20.0, 10.0), 3: (13.5, 9.5)}
# A beam longer than this has its distances in metres or feet.
_LONG = 1.4
_LEGEND: Text = (
    *("The bending moment ", math_symbol("M"), " is positive where the beam sags, and the shear force "),
    *(math_symbol("V"), " is its slope. Distances are measured from the left end."),
)

_Reader = Callable[[Beam, Solution], float]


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
    writer = _Writer(solution, units, label)
    options = {key: value for key, value in scene.options.items() if key != "unknown"}
    view = BeamView(replace(scene, options=options), list(writer.reactions()))
    view.draw()
    height, spacing = _SIZES[len(names)]
    first = max(view.depths.values()) + spacing - 2
    tops = [first + row * (height + spacing) for row in range(len(names))]
    for node, x in view.x.items():
        view.sketch.line([(x, view.depths[node] + 0.8), (x, tops[-1] + height + 1)], "centre")
    sentences = [writer.plot(view, name, top, height) for name, top in zip(names, tops, strict=True)]
    return _LEGEND, view.sketch.finish(" ".join([*view.sentences, *sentences]))


class _Writer:
    def __init__(
        self, solution: Solution, units: DisplayUnits, label: SymbolicLabel[Beam, Solution] | None
    ) -> None:
        self.solution, self.label = solution, label
        small, large = ("in", "ft") if is_us_unit(units.of(LENGTH)) else ("mm", "m")
        self.units = {FORCE: units.of(FORCE), MOMENT: units.of(MOMENT), LENGTH: small}
        self.distance_unit = large if solution.diagrams["shear"].positions[-1] > _LONG else units.of(LENGTH)

    def _written(self, dimension: Dimension, read: _Reader, unit: str) -> Caption:
        if self.label:
            return self.label(dimension, read)
        return caption(f"{decimal(read(self.solution.beam, self.solution) / parse_unit(unit).factor)} {unit}")

    def reactions(self) -> Iterator[Arrow]:
        """Each is drawn in the sense in which it acts, and labelled with its size."""
        for result, dimension in (("reaction", FORCE), ("moment", MOMENT)):
            for node, value in _reactions(result, self.solution).items():
                sense = -1 if value < 0 else 1
                read = partial(_reaction, result, node, sense)
                words = self._written(dimension, read, self.units[dimension])
                yield Arrow(
                    "support", node, sense, words or symbol("R" if dimension == FORCE else "M", node), result
                )

    def plot(self, view: BeamView, name: str, top: float, height: float) -> str:
        """Draws one diagram, and returns its description."""
        diagram, kind, stations = self.solution.diagrams[name], KINDS[name], list(view.x.values())
        unit = self.units[kind.dimension]
        factor = parse_unit(unit).factor
        readers = {it.value / factor: partial(_ordinate, name, at) for at, it in enumerate(diagram.ordinates)}

        def written(value: float) -> Caption:
            return (
                self.label(kind.dimension, readers[value])
                if self.label and value
                else caption(decimal(value))
            )

        def x_of(point: Ordinate) -> float:
            left, right = stations[point.span : point.span + 2]
            return right if point.fraction == 1 else left + (right - left) * point.fraction

        def distance(point: Ordinate) -> str:
            return f"{decimal(diagram.distance(point) / parse_unit(self.distance_unit).factor)} {self.distance_unit}"

        labels = [ValueLabel(x_of(it), it.value / factor, lean) for it, lean in _end_labels(diagram)]
        peaks = [
            ValueLabel(
                x_of(it),
                it.value / factor,
                remark="" if self.label or name == "moment" else f" at {distance(it)}",
            )
            for it in diagram.ordinates
            if 0 < it.fraction < 1
        ]
        curves = [partial(_scaled, diagram, index, factor) for index in range(len(diagram.spans))]
        title = symbol(kind.letter) + (() if self.label else caption(f" ({unit})"))
        zero = plot(
            view.sketch, title, written, curves, stations, labels, top, height, peaks, name != "deflection"
        )
        crossings = [it for it in diagram.crossings() if 0 < it.fraction < 1 and name != "deflection"]
        for point in crossings:
            x, slope = x_of(point), 1 if diagram.at(point.span, point.fraction + 1e-3) > 0 else -1
            pin(view.sketch, (x, zero), 0.6)
            # The two corners that the curve leaves empty.
            spots = [
                Spot((x + side * shift, zero), (side, side * slope))
                for shift in (0.3, 1.5)
                for side in (1, -1)
            ]
            if not self.label:
                view.sketch.write([("", symbol("x") + caption(f" = {distance(point)}"))], spots)
        values = (
            f"{', '.join(dict.fromkeys(plain(written(it.value / factor)) for it in diagram.ordinates if it.span == index))}"
            f" from {span.start} to {span.end}"
            for index, span in enumerate(diagram.spans)
        )
        zeros = f" It is zero at {' and '.join(map(distance, crossings))}." * bool(
            crossings and not self.label
        )
        return (
            f"The {kind.title}{f' in {unit}' * (not self.label)} passes through {'; '.join(values)}.{zeros}"
        )


def _end_labels(diagram: Diagram) -> Iterator[tuple[Ordinate, int]]:
    """The value at each end of each span, with its side. A level span or a smooth joint has one label."""
    previous = None
    for index in range(len(diagram.spans)):
        first, middle, last = (Ordinate(index, at, diagram.at(index, at)) for at in (0, 0.5, 1))
        is_new = previous != decimal(first.value)
        if first.value == middle.value == last.value:
            yield from [(middle, 0)] * bool(is_new and first.value)
        else:
            following = diagram.at(index + 1, 0) if diagram.spans[index + 1 :] else 0.0
            yield from [(first, 1)] * is_new
            yield last, 0 if decimal(following) == decimal(last.value) else -1
        previous = decimal(last.value)


def _scaled(diagram: Diagram, span: int, factor: float, fraction: float) -> float:
    return diagram.at(span, fraction) / factor


def _reactions(result: str, solution: Solution) -> dict[str, float]:
    return dict(solution.moments if result == "moment" else solution.reactions)


def _reaction(result: str, node: str, sense: int, beam: Beam, solution: Solution) -> float:
    return sense * _reactions(result, solution)[node]


def _ordinate(name: str, index: int, beam: Beam, solution: Solution) -> float:
    """Other values of the symbols may give fewer turning points. No formula then fits, and none is shown."""
    ordinates = solution.diagrams[name].ordinates
    return ordinates[min(index, len(ordinates) - 1)].value
