"""A scene for each kind of scenario that the series, parallel, column and network layouts serve."""

from dataclasses import replace

from probgen.graphics.text import caption, symbol
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.structure import Load, Member, Structure, Support
from probgen.models.base import Arrow
from tests.models.axial.figures.labelled_scenes import scene_of

METALS = ["Steel", "Brass", "Aluminium", "Copper", "Cast iron"]


def bar(name, start, end, length, diameter=0.02, bore=None, E=2e11, **fields):
    pair = diameter if isinstance(diameter, tuple) else (diameter, diameter)
    return Member(name, start, end, length, E, diameter=pair, inner_diameter=bore and (bore, bore), **fields)


def captions(texts):
    """A text such as "P = 5 kN" starts with a symbol."""
    labels = {}
    for key, text in texts.items():
        name, equals, value = text.partition(" = ")
        is_symbol = equals or len(text) == 1
        labels[key] = symbol(name) + caption(equals + value) if is_symbol else caption(text)
    return labels


def case(name, layout, direction=None, more=None, without=(), **options):
    """A known case with its sizes, loads and materials labelled."""
    scene = scene_of(name, layout, direction=direction, options=options)
    dropped = (".E", ".alpha", ".temperature_change", *without)
    labels = {key: words for key, words in scene.labels.items() if not key.endswith(dropped)}
    moduli = list(dict.fromkeys(member.E for member in scene.structure.members))
    for member in scene.structure.members if len(moduli) > 1 else ():
        labels[f"member.{member.name}.material"] = caption(METALS[moduli.index(member.E)])
    return replace(scene, labels=labels | captions(more or {}))


def make_scene(layout, members, supports, loads, texts, direction=None, **options):
    held = tuple(Support(it) if isinstance(it, str) else it for it in supports)
    structure = Structure(tuple(members), held, tuple(Load(*load) for load in loads.items()))
    return Scene(structure, layout, direction, captions(texts), options=options)


def column(name, texts, **options):
    scene = case(name, "column", more=texts, without=(".area", ".length", ".material"), **options)
    return replace(scene, labels=scene.labels | captions({"member.concrete.material": "Concrete"}))


def ends(member, size, start, end):
    return {f"member.{member}.{size}.start": start, f"member.{member}.{size}.end": end}


def reactions(scene):
    return [Arrow("support", it.node, -1, symbol("R", it.node)) for it in scene.structure.supports]


def cuts(*names, sense=1):
    return [Arrow("member", name, sense, symbol("F", name[:2])) for name in names]


SPRINGS = [
    Member("k1", "A", "B", stiffness=1e4),
    bar("BC", "B", "C", 1),
    Member("k2", "C", "D", stiffness=2e4),
]
STEPS = [
    bar(a + b, a, b, 0.2 + 0.1 * i, (0.02, 0.04, 0.03)[i % 3], E=1e11 + i)
    for i, (a, b) in enumerate(zip("ABCDE", "BCDEF", strict=True))
]
STEP_SIZES = {
    f"member.{it.name}.{field}": text
    for it in STEPS
    for field, text in (
        ("length", f"{it.length * 1000:.0f} mm"),
        ("diameter", f"⌀{it.diameter[0] * 1000:.0f} mm"),
    )
}
PILLARS = {
    "member.outer.length": "200 mm",
    "member.outer.material": "Copper",
    "member.middle.material": "Steel",
    "load.P": "P = 90 kN",
}

