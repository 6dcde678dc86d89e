"""The ways to the forces in a frame's core. Each writes its own equilibrium, compatibility and solution."""

from collections.abc import Callable, Iterable

from probgen.problems.derivation.bars import Bar
from probgen.problems.derivation.frame import Frame, RigidBar
from probgen.problems.derivation.sheet import total


class Route:
    """Any core: the equations are set out, and their solution is the solver's."""

    by_stiffness = False

    def __init__(self, frame: Frame) -> None:
        self.frame, self.sheet = frame, frame.sheet

    def equilibrium(self) -> None:
        frame = self.frame
        self._whole_body()
        self.sheet.say("The forces on each joint and on each rigid bar balance too:")
        joints = dict.fromkeys(node for bar in frame.core for node in (bar.start, bar.end))
        for node in joints:
            if not frame.beam_at(node):
                self.sheet.holds(f"{self._on(node)} = 0")
        if not self._shares_nodes():
            for beam in frame.beams:
                self.sheet.holds(f"{total(map(self._on, beam))} = 0")
                self.sheet.holds(f"{self._moments(beam, next(iter(beam)), self._on)} = 0")

    def compatibility(self) -> None:
        frame = self.frame
        made_up = ", with any misfit," * any(bar.size("misfit") != "0" for bar in frame.bars)
        self.sheet.say(
            f"Each elongation{made_up} is the difference between the displacements $u$ of the ends:"
        )
        for bar in frame.bars:
            self.sheet.holds(f"{bar.extension} = {self._moved(bar.end)} - {self._moved(bar.start)}")
        for beam in frame.beams:
            self.sheet.say("The nodes of a rigid bar stay on a straight line:")
            (first, start), (second, end), *others = beam.items()
            for node, at in others:
                slope = (
                    f"({self._moved(second)} - {self._moved(first)}) * ({at} - {start}) / ({end} - {start})"
                )
                self.sheet.holds(f"{self._moved(node)} = {self._moved(first)} + {slope}")

    def solve(self) -> None:
        self.sheet.say("Solved together, these equations give")
        for bar in self.frame.core:
            self.sheet.let(bar.force, f"members.{bar.name}.start_force")

    def _whole_body(self) -> None:
        frame = self.frame
        self.sheet.say("Draw each reaction along +x. A negative value will mean the opposite direction.")
        self.sheet.add(
            forces=[{"name": frame.reaction(node), "support": node} for node in frame.supported],
            holds=f"{total([*map(frame.reaction, frame.supported), *frame.all_loads()])} = 0",
        )

    def _shares_nodes(self) -> bool:
        nodes = [node for beam in self.frame.beams for node in beam]
        return len(set(nodes)) < len(nodes)

    def _on(self, node: str) -> str:
        frame = self.frame
        return total([*[frame.reaction(node)] * (node in frame.supported), frame.unbalanced(node)])

    def _moved(self, node: str) -> str:
        return self.frame.held.get(node) or self.frame.displacement(node)

    @staticmethod
    def _moments(beam: RigidBar, pivot: str, force_at: Callable[[str], str]) -> str:
        return total(
            f"{force_at(node)} * ({at} - {beam[pivot]})" for node, at in beam.items() if node != pivot
        )


class Determinate(Route):
    """No core is left: the branches are the whole structure."""

    def equilibrium(self) -> None:
        self._whole_body()


class Chain(Route):
    """Members end to end between two supports, by the force method with the first reaction unknown."""

    def __init__(self, frame: Frame, bars: list[Bar]) -> None:
        super().__init__(frame)
        self.bars, self.first = bars, frame.reaction(bars[0].start)
        self.span = f"({frame.held[bars[-1].end]} - {frame.held[bars[0].start]})"

    def equilibrium(self) -> None:
        self._whole_body()
        self.sheet.say(
            f"Cut each member, and keep the piece on the side of {self.bars[0].start}. Tension is positive."
        )
        for bar in self.bars:
            self.sheet.holds(f"{bar.force} = {self._force(bar)}")

    def compatibility(self) -> None:
        self.sheet.say("The supports fix the whole change of length between them:")
        self.sheet.holds(f"{total(bar.extension for bar in self.bars)} = {self.span}")

    def solve(self) -> None:
        self.sheet.say(
            "Put the forces and the elongations into that equation, and solve it for the reaction:"
        )
        gained = total(
            f"{bar.slack} - {self._before(bar)} * {bar.flexibility} / {bar.count}" for bar in self.bars
        )
        flexibility = total(f"{bar.flexibility} / {bar.count}" for bar in self.bars)
        self.sheet.let(self.first, f"({gained} - {self.span}) / {flexibility}")
        for bar in self.bars:
            self.sheet.let(bar.force, self._force(bar))

    def _before(self, bar: Bar) -> str:
        earlier = self.bars[: self.bars.index(bar)]
        loads = (self.frame.applied(each.start) for each in (*earlier, bar))
        return total([*loads, *(f"{each.count} * {each.weight}" for each in earlier)])

    def _force(self, bar: Bar) -> str:
        return f"(-{self.first} - {self._before(bar)}) / {bar.count}"


