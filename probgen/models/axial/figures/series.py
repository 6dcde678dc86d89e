"""The series layout: members end to end, as a bar between supports, a pile, a spinning arm or a rail."""

from dataclasses import replace
from itertools import pairwise

from probgen.common.errors import InputError
from probgen.graphics.geometry import DIRECTIONS, DOWN, RIGHT, UP, Box, Frame, arc, moved, unit_vector
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import GAP, arrowhead, break_line, dimension, finish_figure
from probgen.graphics.text import plain
from probgen.models.axial.figures.arrangements import as_series
from probgen.models.axial.figures.descriptions import describe, describe_free_body
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import (
    RIGID_FILL,
    Scene,
    distributed_resultant,
    end_wall,
    support_labels,
)
from probgen.models.axial.figures.series_annotations import (
    draw_dimensions,
    draw_distributed_loads,
    draw_loads,
    draw_unknowns,
    write_letters,
)
from probgen.models.axial.figures.series_members import (
    PLATE_HALF,
    SOIL_WIDTH,
    SeriesGeometry,
    draw_members,
    lay_out,
)
from probgen.models.axial.structure import Support
from probgen.models.figure_options import Options

OPTIONS: Options = {"style": ("bar", "rail", "pile", "spinning"), "section": bool, "girder": bool}

_OPENINGS = {"pile": "A pile in the ground", "spinning": "An arm that turns about a shaft"}

_WALL_OVERHANG = 4.0

_BALL_RADIUS = 4.2

_RAIL_LENGTH = 80.0
_NEXT_RAIL_LENGTH = 18.0
# Depths below the top of the rail.
_HEAD, _WEB, _FOOT, _SLEEPER, _BALLAST = 1.8, 5.2, 6.0, 8.8, 11.0
_SLEEPER_PITCH = 10.0


def draw(scene: Scene) -> Figure:
    style = scene.options.get("style", "bar")
    if style == "rail":
        return _draw_rail(scene)
    bar, sketch = _geometry(scene, is_free_body=False), Sketch(scene.labels)
    if style == "pile":
        _draw_soil(sketch, bar)
    elif style == "bar":
        _draw_supports(sketch, scene, bar)
    draw_members(sketch, scene, bar)
    if style == "spinning":
        _draw_shaft_and_ball(sketch, scene, bar)
    write_letters(sketch, scene, bar, bar.along)
    if style != "spinning":
        draw_loads(sketch, scene, bar, bar.along)
        draw_distributed_loads(sketch, scene, bar)
    draw_dimensions(sketch, scene, bar)
    return finish_figure(sketch, _description(scene, sketch, bar, str(style)), bar.frame.forward)


def _description(scene: Scene, sketch: Sketch, bar: SeriesGeometry, style: str) -> str:
    frame, structure = bar.frame, scene.structure
    opening = _OPENINGS.get(style) or ("An upright bar" if frame.is_vertical else "A horizontal bar")
    if frame.is_vertical and (
        top := sketch.letters.get(bar.series.nodes[0 if frame.forward == DOWN else -1])
    ):
        opening += f", with {top} at the top"
    if style == "spinning":
        # Its loads are drawn as balls, and labelled with their weights.
        for node in (load.node for load in structure.loads):
            opening += f", with a ball {plain(scene.labels.get(f'load.{node}', ()))}"
            opening += f" at {sketch.letters[node]}" if node in sketch.letters else ""
        scene = replace(scene, structure=replace(structure, loads=()))
    return describe(scene, sketch, opening, frame.forward)


def free_body(scene: Scene, body: FreeBody) -> Figure:
    bar, sketch = _geometry(scene, is_free_body=True), Sketch(scene.labels)
    if len(body.nodes) > 1 + len({(it.start, it.end) for it in bar.members if body.contains(it)}):
        raise InputError(
            f"the free body of {', '.join(sorted(body.nodes))} is not in one piece. "
            "List only nodes that are joined to each other by members."
        )
    draw_members(sketch, scene, bar, body)
    nodes = [node for node in bar.along if node in body.nodes]
    draw_unknowns(sketch, bar, body)
    write_letters(sketch, scene, bar, nodes)
    draw_loads(sketch, scene, bar, nodes, body)
    draw_distributed_loads(sketch, scene, bar, body)
    forward = bar.frame.forward
    return finish_figure(sketch, describe_free_body(scene, sketch, body, forward), forward, with_note=False)


def _geometry(scene: Scene, is_free_body: bool) -> SeriesGeometry:
    series = as_series(scene.structure)
    if not series:
        raise InputError(
            "the series layout needs members end to end, with at most one sleeve or collar around each. "
            "Remove `layout` to have one chosen automatically."
        )
    return lay_out(scene, series, _frame(scene), is_free_body)


