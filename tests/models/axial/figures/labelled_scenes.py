"""Scenes with every given of a structure labelled."""

import re

from probgen.graphics.shapes import Label
from probgen.graphics.text import caption, plain, symbol
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.schema import written_quantities
from probgen.models.base import Arrow
from probgen.models.structure_file import read_structure
from tests.models.axial.test_cases import CASES

SYMBOLS = {"E": symbol("E") + caption(" = "), "area": symbol("A") + caption(" = "), "diameter": caption("⌀")}


def scene_of(source, layout="", **fields):
    """`source` is the name of a known case, or a structure in the layout of a file."""
    if isinstance(source, str):
        source = next(case["structure"] for case in CASES if case["name"] == source)
    file = read_structure(source)
    labels = {
        key: SYMBOLS.get(re.sub(r"^member\..*\.", "", key), ())
        + caption(f"{abs(quantity.number):g} {quantity.unit}")
        for key, (quantity, *_) in written_quantities(file.written).items()
        if key.count(".") > 1 or key.startswith("load.")
    }
    return Scene(file.structure, layout, labels=labels, **fields)


def arrows_on_bar(structure):
    """A force for every member that is cut, and every support that is removed, to free the first bar."""
    nodes = dict(structure.rigid_bars[0].nodes)
    cut = [member.name for member in structure.members if (member.start in nodes) != (member.end in nodes)]
    held = [support.node for support in structure.supports if support.node in nodes]
    return [Arrow("member", name, 1, symbol("F", name)) for name in cut] + [
        Arrow("support", node, -1, symbol("R", node)) for node in held
    ]


def label_texts(figure):
    return [plain(shape.caption) for shape in figure.shapes if isinstance(shape, Label)]
