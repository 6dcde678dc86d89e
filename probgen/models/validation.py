"""The checks that the structures of all models share. Messages use the keys of the structure file."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.tree import Literal, Name
from probgen.models.components import Component, Components

MAX_COUNT = 10**9
# In SI. Between these, no product of a member's values overflows a float.
SMALLEST, LARGEST = 1e-30, 1e30
MAX_STIFFNESS_RATIO = 1e30
SECTION_SIZES = ("area", "diameter", "inner_diameter", "width", "thickness")

_MAX_NAMED = 6
_SECTIONS = {("area",), ("diameter",), ("diameter", "inner_diameter"), ("width", "thickness")}


def check_amounts(*amounts: tuple[str, int, int]) -> None:
    """Each amount is the plural name of something, its number, and the limit."""
    for what, amount, limit in amounts:
        if amount > limit:
            raise InputError(f"the structure has {amount} {what}, and the limit is {limit}.")


def check_names(components: Components[Any], nodes: Collection[str]) -> None:
    """Every node that is named exists, no member or support is repeated, and each member has two ends."""
    uses = Counter((entry.table, entry.name) for entry in components.entries)
    for entry in components.entries:
        with located(entry.place):
            for key in ("node", "from", "to"):
                if (node := entry.words.get(key)) and node not in nodes:
                    raise InputError(f"{key}: there is no node '{node}'. {suggestion(node, nodes)}")
            if entry.table == "support" and uses["support", entry.name] > 1:
                raise InputError("node: is supported twice. Remove one of the supports.")
            if entry.table == "member" and uses["member", entry.name] > 1:
                raise InputError("name: is used twice. Give each member its own name.")
            if entry.table == "member" and entry.words["from"] == entry.words["to"]:
                raise InputError(f"to: is the same node as 'from', '{entry.words['from']}'.")


def check_positive(key: str, size: float) -> None:
    if not SMALLEST <= size <= LARGEST:
        if size <= 0:
            raise InputError(f"{key}: must be greater than zero, but is {'negative' if size else 'zero'}.")
        raise InputError(f"{key}: is out of range. The limits are {SMALLEST:g} and {LARGEST:g} in SI units.")


def check_count(count: int) -> None:
    if not 1 <= count <= MAX_COUNT or count % 1:
        raise InputError(f"count: must be a whole number from 1 to {MAX_COUNT:,}.")


def check_section(keys: tuple[str, ...]) -> None:
    """`keys` are those of `SECTION_SIZES` that a member has."""
    if keys not in _SECTIONS:
        raise InputError(_describe_bad_section(keys))


def require_partner(entry: Component[Any], key: str, partner: str) -> None:
    if key not in entry.values:
        raise InputError(f"{entry.place}: '{key}' is missing. It goes with '{partner}'.")


def with_material(entry: Component[Formula], materials: Collection[str]) -> Component[Formula]:
    """A template's entry, with E and alpha filled in from its material."""
    values, material = dict(entry.values), entry.words.get("material")
    if material and "stiffness" not in values:
        if material in materials:
            for key in ("E", "alpha") if "temperature_change" in values else ("E",):
                values.setdefault(key, (formula_of(Name(f"{material}.{key}")),))
        elif "E" not in values:
            with located(entry.place):
                advice = suggestion(material, materials) or "Give E, or put the material under [given]."
                raise InputError(f"'E' is missing, and the material '{material}' is not a given. {advice}")
    completed = replace(entry, values=values)
    if any(change.tree != Literal(0) for change in values.get("temperature_change", ())):
        require_partner(completed, "alpha", "temperature_change")
    return completed


def check_stiffnesses(names: Sequence[str], stiffnesses: Sequence[float]) -> None:
    if max(stiffnesses) > MAX_STIFFNESS_RATIO * min(stiffnesses):
        stiffest, softest = (names[stiffnesses.index(pick(stiffnesses))] for pick in (max, min))
        raise InputError(
            f"member '{stiffest}': is more than {MAX_STIFFNESS_RATIO:g} times as stiff as '{softest}',"
            " which is the limit. Check their units."
        )


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(names[:_MAX_NAMED]) + more


def check_finite(key: str, number: float) -> None:
    if not -LARGEST <= number <= LARGEST:
        raise InputError(f"{key}: is out of range. The limit is {LARGEST:g} in SI units.")


def _describe_bad_section(section: tuple[str, ...]) -> str:
    partners = {("inner_diameter",): "diameter", ("width",): "thickness", ("thickness",): "width"}
    if section in partners:
        return f"'{partners[section]}' is missing. It goes with '{section[0]}'."
    fault = f"{', '.join(section)}: give only one kind of section" if section else "its section is missing"
    return f"{fault}: area; or diameter, with inner_diameter for a tube; or width and thickness."
