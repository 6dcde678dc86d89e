"""Class lists as registrars send them: statuses, web pages named .xls, unknown headings and bare names."""

import json
import quopri
from pathlib import Path

import pytest

from probgen.classfiles.roster_columns import Columns, UnclearColumns
from probgen.classfiles.rosters import read_roster
from probgen.common.errors import InputError
from tests.classfiles.workbook_samples import xlsx

CASES = Path(__file__).parents[1] / "cases" / "class_lists"
EXPECTED = json.loads((CASES / "expected.json").read_bytes())
TWO = [("20240011", "Ada Sample"), ("20240012", "Ben Example")]
NAMED = [("ada-sample", "Ada Sample"), ("ben-example", "Ben Example")]


@pytest.fixture
def listed(save):
    def listed(content, *columns, **options):
        roster = read_roster(save(content, "class.xls"), Columns(*columns), **options)
        return [(student.id, student.name) for student in roster.students]

    return listed


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample(name):
    students = read_roster(CASES / name).students
    ids = [student.id for student in students]
    assert EXPECTED[name] in ({"ids": ids}, {"count": len(ids)})
    assert all("sample" in student.name.lower() for student in students)


def with_status(heading, enrolled, dropped):
    return (
        f"id,name,{heading}\n20240011,Ada Sample,{enrolled}\n20240010,Di Sample,{dropped}\n"
        f"20240012,Ben Example,{enrolled}\n"
    )


@pytest.mark.parametrize(
    ("heading", "enrolled", "dropped"),
    [
        *(("Status", "Enrolled", each) for each in ("DROPPED", "Withdrew", "Wait Listed", "Waiting", "W")),
        *(("Reg Status", "**Web Registered**", each) for each in ("Drop/Delete", "Course Withdrawal")),
        ("Enrolment status", "Active", "Not enrolled"),
        ("Enrollment Status", "Enrolled from waitlist", "Cancelled"),
        ("Student Status", "Withdrawal pending", "Inactive"),
        ("Status Note", "", "Withdrawn 09/14/2026"),
        ("Status", "RW", "DD"),
        ("RSTS", "RE", "WL"),
        ("Status", "E", "D"),
        ("Status", "angemeldet", "Warteliste"),
        ("Dropped?", "N", "Y"),
        ("Drop Date", "", "14/09/2026"),
        ("Waitlist Position", "0", "2"),
        ("Enrolled", "Yes", "No"),
        ("Final Grade", "D", "W"),
        ("Remarks", "Dropped quiz 1", "Dropped"),
    ],
)
def test_a_dropped_student_is_left_out_unless_kept(listed, heading, enrolled, dropped):
    assert listed(with_status(heading, enrolled, dropped)) == TWO
    assert len(listed(with_status(heading, enrolled, dropped), keep_dropped=True)) == 3


@pytest.mark.parametrize(
    ("heading", "usual", "other"),
    [
        ("Marital Status", "S", "D"),
        ("Student Status", "I", "D"),
        ("Housing status", "Active", "Waitlisted"),
        ("Section", "C", "D"),
        ("Adviser", "Sample", "Waldrop"),
        ("State", "CA", "DC"),
        ("Status", "Enrolled", "Audit"),
    ],
)
def test_other_columns_drop_nobody(listed, heading, usual, other):
    assert len(listed(with_status(heading, usual, other))) == 3


@pytest.mark.parametrize("column", [("Lab", "Enrolled", "Dropped"), ("Suspended", "", "Yes")])
def test_a_doubtful_status_is_reported(save, column):
    (notice,) = read_roster(save(with_status(*column))).notices
    assert f"'{column[0]}' is '{column[2]}' for 1 student. They get papers" in notice


def test_the_warning_says_how_many_why_and_who():
    (notice,) = read_roster(CASES / "registrar_status.csv").notices
    assert (
        "3 students are left out (1 marked 'Dropped', 1 marked 'Withdrawn', 1 marked 'Waitlisted')" in notice
    )
    assert "900102 (Sample, Ben)" in notice and "--keep-dropped" in notice


@pytest.mark.parametrize("statuses", [("Dropped", "Enrolled"), ("Enrolled", "Dropped")])
def test_a_student_who_changed_section_stays(save, statuses):
    roster = read_roster(save("id,name,status\n7,Ada,{}\n7,Ada,{}\n".format(*statuses)))
    assert (len(roster.students), roster.notices) == (1, ())


