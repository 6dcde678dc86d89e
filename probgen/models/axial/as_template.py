"""Restates a structure file as a template with fixed givens, to get its figure and worked solution."""

from typing import Any

from probgen.expressions.quantities import Quantity, is_us_unit, parse_unit
from probgen.models.axial.derivation.stages import staged_steps
from probgen.models.axial.figures.layouts import MAX_MEMBERS
from probgen.models.axial.report import result_units
from probgen.models.axial.schema import TABLES, written_quantities
from probgen.models.axial.solution import Solution
from probgen.models.axial.structure import Structure
from probgen.models.base import FixedTemplate
from probgen.models.components import Components
from probgen.models.fixed_templates import (
    LETTERS,
    TemplateBuilder,
    as_formulas,
    at_last_stage,
    describe_stages,
    literal,
    require_printable,
)

# These givens are magnitudes. Their signs appear in the equations and in the figure's arrows.
_DIRECTED = ("P", "q", "gamma", "s")
_LOADS = ("force", "distributed", "unit_weight")


def as_template(written: Components[Quantity], structure: Structure, solution: Solution) -> FixedTemplate:
    require_printable(len(structure.members), MAX_MEMBERS)
    builder = _TemplateBuilder(written if solution.history else at_last_stage(written, _LOADS), structure)
    units = result_units(written, solution)
    data = builder.template(describe_stages(structure.stages, bool(solution.history)))
    data["units"] = list(units)
    if solution.history:
        # The template's structure is the elastic one, against which its first steps are checked.
        strengths = {entry["name"]: entry.pop("yield_stress", "") for entry in data["member"]}
        formulas = as_formulas(TABLES, data)
        data["step"] = staged_steps(formulas, builder.givens, strengths, structure, solution, units)
    return FixedTemplate(data, builder.givens, "us" if is_us_unit(units.stress) else "si")


class _TemplateBuilder(TemplateBuilder):
    def __init__(self, written: Components[Quantity], structure: Structure) -> None:
        super().__init__((member.name for member in structure.members), structure.nodes)
        self.structure, self.quantities = structure, written_quantities(written)
        self._unstated: list[str] = []
        self._paragraphs = ["Tension is positive. Loads, reactions and displacements are positive along +x."]

    def template(self, stages: list[str]) -> dict[str, Any]:
        data = {
            "member": self._members(),
            "support": self._supports(),
            "load": self._loads(),
            "rigid_bar": self._rigid_bars(),
        }
        labels = {f"member.{tag}.name": literal(name) for name, tag in self.members.items() if name != tag}
        labels |= self.labels
        hidden = ("E", "alpha", "thickness", "unit_weight", "yield_stress")
        return data | {
            "text": "\n\n".join([*self._paragraphs, *stages]),
            "labels": labels | {f"member.*.{field}": "" for field in hidden} | {"axis": "$x$"},
        }

    def _formulas(self, ends: tuple[Quantity, ...], letter: str, tag: str) -> list[str]:
        """Adds a given for the quantity, or for each end of a taper, and returns their formulas."""
        ends = ends[:1] if ends[0].si == ends[-1].si else ends
        formulas = []
        for quantity, end in zip(ends, ("_1", "_2") if len(ends) > 1 else ("",), strict=True):
            name, is_reversed = f"{letter}_{tag}{end}", letter in _DIRECTED and quantity.number < 0
            if quantity.number:
                self.givens[name] = Quantity(-quantity.number, quantity.unit) if is_reversed else quantity
                way = "" if letter not in _DIRECTED else " along −x" if is_reversed else " along +x"
                self._unstated.append(f"{{{{ {name} | named }}}}{way}")
            formulas.append(("-" * is_reversed + name) if quantity.number else "0")
        return formulas

    def _state(self, opening: str) -> None:
        """Adds a paragraph that lists the givens added since the last one."""
        self._paragraphs.append(f"{opening}{': ' * bool(self._unstated)}{', '.join(self._unstated)}.")
        self._unstated = []

    def _members(self) -> list[dict[str, Any]]:
        entries = []
        for member in self.structure.members:
            tag = self.members[member.name]
            entry: dict[str, Any] = {
                "name": tag,
                "from": self.nodes[member.start],
                "to": self.nodes[member.end],
            }
            for field, letter in LETTERS.items():
                if (key := f"member.{member.name}.{field}") in self.quantities:
                    formulas = self._formulas(self.quantities[key], letter, tag)
                    entry[field] = formulas if len(formulas) > 1 else formulas[0]
            entries.append(entry | {"count": member.count})
            known_as = self.member(member.name)
            copies = f", {member.count} alike" if member.count > 1 else ""
            self._state(
                f"Member {known_as}{copies}, from {self.node(member.start)} to {self.node(member.end)}"
            )
        return entries

    def _supports(self) -> list[dict[str, Any]]:
        entries, seen = [], set()
        # Walls come first, so that each wall's sentence states only its own gap.
        for support in sorted(self.structure.supports, key=lambda support: support.gap is None):
            tag, side = self.nodes[support.node], "+x" if support.side > 0 else "-x"
            entry = {"node": tag, "side": side}
            is_second = support.node in seen
            seen.add(support.node)
            for field, letter in (("gap", "g"), ("movement", "s")):
                if (key := f"support.{support.node}.{field}{f'.{side}' * is_second}") in self.quantities:
                    entry[field] = self._formulas(self.quantities[key], letter, tag + "_2" * is_second)[0]
            entries.append(entry)
            if support.gap is not None:
                self._state(f"Wall on the {side.replace('-', '−')} side of {self.node(support.node)}")
        if fixed := [self.node(support.node) for support in self.structure.supports if support.gap is None]:
            self._state(f"Supported at {', '.join(fixed)}")
        return entries

    def _loads(self) -> list[dict[str, Any]]:
        entries = []
        for node in dict.fromkeys(load.node for load in self.structure.loads):
            entries.append(
                {
                    "node": self.nodes[node],
                    "force": self._formulas(self.quantities[f"load.{node}"], "P", self.nodes[node])[0],
                }
            )
            self._state(f"Load at {self.node(node)}")
        return entries

    def _rigid_bars(self) -> list[dict[str, Any]]:
        entries: list[dict[str, Any]] = []
        for bar in self.structure.rigid_bars:
            offsets = {}
            for node, offset in bar.nodes:
                # A node on two bars has an offset on each.
                tag = self.nodes[node] + f"_{len(entries) + 1}" * bool(entries)
                unit = self.quantities[f"bar.{node}"][0].unit
                written = Quantity(offset / parse_unit(unit).factor, unit)
                offsets[self.nodes[node]] = self._formulas((written,), "a", tag)[0]
            entries.append({"nodes": offsets})
            self._state(
                f"Rigid bar through {', '.join(self.node(node) for node, _ in bar.nodes)}, at the offsets"
            )
        return entries
