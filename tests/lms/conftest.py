from functools import partial

import pytest

from tests.exams.course import Course
from tests.lms.banks import Exported


@pytest.fixture
def exported(tmp_path):
    return partial(Exported, tmp_path)


@pytest.fixture
def quiz(tmp_path):
    """An instructor's folder, with an exam of two problems of two parts each."""
    return Course(tmp_path / "course")
