"""Alternative text for figures. Its numbers come only from the labels, so it reveals no more than they do."""

from collections.abc import Iterable

from probgen.graphics.geometry import DIRECTIONS, Point, opposite
from probgen.graphics.text import plain
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.structure import Member

_DIRECTION_WORDS = {"right": "to the right", "left": "to the left", "up": "upwards", "down": "downwards"}
_UNNAMED_FIELDS = {"name", "material"}


def describe(scene: Scene, opening: str, forward: Point) -> str:
    """`opening`, then the members, supports and loads. `forward` is where +x points on the page."""
    structure = scene.structure
    sentences = [opening, *(_member(scene, member) for member in structure.members)]
    for support in structure.supports:
        supported = "A gap parts {} from a fixed support" if support.gap else "{} is supported"
        details = _details(scene, f"support.{support.node}.")
        if support.movement and "movement" in details:
            supported += f", and the support moves {_direction_word(forward, support.movement)}"
        sentences.append(supported.format(f"point {support.node}") + (f" ({details})" if details else ""))
    sentences += _loads(scene, forward, [load.node for load in structure.loads])
    sentences += [
        f"{key.replace('.', ' ').replace('_', ' ')}: {plain(words)}"
        for key, words in scene.labels.items()
        if words and key.partition(".")[0] not in ("member", "support", "load", "node", "note", "axis")
    ]
    return _paragraph(sentences)


def describe_free_body(scene: Scene, body: FreeBody, forward: Point) -> str:
    sentences = [f"Free-body diagram of the part that holds {', '.join(sorted(body.nodes))}"]
    sentences += _loads(scene, forward, body.nodes)
    sentences += [
        f"The reaction {plain(arrow.caption)} at {node} is drawn {_direction_word(forward, arrow.sense)}"
        for node, arrow in body.reactions.items()
    ]
    sentences += [
        f"Member {name} is cut, and its force {plain(arrow.caption)} is drawn as "
        + ("tension" if arrow.sense > 0 else "compression")
        for name, arrow in body.cuts.items()
    ]
    return _paragraph(sentences)


def _member(scene: Scene, member: Member) -> str:
    what = "Spring" if member.stiffness is not None else "Member"
    copies = f", of which there are {member.count}," if member.count > 1 else ""
    details = _details(scene, f"member.{member.name}.")
    if member.misfit and scene.labels.get(f"member.{member.name}.misfit"):
        copies += " is too long and" if member.misfit > 0 else " is too short and"
    return f"{what} {member.name}{copies} joins {member.start} to {member.end}" + (details and f": {details}")


def _details(scene: Scene, prefix: str) -> str:
    phrases = []
    for key, words in scene.labels.items():
        if words and key.startswith(prefix):
            field, text = key.removeprefix(prefix).replace(".", " at its ").replace("_", " "), plain(words)
            phrases.append(text if field in _UNNAMED_FIELDS or text.startswith(field) else f"{field} {text}")
    return ", ".join(phrases)


def _loads(scene: Scene, forward: Point, nodes: Iterable[str]) -> list[str]:
    sentences, nodes = [], set(nodes)
    for load in scene.structure.loads:
        if load.node in nodes:
            each = plain(scene.labels.get(f"load.{load.node}.each", ()))
            size = plain(scene.labels.get(f"load.{load.node}", ()))
            subject = f"Two loads, each {each}, act" if each else f"A load {size} acts"
            sentences.append(f"{subject} {_direction_word(forward, load.force)} at {load.node}")
    return sentences


def _direction_word(forward: Point, sign: float) -> str:
    direction = forward if sign >= 0 else opposite(forward)
    return next(_DIRECTION_WORDS[name] for name, vector in DIRECTIONS.items() if vector == direction)


def _paragraph(sentences: Iterable[str]) -> str:
    tidy = (" ".join(sentence.split()).rstrip(".") for sentence in sentences)
    return " ".join(f"{sentence[0].upper()}{sentence[1:]}." for sentence in tidy if sentence)


def with_labels(scene: Scene, opening: str, meanings: dict[str, str]) -> str:
    """The opening sentence, and then each of these labels that the scene has, after what it stands for."""
    phrases = [
        f"{meaning} {plain(scene.labels[key])}" for key, meaning in meanings.items() if scene.labels.get(key)
    ]
    return f"{opening}{': ' if phrases else ''}{', '.join(phrases)}."
