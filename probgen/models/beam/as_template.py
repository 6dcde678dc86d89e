"""Restates a beam's file as a template with fixed givens, to get its figure and worked solution."""

from itertools import pairwise
from typing import Any

from probgen.expressions.quantities import Quantity, is_us_unit
from probgen.models.base import FixedTemplate
from probgen.models.beam.figures import MAX_SEGMENTS
from probgen.models.beam.report import result_units
from probgen.models.beam.structure import Beam, Solution, Support
from probgen.models.components import TOP_LEVEL, Component, Components
from probgen.models.fixed_templates import TemplateBuilder, quantity_sum, require_printable, summed_loads


def as_template(written: Components[Quantity], beam: Beam, solution: Solution) -> FixedTemplate:
    require_printable(len(beam.segments), MAX_SEGMENTS)
    units, builder = result_units(written, solution), _Builder(written, beam)
    data = builder.template() | {"units": [units.force, units.moment, units.position]}
    return FixedTemplate(data, builder.givens, "us" if is_us_unit(units.position) else "si")


class _Builder(TemplateBuilder):
    def __init__(self, written: Components[Quantity], beam: Beam) -> None:
        super().__init__(beam.members, beam.positions)
        self.written, self.beam = written, beam

    def template(self) -> dict[str, Any]:
        hinges = self.beam.hinges
        data: dict[str, Any] = {
            "model": "beam",
            "nodes": self._positions(),
            "hinges": [self.nodes[node] for node in hinges],
        }
        supports = {it.name: it for it in self.written["support"]}
        data["support"] = [self._support(it, supports[it.node]) for it in self.beam.supports]
        self.sentences += [f"There is a hinge at {self.node(node)}." for node in hinges]
        data |= {**self._members(), "load": self._loads()}
        self.labels |= {"member.*.E": "", "member.*.I": ""}
        signs = (
            "Forces and deflections are positive upward, and couples and slopes anticlockwise. A bending"
            " moment is positive when it sags."
        )
        return data | {"text": f"{' '.join(self.sentences)}\n\n{signs}", "labels": self.labels}

    def _size(self, name: str, quantity: Quantity) -> tuple[str, str]:
        """A signed formula, and the statement of its size. Its sense is also in the figure's arrow."""
        name = self.given(name, Quantity(abs(quantity.number), quantity.unit))
        return "-" * (quantity.number < 0) + name, f"{{{{ {name} | named }}}}"

    def _positions(self) -> dict[str, str]:
        written = self.written[TOP_LEVEL][0].by_node("nodes")
        lengths: list[str] = []
        positions = {self.nodes[next(iter(self.beam.positions))]: "0"}
        for left, right in pairwise(self.beam.positions):
            length = quantity_sum(
                written[right][0], Quantity(-written[left][0].number, written[left][0].unit)
            )
            lengths.append(self.given(f"L_{self.nodes[left]}{self.nodes[right]}", length))
            positions[self.nodes[right]] = " + ".join(lengths)
            self.labels[f"x.{self.nodes[left]}.{self.nodes[right]}"] = f"{{{{ {lengths[-1]} }}}}"
        stated = ", ".join(f"{{{{ {name} | named }}}}" for name in lengths)
        self.sentences.append(f"The beam has the length{'s' * bool(lengths[1:])} {stated}.")
        return positions

    def _support(self, support: Support, written: Component[Quantity]) -> dict[str, str]:
        tag, where = self.nodes[support.node], self.node(support.node)
        entry = {"node": tag, "kind": support.kind}
        sentence = (
            f"It is fixed at {where}" if support.kind == "fixed" else f"It has a {support.kind} at {where}"
        )
        if support.stiffness:
            entry["stiffness"], stated = self._size(f"k_{tag}", *written.values["stiffness"])
            sentence += f", with {stated}"
        if support.movement:
            entry["movement"], stated = self._size(f"s_{tag}", *written.values["movement"])
            sentence += f", and that support {'rises' if support.movement > 0 else 'settles'} by {stated}"
        self.sentences.append(f"{sentence}.")
        return entry

    def _members(self) -> dict[str, Any]:
        entries, rows = [], []
        members = sorted(self.written["member"], key=lambda it: self.beam.members[it.name])
        for member in members:
            tag, way = self.members[member.name], -1 if member.name in self.beam.reversed_members else 1
            ends = [self.nodes[member.words[key]] for key in ("from", "to")][::way]
            entry: dict[str, Any] = {"name": tag, "from": ends[0], "to": ends[1]}
            for key in ("E", "I") if self.beam.has_rigidity else ():
                kinds = list(dict.fromkeys(other.values[key] for other in members))
                name = f"{key}_{kinds.index(member.values[key]) + 1}" if kinds[1:] else key
                entry[key] = self.given(name, *member.values[key])
            loads, stated = member.values.get("distributed", ())[::way], []
            loads = loads[:1] if loads and loads[0].si == loads[-1].si else loads
            if any(load.number for load in loads):
                entry["distributed"] = []
                for end, load in zip(ends, loads, strict=False):
                    name = f"w_{tag}" + f"_{end}" * bool(loads[1:])
                    formula, size = self._size(name, load) if load.number else ("0", "")
                    entry["distributed"].append(formula)
                    stated.append(f"{size} {'up' if load.number > 0 else 'down'}" if size else "0")
            entries.append(entry)
            sizes = [f"{{{{ {entry[key]} }}}}" for key in ("E", "I") if key in entry]
            rows.append([self.member(member.name), " to ".join(ends), *sizes, " to ".join(stated) or "none"])
        head = ["Member", "Nodes", *["$E$", "$I$"] * self.beam.has_rigidity, "Distributed load"]
        return {"member": entries, "table": {"head": head, "rows": rows}}

    def _loads(self) -> list[dict[str, str]]:
        entries = []
        for key, letter, noun, senses in (
            ("force", "P", "force", ("down", "up")),
            ("moment", "Q", "couple", ("clockwise", "anticlockwise")),
        ):
            for node, load in summed_loads(self.written, key).items():
                formula, stated = self._size(f"{letter}_{self.nodes[node]}", load)
                entries.append({"node": self.nodes[node], key: formula})
                self.sentences.append(
                    f"A {noun} {stated} acts {senses[load.number > 0]} at {self.node(node)}."
                )
        return entries
