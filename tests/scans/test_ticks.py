from random import Random

import cv2
import numpy as np
import pytest

from benchmarks.scanned_boxes import DEVICES, empty_box, scan, write
from probgen.scans.reading import BoxReading, read_ticks
from probgen.scans.synthetic import draw_tick

pytestmark = pytest.mark.parametrize("device", DEVICES)

# The inside of a 4 mm square runs from 48 to 112.
STROKES = {
    "cross": [[(44, 44), (116, 116)], [(44, 116), (116, 44)]],
    "fill": [[(x, 48 + 64 * (x % 2)) for x in range(48, 112, 3)]],
    "scribble": [[(x, 20 + 120 * (x % 2)) for x in range(24, 136, 7)]],
    "slip": [[(76, 76), (82, 90)]],
    "circle": [[(80 + 60 * np.cos(turn), 80 + 60 * np.sin(turn)) for turn in np.arange(0, 6.5, 0.2)]],
}


def read(device, *marks):
    random, crops = Random(device), []
    for mark in marks:
        sheet = empty_box(4, 4)
        if mark == "tick":
            sheet = write(sheet, draw_tick(80, random), 0, -1)
        for stroke in STROKES.get(mark, []):
            cv2.polylines(sheet, [np.array(stroke, np.int32)], False, 1.0, 7)
        crops.append(scan(sheet, random, device))
    return read_ticks(crops, ["steel", "brass", "both"])


@pytest.mark.parametrize("mark", ["tick", "cross", "fill"])
def test_one_mark_is_the_choice(device, mark):
    assert read(device, "", mark, "") == BoxReading((("brass", 0.999),))


def test_no_mark_is_blank(device):
    assert read(device, "", "", "") == BoxReading(())


def test_two_marks_are_a_doubt(device):
    assert read(device, "tick", "", "cross").doubt == "More than one square is marked."


def test_a_scribbled_square_is_a_doubt_and_the_clean_mark_is_offered_first(device):
    reading = read(device, "scribble", "", "tick")
    assert reading.doubt == 'The square of "steel" seems to be scribbled out.'
    assert reading.candidates[0][0] == "both"


@pytest.mark.parametrize("mark", ["slip", "circle", "scribble"])
def test_other_marks_go_to_a_person(device, mark):
    assert '"brass"' in read(device, "", mark, "").doubt
