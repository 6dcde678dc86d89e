"""What the models share in restating a structure file as a template, for `probgen solve --pdf`."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from probgen.common.errors import InputError
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.parsing import parse
from probgen.expressions.quantities import Quantity
from probgen.models.components import TOP_LEVEL, Component, Components, Table, WordKey
from probgen.models.step_list import SAFE_NAME

# The symbol for each key of a member.
LETTERS = {
    **{"length": "L", "E": "E", "area": "A", "diameter": "d", "inner_diameter": "d_i", "width": "b"},
    **{"thickness": "t", "stiffness": "k", "alpha": "alpha", "temperature_change": "DeltaT", "misfit": "e"},
    **{"distributed": "q", "unit_weight": "gamma", "yield_stress": "sigma_Y"},
}


def require_printable(members: int, most: int) -> None:
    if members > most:
        raise InputError(
            f"--pdf can show at most {most} members, and this structure has "
            f"{members}. Omit --pdf to get the table of results."
        )


def literal(text: str) -> str:
    """Template text that prints exactly as `text`, whatever characters it has."""
    return "{{ '" + re.sub(r"[^A-Za-z0-9 ]", lambda odd: f"\\U{ord(odd[0]):08x}", text[:40]) + "' }}"


def tags(names: Iterable[str], stem: str) -> dict[str, str]:
    """Subscripts for these names: the names themselves if all are suitable, and otherwise numbers."""
    names = list(names)
    usable = all(SAFE_NAME.fullmatch(name) and len(name) <= 10 and "_" not in name for name in names)
    return {name: name if usable else f"{stem}{number}" for number, name in enumerate(names, 1)}


class TemplateBuilder:
    """Collects the givens, the figure's labels and the sentences of the statement."""

    def __init__(self, members: Iterable[str], nodes: Iterable[str]) -> None:
        self.members, self.nodes = tags(members, ""), tags(nodes, "n")
        self.givens: dict[str, Quantity] = {}
        self.labels = {f"node.{tag}": literal(name) for name, tag in self.nodes.items() if name != tag}
        self.sentences: list[str] = []

    def given(self, name: str, quantity: Quantity) -> str:
        while self.givens.setdefault(name, quantity) != quantity:
            name += "_2"
        return name

    def node(self, name: str) -> str:
        """How the text names it."""
        return name if self.nodes[name] == name else f"{literal(name)} ({self.nodes[name]})"

    def member(self, name: str) -> str:
        return name if self.members[name] == name else f"{self.members[name]} ({literal(name)})"


def summed_loads(written: Components[Quantity], key: str) -> dict[str, Quantity]:
    """The total of this key of the loads, at each node where it is not zero."""
    totals: dict[str, Quantity] = {}
    for load in (it for it in written["load"] if key in it.values):
        (size,), earlier = load.values[key], totals.get(load.name)
        totals[load.name] = quantity_sum(earlier, size) if earlier else size
    return {node: size for node, size in totals.items() if size.number}


def quantity_sum(first: Quantity, second: Quantity) -> Quantity:
    """The sum, in the unit of `first`."""
    return Quantity(float(f"{(first.si + second.si) / Quantity(1, first.unit).si:.12g}"), first.unit)


def at_last_stage(written: Components[Quantity], load_keys: Collection[str]) -> Components[Quantity]:
    """The structure with the loads of its last stage. If nothing can yield, earlier stages do not matter."""
    factor = written[TOP_LEVEL][0].values.get("stages", (Quantity(1, ""),))[-1].si

    def scaled(entry: Component[Quantity]) -> Component[Quantity]:
        loads = {
            key: tuple(Quantity(float(f"{factor * it.number:.12g}"), it.unit) for it in quantities)
            for key, quantities in entry.values.items()
            if key in set(load_keys) and factor != 1
        }
        return replace(entry, values={**entry.values, **loads})

    return Components(written.tables, tuple(map(scaled, written.entries)))


def describe_stages(stages: Sequence[float], can_yield: bool) -> list[str]:
    """The paragraph of a statement that gives the stages, if it needs one."""
    factors = ", then ".join(f"{factor:g}".replace("-", "−") for factor in stages)
    if not can_yield:
        return [f"These are the loads of the last stage, which has the factor {stages[-1]:g}."] * (
            stages[-1] != 1
        )
    return [
        "A member with a yield stress is elastic and perfectly plastic. Starting from zero, the loads are"
        f" multiplied by {factors}."
    ]


def as_formulas(tables: Mapping[str, Table], data: Mapping[str, Any]) -> Components[Formula]:
    """The structure of a template that has no choices and no materials."""

    def parsed(source: Any) -> tuple[Formula, ...]:
        return tuple(formula_of(parse(str(it))) for it in (source if isinstance(source, list) else [source]))

    entries = []
    for table, keys in tables.items():
        for entry in [data] if table == TOP_LEVEL else data[table]:
            words: dict[str, str] = {}
            values: dict[str, tuple[Formula, ...]] = {}
            for key, declared in keys.items():
                if key not in entry:
                    continue
                if isinstance(declared, WordKey):
                    words[key] = entry[key]
                elif declared.by_node:
                    values |= {f"{key}.{node}": parsed(source) for node, source in entry[key].items()}
                else:
                    values[key] = parsed(entry[key])
            entries.append(Component(table, table, words, values))
    return Components(tables, tuple(entries))
