"""A second opinion on one digit: how near its strokes are to each usual way of writing a digit.

The recogniser learned mostly from print, and misreads continental forms such as a 1 with a long upstroke.
"""

from functools import cache
from random import Random

import cv2
import numpy as np

from probgen.scans.ink import Floats
from probgen.scans.synthetic import draw_strokes, jittered

# Each digit's forms, in the notation of the pen font.
_FORMS = (
    ("30110407284754513020", "301104173857645130", "2003062847545130", "40120517385653412031",
     "301104173857645130 6008", "3011041738576452"),
    ("2028", "0220 2028", "0330 3038", "0540 4048", "0450 5038", "0220 2028 0848", "0330 3038 1868",
     "0630 3058", "042340 403438", "1120 2028", "0440 4048 1868", "0350 5048"),
    ("02113051432608 0858", "011030412508 08275868", "1120404336180706163858", "0040 4008 0858",
     "12204143271807163768", "231201204142251808 08274857", "10303215071858", "3212103042361808 081738"),
    ("012041422424 2445563807", "0050 5023 2344563807", "10304123 2355572808", "11304224 14354728",
     "0120313213 133446371807", "003041321414 1444563818"),
    ("3005 0565 4248", "4005 0565 4048", "1004 0454 5058", "200516 1666 4448", "100315354340 4048",
     "30130565 4338", "2004153544 4248", "3006 0656 3538", "000444 4148", "4840 4005 0555"),
    ("5010 1003 033355472807", "501103133446371808", "6010 1013 1344463808", "50201103244546280807",
     "1004 04335557381807 1160", "1003 0323353708 1050", "602012234547280706"),
    ("4021051838564416", "30120517385655341506", "2003062847452416", "503113061838463505",
     "4020030628475644251728", "1004072857553426",
     "42301104072847452516"),
    ("0050 503428", "0050 5018", "0050 5028 1454", "0200 0050 5038", "0040 4048", "0050 5038 0464",
     "01113040 4028 0454", "0040 4038 1565", "0201 0150 5028 1555", "0150 5048 2474", "001140 4028 0555",
     "0003 02213041 4148", "0310304142 4248"),
    ("4120012446472807153341", "301102244241 2405173857553424", "50201123364728171552",
     "412001133556482816243260", "20011333413020 23051838564423", "10022446381816344230"),
    ("51301103245351 51554738", "41200103244340 4048", "51301103245351 5138", "41200103234241 4145372807",
     "402001021332 4044463808", "5130110314345250 5055472817", "40200213234140 402818",
     "41200103234241 41452818"),
)  # fmt: skip
_DRAWINGS_OF_EACH = 15
_SIDE, _CELLS, _DIRECTIONS = 32, 6, 8
_POOLING = np.exp(-2 * ((np.arange(_SIDE) + 0.5) * _CELLS / _SIDE - 0.5 - np.arange(_CELLS)[:, None]) ** 2)


def digit_scores(darkness: Floats) -> Floats:
    """For each digit from 0 to 9, about 1 if the picture shows it and about 0 if it does not."""
    drawings, weights = _regression()
    return _kernel(drawings @ _features(darkness)) @ weights


@cache
def _regression() -> tuple[Floats, Floats]:
    """Kernel ridge regression on the drawings. It is fitted in each process, so no weights are stored."""
    drawings, digits = _drawings()
    gram = _kernel(drawings @ drawings.T) + 0.03 * np.eye(len(digits), dtype=np.float32)
    return drawings, np.linalg.solve(gram, np.eye(10, dtype=np.float32)[digits]).astype(np.float32)


def _kernel(cosines: Floats) -> Floats:
    return np.exp(4 * (cosines - 1))


def _drawings() -> tuple[Floats, np.typing.NDArray[np.int64]]:
    random, features, digits = Random(0), [], []
    for digit, forms in enumerate(_FORMS):
        for form in forms * _DRAWINGS_OF_EACH:
            width, slant, tilt = random.uniform(0.6, 1.25), random.gauss(0.08, 0.17), random.gauss(0, 0.09)
            skew = 3.5 * np.array([[width, -tilt], [-slant, 1]])
            strokes = [(stroke - 4) @ skew + 28 for stroke in jittered(form, 0.45, random)]
            picture = draw_strokes(strokes, 56, 56, random.uniform(1.8, 3.5))
            features.append(_features((1 - picture / 255).astype(np.float32)))
            digits.append(digit)
    return np.array(features), np.array(digits)


def _features(darkness: Floats) -> Floats:
    """How much edge runs in each direction in each cell of a grid, once size and place are evened out."""
    moments = cv2.moments(darkness)
    centre = np.array([moments["m10"], moments["m01"]]) / moments["m00"]
    spread = np.sqrt(np.array([moments["mu20"], moments["mu02"]]) / moments["m00"] + 0.25)
    # A narrow digit is widened only halfway, so a 1 stays narrow.
    zoom = _SIDE / 4.2 / np.sqrt(spread * spread.max())
    placing = np.column_stack([np.diag(zoom), _SIDE / 2 - zoom * centre])
    picture = cv2.GaussianBlur(cv2.warpAffine(darkness, placing, (_SIDE, _SIDE)), (0, 0), 0.9)
    length, angle = cv2.cartToPolar(cv2.Sobel(picture, -1, 1, 0), cv2.Sobel(picture, -1, 0, 1))
    turns = angle * (_DIRECTIONS / np.pi / 2) - np.arange(_DIRECTIONS, dtype=np.float32)[:, None, None]
    turns = np.abs(turns)
    planes = length * np.maximum(0, 1 - np.minimum(turns, _DIRECTIONS - turns))
    pooled = np.sqrt(_POOLING @ planes @ _POOLING.T).ravel()
    return np.asarray(pooled / np.linalg.norm(pooled), np.float32)
