"""Seeded scenes of every shape, labelled as a template would label them."""

from dataclasses import replace
from itertools import pairwise

from probgen.graphics.text import caption, symbol
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.structure import Load, Member, Structure, Support
from probgen.models.base import Arrow

MATERIALS = {"Steel": 2e11, "Brass": 1e11, "Aluminium": 7e10, "Stainless steel": 1.9e11}
DIRECTIONS = [None, "right", "left", "up", "down"]


def pair(size):
    return size, size


def section(random, plain=False):
    size = random.choice([2, 8, 12, 20, 25, 40, 75, 150]) / 1000
    shapes = [
        {"diameter": pair(size)},
        {"area": pair(size**2)},
        {"width": pair(size), "thickness": pair(0.02)},
    ]
    if not plain:
        shapes += [
            {"diameter": pair(size), "inner_diameter": pair(size / 2)},
            {"diameter": (size, size * 1.5)},
        ]
    return random.choice(shapes)


def bar(random, name, start, end, **sizes):
    sizes = {"length": random.choice([0.05, 0.2, 0.35, 0.6, 1.25, 3])} | (sizes or section(random))
    return Member(name, start, end, E=random.choice(list(MATERIALS.values())), **sizes)


def spring_or_bar(random, name, start, end):
    return (
        Member(name, start, end, stiffness=2.5e4) if random.random() < 0.12 else bar(random, name, start, end)
    )


def load(random, node):
    return Load(node, random.choice([-1, 1]) * random.choice([500, 8e3, 25.5e3, 1250e3]))


def support(random, node, side):
    return random.choice(
        [Support(node)] * 2 + [Support(node, gap=1.25e-3, side=side), Support(node, side * 2e-4)]
    )


def labelled(structure, layout, direction, **options):
    def size(metres, prefix=""):
        return caption(f"{prefix}{abs(metres) * 1000:g} mm")

    labels = {}
    names = {modulus: name for name, modulus in MATERIALS.items()}
    for member in structure.members:
        own = {"stiffness": symbol("k") + caption(" = 25 kN/m")} if member.stiffness else {}
        if member.length:
            own = {"length": size(member.length), "material": caption(names[member.E])}
        if member.area:
            own["area"] = symbol("A") + caption(f" = {member.area[0] * 1e6:g} mm²")
        if member.misfit:
            own["misfit"] = size(member.misfit)
        for field, prefix in (
            ("diameter", "⌀"),
            ("inner_diameter", "bore ⌀"),
            ("width", ""),
            ("thickness", ""),
        ):
            if sizes := getattr(member, field):
                ends = [""] if sizes[0] == sizes[1] else [".start", ".end"]
                own |= {field + end: size(value, prefix) for end, value in zip(ends, sizes, strict=False)}
        labels |= {f"member.{member.name}.{field}": words for field, words in own.items()}
    for it in structure.supports:
        labels |= {
            f"support.{it.node}.{key}": size(getattr(it, key))
            for key in ("gap", "movement")
            if getattr(it, key)
        }
    for it in structure.loads:
        labels[f"load.{it.node}"] = symbol("P", it.node) + caption(f" = {abs(it.force) / 1000:g} kN")
    return Scene(structure, layout, direction, labels, options=options)


def series(random):
    nodes = "ABCDEF"[: random.randint(2, 6)]
    members = [spring_or_bar(random, start + end, start, end) for start, end in pairwise(nodes)]
    supports = [support(random, nodes[0], -1)]
    if random.random() < 0.6:
        supports.append(support(random, nodes[-1], 1))
    loaded = nodes[1:-1] if len(supports) == 2 else nodes[1:]
    around = random.choice(members)
    if len(members) > 1 and around.length and random.random() < 0.25:
        end = random.choice([around.end, "S"]) if around.start != "A" else around.end
        length = around.length * (0.5 if end == "S" else 1)
        members.append(
            bar(
                random,
                "tube",
                around.start,
                end,
                length=length,
                diameter=pair(0.3),
                inner_diameter=pair(0.25),
            )
        )
        supports += [Support("S")] * (end == "S")
    loads = [load(random, node) for node in loaded if random.random() < 0.6]
    structure = Structure(tuple(members), tuple(supports), tuple(loads))
    return labelled(structure, "series", random.choice(DIRECTIONS), section=random.random() < 0.5)


