"""The HTML that both kinds of quiz show: TeX for MathJax, figures as files, and no style sheet."""

import re
from collections.abc import Sequence
from functools import partial
from hashlib import sha256

from markupsafe import Markup

from graders.kinds import ChoiceKey
from probgen.common.parallel import parallel_map
from probgen.documents import html, wording
from probgen.documents.pictures import MARGIN_MILLIMETRES, to_small_png
from probgen.graphics.shapes import Figure
from probgen.lms.banks.bank import Bank, Box, Variant
from probgen.notation.tree import Text

DOTS_PER_INCH = 170
# At this size a figure's lettering matches the text around it.
_PIXELS_PER_MILLIMETRE = 4.6
_CELL = "padding:2px 10px;border:1px solid #999"
# Both systems drop a style sheet, but keep these.
_STYLES = {
    "figure": "margin:1em 0",
    "data": "margin:1em 0;border-collapse:collapse;text-align:center",
    "scrolling": "overflow-x:auto",
    "unbroken": "white-space:nowrap",
    "equation": "margin-left:1em;line-height:2.4",
    "answers": "margin-left:2em;white-space:nowrap",
}


class Pages:
    """`prefix` is what stands before a picture's name in its address."""

    def __init__(self, bank: Bank, prefix: str) -> None:
        self._prefix = prefix
        figures = list(dict.fromkeys(each for variant in bank.variants for each in _figures(variant)))
        drawn = parallel_map(partial(to_small_png, dots_per_inch=DOTS_PER_INCH), figures, "Drawing figures")
        self._names: dict[Figure, str] = {}
        self._written: dict[int, tuple[Markup, Markup]] = {}
        self.pictures: dict[str, bytes] = {}
        for png, figure in zip(drawn, figures, strict=True):
            self._names[figure] = name = f"probgen-{sha256(png).hexdigest()[:16]}.png"
            self.pictures[name] = png

    def statement(self, variant: Variant) -> Markup:
        return self._fragments(variant)[0]

    def solution(self, variant: Variant, boxes: Sequence[Box]) -> Markup:
        """The working, then the answers to `boxes`."""
        working = self._fragments(variant)[1]
        answers = Markup("<br>").join(Markup("({}) {}").format(box.letter, _answer(box)) for box in boxes)
        return Markup("<h4>Worked solution</h4>{}<h5>Key</h5><p>{}</p>").format(working, answers)

    def pictures_in(self, page: str) -> dict[str, bytes]:
        names = re.findall(f'<img src="{re.escape(self._prefix)}([^"]+)"', page)
        return {name: self.pictures[name] for name in names}

    def _fragments(self, variant: Variant) -> tuple[Markup, Markup]:
        """Canvas repeats both for every part. They are kept by identity, since a variant is slow to hash."""
        if id(variant) not in self._written:
            self._written[id(variant)] = (
                _styled(html.statement(variant.problem, tex=True, image=self._image)),
                _styled(html.solution(variant.problem, tex=True, image=self._image, level=5)),
            )
        return self._written[id(variant)]

    def _image(self, figure: Figure) -> Markup:
        width = round((figure.width + 2 * MARGIN_MILLIMETRES) * _PIXELS_PER_MILLIMETRE)
        tag = Markup('<img src="{}{}" width="{}" style="max-width:100%;height:auto" alt="{}">')
        return tag.format(self._prefix, self._names[figure], width, figure.description)


def text(pieces: Text) -> Markup:
    return _styled(html.text(pieces, tex=True))


def ask(box: Box) -> Markup:
    """The question, with how to give its answer and how near that must be."""
    hint = wording.hint(box.part, box.rules.tolerance, usual=None)
    return text(box.part.ask) + (Markup(" <em>({})</em>").format(text(hint)) if hint else "")


def _answer(box: Box) -> Markup:
    if isinstance(box.key, ChoiceKey):
        return text(tuple(option.label for option in box.key.options if option.name == box.key.right))
    return text(wording.named_answer(box.part))


def _figures(variant: Variant) -> list[Figure]:
    return [variant.problem.figure, *(step.figure for step in variant.problem.solution if step.figure)]


def _styled(fragment: Markup) -> Markup:
    def restyle(tag: re.Match[str]) -> str:
        style = _CELL if tag[1] in ("td", "th") else _STYLES.get(tag[2])
        scope = re.search(r' scope="\w+"', tag[0])
        return f"<{tag[1]}{scope[0] if scope else ''}" + (f' style="{style}">' if style else ">")

    # Text cannot be taken for a tag here, since its angle brackets are escaped.
    return Markup(re.sub(r'<(td|th|\w+(?= class=))\b(?: class="(\w+)")?[^>]*>', restyle, str(fragment)))
