import shutil

import pytest

from tests.exams.course import Course
from tests.web.exam_client import ExamClient, right_answers


@pytest.fixture(scope="session")
def built_course(tmp_path_factory):
    course = Course(tmp_path_factory.mktemp("built"))
    course.write('[[problem]]\ntemplate = "rod.toml"\npoints = 10\n' * 2)
    course.build(3)
    return course


@pytest.fixture
def course(tmp_path, built_course):
    """Students 001 to 003, each with parts 1a, 1b, 2a and 2b of five points each."""
    course = Course(tmp_path / "course")
    shutil.copytree(built_course.folder, course.folder, dirs_exist_ok=True)
    return course


@pytest.fixture
def exam_folders(course):
    return (course.out,)


@pytest.fixture
def right(course):
    return {student: right_answers(paper) for student, paper in course.papers().items()}


@pytest.fixture
def exam(instructor, client):
    return ExamClient(instructor, client)
