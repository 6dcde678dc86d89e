import pytest

from tests.web.exams.conftest import built_course, course, exam, exam_folders, right  # noqa: F401
from tests.web.lti.launches import choose, connection_code, enter_code, launch, register
from tests.web.lti.lms import Lms


@pytest.fixture
def unregistered(new_client):
    visitor = new_client()
    with Lms("http://testserver", lambda: visitor.get("/lti/jwks").json()) as lms:
        yield lms


@pytest.fixture
def lms(unregistered, instructor):
    assert register(instructor, unregistered.values).status_code == 200
    return unregistered


@pytest.fixture
def teacher(lms, instructor, new_client):
    """The LMS's instructor, who has connected the first course."""
    client = new_client()
    page = enter_code(client, launch(client, lms, "teacher"), connection_code(instructor))
    assert page.url.path == "/instructor/courses/first"
    return client


@pytest.fixture
def link(teacher, lms, exam):  # noqa: F811
    """The LMS's link to the exam, which is open."""
    exam.set(opens="2030-01-10T11:00")
    return choose(teacher, lms, exam.address.rpartition("/")[2])
