"""The labels that follow from a structure's own formulas."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from probgen.expressions.formula import formula_of
from probgen.expressions.numerals import exact_number, rounded
from probgen.expressions.quantities import parse_unit
from probgen.expressions.tree import Apply, Name, Tree, names_in
from probgen.expressions.typesetting import operator, row, symbol, typeset
from probgen.notation.tree import Math, Text
from probgen.problems.format.plan import Piece
from probgen.problems.format.structure_plans import DIMENSIONS
from probgen.problems.presentation.writer import Writer
from probgen.problems.variants.variant import Variant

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
_SYMBOLS = dict(
    zip((*_PROPERTIES, "area", "stiffness"), ("E", "alpha", "DeltaT", "q", "gamma", "A", "k"), strict=True)
)
_LABEL_FIGURES = 5


class Label(NamedTuple):
    text: Text
    # The givens that a reader can learn from it.
    shows: frozenset[str] = frozenset()


def material_of(variant: Variant, member: Piece) -> str:
    name = member.words.get("material", "")
    return variant.materials[name].word if name in variant.materials else name


def sizes_of(variant: Variant) -> Iterator[tuple[str, str, Tree]]:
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
                trees = [formula.taken(variant.values).tree for formula in formulas]
                # A drawing shows every sign but a temperature's, which an author's steps would explain.
                if not (field == "temperature_change" and variant.plan.is_derived):
                    trees = list(map(_unsigned, trees))
                ends = [""] if len(set(trees)) == 1 else [".start", ".end"]
                for end, tree in zip(ends, trees, strict=False):
                    yield owner if table == "load" else f"{owner}.{field}{end}", field, tree


def _unsigned(tree: Tree) -> Tree:
    return (
        _unsigned(tree.operands[0]) if isinstance(tree, Apply) and tree.operator in ("neg", "abs") else tree
    )


def automatic_labels(writer: Writer, in_text: set[str]) -> Iterator[tuple[str, Label]]:
    variant = writer.variant
    members = variant.plan.structure.members
    if len({material_of(variant, member) for member in members}) > 1:
        for member in members:
            yield (
                f"member.{member.words['name']}.material",
                Label((material_of(variant, member).capitalize(),)),
            )
    for key, field, tree in sizes_of(variant):
        shows = frozenset(variant.sources(names_in(tree)))
        is_known = not shows & (variant.needed - in_text) and not _is_unexplained(tree, variant)
        if field == "count" or (field in _PROPERTIES and is_known):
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
    if not _is_unexplained(tree, variant):
        return None
    worked = _worked_out(tree, field, writer)
    return row(symbol(_SYMBOLS[field]), operator("="), worked) if field in _SYMBOLS else worked


def _is_unexplained(tree: Tree, variant: Variant) -> bool:
    """An author's own steps show how a size such as 2 L is found, but derived steps just use it."""
    return variant.plan.is_derived and isinstance(tree, Apply) and bool(names_in(tree))


def _worked_out(tree: Tree, field: str, writer: Writer) -> Math:
    variant = writer.variant
    if not set(names_in(tree)).isdisjoint(variant.symbolic):
        return typeset(tree, writer.value)
    dimension, value = DIMENSIONS[field], variant.values.value_of(formula_of(tree))
    alike = (variant.printed[name].unit for name in names_in(tree) if variant.plan.kinds[name] == dimension)
    unit = next(alike, variant.plan.display.of(dimension))
    size = value if field == "temperature_change" else abs(value)
    return exact_number(rounded(size / parse_unit(unit).factor, _LABEL_FIGURES), unit)


def _spacings(bar: Piece, writer: Writer) -> Iterator[tuple[str, Label]]:
    """The distance between neighbours on a rigid bar, where numeric givens alone fix both."""
    variant = writer.variant
    offsets = sorted((variant.values.value_of(at), node, at.names) for node, (at,) in bar.sizes.items())
    for (first, left, left_names), (second, right, right_names) in pairwise(offsets):
        names = [*right_names, *left_names]
        if names and all(name in variant.printed and name not in variant.symbolic for name in names):
            unit = variant.printed[names[0]].unit
            spacing = (second - first) / parse_unit(unit).factor
            if unit and (shown := rounded(spacing, _LABEL_FIGURES)) == rounded(spacing, 9):
                label = Label((exact_number(shown, unit),), frozenset(names))
                yield f"bar.{left}.{right}", label
