"""Planning a template's members, supports, loads and rigid bars."""

from collections.abc import Collection, Iterable, Mapping

from graders import units
from probgen.errors import InputError, located
from probgen.formulas.formula import Formula
from probgen.problems.format.names import Names
from probgen.problems.format.plan import Piece, StructurePlan
from probgen.problems.format.schema import Entry, MemberEntry, TemplateFile
from probgen.problems.format.scope import Scope

_DIMENSIONS = {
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
_WORDS = ("name", "start", "end", "material", "node", "side")


def plan_structure(file: TemplateFile, scope: Scope, materials: Collection[str]) -> StructurePlan:
    def pieces(table: str, entries: Iterable[Entry]) -> tuple[Piece, ...]:
        return tuple(_piece(*found, materials) for found in scope.settled_entries(table, entries))

    bars = []
    for place, bar, inner in scope.settled_entries("rigid_bar", file.rigid_bar):
        with located(place):
            nodes = inner.keyed("nodes", bar.nodes)
            bars.append(Piece(place, {}, {node: (at.formula(text),) for node, (text, at) in nodes.items()}))
    return StructurePlan(
        pieces("member", file.member), pieces("support", file.support), pieces("load", file.load), tuple(bars)
    )


def _piece(place: str, entry: Entry, scope: Scope, materials: Collection[str]) -> Piece:
    with located(place):
        words = {key: scope.text(value) for key, value in entry if key in _WORDS and value}
        for key, field in type(entry).model_fields.items():
            if key in _WORDS and key not in words and (field.is_required() or field.default):
                raise InputError(f"{field.alias or key}: should not be empty.")
    sources = {key: value for key, value in entry if key in _DIMENSIONS and value}
    if isinstance(entry, MemberEntry) and words.get("material") in materials and not entry.stiffness:
        sources.setdefault("E", f"{words['material']}.E")
        if entry.temperature_change:
            sources.setdefault("alpha", f"{words['material']}.alpha")
    sizes: dict[str, tuple[Formula, ...]] = {}
    for key, source in sources.items():
        with located(f"{place}: {key}"):
            sizes[key] = tuple(map(scope.formula, [source] if isinstance(source, str) else source))
    return Piece(place, words, sizes)


def result_targets(structure: StructurePlan) -> Mapping[str, list[str]]:
    ends = [member.words[end] for member in structure.members for end in ("start", "end")]
    return {
        "members": [member.words["name"] for member in structure.members],
        "nodes": list(dict.fromkeys([*ends, *(node for bar in structure.rigid_bars for node in bar.sizes)])),
        "supports": [support.words["node"] for support in structure.supports],
    }


def check_dimensions(structure: StructurePlan, names: Names) -> None:
    for piece in (*structure.members, *structure.supports, *structure.loads, *structure.rigid_bars):
        for key, formulas in piece.sizes.items():
            with located(f"{piece.place}: {key}"):
                for formula in formulas:
                    if any(name not in names.kinds and "." in name for name in formula.names):
                        raise InputError(f"{formula.text} may use only givens and steps.")
                    names.expect(formula, _DIMENSIONS[key] if piece.words else units.LENGTH)