HEADINGS = "<tr><th>ID<th>Name"
ADA, BEN = "<tr><td>20240011<td>Ada Sample", "<tr><td>20240012<td>Ben Example"
EXCEL = """<?xml version="1.0"?><ss:Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<ss:Styles><ss:Style ss:ID="z"><ss:NumberFormat ss:Format="00000"/></ss:Style></ss:Styles>
<ss:Worksheet ss:Name="Cover"><ss:Table/></ss:Worksheet><ss:Worksheet ss:Name="List"><ss:Table>
<ss:Row ss:Index="3"><ss:Cell ss:MergeAcross="1"><ss:Data ss:Type="String">Notes</ss:Data></ss:Cell>
<ss:Cell><ss:Data ss:Type="String">ID</ss:Data></ss:Cell>
<ss:Cell><ss:Data ss:Type="String">Name</ss:Data></ss:Cell></ss:Row>
<ss:Row><ss:Cell ss:Index="3" ss:StyleID="z"><ss:Data ss:Type="Number">42</ss:Data></ss:Cell>
<ss:Cell><ss:Data ss:Type="String">Zoë <b>Lee</b> & Park</ss:Data></ss:Cell></ss:Row>
</ss:Table></ss:Worksheet></ss:Workbook>"""


@pytest.mark.parametrize(
    "content",
    [
        f"<table>{HEADINGS}{ADA}{BEN}</table>",
        f"\n <!DOCTYPE html><TABLE>{HEADINGS}{ADA}{BEN}</TABLE>".encode("utf-16"),
        f"<html><table><tr><td>MECH 201<tr><td><table>{HEADINGS}{ADA}{BEN}</table></table>",
        f"<html><table>{HEADINGS}{ADA}</table><h2>Section 2</h2><table>{HEADINGS}{BEN}</table>",
        f"<html><table>{HEADINGS}{ADA}{BEN}</table><p>Wait List<table>{HEADINGS}<tr><td>9<td>Di</table>",
        f"<table>{HEADINGS}{ADA}{BEN}<tr><td colspan=2>Waitlisted Students<tr><td>9<td>Di</table>",
        "<table><tr><th colspan=2>Lab<th>ID<th>Name<tr><td rowspan=2>1<td>x<td><a>20240011</a>"
        "<td>Ada<br>Sample<script>x</script><tr><td>y<td>20240012<td>Ben&nbsp;<b>Ex</b>ample</table>",
        b"MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
        + quopri.encodestring(f"<html><table border=1>{HEADINGS}{ADA}{BEN}</table>".encode()),
        "20240011,Ada Sample\n20240012,Ben Example",
        "Ada Sample\t20240011\r\nBen Example\t20240012\r\n",
        '"20240011";"Ada Sample"\n"20240012";"Ben Example"\n',
        "MECH201,Fall 2026\n\n1,20240011,Ada Sample,F,85\n2,20240012,Ben Example,M,90\n",
        "20240011,Ada,Sample,ada@example.edu\n20240012,Ben,Example,ben@example.edu\n",
        "20240011,Ada Sample,Student,Civil\n20240012,Ben Example,Student,Civil\n",
        "20240011,Ada Sample,Enrolled\n20240013,Cy Sample,Dropped\n20240012,Ben Example,Enrolled\n",
        "S.No,USN,Name\n1,20240011,Ada Sample\n2,20240012,Ben Example\nTotal,40480023,\n",
        "20240011,Ada Sample,14/09/2005\n20240012,Ben Example,2005-01-02\n",
        "20240011 Ada Sample\n20240012   Ben Example\n",
        "1. Ada Sample (20240011)\n2. Ben Example (20240012)\n",
        "| Kennung | Person |\n|---|---|\n| 20240011 | Ada Sample |\n| 20240012 | Ben Example |\n",
        "Lp;Indeks;Osoba;Telefon\n1;20240011;Ada Sample;5550101\n2;20240012;Ben Example;5550102\n",
        "Name,Banner,Mobile\nAda Sample,20240011,5550101\nBen Example,20240012,5550102\n",
        xlsx([[20240011, "Ada Sample"], [20240012, "Ben Example"]]),
        "20240011,Sample,Ada,C,,1,,,ada\n# 9,Sample,Di,C,,1,,,di\n20240012,Example,Ben,audit,,1,,,ben,x,0\n"
        "8,Sample,Ed,Drop,,1,,,ed\n,Sample,Teacher,C,,,,t@example.edu,teacher,x,10\n",
        *(
            f"Sample College\nSl. No.,{headings}\n1,20240011,Ada Sample\n2,20240012,Ben Example\n"
            for headings in (
                *("Matric No.,Name", "NIM,Nama", "Enrollment No,Name of Student", "MSSV,Họ và tên"),
                *("Hall Ticket No,Candidate Name", "학번,이름", "Index Number,Names", "Kennung,Person"),
            )
        ),
    ],
)
def test_every_form_gives_the_same_two_students(listed, content):
    assert listed(content) == TWO


