import csv
import io
from datetime import date

import pytest

from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from tests.classfiles.workbook_samples import Formatted, ods, ods_cell, ods_from, xls, xlsx

ROWS = [["student_id", "1a", "1b", "2a"], ["0042", "84.9 MPa", "1,25", "-3"], ["0107", '0.5"', "", "12 mm²"]]
CLEAN = {"0042": {"1a": "84.9 MPa", "1b": "1,25", "2a": "-3"}, "0107": {"1a": '0.5"', "2a": "12 mm²"}}
WORKBOOKS = pytest.mark.parametrize("workbook", [xlsx, xls, ods])


def delimited(rows, separator=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(
    ("separator", "line_end"), [(",", "\r\n"), (";", "\r"), ("\t", "\n"), ("|", "\r\r\n")]
)
def test_encodings_separators_and_line_ends(typed, encoding, separator, line_end):
    assert typed(delimited(ROWS, separator, line_end).encode(encoding)) == CLEAN


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("5 µε", "cp1253"), ("σ = 5", "cp1253"), ("5 µm", "cp1252"), ("20 °C", "mac_roman")],
)
def test_symbols_in_a_code_page(typed, text, encoding):
    assert typed(f"id,1a\n42,{text}\n".encode(encoding)) == {"0042": {"1a": text}}


def test_a_count_of_rows_is_not_an_id(typed):
    assert typed("ID,Student ID,1a\n42,107,5\n") == {"0107": {"1a": "5"}}


def test_a_declared_separator(typed):
    assert typed("sep=^\n" + delimited(ROWS, "^")) == CLEAN


@pytest.mark.parametrize("write", [xlsx, xls, ods, delimited])
def test_titles_and_empty_rows_and_columns_whatever_the_name(typed, read, write):
    content = write([["Midterm 1; answers, by ID"], [], *(["", row[0], "", *row[1:]] for row in ROWS), []])
    assert typed(content) == CLEAN
    assert read(content).submissions[1].answers["2a"].place.endswith("class.csv, row 5, column F")


@pytest.mark.parametrize(
    "heading",
    [
        *("1A", "Q1a", "q1_a", "1 (a)", "1.a", "1-a", "1 a", "1a)", "P1(a)", "１ａ", "01a", "1a [MPa]"),
        *("Problem 1 part a (MPa)", "Question 1, Part A", "1a. Find the stress\nin 2b ", "1. (a) A rod …"),
    ],
)
def test_spellings_of_a_part(typed, heading):
    assert typed(delimited([["Student ID", heading, *ROWS[0][2:]], *ROWS[1:]])) == CLEAN


@pytest.mark.parametrize("heading", ["1. A rod is loaded", "11a", "1ab", "1", "3a", "Comments"])
def test_other_columns_are_reported_and_not_read(read, heading):
    responses = read(f"id,{heading},1b\n42,x,5\n")
    assert list(responses.submissions[0].answers) == ["1b"]
    assert f"column B: '{heading}' is not a part of this exam" in responses.notices[0]
    assert "no column is headed 1a, 2a" in responses.notices[1]


def test_a_problem_with_one_part_needs_no_letter(typed):
    assert typed("id,Q2 (kN)\n42,5\n") == {"0042": {"2a": "5"}}


@pytest.mark.parametrize(
    "content",
    [
        "student_id,part,answer\n0042,1a,84.9 MPa\n107,2a,7\n42,Q1 (b),3\n",
        "Email,Problem,Part,Response\none@example.edu,1,a,84.9 MPa\none,1,(b),3\ntwo,2,A,7\n",
        "student_id,part,value,unit\n42,1a,84.9,MPa\n42,1b,3,\n107,2a,7,\n",
        "id,1a,1a unit,1a points,1b,2a\n42,84.9,MPa,2,3,\n107,,MPa,0,,7\n",
        "id,1a,1b,2a\n42,84.9 MPa,3,,\n107,,,7,\n",
        "id,1a,1b,2a\n42,84.9 MPa,3\nid,1a,1b,2a\n107,,,7\n",
    ],
)
def test_other_layouts(typed, content):
    assert typed(content) == {"0042": {"1a": "84.9 MPa", "1b": "3"}, "0107": {"2a": "7"}}


