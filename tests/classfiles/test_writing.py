import csv
import io
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from probgen.classfiles.table import read_table
from probgen.classfiles.writing import Worksheet, csv_bytes, xlsx_bytes

FORMULAS = ["=1+1", "+SUM(A1)", "-P*L/A", "@cmd", "\t=1", " =1", "-2+3", "{=1}"]


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers():
    values = [*FORMULAS[:-1], -84.9, Decimal("-1.50"), "-1.20000e-05", 0.1 + 0.2, -0.0, None]
    content = csv_bytes([["student_id", "value"], *(["007", value] for value in values)])
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8"))))
    assert {row["student_id"] for row in rows} == {"007"}
    guarded = [f"'{text}" for text in FORMULAS[:-1]]
    assert [row["value"] for row in rows] == [*guarded, "-84.9", "-1.50", "-1.20000e-05", "0.3", "0", ""]


@pytest.mark.parametrize("row_by_row", [False, True])
def test_xlsx_keeps_formulas_as_text_and_numbers_as_numbers(row_by_row):
    rows = iter([["student_id"], [*FORMULAS, "007"], [-84.9, Decimal(2)]])
    content = xlsx_bytes([Worksheet("Grades", rows, "0.00")], row_by_row=row_by_row)
    page = openpyxl.load_workbook(io.BytesIO(content))["Grades"]
    assert [(cell.value, cell.data_type) for cell in page[2]] == [(text, "s") for text in [*FORMULAS, "007"]]
    assert [(cell.value, cell.number_format) for cell in page[3][:2]] == [(-84.9, "0.00"), (2, "0.00")]
    assert page["A1"].font.bold
    assert (page.freeze_panes, page.auto_filter.ref) == ("B2", "A1:I3")


TEXT = st.text(
    st.sampled_from("'=+-@\",;\t\r\n 1a<&µ\x01") | st.characters(categories=["L", "P", "S"]), max_size=8
)


@pytest.mark.parametrize(
    "write",
    [
        csv_bytes,
        lambda rows: xlsx_bytes([Worksheet("Sheet", rows)]),
        lambda rows: xlsx_bytes([Worksheet("Sheet", rows)], row_by_row=True),
    ],
    ids=["csv", "xlsx", "xlsx row by row"],
)
@settings(max_examples=40)
@example([("'=1", "''-1"), ("<r>&</r>", '"a" b'), (' "a', "'-5"), ("1,2\n3,4", "x\r\ny")])
@given(st.lists(st.tuples(TEXT, TEXT), min_size=1, max_size=10))
def test_what_is_written_reads_back_unchanged(tmp_path_factory, write, pairs):
    path = tmp_path_factory.getbasetemp() / "written"
    path.write_bytes(write([["student_id", "a", "b"], *(["007", *pair] for pair in pairs)]))
    table = read_table(path, ("Student ID", "a"))
    assert [(table.text(row, "a"), table.text(row, "b")) for row in table.rows] == pairs