def _frame(scene: Scene) -> Frame:
    if scene.direction:
        return Frame(DIRECTIONS[scene.direction])
    members = scene.structure.members
    if scene.options.get("style") == "pile":
        return Frame(UP if sum(map(distributed_resultant, members)) > 0 else DOWN)
    weight = sum(member.unit_weight for member in members)
    return Frame(RIGHT if not weight else DOWN if weight > 0 else UP)


def _draw_supports(sketch: Sketch, scene: Scene, bar: SeriesGeometry) -> None:
    for support in scene.structure.supports:
        node = support.node
        outward = bar.outward(node)
        if node not in bar.series.nodes:
            collar = next(sleeve for sleeve in bar.series.sleeves if node in (sleeve.start, sleeve.end))
            _wall_with_hole(sketch, bar, support, bar.along[node], outward, bar.bores[collar.name][0] - 0.3)
        elif support.gap is not None and support.side != outward:
            clear = (
                max(max(bar.half_widths[it.name]) for it in bar.members if node in (it.start, it.end)) + 0.8
            )
            _wall_with_hole(
                sketch, bar, support, bar.along[node] + support.side * PLATE_HALF, support.side, clear
            )
        elif outward:
            face = bar.along[node] + outward * PLATE_HALF * (node in bar.plates)
            half = max(bar.half_width_at(node) + _WALL_OVERHANG, min(bar.widest, 7) + 2.5)
            end_wall(sketch, bar.frame, support, face, outward, -half, half)
            support_labels(sketch, bar.frame, support, (face, -bar.half_width_at(node)), outward, -half)
        else:
            _clamp(sketch, bar, support)


def _wall_with_hole(
    sketch: Sketch, bar: SeriesGeometry, support: Support, along: float, outward: int, clear: float
) -> None:
    """A wall with a hole through which the bar passes."""
    half = bar.half_width_at(support.node)
    for side in (-1, 1):
        end_wall(sketch, bar.frame, support, along, outward, side * clear, side * (half + _WALL_OVERHANG))
    support_labels(sketch, bar.frame, support, (along, -half), outward, -half - _WALL_OVERHANG)


def _clamp(sketch: Sketch, bar: SeriesGeometry, support: Support) -> None:
    along, half = bar.along[support.node], bar.half_width_at(support.node)
    for side in (-1, 1):
        sketch.polygon(
            bar.frame.rectangle(along - 1.6, along + 1.6, 0, side * (half + _WALL_OVERHANG)), "hatched"
        )
    support_labels(sketch, bar.frame, support, (along - 1.3, -half), 1, -half - _WALL_OVERHANG)


def _draw_soil(sketch: Sketch, bar: SeriesGeometry) -> None:
    """The soil around a pile."""
    if not bar.frame.is_vertical:
        raise InputError('a pile is vertical, so its direction must be "up" or "down".')
    top, bottom = sorted(bar.frame.at(along)[1] for along in (0, max(bar.along.values())))
    half = bar.widest + SOIL_WIDTH
    sketch.polygon([(-half, top), (half, top), (half, bottom + 4), (-half, bottom + 4)], "speckled", "none")
    sketch.line([(-half, top), (half, top)], "heavy")
    # Blank strips behind the friction arrows.
    bare = bar.widest + 2.3
    sketch.polygon([(-bare, top + 0.3), (bare, top + 0.3), (bare, bottom), (-bare, bottom)], "white", "none")


def _draw_shaft_and_ball(sketch: Sketch, scene: Scene, bar: SeriesGeometry) -> None:
    """The shaft of a spinning arm, its rotation arrow, and a ball at each load."""
    supports = scene.structure.supports
    if bar.frame.is_vertical or len(supports) != 1:
        raise InputError("a spinning arm must be horizontal and have exactly one support, at its shaft.")
    x, _ = hub = bar.frame.at(bar.along[supports[0].node])
    half = bar.widest
    top = -half - 11
    sketch.polygon([(x - 1.3, top), (x + 1.3, top), (x + 1.3, half + 3), (x - 1.3, half + 3)], RIGID_FILL)
    sketch.polygon(
        [(x - 2.8, -half - 1), (x + 2.8, -half - 1), (x + 2.8, half + 1), (x - 2.8, half + 1)], RIGID_FILL
    )
    sketch.line([(x, top - 2.5), (x, half + 5)], "centre")
    turn = arc((x, top + 3.5), (6, 2), -65, 225)
    sketch.line(turn)
    direction = unit_vector(turn[-2], turn[-1])
    arrowhead(sketch, moved(turn[-1], direction, 1.6), direction, 2.4, 1.4)
    sketch.write(sketch.lines("speed"), [Spot((x + side * 6.2, top + 3.5), (side, 0)) for side in (-1, 1)])
    for load in scene.structure.loads:
        centre = bar.frame.at(bar.along[load.node])
        if centre != hub:
            radius = max(_BALL_RADIUS, bar.half_width_at(load.node) + 1.5)
            sketch.circle(centre, radius, RIGID_FILL)
            outward = unit_vector(hub, centre)
            spots = [Spot(moved(centre, side, radius), side) for side in (outward, UP, DOWN)]
            sketch.write(sketch.lines(f"load.{load.node}"), spots)


