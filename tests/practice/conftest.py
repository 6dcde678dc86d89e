import pytest

from probgen.practice.exercise import Exercise
from probgen.problems.preview import one_variant


@pytest.fixture(autouse=True)
def progress_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PROBGEN_PROGRESS", str(tmp_path / "progress.json"))
    return tmp_path / "progress.json"


@pytest.fixture(scope="session")
def rail():
    """It would lengthen by 14.4 mm, and has a stress of −96 MPa with no gap and −56 MPa with it."""
    settings = ("L=30 m", "g=6 mm", "T_1=10 degC", "T_2=50 degC", "E=200 GPa", "alpha=12e-6 /degC")
    parts = ("free_expansion", "stress_no_gap", "stress")
    return Exercise.of(one_variant("thermal-rail/gap", "1", "si", settings, parts)[1], "thermal-rail/gap")
