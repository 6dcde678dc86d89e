"""A structure with each gap taken as closed or open, and the part of it that equilibrium alone settles."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from probgen.problems.derivation.bars import Bar
from probgen.problems.derivation.sheet import Sheet, term, total
from probgen.problems.format.plan import Piece, StructurePlan
from probgen.problems.format.structure_plans import side_of

# A rigid bar's nodes, each with the formula for its offset.
RigidBar = dict[str, str]


def position_of(support: Piece) -> str:
    """Where it holds its node, once any gap has closed."""
    movement, gap = (
        term(support.sizes[key][0]) if key in support.sizes else "0" for key in ("movement", "gap")
    )
    return "0" if movement == gap == "0" else f"({movement} + {side_of(support)} * {gap})"


class Frame:
    def __init__(self, structure: StructurePlan, closed: Collection[Piece] | None, sheet: Sheet) -> None:
        """With `closed` None, nothing is assumed of the gaps: their reactions are unknowns like any other."""
        self.sheet = sheet
        self.bars = [Bar(piece, sheet) for piece in structure.members]
        self.beams = [{node: term(at) for node, (at,) in bar.sizes.items()} for bar in structure.rigid_bars]
        acting = [it for it in structure.supports if "gap" not in it.sizes or it in (closed or ())]
        self.held = {support.words["node"]: position_of(support) for support in acting}
        self.undecided = [
            it.words["node"] for it in structure.supports if closed is None and "gap" in it.sizes
        ]
        ends = (node for bar in self.bars for node in (bar.start, bar.end))
        self.nodes = list(dict.fromkeys([*ends, *(node for beam in self.beams for node in beam)]))
        self.loads: defaultdict[str, list[str]] = defaultdict(list)
        for load in structure.loads:
            self.loads[load.words["node"]].append(term(load.sizes["force"][0]))
        self.branches, self.core = self._pruned()

    @property
    def supported(self) -> list[str]:
        return [node for node in self.nodes if node in self.held or node in self.undecided]

    def reaction(self, node: str) -> str:
        return self.sheet.name("R", node)

    def displacement(self, node: str) -> str:
        return self.sheet.name("u", node)

    def beam_at(self, node: str) -> RigidBar | None:
        return next((beam for beam in self.beams if node in beam), None)

    def beyond(self, node: str) -> list[str]:
        """The node, and those that hang from it by branches alone."""
        tips = (tip for bar, tip in self.branches if bar.other_end(tip) == node)
        return [node, *(further for tip in tips for further in self.beyond(tip))]

    def applied(self, node: str) -> str:
        """All that is applied at the node and beyond it."""
        nodes = self.beyond(node)
        spread = (f"{bar.count} * {bar.weight}" for bar, tip in self.branches if tip in nodes[1:])
        return total([*(load for each in nodes for load in self.loads[each]), *spread])

    def unbalanced(self, node: str) -> str:
        """The forces on a node from its loads and the core's members, without any reaction."""
        return total(
            [self.applied(node), *(bar.pull_on(node) for bar in self.core if node in (bar.start, bar.end))]
        )

    def all_loads(self) -> Iterable[str]:
        yield from (load for node in self.nodes for load in self.loads[node])
        yield from (f"{bar.count} * {bar.weight}" for bar in self.bars)

    def _pruned(self) -> tuple[list[tuple[Bar, str]], list[Bar]]:
        """Branches, each a member with its loose end, from the outermost in; and the members left."""
        branches: list[tuple[Bar, str]] = []
        core = list(self.bars)
        anchored = {*self.supported, *(node for beam in self.beams for node in beam)}
        while True:
            ends = [node for bar in core for node in (bar.start, bar.end)]
            tip = next((node for node in ends if node not in anchored and ends.count(node) == 1), None)
            if tip is None:
                return branches, core
            branches.append((core.pop(ends.index(tip) // 2), tip))
