import subprocess
import sys

import pytest

from graders.kinds import NumberKey
from graders.marks import Rules
from probgen.scans.settling import BoxReading, Settled, settle


def settled(key, *candidates, doubt=""):
    def outcome(text):
        mark = NumberKey(key, "kN", signed=True, scale=1).mark(text, Rules())
        return mark.verdict, mark.credit

    return settle(BoxReading(candidates, doubt), outcome)


def test_a_clear_reading_is_exact_whether_right_or_wrong():
    assert settled(84.9, ("84.9", 0.99)) == settled(12, ("84.9", 0.99)) == Settled("84.9", is_exact=True)


def test_a_blank_box_is_settled():
    assert settled(84.9) == Settled("", is_exact=True)


@pytest.mark.parametrize("key", [84.9, 12])
def test_readings_with_one_mark_settle_but_are_not_exact(key):
    assert settled(key, ("84.9", 0.55), ("84.4", 0.44)) == Settled("84.9", is_exact=False)


def test_readings_with_different_marks_are_both_named():
    result = settled(84.9, ("84.9", 0.55), ("34.9", 0.44))
    assert result == Settled("84.9", 'This may be "84.9" or "34.9", and they earn different marks.')


@pytest.mark.parametrize("written", ["34.9", "-84.9", "849"])
@pytest.mark.parametrize("share", [0.001, 0.05, 0.45])
def test_the_key_never_chooses_the_text(written, share):
    assert settled(84.9, (written, 0.99 - share), ("84.9", share)).text == written


def test_a_small_chance_of_being_right_keeps_an_answer_from_being_marked_wrong():
    assert '"84.9"' in settled(84.9, ("34.9", 0.98), ("84.9", 0.01)).doubt


@pytest.mark.parametrize("key", [84.9, 12])
def test_probability_on_no_candidate_counts_against_the_mark(key):
    assert settled(key, ("84.9", 0.7)).doubt == "The writing is not clear enough to read."


@pytest.mark.parametrize(("read", "rival"), [("849", "84.9"), ("84.9", "-84.9")])
def test_a_sign_or_point_that_may_be_lost_goes_to_a_person(read, rival):
    for key in (read, rival):
        assert f'"{rival}"' in settled(float(key), (read, 0.94), (rival, 0.05)).doubt


def test_a_doubt_stands_however_sure_the_text():
    assert settled(84.9, ("84.9", 0.999), doubt="Crossed out.") == Settled("84.9", "Crossed out.")


def test_settling_imports_no_image_library():
    code = "import sys, probgen.scans.settling; sys.exit(bool({'cv2', 'onnxruntime'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
