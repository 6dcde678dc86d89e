"""A single-stroke pen font with seeded jitter, for tests and for the demo's sample scans."""

from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

# Each word is one smooth stroke through points, and each point is two hexadecimal digits, x then y.
# Capitals and digits run from y = 0 down to the baseline at y = 8.
_STROKES = {
    "0": "30110407284754513020", "1": "0220 2028", "2": "02113051432608 0858",
    "3": "012041422424 2445563807", "4": "3005 0565 4248", "5": "5010 1003 033355472807",
    "6": "4021051838564416", "7": "0050 503428", "8": "4120012446472807153341",
    "9": "51301103245351 51554738", ".": "0808", ",": "17180a", "-": "0444", "+": "0444 2226",
    "×": "0347 4307", "/": "4008", "(": "2002062a", ")": "0022260a", "=": "0353 0656", "%": "5008 0111 4757",
    "°": "1001122110", "'": "1002", "·": "0404", "µ": "030b 0617384643 434758", "ε": "4323042525 2507284848",
    "A": "0830 3068 1555", "B": "0008 0030413314 1445563808", "C": "51301104173857", "D": "0008 003154370808",
    "E": "0008 0050 0444 0858", "F": "0008 0050 0444", "G": "5130110417385755 3565", "H": "0008 5058 0454",
    "I": "2028 0040 0848", "J": "4045372806", "K": "0008 5005 1458", "L": "0008 0858",
    "M": "0800 0035 3560 6068", "N": "0800 0058 5850", "O": "301104173857645130", "P": "0008 0030524404",
    "Q": "301104173857645130 3669", "R": "0008 0030524404 2458", "S": "5130011344563807", "T": "0060 3038",
    "U": "000517384755 5550", "V": "0038 3860", "W": "0028 2843 4368 6880", "X": "0058 5008",
    "Y": "0034 6034 3438", "Z": "0050 5008 0858", "a": "44230517284643 434758", "b": "0008 0523453808",
    "c": "4423052847", "d": "44230517284644 4048", "e": "06354423052847", "f": "40211318 0434",
    "g": "44230517374443 43492b0a", "h": "0008 05234448", "i": "0308 0101", "j": "23291b0a 2121",
    "k": "0008 4306 1548", "l": "000718", "m": "0308 05233438 35536468", "n": "0308 05234448",
    "o": "230517284745 453323", "p": "030b 0523453707", "q": "44230517374443 434b", "r": "0308 052343",
    "s": "43230436472808", "t": "10162838 0333", "u": "0307284643 4348", "v": "0328 2843",
    "w": "0318 1834 3458 5863", "x": "0348 4308", "y": "0328 43281b", "z": "0343 4308 0848",
    "✓": "0528 284380",
}  # fmt: skip
# The picture spans these many steps of the grid, from a little above the capitals to below the descenders.
_TOP, _HEIGHT = -2.3, 14.8
_JITTER = 0.14
_SUBPIXEL_BITS = 4
_SPLINE_BASIS = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
_SPLINE_WEIGHTS = np.linspace(0, 1, 7)[:, None] ** np.arange(4) @ _SPLINE_BASIS


def draw_handwriting(text: str, height_px: int, random: Random) -> NDArray[np.uint8]:
    """A picture of `text`, dark on white and `height_px` high. Its digits take about 55% of that height.

    A caret raises the sign and digits that follow it, as in "2.1×10^-3".
    """
    slant, left, is_raised = random.uniform(-0.05, 0.2), 1.5, False
    strokes = []
    for character in text.replace("−", "-").replace("μ", "µ"):
        is_raised = character == "^" or (is_raised and character in "+-0123456789")
        if character in " ^":
            left += 3.0 if character == " " else 0.0
            continue
        if character not in _STROKES:
            raise ValueError(f"The pen font has no {character!r}.")
        size = random.uniform(0.94, 1.04) * (0.6 if is_raised else 1.0)
        baseline = (3.6 if is_raised else 8.0) + random.uniform(-0.25, 0.25)
        glyph = [
            (stroke - (0, 8)) * (0.85 * size, size)
            for stroke in jittered(_STROKES[character], _JITTER, random)
        ]
        strokes += [stroke + np.array([left, baseline]) for stroke in glyph]
        left += max(stroke[:, 0].max() for stroke in glyph) + random.uniform(1.6, 2.3)
    scale = height_px / _HEIGHT
    placed = [np.column_stack([x + slant * (8 - y), y - _TOP]) * scale for x, y in (s.T for s in strokes)]
    return draw_strokes(placed, height_px, round((left + 1.5) * scale), scale * random.uniform(0.55, 0.75))


def draw_tick(size_px: int, random: Random) -> NDArray[np.uint8]:
    """A tick that fills a square picture, dark on white."""
    strokes = [(stroke + 1) * size_px / 10 for stroke in jittered(_STROKES["✓"], _JITTER, random)]
    return draw_strokes(strokes, size_px, size_px, size_px * random.uniform(0.07, 0.1))


def jittered(glyph: str, jitter: float, random: Random) -> list[NDArray[np.float64]]:
    """The strokes of a glyph in the notation above, with each point moved by about `jitter` steps."""
    # A point moves once, so strokes that meet at it still meet.
    moved: dict[str, list[float]] = {}
    strokes = []
    for word in glyph.split():
        points = [word[start : start + 2] for start in range(0, len(word), 2)]
        for point in points:
            moved.setdefault(point, [int(digit, 16) + random.gauss(0, jitter) for digit in point])
        strokes.append(_spline(np.array([moved[point] for point in points])))
    return strokes


def _spline(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The Catmull-Rom curve through `points`."""
    padded = np.vstack([points[:1], points, points[-1:]])
    return np.vstack([_SPLINE_WEIGHTS @ padded[start : start + 4] for start in range(len(points) - 1)])


def draw_strokes(
    strokes: list[NDArray[np.float64]], height: int, width: int, pen: float
) -> NDArray[np.uint8]:
    # OpenCV's pens have whole widths, so draw large and shrink.
    zoom = 4
    picture = np.full((height * zoom, width * zoom), 255, np.uint8)
    for stroke in strokes:
        is_dot = np.ptp(stroke, axis=0).max() < pen / 4
        points = np.round(stroke * zoom * 2**_SUBPIXEL_BITS).astype(np.int32)
        thickness = max(1, round(pen * zoom * (1.6 if is_dot else 1)))
        cv2.polylines(picture, [points], False, (25,), thickness, cv2.LINE_AA, _SUBPIXEL_BITS)
    return np.asarray(cv2.resize(picture, (width, height), interpolation=cv2.INTER_AREA), np.uint8)