def _draw_rail(scene: Scene) -> Figure:
    """One length of rail on sleepers or a girder, between the ends of the neighbouring rails."""
    structure = scene.structure
    if len(structure.members) != 1 or structure.loads or scene.direction not in (None, "right"):
        raise InputError(
            'the rail style draws one member with no load, in the direction "right". '
            'For any other structure, use style = "bar".'
        )
    rail, sketch = structure.members[0], Sketch(scene.labels)
    is_welded = len(structure.supports) == 2 and all(it.gap is None for it in structure.supports)
    gap = 0 if is_welded else GAP
    first, last = -gap - _NEXT_RAIL_LENGTH, _RAIL_LENGTH + gap + _NEXT_RAIL_LENGTH
    on_girder = bool(scene.options.get("girder"))
    (_draw_girder if on_girder else _draw_track_bed)(sketch, first, last)
    _draw_rail_length(sketch, first, -gap, broken=-1)
    _draw_rail_length(sketch, 0, _RAIL_LENGTH, broken=0)
    _draw_rail_length(sketch, _RAIL_LENGTH + gap, last, broken=1)
    ends = {rail.start: (0.0, -1), rail.end: (_RAIL_LENGTH, 1)}
    for node, (x, outward) in ends.items():
        if is_welded:
            sketch.polygon(Box(x - 0.55, 0, x + 0.55, _FOOT).corners, "black")
        else:
            dimension(sketch, sketch.lines(f"support.{node}.gap"), (x, 0), (x + outward * gap, 0), UP, 4)
        letter = sketch.letter_lines(node, bool(scene.options.get("letters")))
        sketch.write(letter, [Spot((x - outward * shift, 0), (-outward, -1)) for shift in (0.3, 4.5)])
    length = sketch.lines(f"member.{rail.name}.length")
    dimension(sketch, length, (0, _FOOT), (_RAIL_LENGTH, _FOOT), DOWN, _BALLAST - _FOOT + 3.5)
    sketch.note(sketch.member_lines(rail.name), (_RAIL_LENGTH / 2, (_HEAD + _WEB) / 2), UP, 6.5)
    joints = "welded to the next at each end" if is_welded else "with a gap to the next at each end"
    opening = f"A rail on {'a girder' if on_girder else 'sleepers'}, seen from the side, {joints}"
    return finish_figure(sketch, describe(scene, sketch, opening, RIGHT), RIGHT)


def _draw_girder(sketch: Sketch, first: float, last: float) -> None:
    """The flanges and the web of an I-section, seen from the side."""
    for top, bottom in pairwise((_FOOT, _FOOT + 0.8, _BALLAST + 0.4, _BALLAST + 1.2)):
        sketch.polygon(Box(first, top, last, bottom).corners, "white" if bottom - top > 1 else RIGID_FILL)


def _draw_track_bed(sketch: Sketch, first: float, last: float) -> None:
    sketch.polygon(Box(first, _FOOT + 1.2, last, _BALLAST).corners, "speckled", "none")
    own = [(place + 0.5) * _SLEEPER_PITCH for place in range(round(_RAIL_LENGTH / _SLEEPER_PITCH))]
    for x in (first + 3, first + 3 + _SLEEPER_PITCH, *own, last - 3 - _SLEEPER_PITCH, last - 3):
        sketch.polygon(Box(x - 2, _FOOT, x + 2, _SLEEPER).corners, "dark")


def _draw_rail_length(sketch: Sketch, left: float, right: float, broken: int) -> None:
    """`broken` is the side (-1 or +1) that ends in a break line, or 0 for neither."""
    for top, bottom in pairwise((0, _HEAD, _WEB, _FOOT)):
        near, far = ((left, bottom), (left, top)), ((right, top), (right, bottom))
        corners = [*(break_line(*near) if broken < 0 else near), *(break_line(*far) if broken > 0 else far)]
        sketch.polygon(corners, "light" if top == _HEAD else "mid")