def platform(random):
    counts = random.choice([(2, 1), (1, 1, 1), (1, 1), (2, 2), (4, 1), (3,), (20, 1)])
    members = [
        bar(random, f"m{place}", base, "P", count=count, **section(random, plain=True))
        for place, (base, count) in enumerate(zip("ABC", counts, strict=False))
    ]
    supports = [Support(member.start) for member in members]
    if len(members) > 1 and random.random() < 0.2:
        supports[-1] = replace(supports[-1], gap=1e-4, side=-1)
    elif len(members) > 1 and random.random() < 0.2:
        members[-1] = replace(members[-1], misfit=random.choice([-2e-4, 2e-4]))
    structure = Structure(tuple(members), tuple(supports), (load(random, "P"),))
    return labelled(
        structure, "parallel", random.choice([None, None, "up", "down", "right"]), style="platform"
    )


def compound_bar(random):
    style, members, reached = random.choice(["strips", "tube", "bolt"]), [], 0
    for place in range(2 if style == "bolt" else random.randint(2, 3)):
        bore = reached and reached + random.choice([0, 0, 0.003, 0.02])
        reached = round(bore + random.choice([0.002, 0.01, 0.04]), 4)
        sizes = {"diameter": pair(reached), "inner_diameter": pair(bore) if bore else None}
        if style == "strips":
            sizes = {
                "width": pair(random.choice([0.02, 0.05, 0.12])),
                "thickness": pair(random.choice([0.002, 0.015])),
            }
        misfit = 1.5e-4 * (place == 0 and random.random() < 0.2)
        members.append(bar(random, f"m{place}", "A", "B", length=0.75, misfit=misfit, **sizes))
    structure = Structure(tuple(members), (Support("A"),), (load(random, "B"),) * (style != "bolt"))
    return labelled(structure, "parallel", random.choice(DIRECTIONS), style=style)


def column(random):
    members = (
        bar(random, "steel", "A", "B", length=3, area=pair(2e-3)),
        bar(random, "concrete", "A", "B", length=3, area=pair(0.1)),
    )
    width, depth = (random.randrange(200, 900, 25) for _ in range(2))
    sizes = random.choice([{"diameter": width}, {"width": width, "depth": depth}])
    bars, diameter = random.randrange(4, 18), random.choice([10, 16, 25, 40])
    options = {name: size / 1000 for name, size in sizes.items()} | {
        "bars": bars,
        "bar_diameter": diameter / 1000,
    }
    scene = labelled(Structure(members, (Support("A"),), (Load("B", -6e5),)), "column", None, **options)
    labels = {key: words for key, words in scene.labels.items() if not key.endswith(".area")}
    labels |= {f"section.{name}": caption(f"{size} mm") for name, size in sizes.items()}
    return replace(scene, labels=labels | {"section.bars": caption(f"{bars} bars, ⌀{diameter} mm")})


def network(random):
    """Any members, with supports and loads anywhere, and no layout named."""
    nodes = "ABCDE"[: random.randint(2, 5)]
    links = [(random.choice(nodes[:place]), nodes[place]) for place in range(1, len(nodes))]
    links += [sorted(random.sample(nodes, 2)) for _ in range(random.randint(0, 2))]
    members = [spring_or_bar(random, f"m{place}", *link) for place, link in enumerate(links)]
    supports = [
        support(random, node, random.choice([-1, 1])) for node in random.sample(nodes, random.randint(1, 2))
    ]
    loads = [load(random, node) for node in random.sample(nodes, random.randint(1, 2))]
    return labelled(Structure(tuple(members), tuple(supports), tuple(loads)), "", None)


def some_part(random, structure):
    """Some neighbouring nodes, with an arrow for every force that holds them."""
    names = structure.nodes
    nodes = [random.choice(names)]
    for _ in range(random.randrange(len(names))):
        crossing = [it for it in structure.members if (it.start in nodes) != (it.end in nodes)]
        member = random.choice(crossing)
        nodes.append(member.end if member.start in nodes else member.start)
    cut = [member.name for member in structure.members if (member.start in nodes) != (member.end in nodes)]
    held = [it.node for it in structure.supports if it.node in nodes]
    arrows = [Arrow("member", name, random.choice([-1, 1]), symbol("F", name)) for name in cut]
    return arrows + [
        Arrow("support", node, random.choice([-1, 1]), symbol("R", node)) for node in held
    ], nodes


MAKERS = [series, platform, compound_bar, column, network]