SCENES = {
    "one load": case("fixed-ends-two-materials", "series"),
    "one load, upright": case("fixed-ends-two-materials", "series", "down", {"axis": "x"}),
    "two loads": case("fixed-ends-two-loads", "series", more={"axis": "x"}),
    "two loads, upwards": case("fixed-ends-two-loads", "series", "up"),
    "gap below": case("fixed-ends-gap-closes", "series", "down"),
    "gap at the left": case("fixed-ends-gap-closes", "series", "left"),
    "pipes": case("fixed-ends-pipes", "series", "down", {"load.C.each": "12 kip"}, without=("load.C",)),
    "collar": case("fixed-ends-collar", "series", "down"),
    "collar, level": case("fixed-ends-collar", "series"),
    "yielding support": case("segments-heated-support-yields", "series", more={"note": "ΔT = +50 °C"}),
    "sleeve": case(
        "part-sleeved-rod", "series", without=(".inner_diameter",), hide="support.A", more={"load.A": "12 kN"}
    ),
    "stepped": case("stepped-three-materials", "series"),
    "five steps, free": make_scene(
        "series",
        STEPS,
        "A",
        {"B": 6e4, "D": -1e5, "E": 2e4, "F": -5e4},
        STEP_SIZES
        | {"load.A": "P", "load.B": "60 kN", "load.D": "100 kN", "load.E": "20 kN", "load.F": "50 kN"},
        hide="support.A",
    ),
    "five steps, upright": make_scene(
        "series",
        STEPS,
        "AF",
        {"B": 6e4, "D": -1e5},
        STEP_SIZES | {"load.B": "60 kN", "load.D": "100 kN"},
        "down",
    ),
    "drilled": case(
        "stepped-drilled",
        "series",
        more={"member.drilled.inner_diameter": "bore d"},
        unknown="member.drilled.inner_diameter",
    ),
    "drilled, in section": case("stepped-drilled", "series", more={"span.A.C": "1.2 m"}, section=True),
    "round taper": case(
        "taper-round", "series", None, ends("bar", "diameter", "⌀25 mm", "⌀35 mm"), (".diameter",)
    ),
    "flat taper": case(
        "taper-flat",
        "series",
        None,
        ends("bar", "width", "75 mm", "30 mm") | {"member.bar.thickness": "15 mm thick"},
        (".width",),
    ),
    "post": case(
        "taper-square-post",
        "series",
        "up",
        ends("post", "width", "150 mm", "100 mm"),
        (".width", ".thickness"),
    ),
    "heated taper": case(
        "taper-heated-supports-yield",
        "series",
        None,
        ends("bar", "diameter", "⌀100 mm", "⌀200 mm"),
        (".diameter",),
    ),
    "own weight": case("own-weight", "series"),
    "cone": case("own-weight-cone", "series", None, {"member.cone.diameter.start": "d"}, (".diameter",)),
    "pile": case("friction-pile", "series", more={"load.A": "P"}, style="pile"),
    "spinning": case(
        "spinning-bar",
        "series",
        more={"speed": "ω", "load.B": "W"},
        without=(".distributed",),
        style="spinning",
    ),
    "springs": make_scene(
        "series",
        SPRINGS,
        ["A", Support("D", gap=0.002)],
        {"B": 500},
        {
            "member.k1.stiffness": "k = 10 kN/m",
            "member.k2.stiffness": "k = 20 kN/m",
            "member.BC.length": "1 m",
            "load.B": "500 N",
            "support.D.gap": "2 mm",
        },
    ),
    "stop at a joint": make_scene(
        "series",
        STEPS[:3],
        ["A", Support("C", gap=0.001)],
        {"D": 500},
        {key: text for key, text in STEP_SIZES.items() if "E" not in key}
        | {"support.C.gap": "1 mm", "load.D": "P"},
    ),
    "jointed rail": case(
        "rail-gap-6", "series", more={"note": "24 °C to 44 °C"}, without=(".area",), style="rail"
    ),
    "welded rail": case(
        "rail-welded", "series", more={"member.rail.material": "Steel rail"}, without=(".area",), style="rail"
    ),
    "pillars": case("three-pillars", "parallel"),
    "square pillars": case(
        "three-rods-safe-load", "parallel", more={"platform": "Rigid platform"}, without=(".thickness",)
    ),
    "hung": case("three-rods-fully-stressed", "parallel"),
    "wires": case("three-wires-at-capacity", "parallel", without=("aluminium.length",)),
    "unlike rods": case("three-unlike-rods", "parallel"),
    "short pillar": make_scene(
        "parallel",
        [bar("outer", "A", "P", 0.2, 0.03, E=1e11, count=2), bar("middle", "B", "P", 0.2, 0.04)],
        ["A", Support("B", gap=1e-4, side=-1)],
        {"P": -9e4},
        PILLARS | {"support.B.gap": "0.1 mm"},
    ),
    "strips": case("two-strips", "parallel"),
    "three strips": case("strips-heated", "parallel", without=("copper.length",), hide="support.A"),
    "strips, upright": case("two-strips", "parallel", "down", without=("steel.length",)),
    "rod in tube": case("steel-in-copper", "parallel", without=("tube.length",)),
    "loose rod": case(
        "loose-rod-in-tube", "parallel", None, {"load.A": "50 kN"}, ("tube.length",), hide="support.A"
    ),
    "three metals": case(
        "three-metals", "parallel", "up", without=(".inner_diameter", "brass.length", "copper.length")
    ),
    "long rod": case("rod-too-long", "parallel", "up", without=("steel.length",), style="tube"),
    "bolt": make_scene(
        "parallel",
        [
            bar("bolt", "A", "B", 0.15, 0.012, misfit=-4e-4),
            bar("sleeve", "A", "B", 0.15, 0.026, 0.016, E=7e10),
        ],
        "A",
        {},
        {
            "member.sleeve.length": "150 mm",
            "member.bolt.material": "Steel bolt",
            "member.sleeve.material": "Aluminium sleeve",
            "member.bolt.diameter": "⌀12 mm",
            "member.sleeve.diameter": "⌀26 mm",
            "member.sleeve.inner_diameter": "⌀16 mm",
            "nut": "¼ turn",
        },
        style="bolt",
    ),
    "eccentric": case(
        "two-strips", "parallel", None, {"eccentricity": "e", "load.B": "P"}, (".length",), eccentric=True
    ),
    "two pipes": make_scene(
        "parallel",
        [bar("a", "A", "B", 60, 0.1, 0.09, E=7e10), bar("b", "A", "C", 60.005, 0.1, 0.09)],
        "A",
        {},
        {
            "member.a.length": "60 m",
            "member.b.length": "60.005 m",
            "member.a.material": "Aluminium",
            "member.b.material": "Steel",
        },
        style="separate",
    ),
    "rectangular column": column(
        "column-230x400",
        {"section.width": "230 mm", "section.depth": "400 mm", "section.bars": "8 bars, ⌀12 mm"},
        width=0.23,
        depth=0.4,
        bars=8,
        bar_diameter=0.012,
    ),
    "round column": column(
        "column-round-safe-load",
        {"section.diameter": "⌀400 mm", "section.bars": "6 bars, ⌀20 mm", "member.concrete.length": "3 m"},
        diameter=0.4,
        bars=6,
        bar_diameter=0.02,
    ),
    "nominal column": column(
        "column-250-square",
        {"section.width": "250 mm", "section.depth": "250 mm", "member.steel.area": "A = 4800 mm²"},
        width=0.25,
    ),
    "network": make_scene(
        "",
        [
            bar("a", "A", "B", 1),
            Member("k", "A", "C", stiffness=1e5),
            bar("b", "B", "C", 1, E=7e10),
            bar("c", "B", "D", 2),
            bar("d", "C", "D", 1),
        ],
        ["A", Support("D", gap=0.001)],
        {"B": 1e3, "C": -2e3},
        {
            "member.a.length": "1 m",
            "member.a.diameter": "⌀20 mm",
            "member.k.stiffness": "k = 100 kN/m",
            "member.c.length": "2 m",
            "load.B": "1 kN",
            "load.C": "2 kN",
            "support.D.gap": "1 mm",
        },
    ),
}

