"""Derives a worked solution for a beam.

The force method gives any redundant reactions, and equilibrium the rest. Sections give the shear and the
moment, and the moment-area theorems the slopes and deflections.
"""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, pairwise
from typing import Any, NamedTuple

import numpy as np

from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.models.base import DerivedSteps
from probgen.models.beam.schema import kind_of
from probgen.models.beam.statics import Loading, Reaction, Segment, Statics, tidy
from probgen.models.components import Components
from probgen.models.diagrams import Station
from probgen.models.equations import ONE, Equation, Factor, Move, solving_order
from probgen.models.step_list import StepList, require_safe_names, term, total

# The force method is written out for this many redundant reactions at most.
_MAX_REDUNDANTS = 2
_SMALL = {"si": "mm", "us": "in"}


class _State(NamedTuple):
    """The reactions of the released beam under one loading, and its moments by the side of a node."""

    reactions: Mapping[Reaction, str]
    moments: Mapping[str, str]


def derive_steps(structure: Components[Formula], taken: Collection[str]) -> DerivedSteps:
    require_safe_names(structure)
    steps = StepList(taken)
    derivation = _Derivation(Statics(structure, steps.name), steps)
    derivation.write()
    return DerivedSteps(derivation.steps.grouped(derivation.results), derivation.results)


def _at_ends(segment: Segment, values: Mapping[str, str]) -> tuple[str, str]:
    return values.get(f"{segment.start}_right", "0"), values.get(f"{segment.end}_left", "0")


def _moves(equations: Sequence[Equation], unknowns: Collection[str]) -> list[Move] | None:
    order = solving_order([equations], unknowns)
    return None if order is None else [move for _, moves in order for move in moves]


