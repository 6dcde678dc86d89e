"""No file, however large or damaged, gets more than a message."""

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from probgen.classfiles.answer_files import read_answer_file
from probgen.classfiles.responses import read_responses
from probgen.classfiles.rosters import read_roster
from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from tests.classfiles.workbook_samples import ods, ods_cell, ods_from, saved, xls, xlsx, zipped

ROWS = [["student_id", "1a"], ["7", 1.5]]
ODS_ROWS = "".join(f"<t:table-row>{ods_cell(text)}</t:table-row>" for text in ("id", "7"))


def sparse_xlsx(place, value="x"):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"], book.active[place] = "id", "7", value
    book.active[place].number_format = "0.00"
    return saved(book)


def repeated_ods(rows, columns, text="x"):
    cell = f'<t:table-cell t:number-columns-repeated="{columns}"><x:p>{text}</x:p></t:table-cell>'
    return ods_from(f'{ODS_ROWS}<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row>')


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"x" * 20_000_001, "20 MB"),
        (lambda: "id\n" + "1\n" * 200_001, "200,000 rows"),
        (lambda: "id\n" + "1," * 2_001, "row 2, column BXY: .* 2,000 columns"),
        (lambda: "id,name\n" + "," * 2_000_001, "2,000,000 cells"),
        (lambda: "id,name\n1," + "x" * 32_768, "row 2, column B: .* 32,767 characters"),
        (lambda: "id\n" + "1\n" * 20_001, "20,000 students"),
        (lambda: zipped({"content.xml": " " * 50_000_001}), "unpacks to more than"),
        (lambda: sparse_xlsx("XFD1048576"), "row 1048576, column XFD: .* 200,000 rows"),
        (lambda: sparse_xlsx("XFD3"), "2,000 columns"),
        (lambda: repeated_ods(10**9, 1), "200,000 rows"),
        (lambda: repeated_ods(1, 10**9), "2,000 columns"),
        (lambda: repeated_ods(100_000, 1_000), "2,000,000 cells"),
        (lambda: repeated_ods(1, 1, 'a<x:s x:c="9999999999"/>'), "32,767 characters"),
        (lambda: ods_from(ODS_ROWS, '<!DOCTYPE a [<!ENTITY b "c">]>'), "XML entities"),
        (lambda: zipped({"a.csv": "id\n1\n"}), "Unpack it first"),
        (lambda: xlsx(ROWS)[:-40], "is damaged"),
    ],
)
def test_past_a_limit(save, make, message):
    with pytest.raises(InputError, match=message):
        read_roster(save(make()))


@pytest.mark.parametrize(
    "make", [lambda: sparse_xlsx("XFD300000", None), lambda: repeated_ods(10**6, 16384, "")]
)
def test_far_cells_that_are_empty_do_no_harm(save, make):
    assert read_roster(save(make())).students == (Student("7", ""),)


PIECES = [
    *(
        "student_id",
        "ID",
        "Student",
        "name",
        "Email",
        "SIS User ID",
        "Timestamp",
        "version",
        "part",
        "answer",
    ),
    *("1a", "1b", "Problem 1", "(a)", "7", "007", "A", "9/1/26 1:00", "sep=", "é", "²", "\0", "\ufeff"),
    *',,,,;\t:=\n\n\n\r""\' -',
]
TEXTS = st.builds(
    lambda start, pieces, encoding: (start + "".join(pieces)).encode(encoding, errors="replace"),
    st.sampled_from(["", "id,1a,1b\n7,", "Timestamp,id,version,part,answer\n", "1a:"]),
    st.lists(st.sampled_from(PIECES), max_size=30),
    st.sampled_from(["utf-8", "utf-16-le", "cp1252"]),
)
DAMAGED_WORKBOOKS = st.builds(
    lambda content, place, patch: (
        content[: place % len(content)] + patch + content[place % len(content) + 2 :]
    ),
    st.sampled_from(range(3)).map([xlsx(ROWS), xls(ROWS), ods(ROWS)].__getitem__),
    st.integers(0, 6000),
    st.binary(min_size=2, max_size=2),
)


@settings(max_examples=200)
@given(TEXTS | st.binary(max_size=60) | DAMAGED_WORKBOOKS)
def test_any_content_is_read_or_refused_by_name(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "anything"
    path.write_bytes(content)
    for read in (
        lambda: read_roster(path),
        lambda: read_responses(path, ("1a", "1b"), [Student("007", "A")]),
        lambda: read_responses(path, ("1a",), versions=("A",)),
        lambda: read_answer_file(path, ("1a", "1b")),
    ):
        try:
            read()
        except InputError as error:
            assert str(error).startswith(str(path))
