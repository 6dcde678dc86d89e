"""Problems and solutions as escaped fragments of HTML.

Mathematics is MathML, or with `tex` it is TeX between \\( and \\). A figure is inline SVG, or whatever
tag `image` returns for it.
"""

from collections.abc import Callable, Iterable, Mapping

from markupsafe import Markup

from probgen.documents.paper import answered_parts, part_letters
from probgen.graphics.shapes import Figure
from probgen.graphics.svg import to_svg
from probgen.notation import latex, line_breaking, mathml
from probgen.notation.tree import Math, Text
from probgen.problems.record import Problem, Step, Table

Image = Callable[[Figure], str]

# The width of a phone's screen. Equations are broken into pieces no wider than this.
_PIECE_EMS = 17
_PUNCTUATION = tuple(",.;:?)")

STYLE = """\
.figure { margin: 1em 0; text-align: center; }
.figure svg, .figure img { max-width: 100%; height: auto; background: white; }
.data { margin: 1em auto; border-collapse: collapse; border-block: 2px solid; }
.data th, .data td { padding: 0.25em 0.5em; text-align: center; font-weight: normal; }
.data thead { border-bottom: 1px solid; }
.data tr > :first-child { text-align: left; }
.equation { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0.5em 0; margin-left: 1em; }
.scrolling { max-width: 100%; overflow: auto hidden; padding-block: 0.15em; }
.unbroken { white-space: nowrap; }
.answers { margin-left: auto; padding-left: 1em; }
"""


def math(expression: Math, tex: bool = False, *, display: bool = False) -> Markup:
    if not tex:
        return Markup(mathml.write_math(expression, display=display))
    return Markup(r"\({}{}\)").format(r"\displaystyle " * display, latex.write_portable_math(expression))


def text(pieces: Text, tex: bool = False) -> Markup:
    written: list[Markup] = []
    for before, piece in zip(("", *pieces), pieces, strict=False):
        if not isinstance(piece, str):
            written.append(math(piece, tex))
        elif not isinstance(before, str) and piece.startswith(_PUNCTUATION):
            # Keep punctuation on the same line as the mathematics before it.
            written[-1] = _tag("span", written[-1] + piece[0], class_="unbroken")
            written.append(_words(piece[1:], tex))
        else:
            written.append(_words(piece, tex))
    return _joined(written)


def statement(problem: Problem, tex: bool = False, image: Image | None = None) -> Markup:
    """Write a problem's paragraphs, data table and figure."""
    paragraphs = _joined(_tag("p", text(paragraph, tex)) for paragraph in problem.statement)
    return paragraphs + (table(problem.table, tex) if problem.table else "") + figure(problem.figure, image)


def table(data: Table, tex: bool = False) -> Markup:
    def cell(content: Text, scope: str) -> Markup:
        is_header = scope and any(content)
        return _tag("th", text(content, tex), scope=scope) if is_header else _tag("td", text(content, tex))

    head = _tag("tr", _joined(cell(content, "col") for content in data.head))
    rows = (
        _joined(cell(content, "" if at else "row") for at, content in enumerate(row)) for row in data.rows
    )
    body = _joined(_tag("tr", row) for row in rows)
    return _scrolling("div", _tag("table", _tag("thead", head) + _tag("tbody", body), class_="data"), "Data")


def figure(drawing: Figure, image: Image | None = None) -> Markup:
    return Markup() if drawing.is_blank else _tag("div", Markup((image or to_svg)(drawing)), class_="figure")


def step(
    solution_step: Step,
    letters: Mapping[str, str] | None = None,
    tex: bool = False,
    image: Image | None = None,
    level: int = 3,
) -> Markup:
    """Write one solution step. `letters` maps part names to letters, and `level` is the heading level."""
    blocks = [_tag(f"h{level}", text((solution_step.heading,), tex))] if solution_step.heading else []
    if solution_step.why:
        blocks.append(_tag("p", text(solution_step.why, tex)))
    if solution_step.figure:
        blocks.append(figure(solution_step.figure, image))
    if solution_step.table:
        blocks.append(table(solution_step.table, tex))
    pieces = line_breaking.pieces(solution_step.sides, _PIECE_EMS) if solution_step.sides else []
    line = [_piece(piece, tex) for piece in pieces]
    if answered := answered_parts(solution_step, letters or {}):
        line.append(_tag("strong", f"Answer {answered}", class_="answers"))
    if line:
        blocks.append(_tag("p", Markup(" ").join(line), class_="equation"))
    return _tag("div", _joined(blocks), class_="step")


def solution(problem: Problem, tex: bool = False, image: Image | None = None, level: int = 3) -> Markup:
    letters = part_letters(problem)
    return _joined(step(solution_step, letters, tex, image, level) for solution_step in problem.solution)


def _piece(piece: Math, tex: bool) -> Markup:
    written = math(piece, tex, display=True)
    return (
        _scrolling("span", written, "Long expression")
        if line_breaking.math_width(piece) > _PIECE_EMS
        else written
    )


def _scrolling(name: str, content: Markup, label: str) -> Markup:
    """Wrap content that may be wider than a phone, so that it scrolls sideways by touch or keyboard."""
    return _tag(name, content, class_="scrolling", tabindex="0", role="group", aria_label=label)


def _words(words: str, tex: bool) -> Markup:
    escaped = mathml.escape_text(words)
    if tex:
        # Wrapping these in a span stops the LMS from reading them as the start of mathematics.
        escaped = escaped.replace("\\", "<span>\\</span>").replace("$", "<span>$</span>")
    return Markup(escaped)


def _tag(name: str, content: str, **attributes: str) -> Markup:
    listed = _joined(
        Markup(' {}="{}"').format(key.rstrip("_").replace("_", "-"), value)
        for key, value in attributes.items()
    )
    return Markup("<{0}{1}>{2}</{0}>").format(name, listed, content)


def _joined(pieces: Iterable[Markup]) -> Markup:
    return Markup().join(pieces)
