"""Makes a figure's labels from the structure's formulas, as the model's `LabelStyle`s direct."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from graders.units import LENGTH, Dimension
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.quantities import exact_number, parse_unit, rounded
from probgen.expressions.tree import Apply, Name, Tree, names_in
from probgen.expressions.typesetting import operator, row, symbol, typeset
from probgen.models.components import Component, LabelStyle, QuantityKey
from probgen.notation.tree import Math, Text
from probgen.problems.format.plan import TextSource
from probgen.problems.presentation.writer import Writer
from probgen.problems.variants.variant import Variant

_LABEL_FIGURES = 5


class Label(NamedTuple):
    text: Text
    # The givens that a reader can learn from it.
    shows: frozenset[str] = frozenset()


class Labelled(NamedTuple):
    """A quantity of the structure that can have a label."""

    key: str
    component: Component[Formula]
    dimension: Dimension
    style: LabelStyle
    # Without its sign, where the drawing shows that.
    tree: Tree


def material_of(variant: Variant, member: Component[Formula]) -> str:
    name = member.words.get("material", "")
    return variant.materials[name].word if name in variant.materials else name


def label_key(component: Component[Formula], key: str, style: LabelStyle) -> str:
    # A value by node, such as a gear's radius, belongs to that node.
    owner = f"{component.table}.{key.partition('.')[2] or component.name}"
    return owner if style.is_main else f"{owner}.{key}"


def labelled_quantities(variant: Variant) -> Iterator[Labelled]:
    for component, key, declared, formulas in variant.plan.structure.quantities():
        if (style := declared.label) and not style.spacing:
            trees = [formula.taken(variant.values).tree for formula in formulas]
            # An author's own steps explain the sign, but derived steps do not.
            if not (style.keeps_sign and variant.plan.is_derived):
                trees = list(map(_unsigned, trees))
            for end, tree in zip([""] if len(set(trees)) == 1 else [".start", ".end"], trees, strict=False):
                yield Labelled(
                    label_key(component, key, style) + end, component, declared.dimension, style, tree
                )


def _unsigned(tree: Tree) -> Tree:
    return (
        _unsigned(tree.operands[0]) if isinstance(tree, Apply) and tree.operator in ("neg", "abs") else tree
    )


def automatic_labels(writer: Writer, in_text: set[str], in_table: set[str]) -> Iterator[tuple[str, Label]]:
    """`in_text` holds the givens that the text, the table or the parts state."""
    variant, structure = writer.variant, writer.variant.plan.structure
    materials = {member.name: material_of(variant, member) for member in structure["member"]}
    if len(set(materials.values())) > 1:
        yield from ((f"member.{name}.material", Label((it.capitalize(),))) for name, it in materials.items())
    for quantity in labelled_quantities(variant):
        tree, style = quantity.tree, quantity.style
        shows = frozenset(variant.sources(names_in(tree)))
        is_stated = not shows & (variant.needed - in_text) and not _is_unexplained(tree, variant)
        section = variant.plan.sections.get(quantity.component.words.get("section", ""))
        is_section = section and quantity.key.rpartition(".")[2] in section.shape.member
        if (style.only_if_unstated and is_stated) or (is_section and shows <= in_table):
            continue
        if section and is_section and section.label:
            source = TextSource(quantity.key, section.label, variant.plan.text.scope)
            yield quantity.key, Label(writer.line(source, set()), shows)
        elif math := _written(quantity, writer):
            is_result = isinstance(tree, Name) and tree.name not in variant.givens
            is_asked = is_result and not writer.algebra.varies(names_in(tree)[0])
            yield (
                quantity.key,
                Label(tuple(filter(None, (style.prefix, math))), frozenset() if is_asked else shows),
            )
    for component in structure.entries:
        for key, declared in structure.tables[component.table].items():
            if isinstance(declared, QuantityKey) and declared.label:
                for axis, table in enumerate(declared.label.spacing):
                    positions = {node: at[axis] for node, at in component.by_node(key).items()}
                    yield from _spacings(table, positions, variant)


def _written(quantity: Labelled, writer: Writer) -> Math | None:
    variant, tree, style = writer.variant, quantity.tree, quantity.style
    if isinstance(tree, Name) and tree.name in variant.printed and tree.name not in variant.symbolic:
        number, unit = variant.printed[tree.name]
        value = exact_number(number if style.keeps_sign else abs(number), unit)
        # An arrow shows the direction of a negative load, so "P = its magnitude" would be false.
        is_bare = style.prefix is not None or (number < 0 and not style.keeps_sign)
        return value if is_bare else row(symbol(tree.name.rpartition(".")[2]), operator("="), value)
    if isinstance(tree, Name) and any(part.answer == tree.name for part in variant.parts):
        return symbol(tree.name)
    givens = [name for name in variant.sources(names_in(tree)) if name in variant.printed]
    in_symbols = all(name in variant.symbolic or not variant.printed[name].unit for name in givens)
    if in_symbols and any(name in variant.symbolic for name in givens):
        return typeset(writer.algebra.expanded(tree))
    if not _is_unexplained(tree, variant):
        return None
    computed = _computed(quantity, writer)
    return row(symbol(style.symbol), operator("="), computed) if style.symbol else computed


def _is_unexplained(tree: Tree, variant: Variant) -> bool:
    """An author's own steps show how a size such as 2 L is found, but derived steps just use it."""
    return variant.plan.is_derived and isinstance(tree, Apply) and bool(names_in(tree))


def _computed(quantity: Labelled, writer: Writer) -> Math:
    variant, tree = writer.variant, quantity.tree
    if not set(names_in(tree)).isdisjoint(variant.symbolic):
        return typeset(tree, writer.value)
    givens = (variant.printed[name] for name in names_in(tree) if name in variant.printed)
    alike = (given.unit for given in givens if given.dimension == quantity.dimension)
    unit = next(alike, variant.plan.display.of(quantity.dimension))
    value = variant.values.value_of(formula_of(tree)) / parse_unit(unit).factor
    return exact_number(rounded(value if quantity.style.keeps_sign else abs(value), _LABEL_FIGURES), unit)


def _spacings(table: str, positions: Mapping[str, Formula], variant: Variant) -> Iterator[tuple[str, Label]]:
    """The distances between neighbouring nodes, where both positions depend only on numeric givens."""
    offsets = sorted((variant.values.value_of(at), node, at.names) for node, at in positions.items())
    for (first, left, left_names), (second, right, right_names) in pairwise(offsets):
        names = [*right_names, *left_names]
        if names and all(name in variant.printed and name not in variant.symbolic for name in names):
            unit = next((it.unit for name in names if (it := variant.printed[name]).dimension == LENGTH), "")
            spacing = (second - first) / parse_unit(unit).factor
            if unit and (shown := rounded(spacing, _LABEL_FIGURES)) == rounded(spacing, 9):
                label = Label((exact_number(shown, unit),), frozenset(names))
                yield f"{table}.{left}.{right}", label