def test_excel_2003_xml_with_gaps_merged_cells_and_padded_numbers(listed):
    assert listed(EXCEL) == [("00042", "Zoë Lee & Park")]


def test_a_web_page_is_read_in_the_encoding_that_it_declares(listed):
    page = f'<meta charset="iso-8859-9"><table>{HEADINGS}<tr><td>7<td>Işıl</table>'
    assert listed(page.encode("iso-8859-9")) == [("7", "Işıl")]


@pytest.mark.parametrize("stem", ["2024/CVE/00", "20.240.01", "1XX24CV00", "CE-24-", "A10"])
def test_ids_of_many_shapes_are_found_and_an_odd_first_name_is_not_a_title(listed, stem):
    students = [(f"{stem}1", "Ada <Sample> *"), (f"{stem}2", "Ben Example"), (f"{stem}3", "Cy Sample")]
    assert listed("\n".join(map(",".join, students))) == students


def test_what_was_inferred_is_said():
    (notice,) = read_roster(CASES / "no_headings.csv").notices
    assert "the ids are taken from column A, and the names are taken from column B" in notice


@pytest.mark.parametrize(
    "content",
    [
        "Ada Sample\nBen Example",
        "Name\nAda Sample\nBen Example\nTotal: 2\n",
        "MECH 201, Fall 2026\n\n- Ada Sample\n- Ben Example\n",
        "Students\n1. Ada Sample\n2) Ben Example\n",
        "Ada\tSample\nBen\tExample\n",
        "S.No,Name,Section\n1,Ada Sample,01\n2,Ben Example,02\n",
        "Last name,First name\nSample,Ada\nExample,Ben\n",
        "Ada Sample\nBen Example\n\nWaitlist\nCy Sample\n",
    ],
)
def test_names_alone(listed, content):
    assert listed(content) == NAMED


def test_an_id_from_a_name_does_not_depend_on_the_rest_of_the_list(listed):
    names = [
        "Sample, Ada",
        "Thị Mẫu",
        "Thi Mau",
        "Thì Mẫu",
        "王小明",
        "王小朋",
        "Seán O'Sample",
        "Cher",
        "नमूना छात्र",
    ]
    whole = listed("\n".join(names))
    assert [name for _, name in whole] == names
    assert len({student_id for student_id, _ in whole}) == len(names)
    assert all(student_id.isascii() for student_id, _ in whole)
    assert listed("\n".join(reversed(names))) == whole[::-1]
    assert [listed(name)[0] for name in names] == whole


def test_a_class_of_names_alone_answers_by_name(save, typed):
    students = read_roster(save("Ada Sample\nBen Example\n")).students
    for heading in ("Name", "student_id"):
        assert typed(f"{heading},1a\nADA  sample,5\nAda,6\n", students=students) == {
            "ada-sample": {"1a": "5"}
        }


