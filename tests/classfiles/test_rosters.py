from pathlib import Path

import pytest

from probgen.classfiles.rosters import read_roster
from probgen.classfiles.students import Student, StudentFinder
from probgen.common.errors import InputError

EXPORTS = sorted((Path(__file__).parents[1] / "cases" / "rosters").iterdir())
FIVE = [
    ("004217", "Zoë Álvarez"),
    ("000731", "Mary_Jo Lee & Park"),
    ("090004", "Thị Hà Nguyễn"),
    ("004218", "Seán O'Brien"),
    ("010052", "小明 王"),
]


def listed(path):
    return [(student.id, student.name) for student in read_roster(path).students]


@pytest.mark.parametrize("path", EXPORTS, ids=lambda path: path.name)
def test_every_export_gives_the_same_five_students(path):
    assert listed(path) == FIVE
    roster = read_roster(path)
    assert roster.notices == ()
    finder = StudentFinder(roster.students, "example.edu")
    assert {finder.find(text).id for text in ("4217", "zalvarez", "ZAlvarez@example.edu")} == {"004217"}


@pytest.mark.parametrize(
    "content",
    [
        "student_id,name\n007,Sample One\n",
        "Name,ID\nSample One,007",
        "Name,ID,Score\nSample One,007,5\nTotal,,5\n",
        "STUDENT NUMBER;Full name\r007;Sample One\r",
        "Student #|Surname|Given name\n007|One|Sample\n",
        "Vorname;Nachname;ID-Nummer\nSample;One;007\n",
        "Matrikelnummer,Name,Vorname\n007,One,Sample\n",
        'MECH 201, class list\n\n,student_id,,name\n,,,\n,="007",,  Sample\u00a0 One \n',
        "student_id,name\n'007,Sample One\nTotal,1\n",
        "student_id,name\n007,Sample One\nPrinted on 14 September\n",
        "```\nID,student_id,name\n1,007,Sample\x07 One\n```\n",
        "Student,Name\n007,Sample One\n",
        "sid,name,role\n007,Sample One,Student\n1,Sample Teacher,Teacher\n",
    ],
)
def test_other_layouts(save, content):
    assert listed(save(content)) == [("007", "Sample One")]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Zoë Álvarez", "cp1252"),
        ("Seán O’Brien", "cp1252"),
        ("Zoë Müller", "mac_roman"),
        ("José Müller", "cp850"),
        ("Michał Wąsik", "cp1250"),
        ("Мария Иванова", "cp1251"),
    ],
)
def test_a_guessed_code_page_is_reported(save, name, encoding):
    roster = read_roster(save(f"student_id,name\n1,{name}\n".encode(encoding)))
    assert roster.students[0].name == name
    assert f"'{name}' on line 2" in roster.notices[0]


def test_a_stray_byte_does_not_spoil_the_utf8_around_it(save):
    content = "student_id,name\n1,Zoë Álvarez ".encode() + b"O\x92Brien\n"
    assert listed(save(content)) == [("1", "Zoë Álvarez O’Brien")]


def test_a_login_that_looks_like_a_total_is_a_student(save):
    assert listed(save("login,name\nsum,Sample One\n")) == [("sum", "Sample One")]


def test_a_missing_id_falls_back_on_the_email(save):
    roster = read_roster(save("ID number,Email address\n,one@example.edu\n"))
    assert roster.students == (Student("one@example.edu", "", "one@example.edu"),)
    assert "row 2, column A: is empty" in roster.notices[0]


def test_a_repeated_row_counts_once(save):
    roster = read_roster(save("student_id,name\n1,A\n1,A\n"))
    assert len(roster.students) == 1
    assert "row 3: repeats row 2" in roster.notices[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("student_id,name\n", "has no students"),
        ("1,Sample One\n", "column A may or may not hold ids"),
        ("student_id,name\nab,A\nAB,B\n", "row 3, column A: .* same id .* row 2"),
        ("student_id,name\n1,A\n,B\n", "row 3, column A: 'B' has no id"),
        ("student_id,name\n1,One, Sample\n", "row 2, column C: ' Sample' has no heading"),
        ("student_id,name\n2.02612E+11,A\n", "row 2, column A: a spreadsheet has rounded"),
        ('student_id,name\n1,"A\n2,B\n', "row 2, column B: a quote"),
        ("student_id,name\n1,A\0B\n", "line 2 holds a zero byte"),
        (b"%PDF-1.7\n", "neither plain text nor a workbook"),
    ],
)
def test_refusals_name_the_place_and_cause(save, content, message):
    with pytest.raises(InputError, match=message):
        read_roster(save(content))


@pytest.mark.parametrize(
    "text",
    ["0042", "42", "42.0", " 042 ", "#0042", "'0042", "００４２", "\u200b42", "ONE@example.edu", "one"],
)
def test_finding_a_student(text):
    student = Student("0042", "A", "one@example.edu")
    assert StudentFinder([student, Student("420", "B")]).find(text) == student


@pytest.mark.parametrize("text", ["", "43", "4.2", "Sample One", "one@example.org", "042", "90"])
def test_a_student_is_never_found_by_a_near_match(text):
    students = [
        Student("0042", "Sample One", login="one"),
        Student("42", "B", other_ids=("90",)),
        Student("090", "C"),
    ]
    assert StudentFinder(students, "example.edu").find(text) is None
