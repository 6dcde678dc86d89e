import json
from dataclasses import asdict
from random import Random

import cv2
import numpy as np
import pytest

from benchmarks.handwriting import outcome_for
from benchmarks.scanned_boxes import DEVICES, SCALE, empty_box, scan, write
from probgen.scans import writing
from probgen.scans.reading import BoxReader, BoxReading, has_ink
from probgen.scans.recogniser import Recogniser
from probgen.scans.settling import Settled, settle
from probgen.scans.synthetic import draw_handwriting, draw_strokes, jittered


@pytest.fixture(scope="module")
def reader():
    return BoxReader()


def written(text, x=2, y=2, height=8, sheet=None):
    picture = draw_handwriting(text, round(height * SCALE), Random(text))
    return write(empty_box() if sheet is None else sheet, picture, x, y)


def scanned(sheet, device="grey"):
    return scan(sheet, Random(4), device)


@pytest.mark.parametrize(
    ("text", "unit", "typed"),
    [
        ("1234567890", "N", "1234567890"),
        ("0", "kN", "0"),
        ("0,75", "mm", "0.75"),
        ("24,500", "N", "24,500"),
        ("68 400", "N", "68400"),
        ("5/8", "in", "5/8"),
        ("1.2e-3", "mm", "1.2e-3"),
        ("2.1×10^-3", "mm", "2.1×10^-3"),
        ("2.1×10^5 Pa", "MPa", "2.1×10^5 Pa"),
        ("52 kN (C)", "kN", "52 kN (C)"),
        ("52 T", "kN", "52 (T)"),
        ("52 lb", "kip", "52 lb"),
        ("640 µε", "µε", "640 µε"),
        ("45 °C", "°C", "45 °C"),
    ],
)
def test_numbers_are_read_as_they_would_be_typed(reader, text, unit, typed):
    reading = reader.read_number(scanned(written(text, height=7)), unit)
    shares = [share for _, share in reading.candidates]
    assert (reading.candidates[0][0], reading.doubt) == (typed, "")
    assert shares == sorted(shares, reverse=True) and 0.7 < sum(shares) < 1
    assert json.loads(json.dumps(asdict(reading)))["candidates"][0] == [typed, shares[0]]


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("text", ["-84.9", "-34.9", "-82.9", "84.9", "-8.49", "-849"])
def test_only_the_key_itself_is_marked_right(reader, device, text):
    outcome = outcome_for(-84.9)
    result = settle(reader.read_number(scanned(written(text), device), "kN"), outcome)
    assert (result.text, result.doubt) == (text, "")
    assert (outcome(result.text) == ("right", 1)) == (text == "-84.9")


@pytest.mark.parametrize("text", ["-84.9", "1.2e-3"])
def test_the_ink_restores_points_and_signs_that_the_recogniser_drops(reader, monkeypatch, text):
    see = Recogniser.frames

    def drop_small_marks(self, *arguments):
        frames = see(self, *arguments)
        frames[np.isin(frames.argmax(axis=1), [self.characters.index(mark) for mark in ".,-−"])] = 0
        frames[:, 0] += 1 - frames.sum(axis=1).clip(max=1)
        return frames

    monkeypatch.setattr(Recogniser, "frames", drop_small_marks)
    assert reader.read_number(scanned(written(text)), "kN").candidates[0][0] == text


@pytest.mark.parametrize(
    "stroke", [[(96, 142), (104, 142)], [(86, 150), (104, 134)], [(90, 140), (135, 140)]]
)
def test_a_short_tilted_or_touching_minus_sign_never_passes_as_none(reader, stroke):
    sheet = written("84.9", x=4)
    cv2.polylines(sheet, [np.array(stroke, np.int32)], False, 1.0, 5)
    result = settle(reader.read_number(scanned(sheet), "kN"), outcome_for(84.9))
    assert result.doubt or result.text == "-84.9"


def test_a_one_with_a_long_upstroke_is_not_a_seven(reader):
    one = draw_strokes([8 * stroke + 17 for stroke in jittered("0450 5038", 0.1, Random(1))], 100, 70, 6)
    sheet = write(written("26", x=6), one, 2, 2)
    assert reader.read_number(scanned(sheet), "kN").candidates[0][0] == "126"


def test_a_tiny_point_counts_and_a_speck_after_the_number_does_not(reader):
    sheet = written("9", x=9.8, sheet=written("84"))
    cv2.circle(sheet, (198, 168), 3, 1.0, -1)
    cv2.circle(sheet, (270, 168), 3, 1.0, -1)
    assert settle(reader.read_number(scanned(sheet), "kN"), outcome_for(84.9)) == Settled(
        "84.9", is_exact=True
    )


def test_writing_may_reach_the_printed_unit(reader):
    width = draw_handwriting("84.9", 14 * SCALE, Random("84.9")).shape[1] / SCALE
    reading = reader.read_number(scanned(written("84.9", x=45.5 - width, y=-1, height=14)), "kN")
    assert (reading.candidates[0][0], reading.doubt) == ("84.9", "")


def test_a_wrong_answer_that_is_one_like_digit_from_the_key_goes_to_a_person(reader):
    reading = reader.read_number(scanned(written("15.8")), "kN")
    assert '"45.8"' in settle(reading, outcome_for(45.8)).doubt
    assert settle(reading, outcome_for(23.1)) == Settled("15.8", is_exact=True)


