"""A template's beam in symbols: its distances, the forces on it, and the formulas of statics."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.parsing import parse, spell
from probgen.expressions.simplification import simplified
from probgen.expressions.tree import Apply, Literal, Tree
from probgen.models.beam.schema import cover, hinges_of, kind_of
from probgen.models.components import TOP_LEVEL, Component, Components
from probgen.models.diagrams import Station, level_station
from probgen.models.step_list import term, total

# A longer sum has its early terms in brackets, because the depth of a formula is limited.
_LONGEST_SUM = 18


def tidy(formula: str) -> str:
    """Without its zero terms or a minus sign before a sum, and in brackets unless it is "0"."""
    text = spell(_flattened(simplified(parse(formula))))
    return text if text == "0" else f"({text})"


def _flattened(tree: Tree) -> Tree:
    match tree:
        case Apply("neg", (Apply("/", (Apply("+" | "-", _) as above, below)),)):
            return Apply("/", (_flattened(Apply("neg", (above,))), below))
    terms = list(_signed_terms(tree, 1))
    if len(terms) > _LONGEST_SUM:
        terms[1:_LONGEST_SUM] = [(1, _sum(terms[1:_LONGEST_SUM]))]
    return simplified(_sum(terms))


def _sum(terms: Sequence[tuple[int, Tree]]) -> Tree:
    result: Tree = Literal(0)
    for sign, each in terms:
        result = Apply("+" if sign > 0 else "-", (result, each))
    return result


class Segment(NamedTuple):
    start: str
    end: str
    member: Component[Formula]
    length: str
    # The distributed load at each end, positive upward.
    loads: tuple[str, str]

    @property
    def is_loaded(self) -> bool:
        return self.loads != ("0", "0")

    def resultant(self) -> str:
        first, last = self.loads
        return f"{first} * {self.length}" if first == last else f"({first} + {last}) * {self.length} / 2"


class Resultant(NamedTuple):
    """A uniform or triangular load between two nodes. It acts `share` of the way from `start` to `end`."""

    start: str
    end: str
    force: str
    share: tuple[int, int]


@dataclass
class Loading:
    """The forces and the couples at each node, and the distributed loads as their resultants."""

    forces: dict[str, list[str]] = field(default_factory=dict)
    couples: dict[str, list[str]] = field(default_factory=dict)
    resultants: Sequence[Resultant] = ()

    def plus(self, reactions: Mapping["Reaction", str]) -> "Loading":
        both = Loading(dict(self.forces), dict(self.couples), self.resultants)
        for (node, result), formula in reactions.items():
            table = both.couples if result == "moment" else both.forces
            table[node] = [*[formula] * (formula != "0"), *table.get(node, ())]
        return both


class Reaction(NamedTuple):
    node: str
    # "reaction" for the force, and "moment" for the couple.
    result: str

    @property
    def path(self) -> str:
        return f"supports.{self.node}.{self.result}"


class Statics:
    """A template lists its nodes from left to right, since their positions are not yet numbers."""

    def __init__(self, structure: Components[Formula], name: Callable[[str, str], str] | None = None) -> None:
        """With `name`, a distance of three terms or more is named, and `long_distances` has its formula."""
        self._name, self.long_distances = name, dict[str, str]()
        self.positions = {node: at for node, (at,) in structure[TOP_LEVEL][0].by_node("nodes").items()}
        self.nodes, self.hinges = list(self.positions), hinges_of(structure)
        self.supports = {
            it.name: it for it in sorted(structure["support"], key=lambda it: self.index(it.name))
        }
        self.reactions = [
            Reaction(node, result)
            for node, support in self.supports.items()
            for result in ("reaction", "moment")[: 1 + (kind_of(support) == "fixed")]
        ]
        self.segments = [
            Segment(
                left, right, it, self.distance(left, right), (self._load(it, left), self._load(it, right))
            )
            for left, right, it in cover(self.nodes, structure["member"])
        ]
        self.loading = Loading(resultants=[each for it in self.segments for each in _resultants(it)])
        for load in structure["load"]:
            for key, table in (("force", self.loading.forces), ("moment", self.loading.couples)):
                if key in load.values and (formula := term(*load.values[key])) != "0":
                    table.setdefault(load.name, []).append(formula)

    def index(self, node: str) -> int:
        return self.nodes.index(node)

    def distance(self, start: str, end: str) -> str:
        """How far `end` is to the right of `start`. Terms that the two positions share are cancelled."""
        if self.index(start) > self.index(end):
            return f"(-{self.distance(end, start)})"
        terms = list(_signed_terms(self.positions[end].tree, 1))
        for sign, tree in _signed_terms(self.positions[start].tree, -1):
            terms.remove((-sign, tree)) if (-sign, tree) in terms else terms.append((sign, tree))
        formula = tidy(total(f"{'-' * (sign < 0)}({spell(tree)})" for sign, tree in terms))
        if not (self._name and terms[2:]):
            return formula
        self.long_distances[name := self._name("L", start + end)] = formula
        return name

    def _load(self, member: Component[Formula], node: str) -> str:
        loads = [term(it) for it in member.values.get("distributed", ())] or ["0"]
        start, end = member.words["from"], member.words["to"]
        if loads[0] == loads[-1] or node in (start, end):
            return loads[0 if node == start else -1]
        part, whole = self.distance(start, node), self.distance(start, end)
        return tidy(f"{loads[0]} + ({loads[1]} - {loads[0]}) * {part} / {whole}")

    def moments_about(self, pivot: str, loading: Loading, body: Sequence[str]) -> list[str]:
        """The anticlockwise moments of the loads on these nodes, and on the beam between them and `pivot`."""
        terms = []
        for node in body:
            forces = loading.forces.get(node, ()) if node != pivot else ()
            terms += [
                *(f"{it} * {self.distance(pivot, node)}" for it in forces),
                *loading.couples.get(node, ()),
            ]
        for start, end, force, (above, below) in loading.resultants:
            if {start, end} <= {pivot, *body}:
                length = self.distance(start, end)
                if self.index(pivot) <= self.index(start):
                    terms.append(f"{force} * ({self.distance(pivot, start)} + {above} * {length} / {below})")
                else:
                    terms.append(
                        f"-{force} * ({self.distance(end, pivot)} + {below - above} * {length} / {below})"
                    )
        return list(map(tidy, terms))

    def bending_moments(self, loading: Loading) -> Iterator[tuple[list[str], Station]]:
        """The moments at the nodes that need not be zero, each with the sides of the node that share it.

        Each comes from the side of the cut that has fewer loads. `loading` includes the reactions.
        """
        for index, node in enumerate(self.nodes):
            sides = [side for side, exists in (("left", index), ("right", self.nodes[index + 1 :])) if exists]
            is_split = bool(sides[1:] and loading.couples.get(node))
            for shared in [[side] for side in sides] if is_split else [sides]:
                cut = index + (shared[0] == "right")
                left = self.moments_about(node, loading, self.nodes[:cut])
                right = self.moments_about(node, loading, self.nodes[cut:])
                if left and right and node not in self.hinges:
                    formula = total(f"-{it}" for it in left) if len(left) <= len(right) else total(right)
                    targets = [f"{node}_{side}" for side in shared]
                    yield targets, _station(targets[0], node, shared[0] * is_split, tidy(formula))

    def shear_forces(self, loading: Loading) -> Iterator[tuple[list[str], Station]]:
        """From the left, each shear force is the one before it plus the load between them."""
        found: list[tuple[list[str], Station]] = []
        for segment in self.segments:
            start, end = segment[:2]
            if forces := loading.forces.get(start):
                formula = tidy(total([*_last_shear(found), *forces]))
                station = _station(f"{start}_right", start, "right" * (start != self.nodes[0]), formula)
                if not segment.is_loaded:
                    station = level_station(start, end, formula)
                elif start == self.nodes[0]:
                    station = station._replace(words=f"just to the right of {start}")
                found.append(([], station))
            if found:
                found[-1][0].extend([f"{start}_right", f"{end}_left"][: 2 - segment.is_loaded])
            is_last, jumps = end == self.nodes[-1], bool(loading.forces.get(end))
            if segment.is_loaded and (jumps or not is_last):
                formula = tidy(total([*_last_shear(found), segment.resultant()]))
                station = _station(f"{end}_left", end, "left" * jumps, formula)
                found.append(([station.target], station._replace(tag=end) if is_last else station))
        return iter(found)


def stations(structure: Components[Formula], name: str) -> list[Station]:
    statics = Statics(structure)
    if name == "deflection":
        if "I" not in statics.segments[0].member.values:
            raise InputError("this beam has no E and I, so its deflection cannot be found.")
        return [
            _station(f"{node}_{'left' if statics.index(node) else 'right'}", node, "", "")
            for node in statics.nodes
            if node not in statics.supports or kind_of(statics.supports[node]) == "spring"
        ]
    loading = statics.loading.plus({it: it.path for it in statics.reactions})
    return [it for _, it in (statics.shear_forces if name == "shear" else statics.bending_moments)(loading)]


def _station(target: str, node: str, side: str, formula: str) -> Station:
    if side:
        return Station(target, f"{node}_{side}", f"just to the {side} of {node}", formula)
    return Station(target, node, f"at {node}", formula)


def _last_shear(found: list[tuple[list[str], Station]]) -> list[str]:
    return [f"diagrams.{station.target}.shear" for _, station in found[-1:]]


def _resultants(segment: Segment) -> Iterator[Resultant]:
    """A trapezium is split into two triangles."""
    first, last = segment.loads
    if first == last != "0":
        yield Resultant(*segment[:2], tidy(segment.resultant()), (1, 2))
        return
    for load, share in ((first, (1, 3)), (last, (2, 3))):
        if load != "0":
            yield Resultant(*segment[:2], tidy(f"{load} * {segment.length} / 2"), share)


def _signed_terms(tree: Tree, sign: int) -> Iterator[tuple[int, Tree]]:
    match tree:
        case Apply("+" | "-" as operator, (left, right)):
            yield from _signed_terms(left, sign)
            yield from _signed_terms(right, sign if operator == "+" else -sign)
        case Apply("neg", (operand,)):
            yield from _signed_terms(operand, -sign)
        case Literal(0, _):
            pass
        case _:
            yield sign, tree
