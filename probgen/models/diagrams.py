"""A quantity along a beam, a shaft or a bar, held exactly as one polynomial between each pair of nodes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from graders.units import LENGTH, Dimension
from probgen.models.polynomials import Polynomial, bisect, derivative, sign_changes, value

# A value this small, compared with the terms of its diagram, is rounding error.
_ROUNDING = 1e-11
# The places on a diagram that a result can name, besides the two sides of each node.
_EXTREMES = ("peak", "greatest", "least", "zero")


class DiagramKind(NamedTuple):
    """One of a model's diagrams, such as that of the bending moment."""

    title: str
    letter: str
    dimension: Dimension
    # The `sign` of a part that asks for one of its values.
    sign: str
    # A sentence on what decides its shape.
    rule: str
    # What makes it jump at a point. A diagram that never jumps cannot be asked as a choice.
    jump_cause: str = ""


class Station(NamedTuple):
    """A place at which a student is asked for a diagram's value."""

    # As in the result `diagrams.B_left.shear`.
    target: str
    # The subscript of the value's symbol.
    tag: str
    # Completes "Find the shear force …".
    words: str
    # The value by statics, from the givens and from other results of the solver. It may be empty.
    formula: str = ""


class Span(NamedTuple):
    start: str
    end: str
    length: float
    # In SI, as a function of the fraction of the length.
    values: Polynomial


class Ordinate(NamedTuple):
    span: int
    fraction: float
    value: float


@dataclass(frozen=True)
class Diagram:
    """Its spans are in order along +x. Distances are measured from the start of the first."""

    spans: tuple[Span, ...]

    @cached_property
    def positions(self) -> list[float]:
        return list(accumulate((span.length for span in self.spans), initial=0.0))

    @cached_property
    def _noise(self) -> float:
        return _ROUNDING * max(sum(map(abs, span.values)) for span in self.spans)

    def at(self, span: int, fraction: float) -> float:
        found = value(self.spans[span].values, fraction)
        return found if abs(found) > self._noise else 0.0

    def distance(self, point: Ordinate) -> float:
        return self.positions[point.span] + point.fraction * self.spans[point.span].length

    @cached_property
    def ordinates(self) -> list[Ordinate]:
        """The ends of each span and the turning points between them. Every extreme is one of these."""
        found = []
        for index, span in enumerate(self.spans):
            first, last = self.at(index, 0), self.at(index, 1)
            turns = (Ordinate(index, it, self.at(index, it)) for it in sign_changes(derivative(span.values)))
            # Rounding can put a turning point just inside an end at which the curve is level.
            inner = [
                turn
                for turn in turns
                if abs(turn.value - (first if turn.fraction < 0.5 else last)) > self._noise
            ]
            found += [Ordinate(index, 0, first), *inner, Ordinate(index, 1, last)]
        return found

    def peak(self, spans: Iterable[int] | None = None, sense: int = 0) -> Ordinate:
        """The value of greatest size, or with `sense` +1 or -1 the greatest or the least.

        Of several that are equal, it is the first.
        """
        wanted = set(range(len(self.spans)) if spans is None else spans)
        sizes = [
            (sense * it.value if sense else abs(it.value), it) for it in self.ordinates if it.span in wanted
        ]
        most = max(size for size, _ in sizes)
        return next(point for size, point in sizes if size >= most - self._noise)

    def crossings(self) -> Iterator[Ordinate]:
        """The places at which the sign changes, smoothly or in a jump."""
        sign = 0.0
        for before, after in pairwise([self.ordinates[0], *self.ordinates]):
            if sign * after.value < 0:
                if before.value and before.span == after.span:
                    root = bisect(self.spans[after.span].values, before.fraction, after.fraction)
                    yield Ordinate(after.span, root, 0.0)
                else:
                    yield before._replace(value=0.0)
            sign = after.value or sign

    def find(self, target: str) -> Ordinate | None:
        """The place that a result such as `diagrams.peak.moment` names."""
        if target == "zero":
            # A smooth crossing is preferred to a jump across the axis.
            return min(self.crossings(), key=lambda it: not 0 < it.fraction < 1, default=None)
        if target in _EXTREMES:
            return self.peak(sense={"greatest": 1, "least": -1}.get(target, 0))
        for index, span in enumerate(self.spans):
            for fraction, name in enumerate((f"{span.start}_right", f"{span.end}_left")):
                if name == target:
                    return Ordinate(index, fraction, self.at(index, fraction))
        return None


def diagram_targets(nodes: Iterable[str]) -> list[str]:
    return [*_EXTREMES, *(f"{node}_{side}" for node in nodes for side in ("left", "right"))]


def diagram_results(kinds: dict[str, DiagramKind]) -> dict[str, Dimension]:
    """A diagram's name stands for its value at a place, and with "_at" for the distance to that place."""
    return {name: kind.dimension for name, kind in kinds.items()} | {f"{name}_at": LENGTH for name in kinds}


def level_station(start: str, end: str, formula: str = "") -> Station:
    """For a span along which the value does not change."""
    return Station(f"{start}_right", start + end, f"between {start} and {end}", formula)
