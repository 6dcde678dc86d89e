"""Fills in printed papers with drawn handwriting, to make sample scans for the demo and the tests."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from random import Random

import cv2
import numpy as np
import pypdfium2
from PIL import Image

from probgen.common.page_geometry import Rectangle
from probgen.exams.copies import BOXES_FILE
from probgen.scans.files import Grey
from probgen.scans.synthetic import draw_handwriting, draw_tick

DOTS_PER_INCH = 200
PIXELS_PER_MM = DOTS_PER_INCH / 25.4
SAMPLE_NOTICE = "SAMPLE SCAN - the handwriting was drawn by a program"


def filled_pages(
    folder: Path,
    paper_id: str,
    answers: Mapping[str, str],
    random: Random,
    pen: Callable[[str, int, Random], Grey] = draw_handwriting,
) -> Iterator[Grey]:
    """The pages of a paper, with each answer written where boxes.csv says that its box is."""
    with (folder / BOXES_FILE).open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["student_id"] == paper_id]
    with closing(pypdfium2.PdfDocument(folder / "papers" / f"{paper_id}.pdf")) as document:
        for number, printed in enumerate(document, 1):
            page = np.array(printed.render(scale=DOTS_PER_INCH / 72, grayscale=True).to_pil())
            for row in rows:
                text = answers.get(row["part"], "") if int(row["page"]) == number else ""
                box = Rectangle(*(float(row[name]) for name in Rectangle._fields))
                if text and not row["option"]:
                    write_in(page, box, pen(text, round(9.5 * PIXELS_PER_MM), random), random)
                elif text and text == row["option"]:
                    write_in(page, box.grown(1), draw_tick(round(6 * PIXELS_PER_MM), random), random)
            yield page


def write_in(page: Grey, box: Rectangle, writing: Grey, random: Random) -> None:
    """Put a picture of writing somewhere in a box, made smaller if it does not fit."""
    left, top, width, height = (round(length * PIXELS_PER_MM) for length in box)
    zoom = min(1, (width - 4) / writing.shape[1], (height - 4) / writing.shape[0])
    fitted = cv2.resize(writing, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    rows, columns = fitted.shape
    top += random.randint(1, height - rows - 1)
    left += random.randint(1, min(width - columns - 1, width // 3))
    area = page[top : top + rows, left : left + columns]
    area[:] = np.minimum(area, fitted)


def sample_stack(pages: Sequence[Grey], random: Random) -> bytes:
    """A PDF of these pages as a copier might give them: shuffled, askew, and some upside down."""
    pictures = []
    for page in random.sample(list(pages), len(pages)):
        height, width = page.shape
        cv2.putText(
            page, SAMPLE_NOTICE, (width // 5, 75), cv2.FONT_HERSHEY_SIMPLEX, 1.0, (90,), 2, cv2.LINE_AA
        )
        angle = random.uniform(-1.5, 1.5) + random.choice([0, 0, 180])
        turn = cv2.getRotationMatrix2D((width / 2, height / 2), angle, 0.98)
        pictures.append(Image.fromarray(cv2.warpAffine(page, turn, (width, height), borderValue=(255,))))
    content = io.BytesIO()
    undated = {"creationDate": None, "modDate": None}
    pictures[0].save(
        content, "PDF", save_all=True, append_images=pictures[1:], resolution=DOTS_PER_INCH, **undated
    )
    return content.getvalue()
