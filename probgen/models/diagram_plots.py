"""Plots a `Diagram` under a sketch of its structure, with its peaks and zero crossings labelled."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from graders.units import LENGTH
from probgen.expressions.quantities import DisplayUnits, is_us_unit, parse_unit
from probgen.graphics.placement import Spot
from probgen.graphics.plots import ValueLabel, decimal, plot
from probgen.graphics.shapes import Caption
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import pin
from probgen.graphics.text import caption, plain, symbol
from probgen.models.diagrams import Diagram, DiagramKind, Ordinate

# A structure longer than this has its distances in metres or feet.
_LONG = 1.4


class Header(NamedTuple):
    """A sketch of a structure, with +x to the right, under which diagrams can be lined up."""

    sketch: Sketch
    # The x of each end of the diagrams' spans, and how far down the sketch reaches there.
    stations: list[float]
    depths: list[float]

    def guide_lines(self, bottom: float) -> None:
        for x, depth in zip(self.stations, self.depths, strict=True):
            self.sketch.line([(x, depth + 0.8), (x, bottom)], "centre")


def unit_of(kind: DiagramKind, units: DisplayUnits) -> str:
    """A deflection is small, whatever the unit of the other lengths."""
    unit = units.of(kind.dimension)
    return unit if kind.dimension != LENGTH else "in" if is_us_unit(unit) else "mm"


@dataclass(frozen=True)
class DiagramPlot:
    kind: DiagramKind
    # Reads the diagram from a structure and its solution.
    read: Callable[[Any, Any], Diagram]
    diagram: Diagram
    units: DisplayUnits
    # In a problem with symbolic givens, the model's `SymbolicLabel`.
    label: Callable[..., Caption] | None = None

    @property
    def title(self) -> Caption:
        return symbol(self.kind.letter) + (
            () if self.label else caption(f" ({unit_of(self.kind, self.units)})")
        )

    def _distance(self, point: Ordinate) -> str:
        unit = self.units.of(LENGTH)
        if self.diagram.positions[-1] > _LONG:
            unit = "ft" if is_us_unit(unit) else "m"
        return f"{decimal(self.diagram.distance(point) / parse_unit(unit).factor)} {unit}"

    def _ordinate(self, index: int, structure: Any, solution: Any) -> float:
        """Other values of the symbols may give fewer turning points. Then no formula fits."""
        ordinates = self.read(structure, solution).ordinates
        return ordinates[min(index, len(ordinates) - 1)].value

    def draw(self, header: Header, top: float, height: float) -> str:
        """Returns the diagram's description."""
        diagram, kind, stations = self.diagram, self.kind, header.stations
        unit, is_shape = unit_of(kind, self.units), kind.dimension == LENGTH
        factor = parse_unit(unit).factor
        places = {point.value / factor: index for index, point in enumerate(diagram.ordinates)}

        def written(value: float) -> Caption:
            if self.label and value:
                return self.label(kind.dimension, partial(self._ordinate, places[value]))
            return caption(decimal(value))

        def x_of(point: Ordinate) -> float:
            left, right = stations[point.span : point.span + 2]
            return right if point.fraction == 1 else left + (right - left) * point.fraction

        def curve(span: int, fraction: float) -> float:
            return diagram.at(span, fraction) / factor

        labels = [ValueLabel(x_of(it), it.value / factor, lean) for it, lean in _end_labels(diagram)]
        # The place of any other peak is labelled where the diagram above it is zero.
        peaks = [
            ValueLabel(
                x_of(it), it.value / factor, 0, f" at {self._distance(it)}" * (is_shape and not self.label)
            )
            for it in diagram.ordinates
            if 0 < it.fraction < 1
        ]
        curves = [partial(curve, span) for span in range(len(diagram.spans))]
        axis = plot(
            header.sketch, self.title, written, curves, stations, labels, top, height, peaks, not is_shape
        )
        crossings = [it for it in diagram.crossings() if 0 < it.fraction < 1 and not (is_shape or self.label)]
        for point in crossings:
            x, slope = x_of(point), 1 if diagram.at(point.span, point.fraction + 1e-3) > 0 else -1
            pin(header.sketch, (x, axis), 0.6)
            # These are the two corners that the curve leaves empty.
            spots = [
                Spot((x + side * gap, axis), (side, side * slope)) for gap in (0.3, 1.5) for side in (1, -1)
            ]
            header.sketch.write([("", symbol("x") + caption(f" = {self._distance(point)}"))], spots)
        words = []
        for index, span in enumerate(diagram.spans):
            own = (plain(written(it.value / factor)) for it in diagram.ordinates if it.span == index)
            words.append(f"{' to '.join(dict.fromkeys(filter(None, own)))} from {span.start} to {span.end}")
        zeros = f" It is zero at {' and '.join(map(self._distance, crossings))}." * bool(crossings)
        return f"The {kind.title}{f' in {unit}' * (not self.label)} is {'; '.join(words)}.{zeros}"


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
