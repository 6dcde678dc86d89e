"""Alternative text for figures. It has only the numbers, names and letters that the figure itself shows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from probgen.graphics.geometry import DIRECTIONS, Point, opposite
from probgen.graphics.sketch import Sketch
from probgen.graphics.text import plain
from probgen.models.axial.figures.free_bodies import FreeBody
from probgen.models.axial.figures.scene import Scene
from probgen.models.axial.structure import Member

_DIRECTION_WORDS = {"right": "to the right", "left": "to the left", "up": "upwards", "down": "downwards"}
_END_WORDS = {"right": "the right end", "left": "the left end", "up": "the top", "down": "the bottom"}
_UNNAMED_FIELDS = ("name", "material")


def describe(scene: Scene, sketch: Sketch, opening: str, forward: Point) -> str:
    """`opening`, then the members, supports and loads. `forward` is where +x points on the page."""
    words, structure = _Describer(scene, sketch.letters, forward), scene.structure
    return _paragraph(
        [
            opening,
            *map(words.member, structure.members),
            *dict.fromkeys(words.supports()),
            *words.loads(structure.nodes),
            *words.other_labels(),
        ]
    )


def describe_free_body(scene: Scene, sketch: Sketch, body: FreeBody, forward: Point) -> str:
    words = _Describer(scene, sketch.letters, forward)
    held = ", ".join(sorted(sketch.letters[node] for node in body.nodes if node in sketch.letters))
    sentences = [
        "Free-body diagram" + (held and f" of the part that holds {held}"),
        *words.loads(body.nodes),
    ]
    sentences += [
        f"The reaction {plain(arrow.caption)} at {words.place(node)} is drawn {words.direction(arrow.sense)}"
        for node, arrow in body.reactions.items()
    ]
    for name, arrow in body.cuts.items():
        title = words.label(f"member.{name}.name") or words.label(f"member.{name}.material")
        sentences.append(
            f"The force {plain(arrow.caption)} in a cut member{title and f' ({title})'} is drawn as "
            + ("tension" if arrow.sense > 0 else "compression")
        )
    return _paragraph(sentences)


@dataclass(frozen=True)
class _Describer:
    scene: Scene
    # The text that is printed at each node that has any.
    letters: dict[str, str]
    forward: Point

    def label(self, key: str) -> str:
        return plain(self.scene.labels.get(key, ()))

    def direction(self, sign: float) -> str:
        return _DIRECTION_WORDS[self._towards(sign)]

    def _towards(self, sign: float) -> str:
        direction = self.forward if sign >= 0 else opposite(self.forward)
        return next(name for name, vector in DIRECTIONS.items() if vector == direction)

    def place(self, node: str) -> str:
        """A node's letter, or else where it is."""
        structure = self.scene.structure
        if node in self.letters:
            return self.letters[node]
        if any(node == each for bar in structure.rigid_bars for each, _ in bar.nodes):
            return "a point of the rigid bar"
        sides = {1 if node == it.end else -1 for it in structure.members if node in (it.start, it.end)}
        return _END_WORDS[self._towards(sides.pop())] if len(sides) == 1 else "a joint"

    def _anchors(self, member: Member) -> list[str]:
        """Its fixed end, if that has no letter and the other end has one."""
        fixed = {it.node for it in self.scene.structure.supports if it.gap is None and not it.movement}
        ends = (member.start, member.end), (member.end, member.start)
        return [end for end, other in ends if end in fixed - self.letters.keys() and other in self.letters]

    def member(self, member: Member) -> str:
        kind = "spring" if member.stiffness is not None else "member"
        sentence = f"There are {member.count} equal {kind}s" if member.count > 1 else f"There is a {kind}"
        ends = (member.start, member.end)
        if anchors := self._anchors(member):
            sentence += f" from {self.place(ends[ends[0] in anchors])} to a fixed support"
        elif any(end in self.letters for end in ends):
            sentence += f" from {self.place(member.start)} to {self.place(member.end)}"
        if member.misfit and self.label(f"member.{member.name}.misfit"):
            sentence += ", made too long" if member.misfit > 0 else ", made too short"
        details = self._details(f"member.{member.name}.", start=member.start, end=member.end)
        return sentence + (details and f": {details}")

    def supports(self) -> Iterator[str]:
        anchors = {node for member in self.scene.structure.members for node in self._anchors(member)}
        for support in self.scene.structure.supports:
            details = self._details(f"support.{support.node}.")
            sentence = f"There is a {'gap to a ' * bool(support.gap)}support at {self.place(support.node)}"
            if support.movement and "movement" in details:
                sentence += f", which moves {self.direction(support.movement)}"
            if support.node not in anchors:
                yield sentence + (details and f" ({details})")

    def loads(self, nodes: Iterable[str]) -> Iterator[str]:
        for load in self.scene.structure.loads:
            if load.node in nodes:
                each, size = self.label(f"load.{load.node}.each"), self.label(f"load.{load.node}")
                one = f"A load {'of ' * size[:1].isdigit()}{size} acts"
                subject = f"Two loads, each {each}, act" if each else one
                yield f"{subject} {self.direction(load.force)} at {self.place(load.node)}"

    def other_labels(self) -> Iterator[str]:
        for key in self.scene.labels:
            (kind, *nodes), text = key.split("."), self.label(key)
            if not text or kind in ("member", "support", "load", "node", "note", "axis"):
                continue
            if kind in ("bar", "span") and len(nodes) == 2:
                yield f"From {self.place(nodes[0])} to {self.place(nodes[1])}: {text}"
            elif text.casefold() != key:
                yield f"{key.replace('.', ' ').replace('_', ' ')}: {text}"

    def _details(self, prefix: str, **ends: str) -> str:
        """The labels whose keys begin with `prefix`, with the name and the material first."""
        phrases = []
        fields = [key.removeprefix(prefix) for key in self.scene.labels if key.startswith(prefix)]
        for field in sorted(fields, key=lambda field: (field != "name", field != "material")):
            (size, _, end), text = field.replace("_", " ").partition("."), self.label(prefix + field)
            if text:
                is_named = size in _UNNAMED_FIELDS or text.startswith((size, "bore"))
                where = f" at {self.place(ends[end])}" if end in ends else ""
                phrases.append((text if is_named else f"{size} {text}") + where)
        return ", ".join(phrases)


def _paragraph(sentences: Iterable[str]) -> str:
    tidy = (" ".join(sentence.split()).rstrip(".") for sentence in sentences)
    return " ".join(f"{sentence[0].upper()}{sentence[1:]}." for sentence in tidy if sentence)


def with_labels(scene: Scene, opening: str, meanings: dict[str, str]) -> str:
    """The opening sentence, and then each of these labels that the scene has, after what it stands for."""
    phrases = [
        f"{meaning} {plain(scene.labels[key])}" for key, meaning in meanings.items() if scene.labels.get(key)
    ]
    return f"{opening}{': ' if phrases else ''}{', '.join(phrases)}."
