import pytest

from tests.exams.scanning.papers import PaperExam


@pytest.fixture
def unprinted(tmp_path, monkeypatch):
    # A second process would take longer to load the recogniser than to read these few pages.
    monkeypatch.setenv("PROBGEN_JOBS", "1")
    return PaperExam(tmp_path / "course")


@pytest.fixture
def exam(unprinted):
    unprinted.print()
    return unprinted
