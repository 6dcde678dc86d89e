"""Cross-sections: a given that is an area, stated through the sizes of a shape."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from probgen.common.errors import InputError, suggestion


class Shape(NamedTuple):
    """In each text, $0 and $1 stand for the names of its sizes, and $A for the name of its area."""

    letters: tuple[str, ...]
    area: str
    # The limits of each size that keep the area between $low and $high.
    limits: tuple[tuple[str, str], ...]
    # What `{{ A.words }}`, `{{ A.size }}` and `{{ A.heading }}` print.
    words: str
    size: str
    heading: str
    # The keys of a member with this section.
    member: Mapping[str, str]


SHAPES = {
    "area": Shape((), "", (), "a cross-sectional area of {{ $A }}", "{{ $A }}", "Area", {"area": "$A"}),
    "round": Shape(
        ("d",),
        "pi * $0^2 / 4",
        (("sqrt(4 * $low / pi)", "sqrt(4 * $high / pi)"),),
        "a diameter of {{ $0 }}",
        "{{ $0 }}",
        "Diameter",
        {"diameter": "$0"},
    ),
    "square": Shape(
        ("a",),
        "$0^2",
        (("sqrt($low)", "sqrt($high)"),),
        "a square section of side {{ $0 }}",
        "{{ $0 }}",
        "Side of square",
        {"area": "$0 * $0"},
    ),
    "rectangle": Shape(
        ("b", "h"),
        "$0 * $1",
        (
            ("sqrt($low / 1.8)", "sqrt($high / 1.15)"),
            ("max(1.15 * $0, $low / $0)", "min(1.8 * $0, $high / $0)"),
        ),
        "a section of {{ $0 }} by {{ $1 }}",
        "{{ $0 }} by {{ $1 }}",
        "Section",
        {"area": "$1 * $0"},
    ),
    "tube": Shape(
        ("D", "d"),
        "pi * ($0^2 - $1^2) / 4",
        (
            ("sqrt(2 * $low)", "sqrt(4 * $high)"),
            ("sqrt(max(0.25 * $0^2, $0^2 - 4 * $high / pi))", "min(0.9 * $0, sqrt($0^2 - 4 * $low / pi))"),
        ),
        "an outside diameter of {{ $0 }} and an inside diameter of {{ $1 }}",
        "{{ $1 }} inside, {{ $0 }} outside",
        "Diameter",
        {"diameter": "$0", "inner_diameter": "$1"},
    ),
    "pipe": Shape(
        ("D", "t"),
        "pi * $1 * ($0 - $1)",
        (
            ("sqrt(3 * $low)", "sqrt(6 * $high)"),
            (
                "max($0 / 25, ($0 - sqrt($0^2 - 4 * $low / pi)) / 2)",
                "min($0 / 6, ($0 - sqrt(max(0.25 * $0^2, $0^2 - 4 * $high / pi))) / 2)",
            ),
        ),
        "an outside diameter of {{ $0 }} and a wall {{ $1 }} thick",
        "{{ $0 }} outside, {{ $1 }} wall",
        "Diameter and wall",
        {"diameter": "$0", "inner_diameter": "$0 - 2 * $1"},
    ),
}
_IN_TEXT = re.compile(r"\{\{\s*(\w+)\.(words|size|heading)\s*\}\}")


@dataclass(frozen=True)
class Section:
    """`name` is that of its area, and `sizes` are the names of the givens that define it."""

    name: str
    shape_name: str
    sizes: tuple[str, ...]

    @property
    def shape(self) -> Shape:
        return SHAPES[self.shape_name]

    def fill(self, pattern: str, **others: str) -> str:
        names = {"A": self.name, **{str(index): size for index, size in enumerate(self.sizes)}, **others}
        return re.sub(r"\$(\w+)", lambda match: names[match[1]], pattern)

    @property
    def label(self) -> str:
        """For a figure, where the member's own keys would not give one."""
        sides = [f"{{{{ {size} }}}}" for size in self.sizes]
        return {"square": f"{''.join(sides)} square", "rectangle": " × ".join(sides)}.get(self.shape_name, "")


def make_section(name: str, shape: str, renamed: Mapping[str, Sequence[str]]) -> Section:
    """The sizes of A_1 are called d_1, a_1 and so on, unless `renamed` has other names for this shape."""
    for word in (shape, *renamed):
        if word not in SHAPES:
            raise InputError(f"section: there is no shape '{word}'. {suggestion(word, SHAPES)}")
    letters = SHAPES[shape].letters
    _, joint, subscript = name.partition("_")
    sizes = tuple(renamed.get(shape, [letter + joint + subscript for letter in letters]))
    if len(sizes) != len(letters):
        raise InputError(f"sizes: {shape}: should have {len(letters)} names, for {', '.join(letters)}.")
    return Section(name, shape, sizes)


def with_section_text(source: str, sections: Mapping[str, Section]) -> str:
    """Replaces `{{ A.words }}`, `{{ A.size }}` and `{{ A.heading }}` with the text for A's shape."""

    def replacement(match: re.Match[str]) -> str:
        section = sections.get(match[1])
        return section.fill(getattr(section.shape, match[2])) if section else match[0]

    return _IN_TEXT.sub(replacement, source) if sections and "{" in source else source
