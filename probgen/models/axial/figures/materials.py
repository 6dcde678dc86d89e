"""Fills that tell materials apart in black and white."""

from itertools import cycle

from probgen.graphics.shapes import Fill
from probgen.models.axial.figures.scene import Scene

# Platforms, plates and rigid bars.
RIGID: Fill = "dark"
_FILLS: tuple[Fill, ...] = ("light", "mid", "lined", "white", "crossed", "speckled")


def fills(scene: Scene) -> dict[str, Fill]:
    """Each member's fill, by member name. Members without a named material are grouped by their modulus."""
    unused = cycle(_FILLS)
    by_material: dict[object, Fill] = {}
    chosen = {}
    for member in scene.structure.members:
        name = scene.materials.get(member.name, "")
        material = name or member.E
        if material not in by_material:
            by_material[material] = "speckled" if "concrete" in name.casefold() else next(unused)
        chosen[member.name] = by_material[material]
    return chosen
