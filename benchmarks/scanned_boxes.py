"""Puts writing in a printed box, and degrades it as scanners, copiers and phones do."""

from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

from probgen.scans.reading import MARGIN_MM, PIXELS_PER_MM
from probgen.scans.synthetic import draw_handwriting

Picture = NDArray[np.uint8]
Sheet = NDArray[np.float32]

# Pixels per mm of the paper before it is scanned.
SCALE = 16
DEVICES = ("grey", "black and white", "phone")


def empty_box(width_mm: float = 45, height_mm: float = 12) -> Sheet:
    """How much of the paper a pen has covered, from 0 to 1, over a box and its margins."""
    shape = [round((length + 2 * MARGIN_MM) * SCALE) for length in (height_mm, width_mm)]
    return np.zeros(shape, np.float32)


def write(sheet: Sheet, writing: Picture, x_mm: float, y_mm: float) -> Sheet:
    """Add a picture at `SCALE`, with its top left at this distance from that of the box."""
    shift = np.array([[1, 0, (x_mm + MARGIN_MM) * SCALE], [0, 1, (y_mm + MARGIN_MM) * SCALE]], float)
    cover = np.minimum((255 - writing.astype(np.float32)) / 225, 1)
    return np.asarray(np.maximum(sheet, cv2.warpAffine(cover, shift, sheet.shape[::-1])), np.float32)


def scan(sheet: Sheet, random: Random, device: str = "", unit: str = "kN") -> Picture:
    """The crop that the reader is given. The pen, the resolution and the faults are drawn at random."""
    device, noise = device or random.choice(DEVICES), np.random.default_rng(random.getrandbits(32))
    height, width = sheet.shape
    if random.random() < 0.5:
        grain = cv2.GaussianBlur(noise.standard_normal(sheet.shape, np.float32), (0, 0), 1.2)
        written = sheet * np.clip(random.uniform(0.5, 0.7) + 0.45 * grain, 0, 1)
    else:
        written = sheet * random.uniform(0.7, 0.92)
    light = (1 - written) * (1 - 0.9 * _printed(sheet.shape, unit, random))
    if random.random() < 0.4:
        back = write(np.zeros_like(sheet), draw_handwriting("P=37.5 kN", 9 * SCALE, random), 0, 1)
        light *= 1 - random.uniform(0.04, 0.14) * cv2.GaussianBlur(back[:, ::-1], (0, 0), 2.5)
    if device == "phone":
        across = np.linspace(-1, 1, width) - random.uniform(-1, 1)
        edge = across + np.linspace(-1, 1, height)[:, None] * random.uniform(-1, 1)
        light *= 0.85 - random.uniform(0, 0.22) * (1 + np.tanh(edge * random.choice([-30, -5, 5, 30])))
    for _ in range(random.choice([0, 0, 2, 6])):
        cv2.circle(
            light, (random.randrange(width), random.randrange(height)), random.randint(1, 2), (0.3,), -1
        )

    zoom = random.choice([150, 200] if device == "phone" else [150, 200, 300, 600]) / 25.4 / SCALE
    light = cv2.GaussianBlur(light, (0, 0), random.uniform(1.2, 2.2) if device == "phone" else 0.8)
    grey = 245 * cv2.resize(light, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    scanned = np.clip(grey + noise.normal(0, random.uniform(1, 6), grey.shape), 0, 255).astype(np.uint8)
    if device == "black and white":
        scanned = np.where(scanned > random.uniform(150, 190), 255, 0).astype(np.uint8)
    else:
        encoded = cv2.imencode(".jpg", scanned, [cv2.IMWRITE_JPEG_QUALITY, random.randint(40, 90)])[1]
        scanned = np.asarray(cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE), np.uint8)

    size = (width * PIXELS_PER_MM // SCALE, height * PIXELS_PER_MM // SCALE)
    crop = cv2.resize(scanned, size, interpolation=cv2.INTER_AREA if zoom > 0.5 else cv2.INTER_LINEAR)
    error = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), random.uniform(-0.4, 0.4), 1)
    error[:, 2] = error[:, 2] + noise.uniform(-0.5, 0.5, 2) * PIXELS_PER_MM
    return np.asarray(cv2.warpAffine(crop, error, size, borderMode=cv2.BORDER_REPLICATE), np.uint8)


def _printed(shape: tuple[int, ...], unit: str, random: Random) -> Sheet:
    (height, width), margin, line = shape, MARGIN_MM * SCALE, random.randint(3, 6)
    printed = np.zeros(shape, np.uint8)
    printed[margin - line : line - margin, margin - line : line - margin] = 255
    printed[margin:-margin, margin:-margin] = 0
    baseline, font = height // 2 + SCALE, cv2.FONT_HERSHEY_SIMPLEX
    cv2.putText(printed, unit, (width - margin + 32, baseline), font, 1.6, (255,), 2)
    if width > 2 * height:
        printed[baseline - 24 : baseline - 21, :24] = printed[baseline - 12 : baseline - 9, :24] = 255
    return (printed / 255).astype(np.float32)
