import base64
import io

import numpy as np
import pytest
import typst
from PIL import Image

from probgen.common.errors import InputError
from probgen.graphics.pictures import labelled_picture, read_picture
from probgen.graphics.placement import faults
from probgen.graphics.text import caption

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100">{}'
SVG += '<rect width="100" height="100" fill="red"/></svg>'


def encoded(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def half_red(kind, mode="RGB"):
    image = Image.new(mode, (200, 100), (0, 0, 0, 0) if mode == "RGBA" else "white")
    image.paste("red", (0, 0, 100, 100))
    return encoded(image, kind)


def pixels(picture):
    return Image.open(io.BytesIO(base64.b64decode(picture.base64))).convert("RGB")


FILES = {
    "PNG": lambda: half_red("png", "RGBA"),
    "JPEG": lambda: half_red("jpeg"),
    "SVG": lambda: SVG.format("<script>alert(1)</script>").encode(),
    "PDF": lambda: typst.compile(
        b"#set page(width: 2cm, height: 1cm, margin: 0pt)\n#square(size: 1cm, fill: rgb(255, 0, 0))"
    ),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_kind_becomes_the_same_pixels_on_white(kind):
    picture = read_picture(FILES[kind]())
    image = pixels(picture)
    assert (picture.width, round(picture.height)) == (100, 50) and b"alert" not in base64.b64decode(
        picture.base64
    )
    left, right = (image.getpixel((image.width * quarter // 4, image.height // 2)) for quarter in (1, 3))
    assert left == pytest.approx((255, 0, 0), abs=6) and right == pytest.approx((255, 255, 255), abs=6)


def test_a_photograph_is_turned_upright_and_made_small():
    noise = Image.fromarray(np.random.default_rng(1).integers(0, 256, (900, 1200, 3), dtype=np.uint8))
    (exif := Image.Exif())[0x0112] = 6
    picture = read_picture(encoded(noise, "jpeg", exif=exif))
    assert (picture.format, picture.width, picture.height, pixels(picture).width) == ("jpeg", 48.75, 65, 576)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SVG.format('<image href="other.png"/>').encode(), "refers to another file, 'other.png'"),
        (b"<svg><rect", "cannot be read as SVG"),
        (b"%PDF-1.4 broken", "cannot be read as PDF"),
        (b"GIF89a", "is not a PNG, JPEG, SVG or PDF"),
        (half_red("png")[:60], "damaged"),
    ],
)
def test_a_faulty_file_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_picture(content)


def test_too_many_pixels_are_refused():
    with pytest.raises(InputError, match="limit of 50,000,000 pixels"):
        read_picture(encoded(Image.new("1", (8000, 7000)), "png"))


def test_the_figure_grows_to_hold_a_label_at_the_edge():
    figure = labelled_picture(read_picture(half_red("png")), "A flag.", [(caption("120 mm"), (0, 0.5))])
    assert (
        figure.width > 104
        and figure.picture.at[0] == pytest.approx(figure.width - 100)
        and not faults(figure)
    )