@pytest.mark.parametrize(
    ("text", "read_as"),
    [
        ("σ = 84900", "σ = 84900 kPa"),
        ("84900 (C)", "84900 (C) kPa"),
        ("0.2 GPa", "0.2 GPa"),
        ("steel", "steel"),
    ],
)
def test_a_column_of_units_serves_every_number_that_has_none(typed, text, read_as):
    assert typed(f"id,1a,1a unit\n42,{text},kPa\n") == {"0042": {"1a": read_as}}


@pytest.mark.parametrize(("text", "unit"), [("84900 compression", "kPa"), ("x = 5", "{")])
def test_a_unit_that_cannot_be_joined_to_its_number_is_not_lost(read, text, unit):
    answer = read(f"id,1a,1a unit\n42,{text},{unit}\n").submissions[0].answers["1a"]
    assert (answer.text, unit in answer.doubt) == (text, True)


@pytest.mark.parametrize("heading", ["Unit", "Answer"])
def test_a_column_that_names_no_part_is_reported(read, heading):
    (notice,) = read(f"id,1a,{heading},1b,2a\n42,1,kPa,2,3\n").notices
    assert f"column C: '{heading}'" in notice and "was not read" in notice


def test_what_was_typed_is_untouched(typed):
    texts = {"1a": " 84.90  MPa ", "1b": 'P/A,\n= 3 "in"', "2a": "007"}
    assert typed(delimited([["id", *texts], ["42", *texts.values()]])) == {"0042": texts}


@WORKBOOKS
def test_numbers_percentages_and_dates_in_a_workbook(read, workbook):
    cells = [42.0, 0.1 + 0.2, Formatted(0.07, "0.0%"), Formatted(date(2026, 3, 4), "d-mmm")]
    answers = read(workbook([ROWS[0], cells])).submissions[0].answers
    assert [(answer.text, bool(answer.doubt)) for answer in answers.values()] == [
        ("0.3", False),
        ("7%", False),
        ("2026-03-04", True),
    ]
    assert "3/4" in answers["2a"].doubt


@WORKBOOKS
def test_a_real_number_takes_the_exams_decimal_mark(typed, workbook):
    content = workbook([ROWS[0], [42, 1.234, "1.234"]])
    assert typed(content, decimal_mark=",") == {"0042": {"1a": "1,234", "1b": "1.234"}}


@WORKBOOKS
def test_zeros_that_only_the_format_shows_are_kept(typed, workbook):
    assert typed(workbook([ROWS[0], [Formatted(7, "0000"), 1]]), students=None) == {"0007": {"1a": "1"}}


def test_a_formula_that_was_never_worked_out_is_not_blank(typed):
    assert typed(xlsx([ROWS[0], [42, "=3/4"]])) == {"0042": {"1a": "=3/4"}}


