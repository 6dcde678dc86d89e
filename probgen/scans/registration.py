"""Reads a page's codes, and maps its picture back onto the printed page, whatever its angle and scale."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
import zxingcpp
from numpy.typing import NDArray

from probgen.common.page_geometry import CODE_MM, CODES, MARK_MM, MARKS, PageCode, PageGeometry, Rectangle
from probgen.scans.files import Grey
from probgen.scans.ink import PIXELS_PER_MM

# Rows of x and y. A homography takes millimetres on the printed page to pixels in the scan.
Points = NDArray[np.float64]
Homography = NDArray[np.float64]

_QR_CODES: Any = zxingcpp.BarcodeFormat.QRCode
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * CODE_MM / 2
# Marks and writing are sought at this many pixels to the millimetre.
_COARSE = 4
# A landmark may be this share of its distance from the others away from where they predict it.
_DRIFT = 0.2
_WORST_FIT_MM = 2.0
_LEAST_LANDMARKS = 3
_LEAST_FEATURES = 25
_OUTLINE_SEARCH_MM = 3.5
_LEAST_OUTLINE = 0.06


def without_streaks(scan: Grey) -> Grey:
    """Dust on a feeder's glass draws a thin line along the whole page. Fill it in from each side."""
    cleaned = scan.copy()
    for view in (cleaned, cleaned.T):
        rows = [_darkness(row[None], max(scan.shape) // 250)[0] for row in view[:: len(view) // 60 + 1]]
        # No printed line runs along nine tenths of a page.
        is_streak = np.convolve(np.percentile(rows, 10, axis=0) > 0.08, np.ones(3), "same") > 0
        streaks, clear = np.flatnonzero(is_streak), np.flatnonzero(~is_streak)
        if len(streaks) and len(clear) > 1:
            after = np.searchsorted(clear, streaks).clip(1, len(clear) - 1)
            view[:, streaks] = view[:, clear[after - 1]] // 2 + view[:, clear[after]] // 2
    return cleaned


def read_codes(scan: Grey) -> dict[PageCode, list[Points]]:
    """Each page code in the scan, with the four corners of every place where it is printed."""
    found: defaultdict[PageCode, list[Points]] = defaultdict(list)
    for picture in _treatments(scan):
        zoom = picture.shape[0] / scan.shape[0]
        for symbol in zxingcpp.read_barcodes(picture, formats=_QR_CODES):
            if code := PageCode.read(symbol.text):
                at = symbol.position
                points = (at.top_left, at.top_right, at.bottom_right, at.bottom_left)
                corners = np.array([(point.x, point.y) for point in points]) / zoom - 0.5
                if _shows_through(scan, corners):
                    continue
                if all(np.abs(corners - other).max() > 20 for other in found[code]):
                    found[code].append(corners)
        if any(len(places) > 1 for places in found.values()):
            break
    return dict(found)


def _shows_through(scan: Grey, corners: Points) -> bool:
    """Whether a code is so pale that it must be on the back of the sheet, or on the next sheet."""
    left, top, width, height = cv2.boundingRect(corners.clip(0).astype(np.float32))
    dark, light = np.percentile(scan[top : top + height, left : left + width], [10, 90])
    return bool(dark > 0.68 * light)


def _treatments(scan: Grey) -> Iterator[Any]:
    """The scan, and then remedies for noise, for blur with few pixels, and for dithering."""
    yield scan
    yield cv2.GaussianBlur(scan, (0, 0), max(scan.shape) / 2400)
    zoom = min(2.0, 4200 / max(scan.shape))
    larger = cv2.resize(scan, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
    smooth = cv2.GaussianBlur(larger, (0, 0), 1)
    yield smooth
    yield cv2.addWeighted(smooth, 3, cv2.GaussianBlur(smooth, (0, 0), 3.5), -2, 0)
    yield cv2.medianBlur(scan, 3)


class _Match(NamedTuple):
    printed: Points
    seen: Points


def register(scan: Grey, codes: Sequence[Points], page: PageGeometry) -> Homography | None:
    """Fit the codes and marks. A page's codes are alike, so the first is tried as each of them in turn."""
    scale = float(np.mean([np.linalg.norm(code - np.roll(code, 1, 0), axis=1) for code in codes])) / CODE_MM
    marks = _mark_candidates(scan, scale)
    printed_codes = [_CORNERS + anchor.on(page.width, page.height) for anchor in CODES]
    printed_marks = [np.array([anchor.on(page.width, page.height)]) for anchor in MARKS]
    attempts = []
    for first in printed_codes:
        matches = [_Match(first, codes[0])]
        _extend(matches, [code for code in printed_codes if code is not first], codes[1:], scale)
        _extend(matches, printed_marks, marks, scale)
        while len(matches) > 1 and max(errors := _errors(matches, scale)) > _WORST_FIT_MM:
            del matches[1 + int(np.argmax(errors[1:]))]
        attempts.append(matches)
    best = max(attempts, key=lambda matches: (len(matches), -max(_errors(matches, scale))))
    return _fit(best, scale) if len(best) >= _LEAST_LANDMARKS else None


def _extend(matches: list[_Match], printed: list[Points], seen: Sequence[Points], scale: float) -> None:
    """Match landmarks from the nearest outwards, so that each prediction is a short step."""
    waiting, centres = list(printed), np.array([points.mean(axis=0) for points in seen])
    while waiting and len(seen):
        known = np.vstack([match.printed for match in matches])
        steps = [np.linalg.norm(known - points.mean(axis=0), axis=1).min() for points in waiting]
        landmark = waiting.pop(int(np.argmin(steps)))
        misses = np.linalg.norm(centres - project(_fit(matches, scale), landmark).mean(axis=0), axis=1)
        if misses.min() < (2 + _DRIFT * min(steps)) * scale:
            matches.append(_Match(landmark, seen[int(misses.argmin())]))


def _fit(matches: Sequence[_Match], scale: float) -> Homography:
    """Least squares with a weak pull towards no perspective, which landmarks in one line cannot show."""
    printed, seen = (np.vstack(points) for points in zip(*matches, strict=True))
    from_page, from_scan = _centring(printed, 100), _centring(seen, 100 * scale)
    source, target = project(from_page, printed), project(from_scan, seen)
    plain, zeros = np.column_stack([source, np.ones(len(source))]), np.zeros((len(source), 3))
    rows = [[plain, zeros, -target[:, :1] * source], [zeros, plain, -target[:, 1:] * source]]
    equations = np.vstack([np.block(rows), 0.03 * np.eye(8)[6:]])
    terms = np.linalg.lstsq(equations, np.concatenate([*target.T, [0, 0]]), rcond=None)[0]
    return np.asarray(np.linalg.inv(from_scan) @ np.append(terms, 1).reshape(3, 3) @ from_page)


def _centring(points: Points, unit: float) -> Homography:
    x, y = points.mean(axis=0)
    return np.array([[1, 0, -x], [0, 1, -y], [0, 0, unit]], float)


def _errors(matches: Sequence[_Match], scale: float) -> list[float]:
    fitted = _fit(matches, scale)
    return [float(np.linalg.norm((project(fitted, it.printed) - it.seen).mean(0))) / scale for it in matches]


def project(homography: Homography, points: Points) -> Points:
    mapped = np.column_stack([points, np.ones(len(points))]) @ homography.T
    return np.asarray(mapped[:, :2] / mapped[:, 2:])


def _mark_candidates(scan: Grey, scale: float) -> list[Points]:
    """The centre of every solid dark patch of about the size of a mark."""
    small, zoom = _reduced(scan, _COARSE / scale)
    solid = cv2.morphologyEx(
        (_darkness(small, 7 * _COARSE) > 0.4).astype(np.uint8), cv2.MORPH_OPEN, np.ones((5, 5), np.uint8)
    )
    _, _, boxes, centres = cv2.connectedComponentsWithStats(solid)
    width, height, area = np.asarray(boxes)[:, 2:].T
    size = area / (MARK_MM * _COARSE) ** 2
    fits = (size > 0.4) & (size < 2.2) & (np.maximum(width, height) ** 2 < 2.4 * area)
    return [(centre[None] + 0.5) / zoom - 0.5 for centre in np.asarray(centres)[fits]]


def register_by_likeness(scan: Grey, printed: Grey, page: PageGeometry) -> Homography | None:
    """For a page that has lost its codes or marks: match its print to a picture of the page as built."""
    finder = cv2.SIFT.create(3000)
    (one, one_zoom), (other, other_zoom) = (_reduced(it, 1400 / max(it.shape)) for it in (printed, scan))
    (points, features), (other_points, other_features) = (
        finder.detectAndCompute(picture, None) for picture in (one, other)
    )
    if min(len(points), len(other_points)) < _LEAST_FEATURES:
        return None
    pairs = cv2.BFMatcher().knnMatch(features, other_features, k=2)
    clear = [best for best, second in pairs if best.distance < 0.75 * second.distance]
    if len(clear) < _LEAST_FEATURES:
        return None
    source = np.array([points[pair.queryIdx].pt for pair in clear]) / one_zoom * page.width / printed.shape[1]
    target = np.array([other_points[pair.trainIdx].pt for pair in clear]) / other_zoom
    homography, agreeing = cv2.findHomography(source, target, cv2.RANSAC, 3 / other_zoom)
    return None if homography is None or agreeing.sum() < _LEAST_FEATURES else np.asarray(homography, float)


class StraightPage:
    """A scan redrawn at `PIXELS_PER_MM`, with every box close to where it was printed."""

    def __init__(self, scan: Grey, homography: Homography, page: PageGeometry) -> None:
        self._homography, self._scan_size = homography, scan.shape[::-1]
        step = 1 / PIXELS_PER_MM
        to_scan = homography @ np.array([[step, 0, step / 2], [0, step, step / 2], [0, 0, 1]])
        size = round(page.width * PIXELS_PER_MM), round(page.height * PIXELS_PER_MM)
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        self._paper = float(np.median(scan[::16, ::16]))
        warped = cv2.warpPerspective(scan, to_scan, size, flags=flags, borderValue=(self._paper,))
        self.picture = np.asarray(warped, np.uint8)

    def crop(self, area: Rectangle) -> Grey:
        left, top, width, height = (round(length * PIXELS_PER_MM) for length in area)
        centre = left + (width - 1) / 2, top + (height - 1) / 2
        return np.asarray(cv2.getRectSubPix(self.picture, (max(1, width), max(1, height)), centre), np.uint8)

    def find_outline(self, box: Rectangle) -> Rectangle | None:
        """Where the box really is, since paper curls. None if it is cut off, covered or not there."""
        corners = project(self._homography, np.sign(_CORNERS).clip(0) * box[2:] + box[:2])
        if (corners < 0).any() or (corners > self._scan_size).any():
            return None
        reach = round(min(_OUTLINE_SEARCH_MM, box.height / 2.5) * PIXELS_PER_MM)
        edge, span = 6, 2 * reach + 1
        darkness = _darkness(self.crop(box.grown((reach + edge) / PIXELS_PER_MM)), 3 * PIXELS_PER_MM)
        sides = []
        for view in (darkness, darkness.T):
            height, width = (length - 2 * (reach + edge) for length in view.shape)
            lines = cv2.blur(view, (width, 3))[:, edge + width // 2 :][:, :span]
            # A side is darker than the paper just outside it.
            for row, outside in ((edge - 1, edge - 5), (edge + height, edge + height + 4)):
                side = (lines[row : row + span] - lines[outside : outside + span]).clip(0)
                sides.append(side if view is darkness else side.T)
        scores = cv2.GaussianBlur(np.sqrt(sides).sum(axis=0), (0, 0), 0.7)
        down, across = np.unravel_index(scores.argmax(), scores.shape)
        if sorted(side[down, across] for side in sides)[1] < _LEAST_OUTLINE:
            return None
        x, y = (float(shift - reach) / PIXELS_PER_MM for shift in (across, down))
        found = box._replace(x=round(box.x + x, 2), y=round(box.y + y, 2))
        is_covered = np.percentile(self.crop(found), 35) < 0.35 * self._paper and box.width > 8
        return None if is_covered else found

    def sharpness(self, page: PageGeometry) -> float:
        """From 0 to about 1: the share of the clearest code that is black or white, and not in between."""
        shares = [0.0]
        for anchor in CODES:
            code = self.crop(Rectangle(*anchor.on(page.width, page.height), 0, 0).grown(CODE_MM / 2))
            dark, light = np.percentile(code, [10, 90])
            if light - dark > 40:
                shares.append(float(np.abs(2 * (code - dark) / (light - dark) - 1).clip(0, 1).mean()))
        return max(shares)

    def has_writing(self, area: Rectangle) -> bool:
        return min(area[2:]) > 2 and _has_writing(_reduced(self.crop(area), _COARSE / PIXELS_PER_MM)[0])


def is_blank(scan: Grey) -> bool:
    """Whether there is nothing but specks, show-through, punched holes and the paper's edges."""
    small, _ = _reduced(scan, 297 * _COARSE / max(scan.shape))
    rows, columns = (length // 12 for length in small.shape)
    return not _has_writing(small[rows : -rows or None, columns : -columns or None])


def _has_writing(small: Grey) -> bool:
    # The padding keeps the tip of a torn corner from looking as narrow as a stroke.
    side = 3 * _COARSE
    padded = np.pad(np.asarray(cv2.GaussianBlur(small, (0, 0), 0.6), np.uint8), side, "edge")
    darkness = _darkness(padded, side)[side:-side, side:-side]
    noise = float(np.median(darkness[::3, ::3]))
    ink = (darkness > max(0.17 + noise, 3 * noise)).astype(np.uint8)
    _, _, width, height, area = np.asarray(cv2.connectedComponentsWithStats(ink)[2])[1:].T
    # A printed rule or a streak from the scanner is thin, or else very long.
    strokes = (height >= 1.5 * _COARSE) & (np.maximum(width, height) < 150 * _COARSE)
    return bool(area[strokes & (area >= _COARSE**2)].sum() >= 5 * _COARSE**2)


def _darkness(picture: Grey, widest: int) -> NDArray[np.float32]:
    """The share of the light that ink absorbs. Anything darker and over `widest` pixels wide is shadow."""
    paper = cv2.morphologyEx(picture, cv2.MORPH_CLOSE, np.ones((widest | 1, widest | 1), np.uint8))
    return np.asarray((paper - picture).astype(np.float32) / np.maximum(paper, 40), np.float32)


def _reduced(picture: Grey, zoom: float) -> tuple[Grey, float]:
    if zoom >= 1 or min(picture.shape) * zoom < 2:
        return picture, 1.0
    smaller = cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    return np.asarray(smaller, np.uint8), zoom


def as_jpeg(picture: Grey, longer_side: int) -> bytes:
    smaller, _ = _reduced(picture, longer_side / max(picture.shape))
    return cv2.imencode(".jpg", smaller, [cv2.IMWRITE_JPEG_QUALITY, 60])[1].tobytes()