class _Derivation:
    def __init__(self, statics: Statics, steps: StepList) -> None:
        self.statics, self.steps = statics, steps
        self.results: dict[str, str] = {}
        self.names = {
            it: steps.name("R" if it.result == "reaction" else "C", it.node) for it in statics.reactions
        }
        # Only their order decides which equations can be solved, so any unrelated positions will do.
        self.nominal = {node: number + math.sin(number) / 3 for number, node in enumerate(statics.nodes)}
        self.loading = statics.loading
        self.rigidities: dict[str, str] = {}
        self.has_rigidity = "I" in statics.segments[0].member.values

    def write(self) -> None:
        statics, steps = self.statics, self.steps
        for left, right in pairwise(statics.nodes):
            steps.add(holds=f"{statics.distance(left, right)} > 0", hidden=True)
        self._reactions()
        loading = self.loading.plus(self.names)
        steps.heading("Shear force")
        steps.explain(
            "Go from left to right. Each force makes a step, and each distributed load adds its area:"
        )
        shears = self._ordinates("V", "shear", statics.shear_forces(loading))
        steps.heading("Bending moment")
        steps.explain(
            "Cut the beam at each point, and take moments about the cut for the simpler side."
            " A pinned or free end with no couple has no moment."
        )
        moments = self._ordinates("M", "moment", statics.bending_moments(loading))
        for segment in (it for it in statics.segments if it.is_loaded):
            self._peak(segment, *_at_ends(segment, shears), _at_ends(segment, moments)[0])
        if self.has_rigidity:
            self._deflections(moments)
        steps.heading("Diagrams")
        steps.add(diagrams=True)
        # Only now is it known which distances the steps use.
        used, later, steps.entries = set(re.findall(r"\w+", str(steps.entries))), steps.entries, []
        steps.heading("Distances")
        for name in sorted(used.intersection(statics.long_distances)):
            steps.let(name, statics.long_distances[name])
        steps.entries += later

    def _let(self, path: str, name: str, formula: str, **more: Any) -> str:
        self.results[path] = self.steps.let(name, formula, **more)
        return name

    def _unless_zero(self, letter: str, tag: str, formula: str, **more: Any) -> str:
        return "0" if tidy(formula) == "0" else self.steps.let(self.steps.name(letter, tag), formula, **more)

    def _ordinates(
        self, letter: str, kind: str, found: Iterator[tuple[list[str], Station]]
    ) -> dict[str, str]:
        names: dict[str, str] = {}
        for targets, station in found:
            formula = re.sub(r"diagrams\.\w+\.shear", lambda path: self.results[path[0]], station.formula)
            name = self.steps.let(self.steps.name(letter, station.tag), formula)
            names |= dict.fromkeys(targets, name)
            self.results |= {f"diagrams.{target}.{kind}": name for target in targets}
        return names

    def _equilibrium(self, loading: Loading, names: Mapping[Reaction, str]) -> list[tuple[str, Equation]]:
        """Each equation of equilibrium, with the sentence that introduces it."""
        statics, nodes = self.statics, self.statics.nodes

        def moments(pivot: str, body: list[str]) -> Equation:
            terms = {
                name: ONE
                if result == "moment"
                else Factor(statics.distance(pivot, node), self.nominal[node] - self.nominal[pivot])
                for (node, result), name in names.items()
                if node in body and (node != pivot or result == "moment")
            }
            return Equation(terms, tidy(total(statics.moments_about(pivot, loading, body))))

        forces = [
            *(it for each in loading.forces.values() for it in each),
            *(it.force for it in loading.resultants),
        ]
        upward = {name: ONE for reaction, name in names.items() if reaction.result == "reaction"}
        found = [("The vertical forces balance:", Equation(upward, tidy(total(forces))))]
        for hinge in statics.hinges:
            at = statics.index(hinge)
            for side, body in (("left", nodes[:at]), ("right", nodes[at + 1 :])):
                why = (
                    f"The hinge carries no moment, so take moments about {hinge} for the beam to its {side}:"
                )
                found.append((why, moments(hinge, body)))
        return found + [
            (f"Take moments about {it}, anticlockwise:", moments(it, nodes)) for it in statics.supports
        ]

    def _kept(self) -> dict[Reaction, str]:
        """Reactions that just hold the beam: those of one wall if possible, and otherwise the outer ones."""
        supports = self.statics.supports
        equations = [equation for _, equation in self._equilibrium(Loading(), self.names)]
        outer = (min(supports, key=self.statics.index), max(supports, key=self.statics.index))
        kept: dict[Reaction, str] = {}
        for reaction in sorted(
            self.names, key=lambda it: (kind_of(supports[it.node]) != "fixed", it.node not in outer)
        ):
            names = [*kept.values(), self.names[reaction]]
            matrix = [
                [it.terms[name].value if name in it.terms else 0.0 for name in names] for it in equations
            ]
            if len(kept) < 2 + len(self.statics.hinges) and np.linalg.matrix_rank(matrix) == len(names):
                kept[reaction] = self.names[reaction]
        if len(kept) < 2 + len(self.statics.hinges):
            raise InputError("support: the beam is free to move. Add a support, or remove a hinge.")
        return kept

    def _reactions(self) -> None:
        statics, steps = self.statics, self.steps
        if not statics.supports:
            raise InputError("support: the beam is free to move. Add a support.")
        steps.heading("Free body")
        couples = ", and at a fixed support an anticlockwise couple $C$" * (
            len(self.names) > len(statics.supports)
        )
        steps.explain(f"Replace each support by its reaction: an upward force $R${couples}.")
        arrows = [{"name": name, "support": it.node, "result": it.result} for it, name in self.names.items()]
        steps.add(forces=arrows)
        self._name_resultants()
        kept = self._kept()
        redundants = [reaction for reaction in self.names if reaction not in kept]
        equations = self._equilibrium(self.loading, self.names)
        moves = _moves([equation for _, equation in equations], kept.values())
        if moves is None or len(redundants) > _MAX_REDUNDANTS:
            steps.heading("Equilibrium and compatibility")
            steps.explain("The vertical forces balance, and so do the moments:")
            steps.add(
                holds=[f"{tidy(equation.left_side())} = 0" for _, equation in (equations[0], equations[-1])]
            )
            steps.explain(
                "The bent beam must also meet every support"
                + ", and a hinge carries no moment" * bool(statics.hinges)
                + ". These conditions are too many to solve by hand. Solved together, they give"
            )
            for reaction, name in self.names.items():
                self._let(reaction.path, name, reaction.path)
            return
        if redundants:
            self._force_method(kept, redundants)
        steps.heading("Equilibrium")
        for move in moves:
            for why, equation in equations:
                if any(equation is it for it in move.equations):
                    steps.explain(why)
                    steps.add(holds=f"{tidy(equation.left_side())} = 0")
            steps.let(move.name, tidy(move.formula()))
        self.results |= {reaction.path: name for reaction, name in self.names.items()}

    def _name_resultants(self) -> None:
        self.steps.explain(
            "For equilibrium, a distributed load acts as its area $W$, placed at its centroid."
            + " That of a triangle is a third of the way from its high end, and a trapezium is two triangles."
            * any(it.share != (1, 2) for it in self.loading.resultants)
        )
        named, spans = [], [it[:2] for it in self.loading.resultants]
        for each in self.loading.resultants:
            tag = each.start + each.end + f"_{each.share[0]}" * (spans.count(each[:2]) > 1)
            sign = "-" * each.force.startswith("(-")
            name = self.steps.let(self.steps.name("W", tag), sign + each.force)
            named.append(each._replace(force=f"({sign}{name})"))
        self.loading = replace(self.loading, resultants=named)

    def _name_rigidities(self) -> None:
        if self.rigidities or not self.has_rigidity:
            return
        members = {it.member.name: it.member.values for it in self.statics.segments}
        formulas = {name: f"{term(*it['E'])} * {term(*it['I'])}" for name, it in members.items()}
        named: dict[str, str] = {}
        self.steps.explain("The stiffness in bending is")
        for member, formula in formulas.items():
            if formula not in named:
                tag = str(len(named) + 1) if len(set(formulas.values())) > 1 else ""
                named[formula] = self.steps.let(self.steps.name("EI", tag), formula)
            self.rigidities[member] = named[formula]

    def _over_rigidity(self, segment: Segment, power: int, divisor: int) -> str:
        return f"{segment.length}^{power} / ({divisor} * {self.rigidities.get(segment.member.name, '1')})"

    def _state(self, kept: Mapping[Reaction, str], loading: Loading, letters: str, tag: str) -> _State:
        steps = self.steps
        names = {it: steps.name(letters[it.result == "moment"], f"{it.node}_{tag}") for it in kept}
        zeros: set[str] = set()
        for move in _moves([it for _, it in self._equilibrium(loading, names)], names.values()) or ():
            zeros.add(move.name) if move.formula(zeros) == "0" else steps.let(
                move.name, tidy(move.formula(zeros))
            )
        reactions = {reaction: "0" if name in zeros else name for reaction, name in names.items()}
        moments: dict[str, str] = {}
        for targets, station in self.statics.bending_moments(loading.plus(reactions)):
            name = self._unless_zero(letters[2], f"{station.tag}_{tag}", station.formula)
            moments |= dict.fromkeys(targets, name)
        return _State(reactions, moments)

    def _work(self, state: _State, unit: _State, is_loaded: bool) -> dict[str, str]:
        """The share of each segment and support in the movement that goes with the unit load."""
        shares = {}
        for segment in self.statics.segments:
            (left, right), (first, last) = _at_ends(segment, unit.moments), segment.loads
            start, end = _at_ends(segment, state.moments)
            straight = f"({start} * (2 * {left} + {right}) + {end} * ({left} + 2 * {right}))"
            terms = [f"{self._over_rigidity(segment, 1, 6)} * {straight}"]
            if is_loaded and first == last:
                terms.append(f"-{first} * ({self._over_rigidity(segment, 3, 24)}) * ({left} + {right})")
            elif is_loaded:
                curved = f"({first} * (8 * {left} + 7 * {right}) + {last} * (7 * {left} + 8 * {right}))"
                terms.append(f"-{self._over_rigidity(segment, 3, 360)} * {curved}")
            shares[segment.start + segment.end] = tidy(total(terms))
        for reaction, share in unit.reactions.items():
            if reaction.result == "reaction":
                rise = self._settlement(reaction, state.reactions[reaction], is_loaded)
                shares[reaction.node] = tidy(f"-{share} * {rise}")
        return {place: share for place, share in shares.items() if share != "0"}

    def _settlement(self, reaction: Reaction, force: str, with_movement: bool = True) -> str:
        """How far a support lets the beam rise, when it applies this force."""
        values = self.statics.supports[reaction.node].values if reaction.result == "reaction" else {}
        terms = [term(*values["movement"])] if "movement" in values and with_movement else []
        terms += (
            [f"-{force} / {term(*values['stiffness'])}"] if "stiffness" in values and force != "0" else []
        )
        return total(terms)

    def _force_method(self, kept: Mapping[Reaction, str], redundants: list[Reaction]) -> None:
        steps, names = self.steps, self.names
        released = " and ".join(f"${names[it]}$" for it in redundants)
        steps.heading("Compatibility")
        self._name_rigidities()
        steps.explain(
            f"Equilibrium alone cannot give the reactions. Take away {released}. The loads alone then cause"
            " these reactions and bending moments:"
        )
        loaded, units = self._state(kept, self.loading, "RCM", "0"), []
        for number, it in enumerate(redundants, 1):
            what = "couple" if it.result == "moment" else "force"
            steps.explain(f"A unit {what} in place of ${names[it]}$ would cause")
            units.append(self._state(kept, Loading().plus({it: "1"}), "rcm", str(number)))
        steps.explain(
            "By virtual work, the movement that goes with a unit load is the integral of $M * m / EI$."
            + " The constant $EI$ will cancel, so it is left out." * (not self.has_rigidity)
            + " On each segment, the end moments give one term, and a distributed load gives another."
            " For the loads,"
        )
        free = []
        for number, (it, unit) in enumerate(zip(redundants, units, strict=True), 1):
            shown = {"unit": "rad" if it.result == "moment" else _SMALL} if self.has_rigidity else {}
            shares = self._work(loaded, unit, True)
            if len(shares) > 1:
                shares = {
                    at: self._unless_zero("delta", f"{number}0_{at}", it, **shown)
                    for at, it in shares.items()
                }
            free.append(self._unless_zero("delta", f"{number}0", total(shares.values()), **shown))
        steps.explain("In the same way, the unit loads themselves cause the movements")
        factors = {}
        for one, other in combinations_with_replacement(range(len(units)), 2):
            name = self._unless_zero(
                "f", f"{one + 1}{other + 1}", total(self._work(units[one], units[other], False).values())
            )
            factors[one, other] = factors[other, one] = name
        conditions, equations = [], []
        for row, it in enumerate(redundants):
            # The matrix of flexibilities is positive definite, so any such values will do.
            terms = {
                names[other]: Factor(factors[row, column], 1.0 + (row == column))
                for column, other in enumerate(redundants)
                if factors[row, column] != "0" or row == column
            }
            conditions.append(f"{Equation(terms, free[row]).left_side()} = {self._settlement(it, names[it])}")
            own = Factor(f"({factors[row, row]} - {self._settlement(it, '1', False)})", 2.0)
            equations.append(
                Equation(terms | {names[it]: own}, tidy(f"{free[row]} - {self._settlement(it, '0')}"))
            )
        steps.explain("Together, these must give the movement that the support allows:")
        steps.add(holds=conditions)
        for move in _moves(equations, [names[it] for it in redundants]) or ():
            steps.let(move.name, move.formula())

    def _peak(self, segment: Segment, shear: str, end_shear: str, moment: str) -> None:
        if "0" in (shear, end_shear):
            return
        steps, (first, last), tag = self.steps, segment.loads, segment.start + segment.end
        place, when = steps.name("z", tag), f"{shear} * {end_shear} < 0"
        formula, cubic = f"-{shear} / {first}", "0"
        if first != last:
            square = f"{first}^2" if first != "0" else "0"
            root = f"sqrt({square} - 2 * {shear} * ({last} - {first}) / {segment.length})"
            falling, rising = f"2 * {shear} / ({root} - {first})", f"-2 * {shear} / ({root} + {first})"
            formula = f"{falling} if {shear} > 0 else {rising}"
            cubic = f"({last} - {first}) * {place}^3 / (6 * {segment.length})"
        steps.explain(
            f"The shear changes sign between {segment.start} and {segment.end}, so the moment has a"
            f" peak there, at a distance ${place}$ from {segment.start}:"
        )
        steps.let(place, formula, when=when)
        uniform = f"{first} * {place}^2 / 2" if first != "0" else "0"
        steps.let(steps.name("M", tag), f"{moment} + {shear} * {place} + {uniform} + {cubic}", when=when)

    def _areas(self, segment: Segment, moments: Mapping[str, str]) -> tuple[str, str]:
        """The area of a segment's M/EI diagram, and its moment about the right end."""
        (start, end), (first, last) = _at_ends(segment, moments), segment.loads

        def part(power: int, divisor: int, size: str) -> str:
            return f"{self._over_rigidity(segment, power, divisor)} * ({size})"

        if first == last:
            curved = part(3, 12, first), part(4, 24, first)
        else:
            curved = part(3, 24, f"{first} + {last}"), part(4, 360, f"8 * {first} + 7 * {last}")
        return (
            f"{part(1, 2, f'{start} + {end}')} - {curved[0]}",
            f"{part(2, 6, f'2 * {start} + {end}')} - {curved[1]}",
        )

    def _deflections(self, moments: Mapping[str, str]) -> None:
        statics, steps, first = self.statics, self.steps, self.statics.nodes[0]
        steps.heading("Slopes and deflections")
        self._name_rigidities()
        steps.explain(
            "The slope changes by the area of the diagram of $M / EI$. The moment of that area about a"
            " point is the height of the beam there above the tangent. Add these up from the left, to get the"
            f" change of slope $phi$ and the height $t$ above the tangent at {first}:"
        )
        turns, heights = {first: "0"}, {first: "0"}
        for segment in statics.segments:
            (start, end), (area, moment) = segment[:2], self._areas(segment, moments)
            turns[end] = self._unless_zero("phi", end, f"{turns[start]} + {area}", unit="rad")
            formula = f"{heights[start]} + {turns[start]} * {segment.length} + {moment}"
            heights[end] = self._unless_zero("t", end, formula, unit=_SMALL)

        rise = {node: steps.name("v", node) for node in statics.nodes}
        slope = {
            node: steps.name("theta", node + "_left" * (node in statics.hinges)) for node in statics.nodes
        }
        kinks = {first: slope[first]} | {hinge: steps.name("beta", hinge) for hinge in statics.hinges}
        # The names that a support makes zero are left out of the formulas.
        known = {
            (slope if it.result == "moment" else rise)[it.node]: tidy(self._settlement(it, name))
            for it, name in self.names.items()
        }
        zeros = {name for name, formula in known.items() if formula == "0"}

        def shape(node: str, is_slope: bool) -> Equation:
            """Its left side is the slope just left of the node, or the deflection."""
            terms = {} if is_slope else {rise[first]: ONE}
            for at, name in kinks.items():
                if (arm := self.nominal[node] - self.nominal[at]) > 0:
                    terms[name] = ONE if is_slope else Factor(statics.distance(at, node), arm)
            kept = {name: factor for name, factor in terms.items() if name not in zeros}
            return Equation(kept, (turns if is_slope else heights)[node])

        paths = {name: f"nodes.{node}.deflection" for node, name in rise.items()}
        paths |= {
            name: f"nodes.{node}.slope{'_left' * (node in statics.hinges)}" for node, name in slope.items()
        }

        def let(name: str, formula: str) -> None:
            steps.let(name, formula, unit=_SMALL if name in rise.values() else "rad")
            self.results |= {paths[name]: name} if name in paths else {}

        steps.explain("The supports fix these movements, with $v$ upward and $theta$ anticlockwise:")
        for name, formula in known.items():
            let(name, formula)
        equations = []
        for node, result in (it for it in self.names if it.node != first):
            left, own = shape(node, result == "moment"), (slope if result == "moment" else rise)[node]
            equations.append(Equation({**left.terms, **({} if own in zeros else {own: -ONE})}, left.constant))
        unknowns = [name for name in (rise[first], *kinks.values()) if name not in known]
        moves = _moves(equations, unknowns)
        steps.explain(
            f"The beam must meet its supports, and this places the tangent at {first}."
            + " At a hinge the slope jumps by an angle $beta$." * bool(statics.hinges)
        )
        for move in moves or ():
            steps.add(holds=[f"{equation.left_side()} = 0" for equation in move.equations])
            let(move.name, move.formula())
        if moves is None:
            jumps = {kinks[it]: f"nodes.{it}.slope_right - nodes.{it}.slope_left" for it in statics.hinges}
            for name in unknowns:
                let(name, (paths | jumps)[name])
        steps.explain("The other slopes and deflections follow:")
        for node in statics.nodes[1:]:
            for name, is_slope in ((slope[node], True), (rise[node], False)):
                if name not in known:
                    let(name, shape(node, is_slope).left_side())
            if node in statics.hinges:
                paths[name := steps.name("theta", f"{node}_right")] = f"nodes.{node}.slope_right"
                let(name, f"{slope[node]} + {kinks[node]}")