# The scene's name, the arrows (None for its reactions) and the nodes kept.
FREE_BODIES = [
    ("one load", None, ()),
    ("one load", cuts("AB", "BC"), ("B",)),
    ("two loads", reactions(SCENES["two loads"])[:1] + cuts("BC"), ("A", "B")),
    ("gap below", None, ()),
    ("pipes", None, ()),
    ("collar", None, ()),
    ("collar", cuts("AB", "collar"), ("B", "C")),
    ("stepped", cuts("BC"), ()),
    ("own weight", cuts("bar"), ()),
    ("pile", cuts("pile"), ()),
    ("spinning", None, ()),
    ("jointed rail", None, ()),
    ("stop at a joint", None, ()),
    ("springs", cuts("k1", "k2"), ()),
    ("pillars", cuts("aluminium", "steel", sense=-1), ()),
    ("pillars", None, ()),
    ("unlike rods", cuts("AB", "CD", "EF"), ("P",)),
    ("strips", cuts("aluminium", "steel"), ()),
    ("eccentric", cuts("aluminium", "steel"), ()),
    ("rod in tube", cuts("rod", "tube"), ()),
    ("rod in tube", None, ()),
    ("three metals", cuts("steel", "brass", "copper", sense=-1), ()),
    ("bolt", cuts("bolt") + cuts("sleeve", sense=-1), ()),
    ("two pipes", None, ()),
    ("round column", cuts("steel", "concrete", sense=-1), ()),
    ("round column", None, ()),
    ("network", None, ()),
    ("network", cuts("a", "b", "c"), ("B",)),
]
