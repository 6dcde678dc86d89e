"""Reads one scanned page: which copy it belongs to, and what is in its boxes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from graders.kinds.base import AnswerKind
from probgen.classfiles.students import Student
from probgen.common.files import write_atomically
from probgen.common.page_geometry import ID_BOX, NAME_BOX, WORK_BOX, Box, PageGeometry, Rectangle
from probgen.exams.copies import Copy
from probgen.exams.record import load_keys
from probgen.exams.scanning.store import FILES, ScannedBox, ScannedPage, Status, picture_file, readings_file
from probgen.problems.record import part_letter
from probgen.scans import registration
from probgen.scans.files import Damaged, Grey, load_page
from probgen.scans.reading import MARGIN_MM, BoxReader, has_ink, read_ticks
from probgen.scans.registration import Points, StraightPage
from probgen.scans.settling import BoxReading

NOT_FOUND = "The box is cut off, covered or out of place on the scan."
NOT_A_LETTER = "The writing does not read as the letter of one option."
FORMULA = "A person reads every formula."
# 150 dpi on A4.
_PICTURE_SIDE = 1750

_box_reader = cache(BoxReader)


class PageJob(NamedTuple):
    page_id: str
    kept: str
    number: int
    basis: str
    # The code of the copy and the page that a person says this is.
    assigned: tuple[str, int] | None


class KnownCopy(NamedTuple):
    copy: Copy
    # The digest of the paper's questions and the path of its PDF. They are empty for an old paper.
    digest: str
    pdf: str


@dataclass(frozen=True)
class PageReader:
    folder: Path
    copies: Mapping[str, KnownCopy]
    roster: Sequence[Student]

    def __call__(self, job: PageJob) -> None:
        # The processes already use every core.
        cv2.setNumThreads(1)
        try:
            page, picture = self._read(load_page(self.folder / FILES / job.kept, job.number), job)
        except Damaged:
            page, picture = ScannedPage(status=Status.DAMAGED), None
        if picture is not None:
            jpeg = registration.as_jpeg(picture, _PICTURE_SIDE)
            write_atomically(self.folder / picture_file(job.page_id), jpeg)
        page.model_copy(update={"basis": job.basis}).save(self.folder, readings_file(job.page_id))

    def _read(self, scan: Grey, job: PageJob) -> tuple[ScannedPage, Grey | None]:
        scan = registration.without_streaks(scan)
        found = registration.read_codes(scan)
        # The corner of another page may show beside this one.
        code = max(found, key=lambda code: (len(found[code]), code.copy in self.copies), default=None)
        if job.assigned:
            copy, number = job.assigned
        elif code is None:
            return ScannedPage(status=Status.BLANK if registration.is_blank(scan) else Status.NO_CODE), scan
        else:
            copy, number = code.copy, code.page
        known = self.copies.get(copy)
        if known is None or not 1 <= number <= len(known.copy.pages):
            return ScannedPage(status=Status.OTHER_EXAM), scan
        if not known.digest:
            return ScannedPage(status=Status.OLD_PAPER), scan
        geometry = known.copy.pages[number - 1]
        straight, places = self._straightened(scan, found[code] if code else [], known, number)
        boxes = self._boxes(straight, places, geometry, known.digest)
        answers = [box.reading for name, box in boxes.items() if name not in (NAME_BOX, ID_BOX)]
        page = ScannedPage(
            status=Status.READ,
            code=copy,
            page=number,
            boxes=boxes,
            worked=_worked(straight, geometry),
            quality=round(10 * len(places) + sum(map(_clarity, answers)) + straight.sharpness(geometry), 3),
        )
        return page, straight.picture

    def _straightened(
        self, scan: Grey, codes: Sequence[Points], known: KnownCopy, number: int
    ) -> tuple[StraightPage, dict[Box, Rectangle]]:
        """The page, and the place of each box whose outline was found on it."""
        geometry = known.copy.pages[number - 1]
        outlined = [box for box in geometry.boxes if not box.name.startswith(WORK_BOX)]

        def attempt(homography: registration.Homography) -> tuple[StraightPage, dict[Box, Rectangle]]:
            straight = StraightPage(scan, homography, geometry)
            return straight, {box: place for box in outlined if (place := straight.find_outline(box.inside))}

        fitted = registration.register(scan, codes, geometry) if codes else None
        attempts = [] if fitted is None else [attempt(fitted)]
        if (not attempts or len(attempts[0][1]) < len(outlined)) and known.pdf:
            try:
                printed = load_page(self.folder / known.pdf, number)
                fitted = registration.register_by_likeness(scan, printed, geometry)
            except (Damaged, OSError):
                fitted = None
            attempts += [] if fitted is None else [attempt(fitted)]
        if attempts:
            return max(attempts, key=lambda each: len(each[1]))
        stretched = np.diag([scan.shape[1] / geometry.width, scan.shape[0] / geometry.height, 1])
        return StraightPage(scan, stretched, geometry), {}

    def _boxes(
        self, page: StraightPage, places: Mapping[Box, Rectangle], geometry: PageGeometry, digest: str
    ) -> dict[str, ScannedBox]:
        keys = {
            f"{number}{part_letter(index)}": key
            for number, problem in enumerate(load_keys(self.folder, digest), 1)
            for index, key in enumerate(problem)
        }
        by_name = defaultdict(list)
        for box in geometry.boxes:
            if box.name in (*keys, NAME_BOX, ID_BOX):
                by_name[box.name].append(box)
        scanned = {}
        for name, boxes in by_name.items():
            if all(box in places for box in boxes):
                crops = {box.option: page.crop(places[box].grown(MARGIN_MM)) for box in boxes}
                reading = _answer(crops, keys[name]) if name in keys else self._writer(name, crops[""])
            else:
                reading = BoxReading((), NOT_FOUND)
            scanned[name] = ScannedBox(reading, _around([places.get(box, box.inside) for box in boxes]))
        return scanned

    def _writer(self, box: str, crop: Grey) -> BoxReading:
        expected = {student.id if box == ID_BOX else student.name for student in self.roster}
        return _box_reader().read_text(crop, sorted(expected - {""}))


def _answer(crops: Mapping[str, Grey], key: AnswerKind) -> BoxReading:
    """Only the kind of the key is used, and its unit and options, which are printed on the page."""
    if "" not in crops:
        return read_ticks(list(crops.values()), list(crops))
    crop = crops[""]
    if key.widget == "number":
        return _box_reader().read_number(crop, key.unit)
    if key.options:
        letter = _box_reader().read_text(crop, [option.name for option in key.options])
        return BoxReading(letter.candidates, NOT_A_LETTER if letter.doubt else "")
    if key.widget == "by_hand" or not has_ink(crop):
        return BoxReading(())
    return BoxReading(_box_reader().read_text(crop).candidates, FORMULA)


def _clarity(reading: BoxReading) -> float:
    """A blank counts for nothing, since a pale scan may have lost the writing."""
    return reading.candidates[0][1] if reading.candidates and not reading.doubt else 0.0


def _worked(page: StraightPage, geometry: PageGeometry) -> tuple[int, ...]:
    problems = set()
    for box in geometry.boxes:
        if box.name.startswith(WORK_BOX):
            x, y, width, _ = box.inside
            # Also the strip beneath the last answer box, to the right of the printed label.
            strip = Rectangle(x + 50, y - 8, width - 53, 12)
            if page.has_writing(box.inside.grown(-2.5)) or page.has_writing(strip):
                problems.add(int(box.name.removeprefix(WORK_BOX)))
    return tuple(sorted(problems))


def _around(places: Sequence[Rectangle]) -> Rectangle:
    left, top = min(place.x for place in places), min(place.y for place in places)
    right, bottom = max(it.x + it.width for it in places), max(it.y + it.height for it in places)
    return Rectangle(left, top, round(right - left, 2), round(bottom - top, 2))
