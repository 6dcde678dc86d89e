from random import Random

import pytest

from probgen.common.page_geometry import Rectangle
from probgen.exams.scanning.samples import write_in
from probgen.scans.synthetic import draw_handwriting
from tests.exams.scanning.papers import PaperExam


@pytest.fixture
def exam(tmp_path, monkeypatch):
    monkeypatch.setenv("PROBGEN_JOBS", "1")
    exam = PaperExam(tmp_path / "course")
    exam.print()
    return exam


@pytest.fixture
def exam_folders(exam):
    return (exam.out,)


@pytest.fixture
def stack(exam):
    """001 has two answers in 1a, and working but no answer for 1b. The second page of 002 has no codes."""
    first, second = exam.sit("001", **{"1a": "60     75", "1b": "", "1c": "P"}), exam.sit("002")
    write_in(first[0], Rectangle(60, 240, 80, 12), draw_handwriting("75 × 2000", 75, Random(0)), Random(0))
    second[1][:, :150] = second[1][:, -150:] = 255
    return exam.save("stack.tif", *first, *second)
