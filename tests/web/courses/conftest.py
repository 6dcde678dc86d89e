import pytest

from tests.web.courses.people import invited
from tests.web.exams.conftest import built_course, course, exam, exam_folders, right  # noqa: F401
from tests.web.pages import send_form


@pytest.fixture
def assistant(instructor, new_client):
    return invited(instructor, new_client(), "assistant", "Sample Assistant")


@pytest.fixture
def other_course(instructor, exam):  # noqa: F811
    """The address of a second course, whose one student has the same id as a student of the first."""
    values = {"title": "Other course", "time_zone": "Asia/Tokyo"}
    page = send_form(instructor, instructor.get("/instructor/courses"), values)
    page = send_form(instructor, page, {"pasted": "student_id,name\n001,Sample Student 01"})
    return send_form(instructor, page, {"action": "add"}).url.path.removesuffix("/students")
