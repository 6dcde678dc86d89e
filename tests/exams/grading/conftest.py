import pytest

from tests.exams.grading.samples import Quiz, issue


@pytest.fixture
def quiz(tmp_path, probgen):
    issue(tmp_path)
    return Quiz(tmp_path, probgen)
