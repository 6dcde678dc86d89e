import pytest

from tests.exams.course import Course


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path / "course")
