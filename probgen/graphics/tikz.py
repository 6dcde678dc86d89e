"""A figure as a TikZ picture. It needs no TikZ library."""

from collections.abc import Iterable, Iterator

from probgen.graphics.geometry import Point
from probgen.graphics.shapes import (
    GREYS,
    STROKES,
    TEXTURE_WIDTH,
    Circle,
    Figure,
    Label,
    Line,
    Polygon,
    Run,
    number,
    texture,
)
from probgen.graphics.text import FONT_SIZE, SCRIPT_RISE, SCRIPT_SCALE
from probgen.notation.latex import escape_text

# Latin Modern's small sizes are wider than its 10 pt, so labels are set at 10 pt and scaled.
_TEXT_SCALE = FONT_SIZE / (10 * 25.4 / 72.27)
_ANCHORS = {"start": "base west", "middle": "base", "end": "base east"}
_STROKES_PER_LINE = 3


def to_tikz(figure: Figure) -> str:
    lines = [
        r"\begin{tikzpicture}[x=1mm, y=-1mm, line join=round,",
        rf"    every node/.style={{inner sep=0pt, outer sep=0pt, scale={_TEXT_SCALE:.3f},"
        r" font=\normalfont\fontsize{10}{12}\selectfont}]",
        rf"  \useasboundingbox (0,0) rectangle {_point((figure.width, figure.height))};",
    ]
    if picture := figure.picture:
        # The file must be beside the LaTeX source.
        image = rf"\includegraphics[width={number(picture.width / _TEXT_SCALE)}mm]{{{picture.file_name}}}"
        lines.append(rf"  \node[anchor=north west] at {_point(picture.at)} {{{image}}};")
    for shape in figure.shapes:
        lines += [f"  {line}" for line in ([_label(shape)] if isinstance(shape, Label) else _shape(shape))]
    return "\n".join([*lines, r"\end{tikzpicture}"])


def _shape(shape: Line | Polygon | Circle) -> Iterator[str]:
    style = []
    if stroke := STROKES.get(shape.pen):
        style.append(f"draw, line width={stroke.width}mm")
        dashes = (f"{'off' if at % 2 else 'on'} {dash}mm" for at, dash in enumerate(stroke.dashes))
        style += [f"dash pattern={' '.join(dashes)}"] if stroke.dashes else []
    if isinstance(shape, Line):
        yield rf"\path[{', '.join(style)}] {_path(shape.points)};"
        return
    if shape.fill in GREYS:
        style.append(f"fill=black!{GREYS[shape.fill]}")
    if style and isinstance(shape, Circle):
        yield rf"\path[{', '.join(style)}] {_point(shape.centre)} circle[radius={number(shape.radius)}mm];"
    elif style and isinstance(shape, Polygon):
        yield rf"\path[{', '.join(style)}] {_path(shape.points)} -- cycle;"
    if strokes := [_path(segment) for segment in texture(shape)]:
        yield rf"\draw[line width={TEXTURE_WIDTH}mm]"
        for first in range(0, len(strokes), _STROKES_PER_LINE):
            yield "  " + " ".join(strokes[first : first + _STROKES_PER_LINE])
        yield ";"


def _label(label: Label) -> str:
    text = "".join(map(_run, label.caption))
    return rf"\node[anchor={_ANCHORS[label.anchor]}] at {_point(label.at)} {{{text}}};"


def _run(run: Run) -> str:
    # Escaping may trim the spaces at the ends of a run, but they separate it from its neighbours.
    core = run.text.strip(" ")
    before, after = run.text.startswith(" "), bool(core) and run.text.endswith(" ")
    text = r"\ " * before + escape_text(core) + r"\ " * after
    if run.italic:
        text = rf"{{\itshape {text}}}"
    if run.script:
        rise = number(SCRIPT_RISE[run.script] / _TEXT_SCALE)
        text = rf"\raisebox{{{rise}mm}}{{\scalebox{{{SCRIPT_SCALE}}}{{{text}}}}}"
    return text


def _path(points: Iterable[Point]) -> str:
    return " -- ".join(map(_point, points))


def _point(point: Point) -> str:
    return f"({number(point[0])},{number(point[1])})"
