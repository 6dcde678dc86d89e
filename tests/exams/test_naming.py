import unicodedata
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from probgen.exams.build.issuing import version_letters
from probgen.exams.output_files import file_names


def test_versions_go_on_past_z():
    letters = version_letters(703)
    assert [letters[i] for i in (0, 25, 26, 27, 51, 52, 701, 702)] == [
        "A",
        "Z",
        "AA",
        "AB",
        "AZ",
        "BA",
        "ZZ",
        "AAA",
    ]


@pytest.mark.parametrize(
    "paper_id", ["S001", "00123", "a.b@example.edu", "20-117", "学生1", "A 7", "console"]
)
def test_an_ordinary_id_is_its_own_file_name(paper_id):
    assert file_names([paper_id]) == {paper_id: paper_id}


@pytest.mark.parametrize(
    "paper_id",
    [
        "../x",
        "/etc/x",
        "..\\x",
        "C:x",
        "..",
        ".hidden",
        "x.",
        "-rf",
        "NUL",
        "com1.x",
        "a\nb",
        "a\u202eb",
        "x" * 300,
    ],
)
def test_any_other_id_gets_a_plain_name(paper_id):
    name = file_names([paper_id])[paper_id]
    assert name.replace("_", "").replace("-", "").isalnum()
    assert name != paper_id
    assert len(name) < 50


def test_a_late_id_never_takes_a_name_that_is_in_use():
    assert file_names(["AB1"], in_use=["ab1"])["AB1"].casefold() != "ab1"


@given(st.sets(st.text("aAéÉe\u0301/\\.: _", min_size=1, max_size=3) | st.text(min_size=1), max_size=12))
def test_names_are_distinct_and_inside_the_folder_on_every_system(paper_ids):
    names = list(file_names(paper_ids).values())
    assert len({unicodedata.normalize("NFD", name).casefold() for name in names}) == len(paper_ids)
    for name in names:
        assert PureWindowsPath(name).name == PurePosixPath(name).name == name
        assert len(name.encode()) < 240
