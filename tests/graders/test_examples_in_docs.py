import doctest
from pathlib import Path

from graders.kinds import number
from graders.parsing import numbers


def test_the_examples_in_the_manual_and_the_docstrings():
    manual = Path(__file__).parents[2] / "docs" / "answers.md"
    runs = [
        doctest.testmod(number),
        doctest.testmod(numbers),
        doctest.testfile(str(manual), False, encoding="utf-8"),
    ]
    assert all(run.attempted and not run.failed for run in runs)
