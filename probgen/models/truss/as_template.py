"""Restates a truss file as a template with fixed givens, to get its figure and worked solution."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from probgen.expressions.quantities import Quantity, is_us_unit, parse_unit
from probgen.models.base import FixedTemplate
from probgen.models.components import TOP_LEVEL, Components
from probgen.models.fixed_templates import (
    LETTERS,
    as_formulas,
    at_last_stage,
    describe_stages,
    literal,
    quantity_sum,
    require_printable,
    tags,
)
from probgen.models.result_tables import Units
from probgen.models.stage_steps import Freedom, StagedMember, StageWriter
from probgen.models.step_list import StepList
from probgen.models.truss import schema
from probgen.models.truss.derivation import Derivation
from probgen.models.truss.figures import MAX_MEMBERS
from probgen.models.truss.formulas import TrussFormulas
from probgen.models.truss.report import result_units
from probgen.models.truss.solver import solve_truss
from probgen.models.truss.structure import AXES, Solution, Truss

_HEADINGS = {
    **{"E": "Modulus", "area": "Area", "diameter": "Diameter", "inner_diameter": "Bore", "width": "Width"},
    **{"thickness": "Thickness", "stiffness": "Stiffness", "alpha": "Expansion", "misfit": "Too long by"},
    **{"temperature_change": "Temperature change", "yield_stress": "Yield stress"},
}


def as_template(written: Components[Quantity], truss: Truss, solution: Solution) -> FixedTemplate:
    require_printable(len(truss.members), MAX_MEMBERS)
    units = result_units(written, solution)
    builder = _TemplateBuilder(written if solution.history else at_last_stage(written, AXES), truss)
    data = builder.template(describe_stages(truss.stages, bool(solution.history)))
    # The template's structure is the elastic one, against which its first steps are checked.
    structure = as_formulas(schema.TABLES, data)
    values = {name: quantity.si for name, quantity in builder.givens.items()}
    sample = schema.build(structure.mapped(lambda formula: formula.evaluate(values)))  # type: ignore[arg-type]
    elastic = solve_truss(sample)
    formulas = TrussFormulas(structure, sample, True, StepList(values))
    results = Derivation(formulas).write(_by_unit_load(formulas, elastic))
    if solution.history:
        _stage_writer(formulas, builder, solution, units).write(solution.history, truss.stages)
    data |= {"step": formulas.steps.grouped(results), "units": list(units)}
    return FixedTemplate(data, builder.givens, "us" if is_us_unit(units.stress) else "si")


def _by_unit_load(formulas: TrussFormulas, elastic: Solution) -> list[tuple[str, int]]:
    """Both displacements of the only free joint, or else the greatest displacement."""
    if len({joint for joint, _ in formulas.free}) <= 1:
        return formulas.free
    return [max(formulas.free, key=lambda at: round(abs(elastic.displacements[at[0]][at[1]]), 15))]


def _stage_writer(
    formulas: TrussFormulas, builder: "_TemplateBuilder", last: Solution, units: Units
) -> StageWriter:
    truss, joints = builder.truss, {tag: name for name, tag in builder.joints.items()}

    def reader(joint: str, axis: int) -> Callable[[Solution], float]:
        return lambda solution: solution.displacements[joints[joint]][axis]

    members = []
    for own in truss.members:
        tag = builder.members[own.name]
        member = formulas.members[tag]
        row = {
            formulas.displacement(joint, axis): -formulas.cosine(member, joint, axis)
            for joint, axis in formulas.free
            if joint in (member.start, member.end) and formulas.cosine(member, joint, axis).value
        }
        area, flexibility = formulas.areas.get(tag, ""), formulas.flexibilities[tag]
        strength, count = builder.strengths.get(tag, ""), formulas.count(tag)
        members.append(
            StagedMember(
                own.name, tag, formulas.name(tag), count, area, flexibility, strength, own.yield_stress, row
            )
        )
    freedoms = [
        Freedom(formulas.displacement(*at), formulas.loads.get(at, "0"), reader(*at), at in formulas.loads)
        for at in formulas.free
    ]
    elastic = replace(
        truss, members=tuple(replace(it, yield_stress=None) for it in truss.members), stages=(1,)
    )
    reactions = {formulas.name(at): last.reactions[joints[at[0]]][at[1]] for at in formulas.sample.held}
    return StageWriter(formulas.steps, members, freedoms, reactions, solve_truss(elastic), units)


class _TemplateBuilder:
    def __init__(self, written: Components[Quantity], truss: Truss) -> None:
        self.written, self.truss = written, truss
        self.members, self.joints = (
            tags((member.name for member in truss.members), ""),
            tags(truss.joints, "n"),
        )
        self.positions = written[TOP_LEVEL][0].by_node("joints")
        self.givens: dict[str, Quantity] = {}
        # The given that is each member's yield stress.
        self.strengths: dict[str, str] = {}
        self._paragraphs = [
            "The truss is pin-jointed. Tension is positive, x is to the right, and y is upward."
        ]

    def template(self, stages: list[str]) -> dict[str, Any]:
        data = {"model": "truss", "joints": self._joints(), **self._members()}
        data |= {"support": self._supports(), "load": self._loads()}
        labels = {f"node.{tag}": literal(name) for name, tag in self.joints.items() if name != tag}
        labels |= {"member.*": "", "x.*": "", "y.*": "", **dict(self._dimensions())}
        return data | {"text": "\n\n".join([*self._paragraphs, *stages]), "labels": labels}

    def _given(self, name: str, quantity: Quantity) -> str:
        if not quantity.number:
            return "0"
        self.givens[name] = quantity
        return name

    def _joint(self, name: str) -> str:
        return name if self.joints[name] == name else f"{literal(name)} ({self.joints[name]})"

    def _joints(self) -> dict[str, list[str]]:
        joints, stated = {}, []
        for name, tag in self.joints.items():
            pair = zip(AXES, self.positions[name], strict=True)
            joints[tag] = [self._given(f"{letter}_{tag}", quantity) for letter, quantity in pair]
            stated.append(f"{self._joint(name)} ({', '.join(map(_printed, joints[tag]))})")
        self._paragraphs.append(f"The joints have the coordinates $x$ and $y$: {'; '.join(stated)}.")
        return joints

    def _dimensions(self) -> Iterator[tuple[str, str]]:
        """The distances between neighbouring joints, along each axis on which they are well spread."""
        for axis, letter in enumerate(AXES):
            levels = sorted({round(at[axis].si, 12): name for name, at in self.positions.items()}.items())
            gaps = [high - low for (low, _), (high, _) in pairwise(levels)]
            longest = max(map(self.truss.length, self.truss.members))
            if gaps and min(gaps) > max(sum(gaps) / 12, longest / 12):
                for gap, ((_, first), (_, second)) in zip(gaps, pairwise(levels), strict=True):
                    unit = self.positions[second][axis].unit
                    size = f"{gap / parse_unit(unit).factor:.5g} {unit}"
                    yield f"{letter}.{self.joints[first]}.{self.joints[second]}", literal(size)

    def _members(self) -> dict[str, Any]:
        written = self.written["member"]
        keys = [key for key in _HEADINGS if any(key in member.values for member in written)]
        shared = [key for key in keys if len({member.values.get(key) for member in written}) == 1]
        listed = [key for key in keys if key not in shared]
        entries, rows = [], []
        for member in written:
            tag, ends = self.members[member.name], [self.joints[member.words[key]] for key in ("from", "to")]
            sizes = {
                key: self._given(LETTERS[key] + f"_{tag}" * (key in listed), member.values[key][0])
                for key in keys
                if key in member.values
            }
            count = int(member.values["count"][0].number) if "count" in member.values else 1
            known_as = tag if tag == member.name else f"{tag} ({literal(member.name)})"
            cells = [_printed(sizes[key]) if key in sizes else "" for key in listed]
            rows.append([known_as + f", {count} alike" * (count > 1), " to ".join(ends), *cells])
            self.strengths[tag] = sizes.pop("yield_stress", "")
            entries.append({"name": tag, "from": ends[0], "to": ends[1], "count": count, **sizes})
        if common := [f"{{{{ {LETTERS[key]} | named }}}}" for key in shared if LETTERS[key] in self.givens]:
            self._paragraphs.append(f"Every member has {', '.join(common)}.")
        head = ["Member", "Joints", *(f"{_HEADINGS[key]} ${LETTERS[key]}$" for key in listed)]
        return {"member": entries, "table": {"head": head, "rows": rows}}

    def _supports(self) -> list[dict[str, Any]]:
        entries, stated = [], []
        for support in self.written["support"]:
            tag, holds = self.joints[support.name], support.words.get("holds", AXES)
            movement = zip(holds, support.values.get("movement", ()), strict=False)
            names = [self._given(f"s_{tag}{letter}", quantity) for letter, quantity in movement]
            entries.append({"node": tag, "holds": holds} | ({"movement": names} if names else {}))
            moves = " and ".join(f"{{{{ {name} | named }}}}" for name in names if name != "0")
            kind = "a pin" if holds == AXES else f"a roller that holds it along {holds}"
            stated.append(
                f"{self._joint(support.name)} is on {kind}{f', and moves by {moves}' * bool(moves)}."
            )
        self._paragraphs.append(" ".join(stated))
        return entries

    def _loads(self) -> list[dict[str, Any]]:
        """Each given is a size. Its direction is in the equations, and in the figure's arrow."""
        forces: dict[tuple[str, str], Quantity] = {}
        for load in self.written["load"]:
            for letter, (force,) in load.values.items():
                earlier = forces.get((load.name, letter))
                forces[load.name, letter] = quantity_sum(earlier, force) if earlier else force
        entries, stated = [], []
        for (joint, letter), (number, unit) in forces.items():
            if number:
                name = self._given(f"P_{self.joints[joint]}{letter}", Quantity(abs(number), unit))
                entries.append({"node": self.joints[joint], letter: "-" * (number < 0) + name})
                way = {"x": ("to the left", "to the right"), "y": ("downward", "upward")}[letter][number > 0]
                stated.append(f"{{{{ {name} | named }}}} {way} at {self._joint(joint)}")
        self._paragraphs += [f"The {'loads are' if stated[1:] else 'load is'} {', '.join(stated)}."] * bool(
            stated
        )
        return entries


def _printed(formula: str) -> str:
    return formula if formula == "0" else f"{{{{ {formula} }}}}"
