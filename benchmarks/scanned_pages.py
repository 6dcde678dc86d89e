"""Distorts a picture of a page as copiers, printers and phones do."""

import io
from collections.abc import Callable
from random import Random

import cv2
import numpy as np
from PIL import Image

from probgen.exams.scanning.samples import DOTS_PER_INCH, PIXELS_PER_MM
from probgen.scans.files import Grey


def skewed(page: Grey, random: Random, scale: float = 1.0, degrees: float = 2.5) -> Grey:
    height, width = page.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), random.uniform(-degrees, degrees), scale)
    return np.asarray(cv2.warpAffine(page, turn, (width, height), borderValue=(255,)), np.uint8)


def fitted_to_page(page: Grey, random: Random) -> Grey:
    return skewed(page, random, random.uniform(0.9, 0.96))


def cut_to_letter(page: Grey, random: Random) -> Grey:
    """An A4 page on a scanner that is set to Letter, with either end first."""
    page = np.rot90(skewed(page, random, degrees=1), random.choice([0, 2]))
    return np.pad(page[: 11 * DOTS_PER_INCH], ((0, 0), (0, round(6 * PIXELS_PER_MM))), constant_values=255)


def torn(page: Grey, random: Random, corner: int | None = None) -> Grey:
    """One corner is gone, for 55 mm along each edge."""
    page = page.copy()
    view, side = np.rot90(page, random.randrange(4) if corner is None else corner), round(55 * PIXELS_PER_MM)
    view[:side, :side][np.add.outer(np.arange(side), np.arange(side)) < side] = random.choice([40, 255])
    return page


def worn(page: Grey, random: Random) -> Grey:
    """From a dirty feeder: streaks, dust, a staple, and print that shows through from the back."""
    height, width = page.shape
    back = cv2.GaussianBlur(np.fliplr(page), (0, 0), 1.5) / 255
    page = skewed(np.asarray(page * (0.88 + 0.12 * back), np.uint8), random)
    cv2.line(page, (60, 150), (150, 60), (30,), 8)
    for share in (random.uniform(0.1, 0.9), random.uniform(0.65, 0.8)):
        page[:, round(share * width) :][:, : random.randint(1, 3)] = random.randint(40, 180)
    for _ in range(1500):
        page[random.randrange(height), random.randrange(width)] = 0
    return page


def photographed(page: Grey, random: Random) -> Grey:
    """On a desk, in perspective, with a slight curl, a shadow and some blur."""
    height, width = page.shape
    columns, rows = np.meshgrid(np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32))
    curl = random.uniform(-1, 1) * PIXELS_PER_MM * np.sin(np.pi * columns / width) * (2 * rows / height - 1)
    curled = cv2.remap(page, columns, (rows + curl).astype(np.float32), cv2.INTER_LINEAR)
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    moved = corners + 260 + np.array([[random.uniform(-170, 170) for _ in "xy"] for _ in corners], np.float32)
    size = (width + 520, height + 520)
    desk = random.uniform(40, 150)
    photo = cv2.warpPerspective(
        curled, cv2.getPerspectiveTransform(corners, moved), size, borderValue=(desk,)
    )
    across = np.linspace(-1, 1, size[0], dtype=np.float32) - random.uniform(-0.8, 0.8)
    edge = across + np.linspace(-1, 1, size[1], dtype=np.float32)[:, None] * random.uniform(-1, 1)
    light = 0.92 - random.uniform(0.05, 0.22) * (1 + np.tanh(edge * random.choice([-30, -4, 4, 30])))
    return np.asarray(cv2.GaussianBlur(photo, (0, 0), random.uniform(0.7, 1.2)) * light, np.uint8)


def scanned(page: Grey, random: Random, dots_per_inch: int, *, black_and_white: bool = False) -> Image.Image:
    """At this resolution, any way up, and with noise."""
    zoom = dots_per_inch / DOTS_PER_INCH
    method = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
    sized = cv2.resize(np.rot90(page, random.randrange(4)), None, fx=zoom, fy=zoom, interpolation=method)
    noise = np.random.default_rng(random.getrandbits(32)).standard_normal(sized.shape, np.float32)
    grey = np.clip(0.96 * sized.astype(np.float32) + random.uniform(2, 6) * noise, 0, 255).astype(np.uint8)
    return Image.fromarray(grey > random.uniform(150, 185) if black_and_white else grey)


def encoded(image: Image.Image) -> tuple[str, bytes]:
    """The suffix and the bytes of a file, compressed as a scanner would."""
    content = io.BytesIO()
    if image.mode == "1":
        image.save(content, "TIFF", compression="group4")
        return ".tif", content.getvalue()
    image.save(content, "JPEG", quality=65)
    return ".jpg", content.getvalue()


DISTORTIONS: dict[str, Callable[[Grey, Random], Image.Image]] = {
    "grey, 150 dpi": lambda page, random: scanned(skewed(page, random), random, 150),
    "grey, 600 dpi": lambda page, random: scanned(skewed(page, random), random, 600),
    "black and white, 150 dpi": lambda page, random: scanned(
        skewed(page, random), random, 150, black_and_white=True
    ),
    "black and white, 300 dpi": lambda page, random: scanned(
        skewed(page, random), random, 300, black_and_white=True
    ),
    "fit to page": lambda page, random: scanned(fitted_to_page(page, random), random, 150),
    "A4 as Letter, torn": lambda page, random: scanned(
        cut_to_letter(torn(page, random), random), random, 200
    ),
    "streaks and dust": lambda page, random: scanned(worn(page, random), random, 200),
    "phone": lambda page, random: scanned(photographed(page, random), random, 200),
    "phone, torn": lambda page, random: scanned(photographed(torn(page, random), random), random, 170),
}
