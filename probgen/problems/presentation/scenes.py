"""The scene that a variant's figure is drawn from."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any, get_args

from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.tree import Name
from probgen.graphics.captions import caption_of
from probgen.models.axial.figures.scene import Scene
from probgen.models.base import Direction
from probgen.problems.presentation.labels import Label, automatic_labels, material_of, sizes_of
from probgen.problems.presentation.writer import Writer
from probgen.problems.variants.solving import build_structure
from probgen.problems.variants.variant import Variant

_CAN_BE_UNKNOWN = ("diameter", "inner_diameter", "area", "length", "force")


def make_scene(writer: Writer, in_text: set[str]) -> tuple[Scene, Mapping[str, Label]]:
    variant = writer.variant
    structure = variant.plan.structure
    labels = dict(automatic_labels(writer, in_text))
    for pattern, wording in variant.plan.labels.items():
        shown: set[str] = set()
        text = writer.line(wording, shown)
        matched = [key for key in labels if fnmatchcase(key, pattern)] if "*" in pattern else [pattern]
        labels.update(dict.fromkeys(matched, Label(text, frozenset(shown))))
    materials = {piece.words["name"]: material_of(variant, piece) for piece in structure.members}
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


def _unknown_sizes(variant: Variant) -> Iterator[str]:
    """What is asked for must not be measurable on the page, nor its sign be read from an arrow."""
    signed = {part.answer: bool(part.sign) for part in variant.parts}
    for key, field, tree in sizes_of(variant):
        asked = isinstance(tree, Name) and tree.name in signed and (field != "force" or signed[tree.name])
        if asked and field in _CAN_BE_UNKNOWN and not key.endswith((".start", ".end")):
            yield key
