import pytest

from probgen.classfiles.responses import read_responses
from probgen.classfiles.students import Student

CLASS = (
    Student("0042", "Sample Student 01", "one@example.edu", "one"),
    Student("0107", "Sample Student 02", "two@example.edu", "two"),
    Student("9001", "Sample Student 03", "three@example.edu", "three"),
)


@pytest.fixture
def save(tmp_path):
    def save(content, name="class.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    """Reads responses, given as content or as a path, for the parts 1a, 1b and 2a."""

    def read(content, students=CLASS, **options):
        path = save(content) if isinstance(content, str | bytes) else content
        return read_responses(path, ("1a", "1b", "2a"), students, **options)

    return read


@pytest.fixture
def typed(read):
    """The answers that are not blank, as {student id: {part: text}}."""

    def typed(content, **options):
        return {
            each.student.id: {part: answer.text for part, answer in each.answers.items() if answer.text}
            for each in read(content, **options).submissions
        }

    return typed
