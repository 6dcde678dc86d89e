"""The members of a run, whole or cut."""

from probgen.graphics.shapes import Fill, Point
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import broken_edge, spring
from probgen.models.axial.figures.cutting import Part
from probgen.models.axial.figures.materials import RIGID, fills
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.series.stations import Stations
from probgen.models.axial.structure import Member, Pair

PLATE_HALF = 0.7
_STUB = 0.55


def kept_share(member: Member, part: Part | None) -> Pair | None:
    """The fractions of its length between which a member is drawn, or None if it is not in the free body."""
    if part is None or part.holds(member):
        return 0, 1
    if member.name not in part.cuts:
        return None
    return (0, _STUB) if member.start in part.nodes else (1 - _STUB, 1)


def draw_members(sketch: Sketch, scene: Scene, bar: Stations, part: Part | None = None) -> None:
    fill_of = fills(scene)
    if scene.options.get("style") == "pile":
        # Concrete has the same texture as soil, so a pile is drawn grey.
        fill_of = {name: "mid" if fill == "speckled" else fill for name, fill in fill_of.items()}
    pieces = [(member, kept) for member in bar.members if (kept := kept_share(member, part))]
    for member, kept in pieces:
        if member.stiffness is not None:
            first, last = (bar.frame.at(bar.position(member, share)) for share in kept)
            spring(sketch, first, last)
        elif member in bar.run.wraps:
            for side in (-1, 1):
                bore = side * bar.bores[member.name][0]
                outer = side * bar.half(member, 0)
                sketch.polygon(
                    _outline(bar, member, kept, (bore, bore), (outer, outer)), fill_of[member.name]
                )
        else:
            start, end = bar.halves[member.name]
            sketch.polygon(_outline(bar, member, kept, (-start, -end), (start, end)), fill_of[member.name])
    for node in bar.run.nodes[1:-1]:
        if part is None or node in part.nodes:
            _hide_seam(sketch, scene, bar, node, fill_of)
    for member, kept in pieces:
        if member in bar.run.spine and member.name in bar.bores:
            _draw_bore(sketch, bar, member, kept, in_section=bool(scene.options.get("section")))
    for node, half in bar.plates.items():
        if part is None or node in part.nodes:
            at = bar.along[node]
            sketch.polygon(bar.frame.block(at - PLATE_HALF, at + PLATE_HALF, -half, half), RIGID)


def _outline(bar: Stations, member: Member, kept: Pair, near: Pair, far: Pair) -> list[Point]:
    def corner(share: float, edge: Pair) -> Point:
        return bar.frame.at(bar.position(member, share), edge[0] + (edge[1] - edge[0]) * share)

    first = corner(kept[0], far), corner(kept[0], near)
    last = corner(kept[1], near), corner(kept[1], far)
    return [*(broken_edge(*first) if kept[0] else first), *(broken_edge(*last) if kept[1] < 1 else last)]


def _hide_seam(sketch: Sketch, scene: Scene, bar: Stations, node: str, fill_of: dict[str, Fill]) -> None:
    """Erases the line between two segments where only a bore or a sleeve ends, since the bar is continuous."""
    before, after = bar.beyond(node, -1), bar.beyond(node, 1)
    if not before or not after or before.stiffness is not None or after.stiffness is not None:
        return
    fill = fill_of[before.name]
    changes = (before.name in bar.bores) != (after.name in bar.bores) or bar.wrap_of(before) != bar.wrap_of(
        after
    )
    is_even = abs(bar.half(before, 1) - bar.half(after, 0)) < 0.01
    if changes and is_even and fill == fill_of[after.name] and fill in ("light", "mid", "white"):
        at, half = bar.along[node], bar.half(after, 0) - 0.15
        sketch.polygon(bar.frame.block(at - 0.6, at + 0.6, -half, half), fill, "none")


def _draw_bore(sketch: Sketch, bar: Stations, member: Member, kept: Pair, in_section: bool) -> None:
    start, end = bar.bores[member.name]
    corners = _outline(bar, member, kept, (-start, -end), (start, end))
    if in_section:
        sketch.polygon(corners, "white")
        return
    for side in (-1, 1):
        edge = [bar.frame.at(bar.position(member, it), side * (start + (end - start) * it)) for it in kept]
        sketch.line(edge, "hidden")
    for node, share, sign, bore in ((member.start, 0, -1, start), (member.end, 1, 1, end)):
        neighbour = bar.beyond(node, sign)
        if share in kept and neighbour and neighbour.name not in bar.bores and node not in bar.plates:
            sketch.line([bar.frame.at(bar.along[node], side * bore) for side in (-1, 1)], "hidden")