def test_responses_may_use_the_registrar_s_heading(typed):
    assert typed("USN,1a\n0042,5\n") == {"0042": {"1a": "5"}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Ada Sample\nBen Example\nada  sample\n", "row 3: 'ada sample' is also the name in row 1"),
        ("id,status\n7,Dropped\n", "no students. 1 student is left out.*--keep-dropped"),
        ("20240011,Ada Sample\n20240012,Ben Example\n20240011,Cy Sample\n", "row 3, column A: .* same id"),
        ("USN,Name of the Student\n1X01,Ada Sample\n,Ben Example\n", "'Ben Example' has no id"),
        (",Ada Sample\n7001,Ben Example\n7002,Cy Sample\n", "row 1, column A: 'Ada Sample' has no id"),
        ("2.02612E+11,Ada Sample\n", "a spreadsheet has rounded"),
        ("<html><body>Please sign in.</body></html>", "no table in it"),
        (f"<table>{HEADINGS}{ADA}<tr><td>2024", "cut short"),
        (EXCEL[:-30], "damaged or cut short"),
        (EXCEL.replace("<ss:Workbook", '<!DOCTYPE a [<!ENTITY b "c">]><ss:Workbook'), "XML entities"),
        (EXCEL.replace('Cell ss:Index="3"', 'Cell ss:Index="999999"'), "2,000 columns"),
        ("<table>" + "<tr><td colspan=9999>x" * 2000, "2,000,000 cells"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(listed, content, message):
    with pytest.raises(InputError, match=message):
        listed(content)


@pytest.mark.parametrize(
    ("content", "doubt", "columns", "students"),
    [
        (
            "5550101,20240011,Ada Sample\n5550102,20240012,Ben Example\n",
            "ids could be in column A or",
            ["B"],
            TWO,
        ),
        ("Foo,Bar,Baz\n5550101,20240011,Ada Sample\n5550102,20240012,Ben Example\n", "'Bar'", ["bar"], TWO),
        (
            "20240011,Al Other,Ada Sample\n20240012,Bo Other,Ben Example\n",
            "names could be",
            ["", ("3",)],
            TWO,
        ),
        ("1,Ada Sample\n2,Ben Example\n", "column A may or may not hold ids", ["none"], NAMED),
        ("Ada Sample,85\nBen Example,90\n", "column B may or may not hold ids", ["none"], NAMED),
        (
            "x=1,?,?\n#1!,Sample,Ada\n",
            "may or may not",
            ["A", ("C", "B"), 2],
            [("1!", "Ada Sample")],
        ),
    ],
)
def test_an_unclear_list_shows_its_rows_and_takes_named_columns(listed, content, doubt, columns, students):
    with pytest.raises(UnclearColumns, match=rf"(?s){doubt}.*row  A.*Ada.*--id-column"):
        listed(content)
    assert listed(content, *columns) == students


def test_a_column_that_is_not_there_is_named(listed):
    with pytest.raises(UnclearColumns, match="has no column 'Z'"):
        listed("id,name\n1,Ada\n", "Z")


@pytest.mark.parametrize(
    ("content", "released_id", "column"),
    [
        ("USN,Name,Email\n1X01,Ada Sample,ada@example.edu\n", "ada@example.edu", "USN"),
        ("ID,Register Number,Name\n5,1X01,Ada Sample\n", "5", "Register Number"),
        ("Student,NIM\nAda Sample,1X01\n", "Ada Sample", "NIM"),
        (
            "# Field order: student_id,last_name,first_name,status,comment,section,recitation,email_address,"
            "user_id\n1X01,Sample,Ada,C,,,,,ada\n",
            "ada",
            "A",
        ),
    ],
)
def test_ids_stay_as_release_0_1_read_them_until_a_column_is_named(
    save, listed, content, released_id, column
):
    roster = read_roster(save(content))
    assert (roster.students[0].id, roster.students[0].other_ids) == (released_id, ("1X01",))
    assert "--id-column" in roster.notices[0]
    assert listed(content, column) == [("1X01", "Ada Sample")]


@pytest.mark.parametrize(
    "content",
    [
        "S/N,Matric No.,Surname,Other Names\n1,20240011,Sample,Ada\n2,20240012,Example,Ben\n",
        "ID,Surname,Other Names,First Name\n20240011,Sample,Mary,Ada\n20240012,Example,,Ben\n",
        "S.No,Roll No,Name\n1,20240011,Ada Sample\n2,20240012,Ben Example\n,Total Students,2\n",
        "Roll No,Name\n20240011,Ada Sample\n20240012,Ben Example\nNo. of students:,2\n",
        "| ID | Name |\n|---|---|\n| 20240011 | Ada Sample |\n| 20240012 | Ben Example |\n",
    ],
)
def test_other_names_are_first_names_and_a_count_or_a_rule_is_no_student(listed, content):
    assert listed(content) == TWO


def test_columns_that_are_lined_up_with_spaces(listed):
    content = """Class list, section 1
ID        NAME          MAJOR  STATUS
--------  ------------  -----  ------
20240011  Sample, Ada          Registered
20240010  Sample, Di    CE     Dropped
20240012  Example, Ben  ME     Registered
"""
    assert listed(content) == [("20240011", "Sample, Ada"), ("20240012", "Example, Ben")]


@pytest.mark.parametrize(
    "note", [" (dropped)", "(Withdrawn)", " [wait list]", " - dropped", " – not enrolled"]
)
def test_a_note_after_a_name_drops_the_student_and_is_no_part_of_the_name(listed, note):
    names = f"Ada Sample\nDi Sample-Test{note}\nBen Example\n"
    assert listed(names) == NAMED
    assert listed(names, keep_dropped=True)[1] == ("di-sample-test", "Di Sample-Test")
    assert listed(f"id,name\n20240011,Ada Sample\n20240010,Di Sample{note}\n20240012,Ben Example\n") == TWO


@pytest.mark.parametrize("name", ["Di Sample (Dee)", "Di Sample-Left", "Di Sample (withdrawal pending)"])
def test_any_other_note_after_a_name_drops_nobody(listed, name):
    assert listed(f"id,name\n20240010,{name}\n") == [("20240010", name)]


@pytest.mark.parametrize("headings", ["", "id,name\n"])
@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#NAME?"])
def test_a_spreadsheets_error_is_not_an_id(listed, headings, error):
    with pytest.raises(InputError, match=f"row {2 + bool(headings)}.*a spreadsheet's error, {error[:-1]}"):
        listed(f"{headings}20240011,Ada Sample\n{error},Di Sample\n20240012,Ben Example\n")
