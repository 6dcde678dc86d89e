"""The scene that a variant's figure is drawn from. Its labels follow from the structure's own formulas."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import pairwise
from typing import Any, NamedTuple, get_args

from probgen.errors import InputError
from probgen.figures.scene import Direction, Scene
from probgen.formulas.formula import Formula
from probgen.formulas.numerals import exact_number, rounded
from probgen.formulas.tree import Apply, Name, Tree, names_in
from probgen.formulas.typesetting import operator, row, symbol, typeset
from probgen.notation.tree import Math, Text
from probgen.problems.format.plan import Piece
from probgen.problems.presenting.captions import caption_of
from probgen.problems.presenting.writer import Writer
from probgen.problems.variants.solving import build_structure
from probgen.problems.variants.variant import Variant
from probgen.quantities import parse_unit

# Written as a bare value after these words. Any other size is written as "symbol = value".
_PREFIXES = {
    "diameter": "⌀",
    "inner_diameter": "bore ⌀",
    "length": "",
    "gap": "",
    "misfit": "",
    "movement": "",
}
# These crowd a figure, so they go on it only where the text leaves them out.
_PROPERTIES = ("E", "alpha", "temperature_change", "distributed", "unit_weight")
_CAN_BE_UNKNOWN = ("diameter", "inner_diameter", "area", "length", "force")


class Label(NamedTuple):
    text: Text
    # The givens that a reader can learn from it.
    shows: frozenset[str] = frozenset()


def make_scene(writer: Writer, in_text: set[str]) -> tuple[Scene, Mapping[str, Label]]:
    variant = writer.variant
    structure = variant.plan.structure
    labels = dict(_automatic_labels(writer, in_text))
    for pattern, wording in variant.plan.labels.items():
        shown: set[str] = set()
        text = writer.line(wording, shown)
        matched = [key for key in labels if fnmatchcase(key, pattern)] if "*" in pattern else [pattern]
        labels.update(dict.fromkeys(matched, Label(text, frozenset(shown))))
    materials = {piece.words["name"]: _material(variant, piece) for piece in structure.members}
    scene = Scene(
        build_structure(structure, variant.values),
        labels={key: caption_of(it.text) for key, it in labels.items() if it.text or key.startswith("node.")},
        materials={name: word for name, word in materials.items() if word},
        options={"unknown": unknown} if (unknown := " ".join(_unknown_sizes(variant))) else {},
    )
    return with_options(scene, variant.plan.figure, variant), labels


def with_options(scene: Scene, formulas: Mapping[str, Formula], variant: Variant) -> Scene:
    options: dict[str, Any] = {key: variant.values.value_of(formula) for key, formula in formulas.items()}
    layout, direction = options.pop("layout", scene.layout), options.pop("direction", scene.direction)
    if direction not in (None, *get_args(Direction)):
        raise InputError(f"figure: direction: should be one of {', '.join(get_args(Direction))}.")
    return replace(scene, layout=layout, direction=direction, options={**scene.options, **options})


def _material(variant: Variant, member: Piece) -> str:
    name = member.words.get("material", "")
    return variant.materials[name].word if name in variant.materials else name


def _sizes(variant: Variant) -> Iterator[tuple[str, str, Tree]]:
    """Each size of the structure: its label's key, its field, and its formula without a sign."""
    structure = variant.plan.structure
    for table, pieces in (
        ("member", structure.members),
        ("support", structure.supports),
        ("load", structure.loads),
    ):
        for piece in pieces:
            owner = f"{table}.{piece.words.get('name') or piece.words['node']}"
            for field, formulas in piece.sizes.items():
                trees = [_unsigned(formula.taken(variant.values).tree) for formula in formulas]
                ends = [""] if len(set(trees)) == 1 else [".start", ".end"]
                for end, tree in zip(ends, trees, strict=False):
                    yield owner if table == "load" else f"{owner}.{field}{end}", field, tree


def _unsigned(tree: Tree) -> Tree:
    return (
        _unsigned(tree.operands[0]) if isinstance(tree, Apply) and tree.operator in ("neg", "abs") else tree
    )


def _unknown_sizes(variant: Variant) -> Iterator[str]:
    """What is asked for must not be measurable on the page, nor its sign be read from an arrow."""
    signed = {part.answer: bool(part.sign) for part in variant.parts}
    for key, field, tree in _sizes(variant):
        asked = isinstance(tree, Name) and tree.name in signed and (field != "force" or signed[tree.name])
        if asked and field in _CAN_BE_UNKNOWN and not key.endswith((".start", ".end")):
            yield key


def _automatic_labels(writer: Writer, in_text: set[str]) -> Iterator[tuple[str, Label]]:
    variant = writer.variant
    members = variant.plan.structure.members
    if len({_material(variant, member) for member in members}) > 1:
        for member in members:
            yield f"member.{member.words['name']}.material", Label((_material(variant, member).capitalize(),))
    for key, field, tree in _sizes(variant):
        shows = frozenset(variant.sources(names_in(tree)))
        if field == "count" or (field in _PROPERTIES and not shows & (variant.needed - in_text)):
            continue
        if math := _size_written(tree, field, writer):
            asked = (
                isinstance(tree, Name)
                and tree.name not in variant.givens
                and not writer.algebra.varies(tree.name)
            )
            yield (
                key,
                Label(tuple(filter(None, (_PREFIXES.get(field), math))), frozenset() if asked else shows),
            )
    for bar in variant.plan.structure.rigid_bars:
        yield from _spacings(bar, writer)


def _size_written(tree: Tree, field: str, writer: Writer) -> Math | None:
    variant = writer.variant
    if isinstance(tree, Name) and tree.name in variant.printed and tree.name not in variant.symbolic:
        number, unit = variant.printed[tree.name]
        value = exact_number(number if field == "temperature_change" else abs(number), unit)
        name = tree.name.rpartition(".")[2]
        # An arrow shows a negative load's direction, and "P = its size" would be false.
        is_bare = field in _PREFIXES or (number < 0 and field != "temperature_change")
        return value if is_bare else row(symbol(name), operator("="), value)
    if isinstance(tree, Name) and any(part.answer == tree.name for part in variant.parts):
        return symbol(tree.name)
    givens = [name for name in variant.sources(names_in(tree)) if name in variant.printed]
    in_symbols = all(name in variant.symbolic or not variant.printed[name].unit for name in givens)
    if in_symbols and any(name in variant.symbolic for name in givens):
        return typeset(writer.algebra.expanded(tree))
    return None


def _spacings(bar: Piece, writer: Writer) -> Iterator[tuple[str, Label]]:
    """The distance between neighbours on a rigid bar, where numeric givens alone fix both."""
    variant = writer.variant
    offsets = sorted((variant.values.value_of(at), node, at.names) for node, (at,) in bar.sizes.items())
    for (first, left, left_names), (second, right, right_names) in pairwise(offsets):
        names = [*right_names, *left_names]
        if names and all(name in variant.printed and name not in variant.symbolic for name in names):
            unit = variant.printed[names[0]].unit
            spacing = (second - first) / parse_unit(unit).factor
            if unit and rounded(spacing, 5) == rounded(spacing, 9):
                label = Label((exact_number(rounded(spacing, 5), unit),), frozenset(names))
                yield f"bar.{left}.{right}", label
