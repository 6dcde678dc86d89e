"""Asks the model for a variant's figure, and for the figures of its solution."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from typing import Any, get_args

from graders.units import Dimension
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.tree import Apply, Name, Tree, names_in
from probgen.expressions.typesetting import symbol, typeset
from probgen.graphics.shapes import Caption, Figure, Picture
from probgen.graphics.text import caption_of, plain
from probgen.models.base import Arrow, Direction, ResultName, Scene, SymbolicLabel
from probgen.notation.plain import write_text
from probgen.notation.tree import Text
from probgen.problems.format.namespace import solver_result
from probgen.problems.format.plan import StepPlan, TextSource
from probgen.problems.format.schema import PictureEntry
from probgen.problems.format.scope import Scope
from probgen.problems.presentation.algebra import Algebra, Measure
from probgen.problems.presentation.labels import Label, automatic_labels, labelled_quantities, material_of
from probgen.problems.presentation.writer import Writer
from probgen.problems.variants.evaluation import Evaluation
from probgen.problems.variants.solving import build_structure, solved
from probgen.problems.variants.variant import Variant


def make_scene(
    writer: Writer, in_text: set[str], in_table: set[str]
) -> tuple[Scene[Any], Mapping[str, Label]]:
    variant, plan = writer.variant, writer.variant.plan
    labels = dict(automatic_labels(writer, in_text, in_table))
    for pattern, source in plan.labels.items():
        shown: set[str] = set()
        text = writer.line(source, shown)
        matched = [key for key in labels if fnmatchcase(key, pattern)] if "*" in pattern else [pattern]
        labels.update(dict.fromkeys(matched, Label(text, frozenset(shown))))
    materials = {member.name: material_of(variant, member) for member in plan.structure["member"]}
    scene = Scene(
        build_structure(plan, variant.values),
        labels={key: caption_of(it.text) for key, it in labels.items() if it.text or key.startswith("node.")},
        materials={name: word for name, word in materials.items() if word},
        options={"unknown": unknown} if (unknown := " ".join(_concealed(variant))) else {},
        asked=frozenset(_asked_results(variant)),
    )
    return _with_options(scene, plan.figure, variant), labels


def _with_options(scene: Scene[Any], formulas: Mapping[str, Formula], variant: Variant) -> Scene[Any]:
    options: dict[str, Any] = {key: variant.values.value_of(formula) for key, formula in formulas.items()}
    layout, direction = options.pop("layout", scene.layout), options.pop("direction", scene.direction)
    if direction not in (None, *get_args(Direction)):
        raise InputError(f"figure: direction: should be one of {', '.join(get_args(Direction))}.")
    return replace(scene, layout=layout, direction=direction, options={**scene.options, **options})


def _asked_results(variant: Variant) -> Iterator[ResultName]:
    for part in variant.parts:
        names = (*variant.formulas[part.answer].names, *(part.check.names if part.check else ()))
        yield from filter(None, map(solver_result, names))


def _concealed(variant: Variant) -> Iterator[str]:
    """A size that is asked must not be measurable on the page, and no arrow may show an asked sign."""
    is_signed = {part.answer: bool(part.sign) for part in variant.parts}
    for key, _, _, style, tree in labelled_quantities(variant):
        is_asked = isinstance(tree, Name) and tree.name in is_signed and not key.endswith((".start", ".end"))
        if is_asked and (style.conceals == "size" or (style.conceals and is_signed[names_in(tree)[0]])):
            yield key


def step_figure(step: StepPlan, scene: Scene[Any], writer: Writer) -> tuple[Text, Figure]:
    """The figure, and a sentence that explains it if it needs one."""
    variant, plan = writer.variant, writer.variant.plan
    relabelled = {key: caption_of(writer.line(source)) for key, source in step.labels}
    scene = _with_options(scene, step.figure or {}, variant)
    scene = replace(scene, labels={**scene.labels, **relabelled}, asked=frozenset())
    if step.diagrams and not (step.forces or step.nodes):
        label = symbolic_label(writer)
        kind = "" if step.diagrams is True else step.diagrams
        return plan.model.diagrams(scene, solved(plan, variant.values)[1], kind, plan.display, label)
    arrows = [
        Arrow(
            "support" if force.on == "support" else "member",
            force.target,
            1 if variant.values.value_of(force.sense) > 0 else -1,
            caption_of((symbol(force.name),)),
            force.result,
        )
        for force in step.forces
    ]
    return (), plan.model.draw(scene, arrows, step.nodes)


def symbolic_label(writer: Writer) -> SymbolicLabel[Any, Any] | None:
    """None if the structure has no symbolic givens."""
    variant = writer.variant
    is_symbolic = not variant.sources(variant.plan.structure_inputs).isdisjoint(variant.symbolic)
    return partial(_symbolic_label, writer.algebra) if is_symbolic else None


def _symbolic_label(algebra: Algebra, dimension: Dimension, read: Callable[[Any, Any], float]) -> Caption:
    """A diagram's value in symbols. In a symbolic problem, the numbers only set the proportions."""

    def measure(values: Evaluation) -> float:
        return read(*solved(algebra.variant.plan, values))

    tree = algebra.product_of_powers(measure, dimension) or _equal_step(measure, dimension, algebra)
    return caption_of((typeset(tree),)) if tree else ()


def _equal_step(measure: Measure, kind: Dimension, algebra: Algebra) -> Tree | None:
    """A printed step that equals the measure, or its negative, for all values of the symbols."""
    variant, wanted = algebra.variant, [measure(sample) for sample in algebra.samples]
    for step in variant.steps:
        if step.name and not step.hidden and variant.plan.kinds[step.name] == kind:
            found = [sample[step.name] for sample in algebra.samples]
            if _agree(found, wanted):
                return Name(step.name)
            if _agree([-value for value in found], wanted):
                return Apply("neg", (Name(step.name),))
    return None


def _agree(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(math.isclose(one, other, rel_tol=1e-7) for one, other in zip(first, second, strict=True))


def picture_figure(picture: Picture, entry: PictureEntry, writer: Writer, shown: set[str]) -> Figure:
    """The author's picture with this variant's labels. The givens that they print are added to `shown`."""
    from probgen.graphics.pictures import labelled_picture

    scope, labels = Scope(writer.variant.plan.choices), []
    description = [write_text(writer.line(TextSource("picture: alt", entry.alt, scope), set()))]
    for place, label, inner in scope.static_entries("picture: labels", entry.labels):
        text = writer.line(TextSource(place, label.text, inner), shown)
        labels.append((caption_of(text), (label.x, label.y)))
    if labels:
        # A student who cannot see the picture still needs its numbers.
        ordered = sorted(labels, key=lambda label: label[1])
        description.append(
            f"From left to right, its labels are: {'; '.join(plain(words) for words, _ in ordered)}."
        )
    return labelled_picture(picture, " ".join(description), labels)
