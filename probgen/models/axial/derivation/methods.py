"""The textbook methods for the member forces. Each writes its own equilibrium and compatibility steps."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from probgen.expressions.formula import Formula
from probgen.models.axial.derivation.members import MemberFormulas
from probgen.models.axial.schema import side_of
from probgen.models.components import Component, Components
from probgen.models.step_list import StepList, term, total

# The nodes of a rigid bar, each with the formula for its offset.
Offsets = dict[str, str]


def position_of(support: Component[Formula]) -> str:
    """The displacement of a support's node once any gap has closed."""
    movement, gap = (
        term(support.values[key][0]) if key in support.values else "0" for key in ("movement", "gap")
    )
    return "0" if movement == gap == "0" else f"({movement} + {side_of(support)} * {gap})"


class Topology:
    """A structure with each gap taken as closed or open.

    Its `branches` are the members whose forces follow from a cut with a free end on one side. The other
    members are its `core`.
    """

    def __init__(
        self, structure: Components[Formula], closed: Collection[Component[Formula]] | None, steps: StepList
    ) -> None:
        """If `closed` is None, the reactions of the gaps are unknowns like any other."""
        self.steps = steps
        self.bars = [MemberFormulas(member, steps) for member in structure["member"]]
        self.rigid_bars = [
            {node: term(at) for node, (at,) in bar.by_node("nodes").items()} for bar in structure["rigid_bar"]
        ]
        acting = [it for it in structure["support"] if "gap" not in it.values or it in (closed or ())]
        self.held = {support.name: position_of(support) for support in acting}
        self.undecided = [it.name for it in structure["support"] if closed is None and "gap" in it.values]
        ends = (node for bar in self.bars for node in (bar.start, bar.end))
        self.nodes = list(
            dict.fromkeys([*ends, *(node for rigid_bar in self.rigid_bars for node in rigid_bar)])
        )
        self.loads: defaultdict[str, list[str]] = defaultdict(list)
        for load in structure["load"]:
            self.loads[load.name].append(term(load.values["force"][0]))
        self.branches, self.core = self._split_off_branches()

    @property
    def supported(self) -> list[str]:
        return [node for node in self.nodes if node in self.held or node in self.undecided]

    def reaction(self, node: str) -> str:
        return self.steps.name("R", node)

    def displacement(self, node: str) -> str:
        return self.steps.name("u", node)

    def rigid_bar_at(self, node: str) -> Offsets | None:
        return next((rigid_bar for rigid_bar in self.rigid_bars if node in rigid_bar), None)

    def beyond(self, node: str) -> list[str]:
        """The node, and the nodes of the branches that start from it."""
        tips = (tip for bar, tip in self.branches if bar.other_end(tip) == node)
        return [node, *(further for tip in tips for further in self.beyond(tip))]

    def applied(self, node: str) -> str:
        """The sum of the loads on the node and on its branches."""
        nodes = self.beyond(node)
        spread = (f"{bar.count} * {bar.weight}" for bar, tip in self.branches if tip in nodes[1:])
        return total([*(load for each in nodes for load in self.loads[each]), *spread])

    def unbalanced(self, node: str) -> str:
        """The sum of the forces on a node from loads and core members, without any reaction."""
        return total(
            [self.applied(node), *(bar.force_on(node) for bar in self.core if node in (bar.start, bar.end))]
        )

    def all_loads(self) -> Iterable[str]:
        yield from (load for node in self.nodes for load in self.loads[node])
        yield from (f"{bar.count} * {bar.weight}" for bar in self.bars)

    def _split_off_branches(self) -> tuple[list[tuple[MemberFormulas, str]], list[MemberFormulas]]:
        """The branches, each a member with its free end, from the outermost inward; then the core."""
        branches: list[tuple[MemberFormulas, str]] = []
        core = list(self.bars)
        anchored = {*self.supported, *(node for rigid_bar in self.rigid_bars for node in rigid_bar)}
        while True:
            ends = [node for bar in core for node in (bar.start, bar.end)]
            tip = next((node for node in ends if node not in anchored and ends.count(node) == 1), None)
            if tip is None:
                return branches, core
            branches.append((core.pop(ends.index(tip) // 2), tip))


class GeneralMethod:
    """For any structure: writes out the equations, and takes their solution from the solver."""

    by_stiffness = False

    def __init__(self, topology: Topology) -> None:
        self.topology, self.steps = topology, topology.steps

    def equilibrium(self) -> None:
        topology = self.topology
        self._whole_body()
        self.steps.explain("The forces on each joint and on each rigid bar balance too:")
        joints = dict.fromkeys(node for bar in topology.core for node in (bar.start, bar.end))
        for node in joints:
            if not topology.rigid_bar_at(node):
                self.steps.holds(f"{self._on(node)} = 0")
        if not self._shares_nodes():
            for rigid_bar in topology.rigid_bars:
                self.steps.holds(f"{total(map(self._on, rigid_bar))} = 0")
                self.steps.holds(f"{self._moments(rigid_bar, next(iter(rigid_bar)), self._on)} = 0")

    def compatibility(self) -> None:
        topology = self.topology
        with_misfit = ", with any misfit," * any(bar.size("misfit") != "0" for bar in topology.bars)
        self.steps.explain(
            f"Each elongation{with_misfit} is the difference between the displacements $u$ of the ends:"
        )
        for bar in topology.bars:
            self.steps.holds(f"{bar.extension} = {self._moved(bar.end)} - {self._moved(bar.start)}")
        for rigid_bar in topology.rigid_bars:
            self.steps.explain("The nodes of a rigid bar stay on a straight line:")
            (first, start), (second, end), *others = rigid_bar.items()
            for node, at in others:
                slope = (
                    f"({self._moved(second)} - {self._moved(first)}) * ({at} - {start}) / ({end} - {start})"
                )
                self.steps.holds(f"{self._moved(node)} = {self._moved(first)} + {slope}")

    def solve(self) -> None:
        self.steps.explain("Solved together, these equations give")
        for bar in self.topology.core:
            self.steps.let(bar.force, f"members.{bar.name}.start_force")

    def _whole_body(self) -> None:
        topology = self.topology
        self.steps.explain("Draw each reaction along +x. A negative value will mean the opposite direction.")
        self.steps.add(
            forces=[{"name": topology.reaction(node), "support": node} for node in topology.supported],
            holds=f"{total([*map(topology.reaction, topology.supported), *topology.all_loads()])} = 0",
        )

    def _shares_nodes(self) -> bool:
        nodes = [node for rigid_bar in self.topology.rigid_bars for node in rigid_bar]
        return len(set(nodes)) < len(nodes)

    def _on(self, node: str) -> str:
        topology = self.topology
        return total([*[topology.reaction(node)] * (node in topology.supported), topology.unbalanced(node)])

    def _moved(self, node: str) -> str:
        return self.topology.held.get(node) or self.topology.displacement(node)

    @staticmethod
    def _moments(rigid_bar: Offsets, pivot: str, force_at: Callable[[str], str]) -> str:
        return total(
            f"{force_at(node)} * ({at} - {rigid_bar[pivot]})"
            for node, at in rigid_bar.items()
            if node != pivot
        )


class SectionMethod(GeneralMethod):
    """For a statically determinate bar, in which every member is a branch."""

    def equilibrium(self) -> None:
        self._whole_body()


class ForceMethod(GeneralMethod):
    """For members in series between two supports. The first reaction is the redundant."""

    def __init__(self, topology: Topology, bars: list[MemberFormulas]) -> None:
        super().__init__(topology)
        self.bars, self.first = bars, topology.reaction(bars[0].start)
        self.span = f"({topology.held[bars[-1].end]} - {topology.held[bars[0].start]})"

    def equilibrium(self) -> None:
        self._whole_body()
        self.steps.explain(
            f"Cut each member, and keep the piece on the side of {self.bars[0].start}. Tension is positive."
        )
        for bar in self.bars:
            self.steps.holds(f"{bar.force} = {self._force(bar)}")

    def compatibility(self) -> None:
        self.steps.explain("The supports fix the whole change of length between them:")
        self.steps.holds(f"{total(bar.extension for bar in self.bars)} = {self.span}")

    def solve(self) -> None:
        self.steps.explain(
            "Put the forces and the elongations into that equation, and solve it for the reaction:"
        )
        gained = total(
            f"{bar.free_extension} - {self._before(bar)} * {bar.flexibility} / {bar.count}"
            for bar in self.bars
        )
        flexibility = total(f"{bar.flexibility} / {bar.count}" for bar in self.bars)
        self.steps.let(self.first, f"({gained} - {self.span}) / {flexibility}")
        for bar in self.bars:
            self.steps.let(bar.force, self._force(bar))

    def _before(self, bar: MemberFormulas) -> str:
        earlier = self.bars[: self.bars.index(bar)]
        loads = (self.topology.applied(each.start) for each in (*earlier, bar))
        return total([*loads, *(f"{each.count} * {each.weight}" for each in earlier)])

    def _force(self, bar: MemberFormulas) -> str:
        return f"(-{self.first} - {self._before(bar)}) / {bar.count}"


class DisplacementMethod(GeneralMethod):
    """For one joint or one rigid bar whose members all run directly to supports."""

    by_stiffness = True

    def __init__(self, topology: Topology, rigid_bar: Offsets, ties: dict[MemberFormulas, str]) -> None:
        """`ties` gives the node of the body at which each core member ends."""
        super().__init__(topology)
        self.rigid_bar, self.ties = rigid_bar, ties
        self.hinge = next((node for node in rigid_bar if node in topology.held), None)

    def equilibrium(self) -> None:
        topology, steps = self.topology, self.steps
        forces = [{"name": topology.reaction(self.hinge), "support": self.hinge}] if self.hinge else []
        forces += [{"name": "" if bar.is_loaded else bar.force, "member": bar.name} for bar in self.ties]
        steps.explain("Cut the members, and draw the force in each as tension.")
        steps.add(
            forces=[force for force in forces if force["name"]],
            nodes=[further for node in self.rigid_bar for further in topology.beyond(node)],
            holds=f"{total(map(self._on, self.rigid_bar))} = 0",
        )
        if len(self.rigid_bar) > 1:
            pivot = self.hinge or next(iter(self.rigid_bar))
            steps.explain(f"Moments about {pivot}:")
            steps.holds(f"{self._moments(self.rigid_bar, pivot, topology.unbalanced)} = 0")

    def solve(self) -> None:
        topology, steps = self.topology, self.steps
        pivots = self._pivots()
        if pivots:
            steps.explain("Equilibrium alone gives the forces:")
            for (bar, node), pivot in zip(self.ties.items(), pivots, strict=True):
                arm = f"({self.rigid_bar[node]} - {self.rigid_bar[pivot]})"
                needed = f"{self._moments(self.rigid_bar, pivot, topology.applied)} / ({bar.count} * {arm})"
                steps.let(bar.force, f"-{needed}" if node == bar.start else f"{bar.weight} + {needed}")
            return
        self._displacements()
        steps.explain("The force in each member follows from its elongation:")
        for bar in self.ties:
            stretch = f"{self._moved(bar.end)} - {self._moved(bar.start)} - {bar.free_extension}"
            steps.let(bar.force, f"{bar.stiffness} * ({stretch})")

    def _pivots(self) -> list[str]:
        """For each member, the point about which moments give its force. Empty if indeterminate."""
        nodes = list(self.ties.values())
        if self.hinge:
            return [self.hinge] if len(nodes) == 1 else []
        return nodes[::-1] if len(nodes) == len(set(nodes)) == 2 else []

    def _fixed_end_force(self, node: str) -> str:
        """The force on a node of the body when the body is held fixed."""
        forces = []
        for bar in (bar for bar, at in self.ties.items() if at == node):
            sign, weight = (1, bar.weight) if node == bar.end else (-1, "0")
            shift = f"({self.topology.held[bar.other_end(node)]} + {sign} * {bar.free_extension})"
            forces.append(f"{bar.count} * ({bar.stiffness} * {shift} + {weight})")
        return total([self.topology.applied(node), *forces])

    def _stiffnesses(self, factor: str = "1") -> str:
        """The sum of the stiffnesses, each times `factor` with its node's offset in place of @."""
        ties = self.ties.items()
        return total(
            f"{bar.count} * {bar.stiffness} * {factor.replace('@', self.rigid_bar[node])}"
            for bar, node in ties
        )

    def _displacements(self) -> None:
        topology, steps, rigid_bar = self.topology, self.steps, self.rigid_bar
        pushed = total(map(self._fixed_end_force, rigid_bar))
        if len(rigid_bar) == 1:
            steps.explain("Write each force in terms of the one displacement, and equilibrium gives")
            steps.let(topology.displacement(next(iter(rigid_bar))), f"{pushed} / {self._stiffnesses()}")
            return
        if self.hinge:
            centre, shift = rigid_bar[self.hinge], topology.held[self.hinge]
            steps.explain("Write each force in terms of the bar's small rotation, and the moments give")
        else:
            steps.explain(
                "A force through the centre of stiffness moves the bar without turning it. That point is at"
            )
            centre = steps.let(steps.name("x", "0"), f"{self._stiffnesses('@')} / {self._stiffnesses()}")
            steps.explain("It moves by")
            shift = steps.let(steps.name("u", "0"), f"{pushed} / {self._stiffnesses()}")
            steps.explain("and the moments about it turn the bar through")
        moments = [
            f"{self._fixed_end_force(node)} * ({at} - {centre})"
            for node, at in rigid_bar.items()
            if node != self.hinge
        ]
        if self.hinge and shift != "0":
            moments.append(f"-{shift} * {self._stiffnesses(f'(@ - {centre})')}")
        turn = steps.let(
            steps.name("theta"), f"{total(moments)} / {self._stiffnesses(f'(@ - {centre})^2')}", unit="rad"
        )
        for node, at in rigid_bar.items():
            if node != self.hinge:
                steps.let(topology.displacement(node), f"{shift} + {turn} * ({at} - {centre})")


def choose_method(topology: Topology) -> GeneralMethod:
    if topology.undecided or not topology.held or not all(bar.has_closed_form for bar in topology.core):
        return GeneralMethod(topology)
    if not topology.core and not topology.rigid_bars:
        return SectionMethod(topology)
    if not topology.rigid_bars and (bars := _in_line(topology)):
        return ForceMethod(topology, bars)
    loose = {node for bar in topology.core for node in (bar.start, bar.end)} - set(topology.held)
    bodies = topology.rigid_bars or [dict.fromkeys(loose, "0")] * (len(loose) == 1)
    if len(bodies) == 1 and topology.core and sum(node in topology.held for node in bodies[0]) < 2:
        ties = {bar: node for bar in topology.core for node in _tied_ends(bar, bodies[0], topology)}
        if len(ties) == len(topology.core):
            return DisplacementMethod(topology, bodies[0], ties)
    return GeneralMethod(topology)


def _tied_ends(bar: MemberFormulas, rigid_bar: Offsets, topology: Topology) -> Iterable[str]:
    for node in (bar.start, bar.end):
        far = bar.other_end(node)
        if node in rigid_bar and node not in topology.held and far in topology.held and far not in rigid_bar:
            yield node


def _in_line(topology: Topology) -> list[MemberFormulas]:
    """The core members in order, if they run from one support to another with no support between."""
    following = {bar.start: bar for bar in topology.core}
    node = next((node for node in following if node in topology.held), None)
    bars: list[MemberFormulas] = []
    while node in following and not (bars and node in topology.held):
        bars.append(following.pop(node))
        node = bars[-1].end
    return bars if len(bars) == len(topology.core) and node in topology.held and node != bars[0].start else []
