"""Reads an author's picture, and puts labels on it.

Every kind of file is turned into plain pixels here. So whatever a picture holds, such as a script or a link
to another file, never reaches a page.
"""

import io
import os
import re
import tempfile
import warnings
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from msgspec import structs
from PIL import Image, ImageOps

from probgen.common.errors import InputError
from probgen.graphics.geometry import Point
from probgen.graphics.shapes import Caption, Figure, Label, Picture
from probgen.graphics.text import ASCENT, DESCENT, label_box

MAX_PIXELS = 50_000_000
# In millimetres. A picture is made as large as fits in the default size, unless its author gives a width.
DEFAULT_SIZE = (100, 65)
MAX_SIZE = (170, 120)
_DOTS_PER_INCH = 300
# A drawing is stored without loss. A picture that would take more bytes than this is a photograph.
_MAX_PNG_BYTES = 150_000
_SVG = re.compile(rb"<(?:\w+:)?svg[\s>]")
_LINK = re.compile(rb"""<(?:\w+:)?(?:image|feImage|use)\b[^>]*?href\s*=\s*["']\s*(?!#|data:)([^"']*)""")


def read_picture(content: bytes, width: float | None = None) -> Picture:
    """From a PNG, JPEG or SVG file, or the first page of a PDF. `width` is in millimetres."""
    is_svg = content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and _SVG.search(content)
    if is_svg or content.startswith(b"%PDF"):
        content = _rendered(content, "svg" if is_svg else "pdf")
    image = _decoded(content)
    limit = (width, MAX_SIZE[1]) if width else DEFAULT_SIZE
    scale = min(most / pixels for most, pixels in zip(limit, image.size, strict=True))
    size = image.width * scale, image.height * scale
    image.thumbnail((max(1, round(size[0] / 25.4 * _DOTS_PER_INCH)), image.height))
    encoded = io.BytesIO()
    image.quantize(256).save(encoded, "png")
    if is_photograph := encoded.tell() > _MAX_PNG_BYTES:
        image.save(encoded := io.BytesIO(), "jpeg", quality=80)
    data = b64encode(encoded.getvalue()).decode()
    return Picture("jpeg" if is_photograph else "png", data, round(size[0], 2), round(size[1], 2))


def _rendered(content: bytes, kind: str) -> bytes:
    """Typst draws it in an empty folder, so that it can read no other file."""
    import typst

    if kind == "svg" and (link := _LINK.search(content)):
        name = link[1][:80].decode(errors="replace")
        raise InputError(f"refers to another file, '{name}'. Embed that in the picture, or save it as PNG.")
    # The page is as large as the picture can ever be printed, so the number of pixels is bounded.
    source = f"""#set page(width: auto, height: auto, margin: 0pt)
#context {{
  let (width, height) = measure(image("picture.{kind}"))
  image("picture.{kind}", width: calc.min({MAX_SIZE[0]}mm, {MAX_SIZE[1]}mm * (width / height)))
}}"""
    with tempfile.TemporaryDirectory(prefix="probgen-") as folder:
        Path(folder, f"picture.{kind}").write_bytes(content)
        try:
            compiler = typst.Compiler(root=Path(folder), package_path=Path(os.devnull))
            pixels = compiler.compile(input=source.encode(), format="png", ppi=_DOTS_PER_INCH)
        except typst.TypstError as error:
            raise InputError(f"cannot be read as {kind.upper()}: {error.message}. Save it as PNG.") from None
    assert isinstance(pixels, bytes), "The source has one page."
    return pixels


def _decoded(content: bytes) -> Image.Image:
    """Upright, and on a white background."""
    too_large = InputError(f"has more than the limit of {MAX_PIXELS:,} pixels. Make it smaller.")
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(content), formats=["PNG", "JPEG"])
        if image.width * image.height > MAX_PIXELS:
            raise too_large
        upright = ImageOps.exif_transpose(image)
        # Pillow would clip sixteen-bit greys to white.
        upright = upright.point(lambda grey: grey / 256) if upright.mode.startswith("I") else upright
        upright = upright.convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise InputError("is not a PNG, JPEG, SVG or PDF file, or it is damaged.") from None
    return Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright).convert("RGB")


def labelled_picture(picture: Picture, description: str, labels: Sequence[tuple[Caption, Point]]) -> Figure:
    """Each label is centred on its point, in fractions of the picture. The figure grows to hold them all."""
    placed = [
        Label((x * picture.width, y * picture.height + (ASCENT - DESCENT) / 2), caption)
        for caption, (x, y) in labels
    ]
    boxes = [label_box(label).grown(0.3) for label in placed]
    left, top = min([0, *(box.left for box in boxes)]), min([0, *(box.top for box in boxes)])
    right, bottom = (
        max([picture.width, *(it.right for it in boxes)]),
        max([picture.height, *(it.bottom for it in boxes)]),
    )
    shapes = tuple(structs.replace(label, at=(label.at[0] - left, label.at[1] - top)) for label in placed)
    return Figure(right - left, bottom - top, description, shapes, replace(picture, at=(-left, -top)))