class Body(Route):
    """One joint, or one rigid bar, tied straight to supports: by the displacement method."""

    by_stiffness = True

    def __init__(self, frame: Frame, beam: RigidBar, ties: dict[Bar, str]) -> None:
        """`ties` gives the node of the body at which each member of the core ends."""
        super().__init__(frame)
        self.beam, self.ties = beam, ties
        self.hinge = next((node for node in beam if node in frame.held), None)

    def equilibrium(self) -> None:
        frame, sheet = self.frame, self.sheet
        forces = [{"name": frame.reaction(self.hinge), "support": self.hinge}] if self.hinge else []
        forces += [{"name": "" if bar.is_loaded else bar.force, "member": bar.name} for bar in self.ties]
        sheet.say("Cut the members, and draw the force in each as tension.")
        sheet.add(
            forces=[force for force in forces if force["name"]],
            nodes=[further for node in self.beam for further in frame.beyond(node)],
            holds=f"{total(map(self._on, self.beam))} = 0",
        )
        if len(self.beam) > 1:
            pivot = self.hinge or next(iter(self.beam))
            sheet.say(f"Moments about {pivot}:")
            sheet.holds(f"{self._moments(self.beam, pivot, frame.unbalanced)} = 0")

    def solve(self) -> None:
        frame, sheet = self.frame, self.sheet
        pivots = self._pivots()
        if pivots:
            sheet.say("Equilibrium alone gives the forces:")
            for (bar, node), pivot in zip(self.ties.items(), pivots, strict=True):
                arm = f"({self.beam[node]} - {self.beam[pivot]})"
                needed = f"{self._moments(self.beam, pivot, frame.applied)} / ({bar.count} * {arm})"
                sheet.let(bar.force, f"-{needed}" if node == bar.start else f"{bar.weight} + {needed}")
            return
        self._displacements()
        sheet.say("The force in each member follows from its elongation:")
        for bar in self.ties:
            stretch = f"{self._moved(bar.end)} - {self._moved(bar.start)} - {bar.slack}"
            sheet.let(bar.force, f"{bar.stiffness} * ({stretch})")

    def _pivots(self) -> list[str]:
        """For each tie, the point about which moments give its force; none if that is not enough."""
        nodes = list(self.ties.values())
        if self.hinge:
            return [self.hinge] if len(nodes) == 1 else []
        return nodes[::-1] if len(nodes) == len(set(nodes)) == 2 else []

    def _held_force(self, node: str) -> str:
        """The force on a node of the body while the body is kept from moving."""
        pulls = []
        for bar in (bar for bar, at in self.ties.items() if at == node):
            sign, weight = (1, bar.weight) if node == bar.end else (-1, "0")
            shift = f"({self.frame.held[bar.other_end(node)]} + {sign} * {bar.slack})"
            pulls.append(f"{bar.count} * ({bar.stiffness} * {shift} + {weight})")
        return total([self.frame.applied(node), *pulls])

    def _stiffnesses(self, factor: str = "1") -> str:
        """Their sum, each times `factor` with its node's offset in place of the @."""
        ties = self.ties.items()
        return total(
            f"{bar.count} * {bar.stiffness} * {factor.replace('@', self.beam[node])}" for bar, node in ties
        )

    def _displacements(self) -> None:
        frame, sheet, beam = self.frame, self.sheet, self.beam
        pushed = total(map(self._held_force, beam))
        if len(beam) == 1:
            sheet.say("Write each force in terms of the one displacement, and equilibrium gives")
            sheet.let(frame.displacement(next(iter(beam))), f"{pushed} / {self._stiffnesses()}")
            return
        if self.hinge:
            centre, shift = beam[self.hinge], frame.held[self.hinge]
            sheet.say("Write each force in terms of the bar's small rotation, and the moments give")
        else:
            sheet.say(
                "A force through the centre of stiffness moves the bar without turning it. That point is at"
            )
            centre = sheet.let(sheet.name("x", "0"), f"{self._stiffnesses('@')} / {self._stiffnesses()}")
            sheet.say("It moves by")
            shift = sheet.let(sheet.name("u", "0"), f"{pushed} / {self._stiffnesses()}")
            sheet.say("and the moments about it turn the bar through")
        moments = [
            f"{self._held_force(node)} * ({at} - {centre})" for node, at in beam.items() if node != self.hinge
        ]
        if self.hinge and shift != "0":
            moments.append(f"-{shift} * {self._stiffnesses(f'(@ - {centre})')}")
        turn = sheet.let(
            sheet.name("theta"), f"{total(moments)} / {self._stiffnesses(f'(@ - {centre})^2')}", unit="rad"
        )
        for node, at in beam.items():
            if node != self.hinge:
                sheet.let(frame.displacement(node), f"{shift} + {turn} * ({at} - {centre})")


def route_for(frame: Frame) -> Route:
    if frame.undecided or not frame.held or not all(bar.has_law for bar in frame.core):
        return Route(frame)
    if not frame.core and not frame.beams:
        return Determinate(frame)
    if not frame.beams and (bars := _in_line(frame)):
        return Chain(frame, bars)
    loose = {node for bar in frame.core for node in (bar.start, bar.end)} - set(frame.held)
    beams = frame.beams or [dict.fromkeys(loose, "0")] * (len(loose) == 1)
    if len(beams) == 1 and frame.core and sum(node in frame.held for node in beams[0]) < 2:
        ties = {bar: node for bar in frame.core for node in _tied_ends(bar, beams[0], frame)}
        if len(ties) == len(frame.core):
            return Body(frame, beams[0], ties)
    return Route(frame)


def _tied_ends(bar: Bar, beam: RigidBar, frame: Frame) -> Iterable[str]:
    for node in (bar.start, bar.end):
        far = bar.other_end(node)
        if node in beam and node not in frame.held and far in frame.held and far not in beam:
            yield node


def _in_line(frame: Frame) -> list[Bar]:
    """The core's members in order, if they run from one support to another with none between."""
    following = {bar.start: bar for bar in frame.core}
    node = next((node for node in following if node in frame.held), None)
    bars: list[Bar] = []
    while node in following and not (bars and node in frame.held):
        bars.append(following.pop(node))
        node = bars[-1].end
    return bars if len(bars) == len(frame.core) and node in frame.held and node != bars[0].start else []
