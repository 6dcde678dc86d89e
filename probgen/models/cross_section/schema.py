"""The table `piece`, which gives a model a cross-section, and the results that come with it."""

from collections import Counter
from typing import Any

from graders.units import AREA, LENGTH
from probgen.common.errors import InputError
from probgen.models.base import ResultName
from probgen.models.components import Component, Components, LabelStyle, QuantityKey, Table, WordKey
from probgen.models.cross_section.geometry import Piece, Section
from probgen.models.validation import check_amounts, check_finite, check_positive

MAX_PIECES = 30
# Beyond this ratio, rounding error could move the edges of the smallest piece.
_MAX_SIZE_RATIO = 1e5
_SIZES = ("width", "height", "diameter")

PIECE: Table = {
    "name": WordKey(),
    "kind": WordKey(options=("solid", "hole"), required=False),
    "width": QuantityKey(LENGTH, "120 mm", LabelStyle("")),
    "height": QuantityKey(LENGTH, "20 mm", LabelStyle("")),
    "diameter": QuantityKey(LENGTH, "40 mm", LabelStyle("⌀")),
    "x": QuantityKey(LENGTH, "60 mm"),
    "y": QuantityKey(LENGTH, "80 mm"),
}
RESULTS = {
    "section": {
        "area": AREA,
        "x": LENGTH,
        "y": LENGTH,
        **dict.fromkeys(("I_x", "I_y", "I_xy"), LENGTH.power(4)),
    },
    "fibres": {"y": LENGTH, "width": LENGTH, "Q": LENGTH.power(3)},
}
UNSIGNED = ("area", "x", "y", "I_x", "I_y", "width", "Q")


def check_pieces(components: Components[Any]) -> None:
    """Checks all that does not depend on numbers."""
    pieces = components["piece"]
    if not pieces:
        raise InputError("piece: a section needs at least one piece. Add a [[piece]] table.")
    check_amounts(("pieces", len(pieces), MAX_PIECES))
    uses = Counter(piece.name for piece in pieces)
    for piece in pieces:
        if uses[piece.name] > 1:
            raise InputError(f"{piece.place}: name: is used twice. Give each piece its own name.")
        if [key for key in _SIZES if key in piece.values] not in (["width", "height"], ["diameter"]):
            raise InputError(f"{piece.place}: give either its width and its height, or its diameter.")


def build_section(components: Components[float]) -> Section:
    check_pieces(components)
    section = Section(tuple(map(_piece, components["piece"])))
    reach = max(max(abs(it.x), abs(it.y), it.width, it.height) for it in section.pieces)
    for it in section.pieces:
        if reach > _MAX_SIZE_RATIO * min(it.width, it.height):
            raise InputError(f"piece '{it.name}': is too small beside the other lengths. Check their units.")
    section.check()
    return section


def _piece(entry: Component[float]) -> Piece:
    sizes = {key: number for key, (number,) in entry.values.items()}
    for key, number in sizes.items():
        (check_positive if key in _SIZES else check_finite)(entry.place_of(key), number)
    width, height = (sizes.get(key) or sizes["diameter"] for key in ("width", "height"))
    sign = -1 if entry.words.get("kind") == "hole" else 1
    return Piece(
        entry.name, sizes.get("x", 0.0), sizes.get("y", 0.0), width, height, "diameter" in sizes, sign
    )


def require_principal_axes(section: Section) -> None:
    if not section.has_principal_axes:
        raise InputError(
            "piece: x and y are not principal axes of this section, so it would not bend about one of them"
            " alone. Use a section that is symmetric about x or y."
        )


def section_targets(components: Components[Any]) -> dict[str, list[str]]:
    edges = [f"{piece.name}_{side}" for piece in components["piece"] for side in ("top", "bottom")]
    return {"section": ["whole"] * bool(edges), "fibres": ["top", "axis", "bottom", *edges] if edges else []}


def fibre(section: Section, name: str) -> dict[str, float]:
    """A level of the section. Its `y` is measured up from the centroid."""
    own, outer = section.properties, section.bounds
    if name == "axis":
        level, width = own.y, min(section.width(own.y, side) for side in (1, -1))
    else:
        owner, _, edge = name.rpartition("_")
        piece = next((it for it in section.pieces if it.name == owner), outer)
        level = piece.top if edge == "top" else piece.bottom
        width = section.width(level, -1 if edge == "top" else 1)
    return {"y": level - own.y, "width": width, "Q": section.first_moment(level)}


def section_result(section: Section, name: ResultName) -> float:
    found = fibre(section, name.target) if name.table == "fibres" else section.properties._asdict()
    return float(found[name.quantity])