def test_writing_may_touch_the_outline(reader):
    reading = reader.read_number(scanned(written("-845", y=6.5)), "kN")
    assert (reading.candidates[0][0], reading.doubt) == ("-845", "")


@pytest.mark.parametrize("y", [6.3, 6.5, 6.7])
@pytest.mark.parametrize(("text", "misread"), [("372", 377), ("3.55", 355)])
def test_what_the_outline_hides_never_makes_an_answer_right(reader, y, text, misread):
    result = settle(reader.read_number(scanned(written(text, y=y)), "kN"), outcome_for(misread))
    assert result.doubt or result.text == text


@pytest.mark.parametrize("device", DEVICES)
def test_an_empty_box_is_blank(reader, device):
    for seed in range(15):
        assert reader.read_number(scan(empty_box(), Random(seed), device), "kN") == BoxReading(())


@pytest.mark.parametrize("device", DEVICES)
def test_work_is_found_in_a_large_space(device):
    assert not has_ink(scanned(empty_box(120, 40), device))
    assert has_ink(scanned(written("P/A", 60, 20, sheet=empty_box(120, 40)), device))


def test_a_space_needs_no_outline():
    crop = np.full((300, 800), 230, np.uint8)
    assert not has_ink(crop)
    crop[100:140, 300:303] = 90
    assert has_ink(crop)


@pytest.mark.parametrize(
    "stroke",
    [
        [(85, 135), (180, 128), (290, 138)],
        [(95, 175), (280, 95)],
        [(x, 95 + 80 * (x % 2)) for x in range(95, 280, 13)],
        [(x, 95 + 80 * (x % 2)) for x in range(225, 280, 7)],
    ],
    ids=["line", "slash", "zigzag", "one digit"],
)
def test_a_crossed_out_answer_goes_to_a_person(reader, stroke):
    sheet = written("84.9")
    cv2.polylines(sheet, [np.array(stroke, np.int32)], False, 1.0, 6)
    assert reader.read_number(scanned(sheet), "kN").doubt == writing.CROSSED_OUT


@pytest.mark.parametrize(
    ("sheet", "doubt"),
    [
        (written("150    175"), writing.TWO_ANSWERS),
        (written("150", y=0, height=6, sheet=written("175", y=6, height=6)), writing.TWO_ANSWERS),
        (written("1.08  150"), writing.TWO_ANSWERS),
        (written("60", y=0, height=6, sheet=written("5.05", x=10, y=6, height=6)), writing.TWO_ANSWERS),
        (written("84.925", x=33), writing.SPILLS),
        (written("8.13", y=7.9), writing.SPILLS),
        (written("84.9", y=9.5), writing.SPILLS),
        (written("PL/AE"), "The writing does not read as one number."),
        (written("15 or 17"), "The writing does not read as one number."),
        (written("10^3"), "The last figure is raised, so it may be a power."),
    ],
    ids=["side by side", "two rows", "close", "staggered", "right", "low", "below", "formula", "or", "power"],
)
def test_what_is_not_one_number_in_the_box_goes_to_a_person(reader, sheet, doubt):
    reading = reader.read_number(scanned(sheet), "kN")
    assert reading.doubt == doubt and reading.candidates


def test_a_minus_sign_left_of_the_box_is_not_lost(reader):
    sheet = written("84.9", x=-0.3)
    cv2.line(sheet, (14, 120), (38, 120), 1.0, 6)
    assert reader.read_number(scanned(sheet), "kN").doubt == writing.SPILLS


def test_very_faint_writing_is_neither_blank_nor_trusted(reader):
    crop = np.full((144, 408), 255, np.uint8)
    picture = draw_handwriting("84.9", 80, Random(1))
    crop[32:112, 40 : 40 + picture.shape[1]] -= (255 - picture) // 4
    assert reader.read_number(crop, "kN").doubt == writing.FAINT


NAMES = ["Sample, Zoë", "Sample, Tom", "Example, Ann"]
IDS = ["s204817", "s204818", "s204871"]


@pytest.mark.parametrize(
    ("text", "roster", "match"),
    [("ZOE SAMPLE", NAMES, NAMES[0]), ("Example Ann", NAMES, NAMES[2]), ("s204818", IDS, IDS[1])],
)
def test_names_and_ids_match_the_roster(reader, text, roster, match):
    reading = reader.read_text(scanned(written(text, height=7)), roster)
    assert reading.candidates[0][0] == match and reading.candidates[0][1] > 0.95 and not reading.doubt


@pytest.mark.parametrize(("text", "roster"), [("Max Other", NAMES), ("s204813", IDS)])
def test_a_stranger_matches_nobody(reader, text, roster):
    assert "nobody" in reader.read_text(scanned(written(text)), roster).doubt


def test_text_is_read_without_a_roster(reader):
    assert reader.read_text(scanned(written("A4271"))).candidates[0][0] == "A4271"
    assert reader.read_text(scanned(empty_box()), NAMES) == BoxReading(())


@pytest.mark.parametrize("shape", [(144, 408, 3), (40, 408)])
def test_a_crop_of_the_wrong_shape_is_refused(shape):
    with pytest.raises(ValueError, match="must be grey and include its margins"):
        has_ink(np.zeros(shape, np.uint8))
