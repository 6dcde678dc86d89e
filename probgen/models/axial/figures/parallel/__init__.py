"""Members side by side."""

from probgen.common.errors import InputError
from probgen.graphics.geometry import DIRECTIONS, DOWN, RIGHT, UP, Frame
from probgen.graphics.shapes import Figure
from probgen.models.axial.figures import network
from probgen.models.axial.figures.arrangements import Fan, as_fan
from probgen.models.axial.figures.cutting import Part
from probgen.models.axial.figures.materials import fills
from probgen.models.axial.figures.options import Options
from probgen.models.axial.figures.parallel import bundle, platform
from probgen.models.axial.figures.parallel.bolt import draw_bolt
from probgen.models.axial.figures.parallel.cut import draw_cut
from probgen.models.axial.figures.parallel.lanes import do_nest, ring_lanes, spread_lanes, strip_lanes
from probgen.models.axial.figures.parallel.separate import draw_separate
from probgen.models.axial.figures.scene import Scene

OPTIONS: Options = {"style": ("platform", "strips", "tube", "bolt", "separate"), "eccentric": bool}


def draw(scene: Scene) -> Figure:
    if scene.options.get("style") == "separate":
        return draw_separate(scene)
    fan, style, frame = _arranged(scene)
    if style == "platform":
        return platform.draw_platform(scene, fan, frame)
    if style == "bolt":
        return draw_bolt(scene, fan, frame)
    return bundle.draw_bundle(scene, fan, frame, is_round=style == "tube")


def free_body(scene: Scene, part: Part) -> Figure:
    if scene.options.get("style") == "separate":
        return network.free_body(scene, part)
    fan, style, frame = _arranged(scene)
    members = scene.structure.members
    if style == "platform":
        lanes = spread_lanes(members, platform.breadths(members), 19)
    elif style == "strips":
        lanes = strip_lanes(
            members, 27 if scene.options.get("eccentric") else 18, 8 if frame.is_upright else 4.5
        )
    else:
        lanes = ring_lanes(members, *((15, 6.5) if frame.is_upright else (11, 3.2)), is_loose=style == "bolt")
    return draw_cut(scene, fan, frame, lanes, part, fills(scene))


def _arranged(scene: Scene) -> tuple[Fan, str, Frame]:
    """The members, the style, and a frame that runs from their base nodes to their common node."""
    fan = as_fan(scene.structure)
    if not fan:
        raise InputError(
            "the parallel layout needs two or more members that meet at one free node, each with its other "
            "end on a support. Remove `layout` to have one chosen automatically."
        )
    style = str(scene.options.get("style") or _suited_style(scene, fan))
    if style != "platform" and any(member.stiffness is not None for member in scene.structure.members):
        raise InputError(f"the {style} style cannot draw a spring. Use the platform style.")
    if scene.direction:
        return fan, style, Frame(Frame(DIRECTIONS[scene.direction]).way(fan.sense))
    pull = sum(load.force for load in scene.structure.loads if load.node == fan.head) * fan.sense
    return fan, style, Frame(RIGHT if style != "platform" else UP if pull < 0 else DOWN)


def _suited_style(scene: Scene, fan: Fan) -> str:
    members = scene.structure.members
    lengths = [member.length or 0 for member in members]
    if len({fan.foot(member) for member in members}) > 1 or min(lengths) <= 0.98 * max(lengths):
        return "platform"
    if do_nest(members):
        return "tube"
    return "strips" if all(member.width for member in members) else "platform"
