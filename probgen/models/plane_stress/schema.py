"""The tables of a point in plane stress, in structure files and templates."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import Any

from graders.units import FORCE, LENGTH, MOMENT, NUMBER, STRESS
from probgen.common.errors import InputError, located
from probgen.models.components import Component, Components, LabelStyle, QuantityKey, Table, WordKey
from probgen.models.plane_stress.structure import Element, Rosette, Shaft, StressedPoint, Vessel
from probgen.models.validation import check_amounts, check_finite, check_positive

SOURCES = ("element", "rosette", "vessel", "shaft")
MAX_PLANES = 20
# The formulas for a thin wall are usually trusted while the inner diameter is this many thicknesses or more.
THIN_WALL = 20
_POSITIVE = ("E", "diameter", "thickness")
_SIGNED = LabelStyle("", conceals="sign")


def _three(example: str) -> QuantityKey:
    return QuantityKey(
        NUMBER, example, required=True, least=3, most=3, expected=f"a list of three, such as {example}"
    )


TABLES: Mapping[str, Table] = {
    "element": {"name": WordKey(), **dict.fromkeys(Element._fields, QuantityKey(STRESS, "80 MPa", _SIGNED))},
    "rosette": {
        "name": WordKey(),
        "angles": _three('["0 deg", "45 deg", "90 deg"]'),
        "strains": _three("[400e-6, 250e-6, -100e-6]"),
        "E": QuantityKey(STRESS, "200 GPa", required=True),
        "nu": QuantityKey(NUMBER, required=True),
    },
    "vessel": {
        "name": WordKey(),
        "inner_diameter": QuantityKey(LENGTH, "1200 mm", LabelStyle("inside ⌀"), required=True),
        "thickness": QuantityKey(LENGTH, "10 mm", LabelStyle("wall "), required=True),
        "pressure": QuantityKey(STRESS, "1.5 MPa", LabelStyle(), required=True),
    },
    "shaft": {
        "name": WordKey(),
        "diameter": QuantityKey(LENGTH, "50 mm", LabelStyle("⌀"), required=True),
        "inner_diameter": QuantityKey(LENGTH, "30 mm", LabelStyle("bore ⌀")),
        "moment": QuantityKey(MOMENT, "1.2 kN*m", LabelStyle()),
        "torque": QuantityKey(MOMENT, "1.6 kN*m", LabelStyle()),
        "force": QuantityKey(FORCE, "20 kN", LabelStyle()),
    },
    "plane": {"name": WordKey(), "angle": QuantityKey(NUMBER, "30 deg", LabelStyle(""), required=True)},
}


def source_of(components: Components[Any]) -> Component[Any]:
    """The one entry that gives the stresses. This checks all that does not depend on numbers."""
    sources = [entry for entry in components.entries if entry.table in SOURCES]
    if len(sources) != 1:
        raise InputError(
            f"give just one [[element]], [[rosette]], [[vessel]] or [[shaft]]. There are {len(sources)}."
        )
    names = [plane.name for plane in components["plane"]]
    check_amounts(("planes", len(names), MAX_PLANES))
    for plane in components["plane"]:
        if names.count(plane.name) > 1:
            raise InputError(f"{plane.place}: name: is used twice. Give each plane its own name.")
    if sources[0].table == "rosette" and any(len(sources[0].values[it]) != 3 for it in ("angles", "strains")):
        raise InputError(f"{sources[0].place}: give three angles and three strains, each in a list.")
    return sources[0]


def build(components: Components[float]) -> StressedPoint:
    entry = source_of(components)
    for owner, key, _, numbers in components.quantities():
        for number in numbers:
            is_size = key in _POSITIVE or (key == "inner_diameter" and (number or owner.table == "vessel"))
            (check_positive if is_size else check_finite)(owner.place_of(key), number)
            if key.startswith("angle") and abs(number) > math.tau + 1e-9:
                raise InputError(
                    f"{owner.place_of(key)}: is more than a whole turn."
                    ' A bare number is in radians, so write "30 deg".'
                )
    with located(entry.place):
        source = _source(entry)
    return StressedPoint(entry.name, source, {it.name: it.values["angle"][0] for it in components["plane"]})


def _source(entry: Component[float]) -> Element | Rosette | Vessel | Shaft:
    numbers = {key: values[0] for key, values in entry.values.items()}
    if entry.table == "element":
        return Element(**numbers)
    if entry.table == "vessel":
        vessel = Vessel(**numbers)
        if vessel.inner_diameter < THIN_WALL * vessel.thickness * (1 - 1e-9):
            raise InputError(f"thickness: a thin wall is at most 1/{THIN_WALL} of the inner diameter.")
        return vessel
    if entry.table == "shaft":
        shaft = Shaft(**numbers)
        if shaft.inner_diameter >= shaft.diameter * (1 - 1e-6):
            raise InputError("inner_diameter: must be less than 'diameter'.")
        return shaft
    rosette = Rosette(entry.values["angles"], entry.values["strains"], numbers["E"], numbers["nu"])
    if not -1 < rosette.nu <= 0.5:
        raise InputError("nu: Poisson's ratio must be above −1, and at most 0.5.")
    if any(abs(math.sin(first - second)) < 0.01 for first, second in combinations(rosette.angles, 2)):
        raise InputError("angles: two gauges are parallel. A rosette needs three different directions.")
    if max(map(abs, rosette.strains)) >= 1:
        raise InputError('strains: are too large to be elastic. Write 400e-6, or "400 microstrain".')
    return rosette
