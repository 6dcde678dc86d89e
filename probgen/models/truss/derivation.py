"""The derived solution of a truss: the method of joints, the force method, and unit loads."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import combinations, islice
from random import Random
from typing import Any

from probgen.common.errors import InputError, join_names
from probgen.expressions.formula import Formula
from probgen.models.base import DerivedSteps
from probgen.models.components import Components
from probgen.models.equations import Equation, Move, solving_order
from probgen.models.step_list import StepList, require_one_elastic_stage, require_safe_names, total
from probgen.models.truss import schema
from probgen.models.truss.figures import MAX_MEMBERS
from probgen.models.truss.formulas import Loads, TrussFormulas, Unknown
from probgen.models.truss.structure import AXES, Truss

# With more redundants, or if no choice of them suits in this many tries, all equations are solved at once.
MAX_REDUNDANTS = 4
_MAX_TRIES = 300

Freedom = tuple[str, int]
# The name of each force that is not zero.
Forces = Mapping[Unknown, str]


def derive_steps(structure: Components[Formula], taken: Collection[str]) -> DerivedSteps:
    """For a template, whose numbers are not known yet."""
    require_safe_names(structure)
    require_one_elastic_stage(structure)
    if len(structure["member"]) > MAX_MEMBERS:
        raise InputError(f"has no [[step]], and steps are derived for {MAX_MEMBERS} members at most.")
    formulas = TrussFormulas(structure, _sample(structure), False, StepList(taken))
    results = Derivation(formulas).write(formulas.free)
    return DerivedSteps(formulas.steps.checked_against(results), results)


class _Unrelated(dict[str, float]):
    """Values with no relation between them, so that a length comes out zero only if its formula is zero."""

    def __missing__(self, name: str) -> float:
        return Random(name).uniform(0.5, 1.0)

    def varied(self, name: str, value: float) -> "_Unrelated":
        return _Unrelated(self | {name: value})


def _sample(structure: Components[Formula]) -> Truss:
    try:
        return schema.outline(structure, lambda formula: float(formula.evaluate(_Unrelated())))
    except (ArithmeticError, ValueError):
        raise InputError("joints: steps cannot be derived for these coordinates. Write the steps.") from None


class Derivation:
    def __init__(self, formulas: TrussFormulas) -> None:
        self.formulas, self.steps, self.truss = formulas, formulas.steps, formulas.sample
        pins = [support.node for support in self.truss.supports if support.holds == AXES]
        self.pivots = pins or [support.node for support in self.truss.supports[:1]]
        # The forces that are taken away to leave a determinate truss. None if no such truss suits hand work.
        self.redundants: tuple[Unknown, ...] | None = None

    def write(self, by_unit_load: Sequence[Freedom]) -> dict[str, str]:
        """Adds the steps, and returns the step for each result. Other displacements are only stated."""
        formulas = self.formulas
        formulas.write_geometry()
        self.redundants = next(self._choices_of_redundants(), None)
        if self.redundants == ():
            self._method_of_joints()
            formulas.write_flexibilities()
        else:
            formulas.write_flexibilities()
            self._force_method(self.redundants) if self.redundants else self._all_together()
        results = {_path(unknown): formulas.name(unknown) for unknown in formulas.unknowns}
        return results | self._deformations() | self._displacements(by_unit_load)

    # Statics

    def _choices_of_redundants(self) -> Iterator[tuple[Unknown, ...]]:
        if not 0 <= self.truss.redundancy <= MAX_REDUNDANTS:
            return
        # Extra braces are usually listed last. A truss with enough members of its own has a support too many.
        members: list[Unknown] = [*reversed(self.formulas.members)]
        reactions: list[Unknown] = [*reversed(self.truss.held)]
        is_rigid = len(members) == 2 * len(self.truss.joints) - 3
        candidates = reactions + members if is_rigid else members + reactions
        for chosen in islice(combinations(candidates, self.truss.redundancy), _MAX_TRIES):
            names = {it: self.formulas.name(it) for it in self.formulas.unknowns}
            if self._visits(names, {}, chosen) is not None:
                yield chosen[::-1]

    def _visits(
        self, names: Forces, loads: Loads, known: Collection[Unknown]
    ) -> list[tuple[str, str, list[Equation], list[Move]]] | None:
        """Each free body in turn: its joint or else the whole truss's pivot, its equations and its moves."""

        def name(unknown: Unknown) -> str:
            return names.get(unknown, "")

        formulas = self.formulas
        whole = [("", it, formulas.whole_equations(it, name, loads)) for it in self.pivots]
        joints = [(it, "", formulas.joint_equations(it, name, loads)) for it in self.truss.joints]
        # The whole truss comes first if its three equations give all the reactions.
        first = int(sum(at not in known for at in self.truss.held) == 3)
        bodies = [*whole[:first], *joints, *whole[first:]]
        order = solving_order([it for *_, it in bodies], (names[it] for it in names if it not in known))
        return None if order is None else [(*bodies[index], moves) for index, moves in order]

    def _free_body(self, joint: str) -> dict[str, Any]:
        """The keys of a step that draws a joint, or the whole truss."""
        formulas = self.formulas
        forces = [{"name": formulas.name(it.name), "member": it.name} for it in self.truss.members_at(joint)]
        forces += [
            {"name": formulas.name(at), "support": at[0], "result": f"f{AXES[at[1]]}"}
            for at in self.truss.held
            if joint in ("", at[0])
        ]
        labels = {key: text for key, text in formulas.angle_labels.items() if key.split(".")[2] == joint}
        return {"forces": forces, "nodes": [joint] if joint else [], "labels": labels}

    def _state(self, equations: Sequence[Equation], **figure: Any) -> None:
        self.steps.add(holds=[f"{it.left_side()} = 0" for it in equations if it.terms], **figure)

    def _method_of_joints(self) -> None:
        formulas, steps = self.formulas, self.steps
        names = {it: formulas.name(it) for it in formulas.unknowns}
        opening = (
            "The truss is statically determinate. Draw each unknown force as tension, or along +x or +y. "
        )
        for joint, pivot, equations, moves in self._visits(names, formulas.loads, ()) or ():
            steps.heading(f"Joint {joint}" if joint else "Reactions")
            moments = "" if joint else f"moments about {pivot} balance, and the "
            steps.explain(f"{opening}The {moments}forces balance along x and along y:")
            self._state(equations, **self._free_body(joint))
            for move in moves:
                steps.let(move.name, "0 N" if move.formula() == "0" else move.formula())
            opening = ""

    def _released_forces(
        self, name: Callable[[Unknown], str], loads: Loads, unit: Unknown | None, why: str, **figure: Any
    ) -> Forces:
        """Solves the determinate truss for these loads, or for a redundant of 1. Zero forces are left out."""
        redundants, formulas = self.redundants or (), self.formulas
        names = {it: name(it) for it in formulas.unknowns if it == unit or it not in redundants}
        visits = self._visits(names, loads, redundants) or []
        needed = {name for it, name in names.items() if isinstance(it, str) or it in formulas.movements}
        # The final reactions are sums of these, but a unit load needs only those that lead to a member.
        needed |= set(names.values()) if unit or loads is formulas.loads else set()
        for *_, moves in reversed(visits):
            for move in reversed(moves):
                needed |= move.inputs if move.name in needed else set()
        lines = [(why, names[unit], "1")] if unit else []
        zeros = set(names.values()) - needed
        for joint, _, _, moves in visits:
            body = f"Joint {joint} gives" if joint else "The whole truss gives"
            for move in moves:
                if move.name in zeros or (formula := move.formula(zeros)) == "0":
                    zeros.add(move.name)
                else:
                    lines.append((body if lines else f"{why} {body}", move.name, formula))
                    body = ""
        for sentence, symbol, formula in lines:
            self.steps.explain(sentence)
            self.steps.let(symbol, formula, **figure)
            figure = {}
        return {it: name for it, name in names.items() if name not in zeros}

    def _released_figure(self, **options: str) -> dict[str, Any]:
        keys = (
            f"member.{it}" if isinstance(it, str) else f"support.{it[0]}.{AXES[it[1]]}"
            for it in self.redundants or ()
        )
        return {"figure": {"released": " ".join(keys), **options}}

    def _work(self, virtual: Forces, extension: Callable[[str], str], *, supports: bool = True) -> str:
        """The work of each member's force on its extension, less that of each reaction on its movement."""
        formulas = self.formulas
        terms = [
            f"{formulas.count(it).text} * {name} * {extension(it)}"
            for it, name in virtual.items()
            if isinstance(it, str) and extension(it) != "0"
        ]
        terms += [
            f"-{virtual[at]} * {it}" for at, it in formulas.movements.items() if supports and at in virtual
        ]
        return total(terms) if terms else ""

    # Indeterminate trusses

    def _too_few_equations(self) -> None:
        truss, free = self.truss, list(dict.fromkeys(joint for joint, _ in self.formulas.free))
        self.steps.heading("Equilibrium")
        count = (
            f"There are {len(self.formulas.unknowns)} unknown forces and {2 * len(truss.joints)} equations"
        )
        kind = f"indeterminate to degree {truss.redundancy}" if truss.redundancy else "determinate"
        joint = free[0] if len(free) == 1 else ""
        body = (
            f"At joint {joint}, along x and along y:"
            if joint
            else f"The moments about {self.pivots[0]}, and the forces on the whole truss, balance:"
        )
        self.steps.explain(f"{count} of equilibrium, so the truss is statically {kind}. {body}")
        write = self.formulas.joint_equations if joint else self.formulas.whole_equations
        self._state(
            write(joint or self.pivots[0], self.formulas.name, self.formulas.loads), **self._free_body(joint)
        )

    def _force_method(self, redundants: Sequence[Unknown]) -> None:
        formulas, steps = self.formulas, self.steps
        tags = [str(number) for number in range(1, len(redundants) + 1)]
        unknowns = [steps.name("X", tag) for tag in tags]
        self._too_few_equations()
        steps.heading("The released truss")
        chosen = join_names(
            f"${name} = {formulas.name(it)}$" for name, it in zip(unknowns, redundants, strict=True)
        )
        steps.add(
            why=f"Take as redundant {chosen}. What is left is statically determinate. Below, a force"
            " that is not listed is zero.",
            **self._released_figure(),
        )
        loaded = self._released_forces(
            lambda it: formulas.name(it, tag="0"), formulas.loads, None, "First apply the loads alone."
        )
        units = []
        for tag, name, redundant in zip(tags, unknowns, redundants, strict=True):
            steps.heading(f"A unit value of redundant {tag}" if tags[1:] else "A unit value of the redundant")
            units.append(
                self._released_forces(
                    lambda it, tag=tag: formulas.name(it, "nr", tag),  # type: ignore[misc]
                    {},
                    redundant,
                    f"Take the loads away, and set ${name} = 1$:",
                )
            )
        self._compatibility(redundants, unknowns, loaded, units)
        steps.heading("Forces")
        steps.explain("By superposition,")
        for it in formulas.unknowns:
            terms = [loaded[it]] if it in loaded else []
            terms += [
                f"{unit[it]} * {name}" for unit, name in zip(units, unknowns, strict=True) if it in unit
            ]
            steps.let(formulas.name(it), total(terms) if terms else "0 N")

    def _compatibility(
        self, redundants: Sequence[Unknown], unknowns: list[str], loaded: Forces, units: list[Forces]
    ) -> None:
        formulas, steps = self.formulas, self.steps

        def stretch(forces: Forces, member: str) -> str:
            return f"{forces[member]} * {formulas.flexibilities[member]}" if member in forces else "0"

        def extension(member: str) -> str:
            terms = (stretch(loaded, member), formulas.expansions[member], formulas.size(member, "misfit"))
            return "0" if set(terms) == {"0"} else total(terms)

        steps.heading("Compatibility")
        steps.explain("By virtual work, the released truss fails to fit at each redundant by")
        gaps = [
            steps.let(steps.name("Delta", f"{row}0"), self._work(unit, extension) or "0 m")
            for row, unit in enumerate(units, 1)
        ]
        steps.explain("A unit value of a redundant changes that by")
        matrix = [[""] * len(units) for _ in units]
        for row, unit in enumerate(units):
            for column, other in enumerate(units[row:], row):
                work = self._work(unit, lambda it, other=other: stretch(other, it), supports=False)  # type: ignore[misc]
                name = steps.name("f", f"X_{row + 1}{column + 1}")
                matrix[row][column] = matrix[column][row] = steps.let(name, work or "0 m / (1 N)")
        steps.explain("The real truss does fit, so")
        rows = (
            total([gap, *map("{} * {}".format, row, unknowns)]) for gap, row in zip(gaps, matrix, strict=True)
        )
        steps.add(holds=[f"{row} = 0" for row in rows])
        if len(units) == 1:
            steps.let(unknowns[0], f"-{gaps[0]} / {matrix[0][0]}")
        elif len(units) == 2:
            (a, b), (_, d) = matrix
            steps.let(unknowns[0], f"({b} * {gaps[1]} - {d} * {gaps[0]}) / ({a} * {d} - {b}^2)")
            steps.let(unknowns[1], f"-({gaps[1]} + {b} * {unknowns[0]}) / {d}")
        else:
            steps.explain("Solved together, these equations give")
            for name, redundant in zip(unknowns, redundants, strict=True):
                steps.let(name, _path(redundant))

    def _all_together(self) -> None:
        formulas, steps = self.formulas, self.steps
        self._too_few_equations()
        steps.explain("The forces on each joint balance too, along x and along y:")
        self._state(
            [
                it
                for at in self.truss.joints
                for it in formulas.joint_equations(at, formulas.name, formulas.loads)
            ]
        )
        if self.truss.redundancy:
            steps.heading("Compatibility")
            steps.explain(
                "Each member changes in length as the displacements $u$ and $v$ of its ends require:"
            )
            for name, member in formulas.members.items():
                parting = total(
                    f"-{formulas.cosine(member, joint, axis).text} * {self._moved(joint, axis)}"
                    for joint in (member.end, member.start)
                    for axis in (0, 1)
                    if formulas.cosine(member, joint, axis).value
                )
                steps.holds(f"{self._elongation(name)} + {formulas.size(name, 'misfit')} = {parting}")
        steps.heading("Forces")
        steps.explain("Solved together, these equations give")
        for unknown in formulas.unknowns:
            steps.let(formulas.name(unknown), _path(unknown))

    # Deformation

    def _moved(self, joint: str, axis: int) -> str:
        formulas = self.formulas
        is_free = (joint, axis) in formulas.free
        return formulas.displacement(joint, axis) if is_free else formulas.movements.get((joint, axis), "0")

    def _elongation(self, member: str) -> str:
        formulas = self.formulas
        return f"{formulas.name(member)} * {formulas.flexibilities[member]} + {formulas.expansions[member]}"

    def _deformations(self) -> dict[str, str]:
        formulas, steps, results = self.formulas, self.steps, {}
        steps.heading("Stresses and elongations")
        for name, area in formulas.areas.items():
            results[f"members.{name}.stress"] = steps.let(
                steps.name("sigma", name), f"{formulas.name(name)} / {area}"
            )
        for name, length in formulas.lengths.items():
            elongation = steps.let(steps.name("delta", name), self._elongation(name))
            strain = steps.let(
                steps.name("eps", name), f"{elongation} / {length}", unit="microstrain", hidden=True
            )
            own = {"elongation": elongation, "strain": strain, "length": length}
            results |= {f"members.{name}.{quantity}": step for quantity, step in own.items()}
        return results

    def _displacements(self, by_unit_load: Sequence[Freedom]) -> dict[str, str]:
        formulas, steps = self.formulas, self.steps
        worked = by_unit_load if self.redundants is not None else ()
        for at in self.truss.held:
            steps.let(formulas.displacement(*at), formulas.movements.get(at, "0 m"), hidden=True)
        for joint, axis in worked:
            self._unit_load(joint, axis)
        steps.heading("The other displacements" if worked else "Displacements")
        steps.explain(f"{'In the same way, with' if worked else 'With'} $u$ to the right and $v$ upward,")
        paths = {
            (joint, axis): f"nodes.{joint}.d{AXES[axis]}" for joint in self.truss.joints for axis in (0, 1)
        }
        for at in formulas.free:
            if at not in worked:
                steps.let(formulas.displacement(*at), paths[at])
        return {path: formulas.displacement(*at) for at, path in paths.items()}

    def _unit_load(self, joint: str, axis: int) -> None:
        formulas, steps = self.formulas, self.steps
        way, tag = ("to the right", "upward")[axis], joint + AXES[axis]
        steps.heading(f"{('Horizontal', 'Vertical')[axis]} displacement of {joint}")
        virtual = self._released_forces(
            lambda it: formulas.name(it, "nr", tag),
            {(joint, axis): "1"},
            None,
            f"Put a unit load on {joint}, {way}{', in the released truss' * bool(self.redundants)}."
            " A force that is not listed is zero.",
            **self._released_figure(unit_load=f"{joint}.{AXES[axis]}"),
        )

        def extension(member: str) -> str:
            return total([steps.name("delta", member), formulas.size(member, "misfit")])

        self._tabulate_work(virtual, extension, tag)
        steps.explain(f"By virtual work, {joint} moves {way} by")
        work = self._work(virtual, extension)
        steps.let(formulas.displacement(joint, axis), work)

    def _tabulate_work(self, virtual: Forces, extension: Callable[[str], str], tag: str) -> None:
        formulas, steps, rows = self.formulas, self.steps, []
        for member in (it for it in formulas.members if it in virtual):
            share = steps.let(
                steps.name("w", f"{member}_{tag}"),
                self._work({member: virtual[member]}, extension),
                hidden=True,
            )
            names = (formulas.lengths[member], formulas.name(member), steps.name("delta", member))
            rows.append([member, *(f"{{{{ {it} }}}}" for it in (*names, virtual[member], share))])
        if rows[1:]:
            misfit = " and misfit" * any(formulas.size(it, "misfit") != "0" for it in formulas.members)
            steps.add(
                why=f"Each member adds its force $n$ from the unit load, times its elongation{misfit}:",
                table={"head": ["Member", "$L$", "$N$", "$delta$", "$n$", "Contribution"], "rows": rows},
            )


def _path(unknown: Unknown) -> str:
    if isinstance(unknown, str):
        return f"members.{unknown}.force"
    return f"supports.{unknown[0]}.f{AXES[unknown[1]]}"
