"""Derives a worked solution for shafts: the force method for any redundant reactions, and then sections."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.models.base import DerivedSteps
from probgen.models.components import Components
from probgen.models.equations import ONE, Equation, Factor, solving_order
from probgen.models.step_list import StepList, require_safe_names, term, total

# The force method is written out for this many redundant reactions at most.
_MAX_REDUNDANTS = 2
_STIFFNESS_UNIT = {"si": "kN*m/rad", "us": "kip*in/rad"}


class _Segment(NamedTuple):
    """The members that join the same two nodes, and so twist together."""

    start: str
    end: str
    members: tuple[str, ...]
    tag: str


class _Mesh(NamedTuple):
    start: str
    end: str
    radii: tuple[str, str]
    force: str

    def radius(self, node: str) -> str:
        return self.radii[node == self.end]


_Link = _Segment | _Mesh
# Called with a node, the nodes of the piece of shaft that ends there, and the formulas of the torques on that
# piece. It returns the tooth force that balances them, if a gear at that node holds the piece.
_Visit = Callable[[str, list[str], list[str]], str]


def derive_steps(structure: Components[Formula], taken: Collection[str]) -> DerivedSteps:
    require_safe_names(structure)
    derivation = _Derivation(structure, StepList(taken))
    derivation.write()
    return DerivedSteps(derivation.steps.grouped(derivation.results), derivation.results)


def _other_end(link: _Link, node: str) -> str:
    return link.start if node == link.end else link.end


class _Derivation:
    def __init__(self, structure: Components[Formula], steps: StepList) -> None:
        self.steps = steps
        self.results: dict[str, str] = {}
        self.nodes = structure.result_targets()["nodes"]
        self.supports = [support.name for support in structure["support"]]
        self.sizes = {
            it.name: {key: term(value) for key, (value,) in it.values.items()} for it in structure["member"]
        }
        self.loads: dict[str, list[str]] = {node: [] for node in self.nodes}
        for load in structure["load"]:
            self.loads[load.name].append(term(*load.values["torque"]))
        spans: dict[tuple[str, str], list[str]] = {}
        for member in structure["member"]:
            spans.setdefault((member.words["from"], member.words["to"]), []).append(member.name)
        self.segments: list[_Segment] = []
        for ends, names in spans.items():
            tag = "".join(ends) if names[1:] else names[0]
            while names[1:] and tag in (*self.sizes, *(it.tag for it in self.segments)):
                tag += "_all"
            self.segments.append(_Segment(*ends, tuple(names), tag))
        self.meshes = []
        for entry in structure["gears"]:
            (start, (first,)), (end, (second,)) = entry.by_node("nodes").items()
            force = steps.name("F", f"{start}_{end}" if structure["gears"][1:] else "")
            self.meshes.append(_Mesh(start, end, (term(first), term(second)), force))
        # For each node, the link that leads towards its support. A node comes after those that lead to it.
        self.holders: dict[str, _Link | None] = {}
        for support in self.supports:
            self._reach(support, None)
        self.redundants = [node for node in self.supports if self.holders[node]]

    def _reach(self, node: str, holder: _Link | None) -> None:
        if node not in self.holders:
            self.holders[node] = holder
            links: list[_Link] = [*self.segments, *self.meshes]
            for link in links:
                if node in (link.start, link.end):
                    self._reach(_other_end(link, node), link)

    def _name(self, letter: str, tag: str) -> str:
        return self.steps.name(letter, tag)

    def _rotation(self, node: str) -> str:
        """A twist is φ too, so a rotation takes another letter if a member has the name of a node."""
        return self._name("theta" if self.sizes.keys() & set(self.nodes) else "phi", node)

    def _let(self, path: str, name: str, formula: str, **more: Any) -> None:
        self.results[path] = self.steps.let(name, formula, **more)

    def write(self) -> None:
        used = sum(link is not None for link in self.holders.values())
        is_tree = used == len(self.segments) + len(self.meshes)
        by_sections = is_tree and len(self.redundants) <= _MAX_REDUNDANTS
        self._sections(every_stiffness=bool(self.redundants) or not by_sections)
        if by_sections:
            if self.redundants:
                self._force_method()
            self._walk({**self.loads, **self._with_reactions()}, self._equilibrium)
        else:
            self._stated_solution()
        self._stresses_and_twists()
        if by_sections:
            self._rotations()
        self.steps.explain("One radian is $180 / pi$ degrees, so")
        for node in (node for node in self.nodes if node not in self.supports):
            self.steps.let(f"{self._rotation(node)}_deg", self._rotation(node), unit="deg")
        self.steps.heading("Diagrams")
        self.steps.add(diagrams=True)

    def _sections(self, every_stiffness: bool) -> None:
        steps = self.steps
        steps.heading("Sections")
        steps.explain("The polar second moments of area are")
        for name, sizes in self.sizes.items():
            bore = f" - {sizes['inner_diameter']}^4" if "inner_diameter" in sizes else ""
            steps.let(self._name("J", name), f"pi * ({sizes['diameter']}^4{bore}) / 32")
        steps.explain("A torque $T$ twists a member by $T / k$, where $k$ is its stiffness:")
        for segment in (it for it in self.segments if every_stiffness or it.members[1:]):
            for name in segment.members:
                formula = f"{self.sizes[name]['G']} * {self._name('J', name)} / {self.sizes[name]['length']}"
                steps.let(self._name("k", name), formula, unit=_STIFFNESS_UNIT)
        steps.explain("Members that join the same two nodes twist together, so their stiffnesses add:")
        for segment in (it for it in self.segments if it.members[1:]):
            stiffnesses = total(self._name("k", name) for name in segment.members)
            steps.let(self._name("k", segment.tag), stiffnesses, unit=_STIFFNESS_UNIT)

    def _walk(self, loads: Mapping[str, Sequence[str]], visit: _Visit) -> None:
        """Goes from the free ends towards the supports, and gathers the torques on the way."""
        pieces = {node: ([node], list(loads.get(node, ()))) for node in self.nodes}
        for node, link in reversed(self.holders.items()):
            body, torques = pieces[node]
            force = visit(node, body, torques)
            if isinstance(link, _Segment):
                pieces[_other_end(link, node)][0].extend(body)
                pieces[_other_end(link, node)][1].extend(torques)
            elif link and torques:
                mate = _other_end(link, node)
                direct = f"(-{total(torques)} * {link.radius(mate)} / {link.radius(node)})"
                pieces[mate][1].append(f"{force} * {link.radius(mate)}" if force else direct)

    def _released(self, loads: Mapping[str, Sequence[str]]) -> dict[_Segment, str]:
        """The torque in each segment that has one, with the redundant supports taken away."""
        found = {}

        def visit(node: str, body: list[str], torques: list[str]) -> str:
            if isinstance(link := self.holders[node], _Segment) and torques:
                found[link] = f"({'-' * (node == link.start)}{total(torques)})"
            return ""

        self._walk(loads, visit)
        return {segment: found[segment] for segment in self.segments if segment in found}

    def _with_reactions(self) -> dict[str, list[str]]:
        return {node: [*self.loads[node], self._name("R", node)] for node in self.redundants}

    def _force_method(self) -> None:
        steps, places = self.steps, " and ".join(self.redundants)
        supports = f"support{'s' * bool(self.redundants[1:])} at {places}"
        if not self.meshes and len(self.supports) == len(self.redundants) + 1:
            steps.heading("Equilibrium")
            steps.explain("The whole shaft has only one equation of equilibrium:")
            acting = [*(self._name("R", it) for it in self.supports), *chain(*self.loads.values())]
            steps.add(holds=f"{total(acting)} = 0", **self._free_body(self.nodes))
        steps.heading("Compatibility")
        steps.explain(
            f"Equilibrium alone cannot give the reactions. Take away the {supports}. The loads alone then"
            " cause these torques:"
        )
        released = {
            segment: steps.let(self._name("T", f"{segment.tag}_0"), formula)
            for segment, formula in self._released(self.loads).items()
        }
        units = {node: self._released({node: ["1"]}) for node in self.redundants}
        for node in self.redundants if self.meshes else ():
            steps.explain(f"A unit torque at {node} would cause the torques")
            for segment, formula in units[node].items():
                units[node][segment] = steps.let(self._name("t", f"{segment.tag}_{node}"), formula)

        def rotation(node: str, torques: Mapping[_Segment, str]) -> list[str]:
            shared = [it for it in units[node] if it in torques]
            return [f"{units[node][it]} * {torques[it]} / {self._name('k', it.tag)}" for it in shared]

        steps.explain(
            f"The twists{', each times its $t$,' * bool(self.meshes)} add up to the rotation at {places}:"
        )
        free = {
            node: steps.let(f"{self._rotation(node)}_0", total(rotation(node, released)), unit="rad")
            for node in self.redundants
        }
        steps.explain("A reaction $R$ adds a rotation $f * R$, where $f$ is the rotation for a unit torque:")
        factors: dict[frozenset[str], Factor] = {}
        for first in self.redundants:
            for second in self.redundants:
                if (pair := frozenset((first, second))) not in factors:
                    terms = rotation(first, units[second])
                    name = self._name("f", first if first == second else f"{first}_{second}")
                    unit = {"si": "rad/kN/m", "us": "rad/kip/in"}
                    name = steps.let(name, total(terms), unit=unit) if terms else "0"
                    # The matrix of flexibilities is positive definite, so any such values will do.
                    factors[pair] = Factor(name, 2.0 if first == second else float(bool(terms)))
        reactions = {node: self._name("R", node) for node in self.redundants}
        equations = [
            Equation(
                {name: it for at, name in reactions.items() if (it := factors[frozenset((node, at))]).value},
                free[node],
            )
            for node in self.redundants
        ]
        steps.explain(f"The {supports} allow{'' if self.redundants[1:] else 's'} no rotation:")
        steps.add(holds=[f"{equation.left_side()} = 0" for equation in equations])
        self._solve(equations, reactions.values())
        self.results |= {f"supports.{node}.reaction": name for node, name in reactions.items()}

    def _solve(self, equations: Sequence[Equation], unknowns: Collection[str]) -> None:
        if (order := solving_order([equations], unknowns)) is None:
            raise InputError("no worked solution can be written for gears that lock each other in a ring.")
        for move in (move for _, moves in order for move in moves):
            self.steps.let(move.name, move.formula())

    def _free_body(self, body: list[str], cut: Sequence[str] = ()) -> dict[str, Any]:
        forces = [{"name": self._name("T", name), "member": name} for name in cut]
        forces += [{"name": self._name("R", it), "support": it} for it in self.supports if it in body]
        teeth: dict[str, list[str]] = {}
        for mesh in self.meshes:
            for node in (mesh.start, mesh.end):
                teeth.setdefault(f"teeth.{node}", []).append(f"{mesh.force} * {mesh.radius(node)}")
        labels = {key: f"${' + '.join(torques)}$" for key, torques in teeth.items()}
        return {"forces": forces, "nodes": list(body), "labels": labels}

    def _equilibrium(self, node: str, body: list[str], torques: list[str]) -> str:
        steps, link = self.steps, self.holders[node]
        steps.heading("Torques" if self.redundants else "Equilibrium")
        if link is None:
            steps.explain(f"The reaction at {node} balances all the other torques on its shaft:")
            figure = self._free_body(body)
            self._let(f"supports.{node}.reaction", self._name("R", node), f"-{total(torques)}", **figure)
        elif isinstance(link, _Mesh):
            steps.explain(
                f"The teeth of {link.start} and {link.end} press on each other with a force ${link.force}$."
                f" Its torque on each gear is that force times its radius, drawn as positive. For {node},"
            )
            formula = f"-{total(torques)} / {link.radius(node)}" if torques else "0"
            return steps.let(link.force, formula, **self._free_body(body))
        else:
            steps.explain(f"Cut between {link.start} and {link.end}, and keep the piece with {node}:")
            formula = "-" * (node == link.start) + total(torques)
            torque = steps.let(self._name("T", link.tag), formula, **self._free_body(body, link.members))
            steps.explain("The members there twist equally, so they share it in proportion to stiffness:")
            for name in link.members:
                if link.members[1:]:
                    share = f"{torque} * {self._name('k', name)} / {self._name('k', link.tag)}"
                    steps.let(self._name("T", name), share)
                self.results[f"members.{name}.torque"] = self._name("T", name)
        return ""

    def _stated_solution(self) -> None:
        """For closed loops and many supports, the equations are set out and their solution is stated."""
        steps, rotation = self.steps, self._rotation
        terms: dict[str, dict[str, Factor]] = {node: {} for node in self.nodes}
        for segment in self.segments:
            for name in segment.members:
                terms[segment.start][self._name("T", name)] = ONE
                terms[segment.end][self._name("T", name)] = -ONE
        for number, mesh in enumerate(self.meshes):
            for node in (mesh.start, mesh.end):
                terms[node][mesh.force] = Factor(mesh.radius(node), number + 2.0 + (node == mesh.end))
        for node in self.supports:
            terms[node][self._name("R", node)] = ONE
            self.results[f"supports.{node}.reaction"] = self._name("R", node)
        equations = [
            Equation(terms[it], total(self.loads[it]) if self.loads[it] else "0") for it in self.nodes
        ]
        steps.heading("Equilibrium")
        steps.explain(
            "The torques on each node balance. $T$ is the torque in a member, and $R$ is a reaction."
            + " $F$ is the force between the teeth of two gears." * bool(self.meshes)
        )
        steps.add(holds=[f"{equation.left_side()} = 0" for equation in equations])
        steps.heading("Compatibility")
        if self.meshes:
            steps.explain("Two gears that mesh roll through equal arcs, in opposite senses:")
            arcs = ([f"{it.radius(at)} * {rotation(at)}" for at in (it.start, it.end)] for it in self.meshes)
            steps.add(holds=[f"{first} = -{second}" for first, second in arcs])
        steps.explain(
            "A member's twist is the difference between the rotations of its ends. Write each torque as"
            " $k$ times that difference, and solve the equations together:"
        )
        for node in self.nodes:
            path = f"nodes.{node}.rotation"
            self._let(path, rotation(node), "0" if node in self.supports else path, unit="rad")
        steps.heading("Torques")
        for segment in self.segments:
            for name in segment.members:
                formula = f"{self._name('k', name)} * ({rotation(segment.end)} - {rotation(segment.start)})"
                self._let(f"members.{name}.torque", self._name("T", name), formula)
        self._solve(
            equations, [*(it.force for it in self.meshes), *(self._name("R", it) for it in self.supports)]
        )

    def _stresses_and_twists(self) -> None:
        self.steps.heading("Stresses")
        self.steps.explain("The shear stress is greatest at the outer surface:")
        for name, sizes in self.sizes.items():
            formula = f"{self._name('T', name)} * {sizes['diameter']} / (2 * {self._name('J', name)})"
            self._let(f"members.{name}.shear_stress", self._name("tau", name), formula)
        self.steps.heading("Twists")
        for name, sizes in self.sizes.items():
            formula = (
                f"{self._name('T', name)} * {sizes['length']} / ({sizes['G']} * {self._name('J', name)})"
            )
            self._let(f"members.{name}.twist", self._name("phi", name), formula, unit="rad")

    def _rotations(self) -> None:
        self.steps.heading("Rotations")
        self.steps.explain(
            "Start at a support, and add the twists."
            + " Two gears that mesh roll through equal arcs, in opposite senses." * bool(self.meshes)
        )
        for node, link in self.holders.items():
            formula = "0"
            if link and node not in self.supports:
                before = _other_end(link, node)
                if isinstance(link, _Segment):
                    twist = self._name("phi", link.members[0])
                    formula = f"{self._rotation(before)} {'+' if node == link.end else '-'} {twist}"
                else:
                    formula = f"-{self._rotation(before)} * {link.radius(before)} / {link.radius(node)}"
            self._let(f"nodes.{node}.rotation", self._rotation(node), formula, unit="rad")
