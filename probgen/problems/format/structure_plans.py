"""Planning a template's members, supports, loads and rigid bars."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from graders import units
from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula
from probgen.expressions.tree import Literal, walk
from probgen.models.axial.structure import PAIRED_SIZES, Load, Member, RigidBar, Structure, Support
from probgen.models.axial.validation import validate
from probgen.problems.format.names import Names
from probgen.problems.format.plan import Piece, StructurePlan
from probgen.problems.format.schema import Entry, MemberEntry, TemplateFile
from probgen.problems.format.scope import Scope

DIMENSIONS = {
    **dict.fromkeys(("length", "diameter", "inner_diameter", "width", "thickness"), units.LENGTH),
    **dict.fromkeys(("misfit", "movement", "gap"), units.LENGTH),
    **dict.fromkeys(("stiffness", "distributed"), units.FORCE_PER_LENGTH),
    "E": units.STRESS,
    "area": units.AREA,
    "count": units.NUMBER,
    "alpha": units.EXPANSION,
    "temperature_change": units.TEMPERATURE,
    "unit_weight": units.UNIT_WEIGHT,
    "force": units.FORCE,
}
_MAY_BE_ZERO = ("alpha", "temperature_change", "misfit", "distributed", "unit_weight")
_WORDS = ("name", "start", "end", "material", "node", "side")


def plan_structure(file: TemplateFile, scope: Scope, materials: Collection[str]) -> StructurePlan:
    def pieces(table: str, entries: Iterable[Entry]) -> tuple[Piece, ...]:
        return tuple(_piece(*found, materials) for found in scope.settled_entries(table, entries))

    bars = []
    for place, bar, inner in scope.settled_entries("rigid_bar", file.rigid_bar):
        with located(place):
            nodes = inner.keyed("nodes", bar.nodes)
            bars.append(Piece(place, {}, {node: (at.formula(text),) for node, (text, at) in nodes.items()}))
    structure = StructurePlan(
        pieces("member", file.member), pieces("support", file.support), pieces("load", file.load), tuple(bars)
    )
    if structure.members:
        validate(_outline(structure))
    return structure


def _outline(structure: StructurePlan) -> Structure:
    """With made-up sizes, so that a missing key or an unknown node is named before any draw."""

    def sizes(piece: Piece) -> dict[str, Any]:
        nominal = {key: 1 if key == "inner_diameter" else 2 for key in piece.sizes if key not in _MAY_BE_ZERO}
        return {key: (size, size) if key in PAIRED_SIZES else size for key, size in nominal.items()}

    return Structure(
        tuple(
            Member(it.words["name"], it.words["start"], it.words["end"], **sizes(it))
            for it in structure.members
        ),
        tuple(Support(it.words["node"], side=side_of(it), **sizes(it)) for it in structure.supports),
        tuple(Load(it.words["node"], 1) for it in structure.loads),
        tuple(RigidBar(tuple((node, at) for at, node in enumerate(it.sizes))) for it in structure.rigid_bars),
    )


def side_of(support: Piece) -> int:
    return 1 if support.words["side"] == "+x" else -1


def _piece(place: str, entry: Entry, scope: Scope, materials: Collection[str]) -> Piece:
    with located(place):
        words = {key: scope.text(value) for key, value in entry if key in _WORDS and value}
        for key, field in type(entry).model_fields.items():
            is_empty = not (words.get(key) if key in _WORDS else getattr(entry, key))
            if is_empty and (field.is_required() or field.default):
                raise InputError(f"{field.alias or key}: should not be empty.")
    sources = {key: value for key, value in entry if key in DIMENSIONS and value}
    if isinstance(entry, MemberEntry) and words.get("material") in materials and not entry.stiffness:
        sources.setdefault("E", f"{words['material']}.E")
        if entry.temperature_change:
            sources.setdefault("alpha", f"{words['material']}.alpha")
    sizes: dict[str, tuple[Formula, ...]] = {}
    for key, source in sources.items():
        with located(f"{place}: {key}"):
            sizes[key] = tuple(map(scope.formula, [source] if isinstance(source, str) else source))
    with located(place):
        _check_partners(words, sizes, materials)
    return Piece(place, words, sizes)


def _check_partners(
    words: Mapping[str, str], sizes: Mapping[str, tuple[Formula, ...]], materials: Collection[str]
) -> None:
    if "material" in words and "E" not in sizes and "stiffness" not in sizes:
        raise InputError(
            f"'E' is missing, as the material '{words['material']}' is no given. "
            f"{suggestion(words['material'], materials) or 'Give E, or put the material under [given].'}"
        )
    if "alpha" not in sizes and any(
        change.tree != Literal(0) for change in sizes.get("temperature_change", ())
    ):
        raise InputError("'alpha' is missing. It goes with 'temperature_change'.")
    if words.get("side") == "-x" and "gap" not in sizes:
        raise InputError("'gap' is missing. It goes with 'side'.")


def result_targets(structure: StructurePlan) -> Mapping[str, list[str]]:
    ends = [member.words[end] for member in structure.members for end in ("start", "end")]
    return {
        "members": [member.words["name"] for member in structure.members],
        "nodes": list(dict.fromkeys([*ends, *(node for bar in structure.rigid_bars for node in bar.sizes)])),
        "supports": [support.words["node"] for support in structure.supports],
    }


def check_dimensions(structure: StructurePlan, names: Names) -> None:
    for piece in structure.pieces:
        for key, formulas in piece.sizes.items():
            with located(f"{piece.place}: {key}"):
                for formula in formulas:
                    if any(name not in names.kinds and "." in name for name in formula.names):
                        raise InputError(f"{formula.text} may use only givens and steps.")
                    names.expect(formula, DIMENSIONS[key] if piece.words else units.LENGTH)


def check_only_givens(structure: StructurePlan) -> None:
    """Derived steps use every size, and a page shows only those that are givens."""
    for piece in structure.pieces:
        for key, formulas in piece.sizes.items():
            for node in (node for formula in formulas for node in walk(formula.tree)):
                if isinstance(node, Literal) and node.number and node.unit:
                    raise InputError(
                        f"{piece.place}: {key}: a student would never see {node.number:g} {node.unit}. "
                        "Name it under [given], and write that name here."
                    )
