"""A figure as SVG. It has no ids or style sheet, so that several can share a web page."""

import re
from collections.abc import Iterable
from functools import lru_cache
from html import escape

from probgen.graphics.geometry import Point
from probgen.graphics.shapes import (
    GREYS,
    STROKES,
    TEXTURE_WIDTH,
    Circle,
    Figure,
    Label,
    Line,
    Picture,
    Polygon,
    number,
    texture,
)
from probgen.graphics.text import FONT_SIZE, SCRIPT_RISE, SCRIPT_SCALE

_FONTS = "'New Computer Modern','Latin Modern Roman','Times New Roman','Liberation Serif',serif"
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def to_svg(figure: Figure) -> str:
    written = "".join(_label(shape) for shape in figure.shapes if isinstance(shape, Label))
    return (
        f'{_opening(figure)} role="img" aria-label="{_text(figure.description)}">{_drawing(figure)}'
        f'<g fill="#000" font-family="{_FONTS}" font-size="{FONT_SIZE}" text-rendering="geometricPrecision">'
        f"{written}</g></svg>"
    )


def unlabelled_svg(figure: Figure) -> str:
    """The figure without any text, for a typesetter that sets the labels itself."""
    return f"{_opening(figure)}>{_drawing(figure)}</svg>"


def _opening(figure: Figure) -> str:
    width, height = number(figure.width), number(figure.height)
    size = f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}'


def _drawing(figure: Figure) -> str:
    drawn = "".join([_shape(shape) for shape in figure.shapes if not isinstance(shape, Label)])
    picture = _picture(figure.picture) if figure.picture else ""
    return f'{picture}<g fill="none" stroke="#000" stroke-linejoin="round">{drawn}</g>'


def _picture(picture: Picture) -> str:
    x, y = map(number, picture.at)
    return (
        f'<image x="{x}" y="{y}" width="{number(picture.width)}" height="{number(picture.height)}" '
        f'href="data:image/{picture.format};base64,{picture.base64}"/>'
    )


# Cached, because the papers of a class share most of their shapes.
@lru_cache(maxsize=4096)
def _shape(shape: Line | Polygon | Circle) -> str:
    pen = ' stroke="none"'
    if stroke := STROKES.get(shape.pen):
        dashes = " ".join(map(number, stroke.dashes))
        pen = f' stroke-width="{stroke.width}"' + (f' stroke-dasharray="{dashes}"' if dashes else "")
    if isinstance(shape, Line):
        return f'<path d="{_path(shape.points)}"{pen}/>'
    if isinstance(shape, Circle):
        x, y = shape.centre
        opening = f'<circle cx="{number(x)}" cy="{number(y)}" r="{number(shape.radius)}"'
    else:
        opening = f'<path d="{_path(shape.points)}Z"'
    grey = GREYS.get(shape.fill)
    fill = "" if grey is None else f' fill="#{f"{round(255 - 2.55 * grey):02x}" * 3}"'
    area = f"{opening}{fill}{pen}/>" if fill or stroke else ""
    strokes = "".join([f"M{x:.2f} {y:.2f}l{x1 - x:.1f} {y1 - y:.1f}" for (x, y), (x1, y1) in texture(shape)])
    return area + (f'<path d="{strokes}" stroke-width="{TEXTURE_WIDTH}"/>' if strokes else "")


def _path(points: Iterable[Point]) -> str:
    return "M" + " ".join([f"{x:g} {y:g}" for x, y in points])


def _label(label: Label) -> str:
    spans, rise = [], 0.0
    for run in label.caption:
        if not run.text:
            continue
        style = ' font-style="italic"' if run.italic else ""
        if run.script:
            style += f' font-size="{number(FONT_SIZE * SCRIPT_SCALE)}"'
        if SCRIPT_RISE[run.script] != rise:
            style += f' dy="{number(rise - SCRIPT_RISE[run.script])}"'
            rise = SCRIPT_RISE[run.script]
        spans.append(f"<tspan{style}>{_text(run.text)}</tspan>" if style else _text(run.text))
    x, y = label.at
    anchor = "" if label.anchor == "start" else f' text-anchor="{label.anchor}"'
    return f'<text x="{number(x)}" y="{number(y)}"{anchor}>{"".join(spans)}</text>'


def _text(text: str) -> str:
    return escape(_NOT_IN_XML.sub(" ", text))
