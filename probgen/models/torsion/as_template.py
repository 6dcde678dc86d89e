"""Restates a file of shafts as a template with fixed givens, to get its figure and worked solution."""

from typing import Any

from probgen.expressions.quantities import Quantity, is_us_unit
from probgen.models.base import FixedTemplate
from probgen.models.components import Components
from probgen.models.fixed_templates import LETTERS, TemplateBuilder, require_printable, summed_loads
from probgen.models.torsion.arrangement import MAX_MEMBERS
from probgen.models.torsion.report import result_units
from probgen.models.torsion.structure import Shafts, Solution

_HEADINGS = {"length": "Length", "diameter": "Diameter", "inner_diameter": "Bore", "G": "Shear modulus"}
_LETTERS = {**LETTERS, "G": "G"}
# With more members than this, the figure has no room for their diameters.
_MOST_WITH_DIAMETERS = 4


def as_template(written: Components[Quantity], shafts: Shafts, solution: Solution) -> FixedTemplate:
    require_printable(len(shafts.members), MAX_MEMBERS)
    torque, units = result_units(written, solution)
    builder = _TemplateBuilder(written, shafts)
    data = builder.template() | {"units": [torque, *units]}
    return FixedTemplate(data, builder.givens, "us" if is_us_unit(units.stress) else "si")


class _TemplateBuilder(TemplateBuilder):
    def __init__(self, written: Components[Quantity], shafts: Shafts) -> None:
        super().__init__((member.name for member in shafts.members), shafts.nodes)
        self.written = written

    def template(self) -> dict[str, Any]:
        supports = [support.name for support in self.written["support"]]
        self.sentences += [f"The shaft is fixed at {' and '.join(map(self.node, supports))}."] * bool(
            supports
        )
        data = {"model": "torsion", **self._members(), "support": [self.nodes[node] for node in supports]}
        data |= {"gears": self._gears(), "load": self._loads()}
        self.labels |= {"member.*.G": "", "axis": "$x$"}
        if len(self.members) > _MOST_WITH_DIAMETERS:
            self.labels |= {"member.*diameter": ""}
        signs = (
            "Torques and rotations are positive by the right-hand rule about +x. The torque in a member is"
            " positive if its double arrow points out of the cut."
        )
        return data | {"text": f"{' '.join(self.sentences)}\n\n{signs}", "labels": self.labels}

    def _members(self) -> dict[str, Any]:
        entries, rows = [], []
        for member in self.written["member"]:
            tag, ends = self.members[member.name], [self.nodes[member.words[key]] for key in ("from", "to")]
            sizes = {
                key: self.given(f"{_LETTERS[key]}_{tag}", quantity)
                for key, (quantity,) in member.values.items()
                if quantity.number
            }
            entries.append({"name": tag, "from": ends[0], "to": ends[1], **sizes})
            rows.append((self.member(member.name), " to ".join(ends), sizes))
        keys = [key for key in _HEADINGS if any(key in entry for entry in entries)]
        head = ["Member", "Nodes", *(f"{_HEADINGS[key]} ${_LETTERS[key]}$" for key in keys)]
        cells = [
            [name, ends, *(f"{{{{ {sizes[key]} }}}}" if key in sizes else "" for key in keys)]
            for name, ends, sizes in rows
        ]
        return {"member": entries, "table": {"head": head, "rows": cells}}

    def _gears(self) -> list[dict[str, Any]]:
        entries = []
        for entry in self.written["gears"]:
            pair = entry.by_node("nodes")
            radii = {
                self.nodes[node]: self.given(f"r_{self.nodes[node]}", it) for node, (it,) in pair.items()
            }
            entries.append({"nodes": radii})
            stated = " and ".join(f"{{{{ {radius} | named }}}}" for radius in radii.values())
            self.sentences.append(f"Gears at {' and '.join(map(self.node, pair))} mesh, with radii {stated}.")
        return entries

    def _loads(self) -> list[dict[str, Any]]:
        """Each given is a size. Its sense is in the equations, and in the figure's arrow."""
        entries = []
        for node, (number, unit) in summed_loads(self.written, "torque").items():
            tag = self.nodes[node]
            name = self.given(f"M_{tag}", Quantity(abs(number), unit))
            entries.append({"node": tag, "torque": "-" * (number < 0) + name})
            stated = f"{{{{ {name} | named }}}}"
            self.labels[f"load.{tag}"] = f"${name}$"
            self.sentences.append(
                f"A torque {stated} acts about {'−' if number < 0 else '+'}x at {self.node(node)}."
            )
        return entries
