"""Members end to end along one line."""

from dataclasses import replace

from probgen.common.errors import InputError
from probgen.graphics.geometry import DIRECTIONS, DOWN, RIGHT, UP, Frame
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.text import plain
from probgen.models.axial.figures.arrangements import as_run
from probgen.models.axial.figures.cutting import Part
from probgen.models.axial.figures.describing import describe, describe_free_body
from probgen.models.axial.figures.finishing import finish
from probgen.models.axial.figures.options import Options, spread_force
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.figures.series import bodies, forces, holds, settings, sizes
from probgen.models.axial.figures.series.rail import draw_rail
from probgen.models.axial.figures.series.stations import Stations, lay_out

OPTIONS: Options = {"style": ("bar", "rail", "pile", "spinning"), "section": bool}

_OPENINGS = {"pile": "A pile in the ground", "spinning": "An arm that turns about a shaft"}


def draw(scene: Scene) -> Figure:
    style = scene.options.get("style", "bar")
    if style == "rail":
        return draw_rail(scene)
    bar, sketch = _stations(scene, is_free_body=False), Sketch(scene.labels)
    if style == "pile":
        settings.ground(sketch, bar)
    elif style == "bar":
        holds.draw_supports(sketch, scene, bar)
    bodies.draw_members(sketch, scene, bar)
    if style == "spinning":
        settings.shaft_and_ball(sketch, scene, bar)
    sizes.write_letters(sketch, scene, bar, bar.along)
    if style != "spinning":
        forces.draw_loads(sketch, scene, bar, bar.along)
        forces.draw_spread_loads(sketch, scene, bar)
    sizes.draw_sizes(sketch, scene, bar)
    return finish(sketch, _described(scene, bar, str(style)), bar.frame.forward)


def _described(scene: Scene, bar: Stations, style: str) -> str:
    frame, structure = bar.frame, scene.structure
    opening = _OPENINGS.get(style) or ("An upright bar" if frame.is_upright else "A horizontal bar")
    if frame.is_upright:
        opening += f", with {bar.run.nodes[0 if frame.forward == DOWN else -1]} at the top"
    if style == "spinning":
        # Its loads are drawn as balls, and labelled with their weights.
        for node in (load.node for load in structure.loads):
            opening += f", with a ball {plain(scene.labels.get(f'load.{node}', ()))} at {node}"
        scene = replace(scene, structure=replace(structure, loads=()))
    return describe(scene, opening, frame.forward)


def free_body(scene: Scene, part: Part) -> Figure:
    bar, sketch = _stations(scene, is_free_body=True), Sketch(scene.labels)
    if len(part.nodes) > 1 + len({(it.start, it.end) for it in bar.members if part.holds(it)}):
        raise InputError(
            f"the free body of {', '.join(sorted(part.nodes))} is not in one piece. "
            "List only nodes that are joined to each other by members."
        )
    bodies.draw_members(sketch, scene, bar, part)
    nodes = [node for node in bar.along if node in part.nodes]
    forces.draw_unknowns(sketch, bar, part)
    sizes.write_letters(sketch, scene, bar, nodes)
    forces.draw_loads(sketch, scene, bar, nodes, part)
    forces.draw_spread_loads(sketch, scene, bar, part)
    forward = bar.frame.forward
    return finish(sketch, describe_free_body(scene, part, forward), forward, with_note=False)


def _stations(scene: Scene, is_free_body: bool) -> Stations:
    run = as_run(scene.structure)
    if not run:
        raise InputError(
            "the series layout needs members end to end, with at most one sleeve or collar around each. "
            "Remove `layout` to have one chosen automatically."
        )
    return lay_out(scene, run, _frame(scene), is_free_body)


def _frame(scene: Scene) -> Frame:
    if scene.direction:
        return Frame(DIRECTIONS[scene.direction])
    members = scene.structure.members
    if scene.options.get("style") == "pile":
        return Frame(UP if sum(map(spread_force, members)) > 0 else DOWN)
    weight = sum(member.unit_weight for member in members)
    return Frame(RIGHT if not weight else DOWN if weight > 0 else UP)