def test_an_answer_that_libreoffice_took_for_a_formula_is_not_blank(typed):
    failed = (
        '<t:table-cell t:formula="of:=-84.9 MPa" o:value-type="string" o:string-value="">'
        "<x:p>Err:509</x:p></t:table-cell>"
    )
    rows = (ods_cell("id") + ods_cell("1a"), ods_cell(42) + failed)
    content = ods_from("".join(f"<t:table-row>{row}</t:table-row>" for row in rows))
    assert typed(content) == {"0042": {"1a": "=-84.9 MPa"}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,1a,1b,2a\n107,1.5,2.5,3\n42,1.5,84,9,3\n", "row 3, column C: .*'84,9'"),
        ("id,1a,1b,2a\n107,1.5,2.5,3\n42,84,9 MPa,1.5,\n", "row 3, column B: .*'84,9 MPa'"),
        ("id,1a,1b,2a,\n42,84,9,1.5,2.5\n", "row 2, column B: .*'84,9'"),
        ("id,1a,1b,2a\n42,84,9,3,\n107,7,12,5,\n", "row 2, column B: every row .*'84,9'"),
        ("id,part,answer,unit\n42,1a,84,9,\n42,1b,0,5,\n", "row 2, column C: every row .*'84,9'"),
        ("id,1a\n42,5 kN, tension\n", "row 2, column C: ' tension' has no heading"),
        ('id,1a,1b\n42,1,"2\n107,3,4\n', "row 2, column C: a quote"),
        ('id,1a,1b\n42,"1,2\n107,3",4\n', "row 2, column B: a quote"),
        ('id,1a,1b\n42,"1,2\n107,"3",4\n', "row 2, column B: a quote"),
        ("id,1a,Q1 (a)\n42,1,2\n", "row 1, column C: .* column B"),
        ("name,1a\nSample Student 01,1\n", "row 1: no row of headings has both a student id"),
        ("id,1a\n42,1\n0042,2\n", "row 3, column A: 0042 .* appears again.*row 2.*--repeats"),
        ("id,part,answer\n42,1a,1\n42,1a,2\n", "row 3, column A: .*part 1a, appears again"),
        ("id,1a\n5,1\n", "row 2, column A: '5' is not on the roster"),
    ],
)
def test_an_ambiguous_file_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("content", ["id,1a,1b\n42,84,9,\n107,1.5,2,\n", "id,1a,1b,\n42,84,9,\n107,1,2,\n"])
def test_a_spare_comma_on_every_row_splits_no_number(typed, content):
    assert typed(content)["0042"] == {"1a": "84", "1b": "9"}


def test_everyone_is_accounted_for(read):
    responses = read("id,name,1a\n42,,1\n42,,1\n107,,\n9010,Sample Student 03,2\n,,3\n")
    assert [each.student.id for each in responses.submissions] == ["0042"]
    assert [student.id for student in responses.absent] == ["0107", "9001"]
    assert [(each.who, each.answers["1a"].text) for each in responses.unmatched] == [("9010", "2"), ("", "3")]
    notices = "\n".join(responses.notices)
    assert "appears 2 times" in notices
    assert "row 5, column A: '9010' is not on the roster. The name is that of 9001" in notices
    assert "row 6: has no id" in notices


@pytest.mark.parametrize("who", ["107,one@example.edu,", "107,,Sample Student 01"])
def test_a_row_that_names_two_students_goes_to_neither(read, who):
    responses = read(f"id,email,name,1a\n9001,,,1\n{who},2\n")
    assert [each.student.id for each in responses.submissions] == ["9001"]
    assert "0107" in responses.unmatched[0].reason
    assert "0042" in responses.unmatched[0].reason


def test_an_email_makes_up_for_a_mistyped_id(read):
    responses = read("student id,email,1a,1b,2a\n24,one@example.edu,1\n")
    assert responses.submissions[0].student.id == "0042"
    assert "'24' is not on the roster, but" in responses.notices[0]


def test_a_login_is_found_only_at_the_domain_that_the_class_uses(typed):
    students = [Student(str(number), "", login=login) for number, login in enumerate("abc")]
    content = "email,1a\na@example.edu,1\nb@example.edu,2\nc@example.org,3\n"
    assert list(typed(content, students=students)) == ["0", "1"]


@pytest.mark.parametrize(("repeats", "text"), [("first", "1"), ("last", "2")])
def test_the_instructor_may_settle_repeats(typed, repeats, text):
    assert typed("id,1a\n42,1\n42,2\n", repeats=repeats) == {"0042": {"1a": text}}


def test_with_versions_the_responses_name_the_students(read):
    content = "student_id,name,Version,1a\n05,Sample,b,1\n6,,Version A,2\nA,,,3\n8,,C,4\n9,,,5\n"
    responses = read(content, students=None, versions=("A", "B"))
    assert [(each.student.id, each.student.name, each.version) for each in responses.submissions] == [
        ("05", "Sample", "B"),
        ("6", "", "A"),
        ("A", "", "A"),
    ]
    assert [each.who for each in responses.unmatched] == ["8", "9"]
    assert "row 5: 8 has version 'C', and the papers are A, B" in responses.notices[1]
