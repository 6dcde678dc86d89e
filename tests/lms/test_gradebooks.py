"""Each output is read back with the standard library alone, by the rules of the system that imports it."""

import csv
import io
import re
from pathlib import Path

import pytest

from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.exams.grading.regrading import Total
from probgen.lms.gradebooks.fill import fill_gradebook

ROSTERS = Path(__file__).parents[1] / "cases" / "rosters"
CANVAS, MOODLE, PARTICIPANTS, BLACKBOARD, BRIGHTSPACE = EXPORTS = (
    "canvas_gradebook.csv",
    "moodle_grades.csv",
    "moodle_participants.csv",
    "blackboard_gradecenter.xls",
    "brightspace_grades.csv",
)
ID_HEADINGS = ("SIS User ID", "ID number", "Student ID", "OrgDefinedId")
TOTALS = {
    Student("004217", "Zoë"): Total("Zoë", 7.125, 10, 0),
    Student("731", "Mary"): Total("Mary", 0, 10, 2),
    Student("090004", "Hà"): Total("Hà", None, 10, 0),
    Student("004218", "Seán"): Total("Seán", 10, 10, 0),
    Student("555", "Gone"): Total("Gone", 4, 10, 0),
}
MARKS = {"004217": "7.125", "000731": "0", "090004": "", "004218": "10", "010052": ""}


def columns_of(content, separator=","):
    is_blackboard = content.startswith(b"\xff\xfe")
    text = content.decode("utf-16" if is_blackboard else "utf-8-sig")
    rows = csv.reader(io.StringIO(text), delimiter="\t" if is_blackboard else separator, strict=True)
    columns = list(zip(*rows, strict=True))
    assert len({column[0] for column in columns}) == len(columns)
    return {heading: cells for heading, *cells in columns}


def marks_in(columns, heading):
    ids = next(columns[name] for name in ID_HEADINGS if name in columns)
    return {each.lstrip("#"): mark for each, mark in zip(ids, columns[heading], strict=True) if each}


def fill(name, column="Midterm 1", totals=TOTALS, **options):
    return fill_gradebook(ROSTERS / name, totals, column, **options)


def edited(tmp_path, name, change):
    path = tmp_path / name
    path.write_bytes(change((ROSTERS / name).read_bytes().decode()).encode())
    return path


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("column", ["Midterm 1", "HW 2"])
def test_only_the_exams_column_differs(name, column):
    before, after = columns_of((ROSTERS / name).read_bytes()), columns_of(fill(name, column).content)
    (heading,) = (heading for heading in after if column in heading)
    assert marks_in(after, heading) == MARKS
    assert (heading in before) == (column == "HW 2" and name != PARTICIPANTS)
    left_out = ("First Name", "Last Name", "Email") if name == BRIGHTSPACE else ()
    assert [item for item in after.items() if item[0] != heading] == [
        item for item in before.items() if item[0] not in (heading, *left_out)
    ]


@pytest.mark.parametrize("name", EXPORTS)
def test_unmatched_absent_and_unreviewed_students_get_warnings(name):
    review, missing, absent = fill(name).notices
    assert re.fullmatch(r"Marks are still under review.*: 731 \(Mary\)\.", review)
    assert re.fullmatch(r"Graded, but not in the gradebook.*: 555 \(Gone\)\.", missing)
    assert re.findall("[0-9]{6}", absent) == ["090004", "010052"]


@pytest.mark.parametrize("name", EXPORTS)
def test_filling_its_own_output_changes_nothing(name, tmp_path):
    (tmp_path / name).write_bytes(once := fill(name).content)
    again = fill(tmp_path / name)
    assert again.content == once
    assert "students. Filled the column 'Midterm 1" in again.summary


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        (CANVAS, "Student,ID,SIS User ID,SIS Login ID,Section,Midterm 1"),
        (MOODLE, "First name,Last name,ID number,Email address,Midterm 1,Last downloaded from this course"),
        (BLACKBOARD, "Last Name,First Name,Username,Student ID,Midterm 1"),
        (
            BRIGHTSPACE,
            "OrgDefinedId,Username,Midterm 1 Points Grade <Numeric MaxPoints:10>,End-of-Line Indicator",
        ),
    ],
)
def test_the_column_alone(name, headings):
    assert ",".join(columns_of(fill(name, alone=True).content)) == headings


def test_canvas_gets_the_points_possible_and_no_mark_for_its_test_student():
    columns = columns_of(fill(CANVAS).content)
    assert list(columns)[6:9] == ["HW 2 (55002)", "Midterm 1", "Assignments Current Points"]
    assert columns["Midterm 1"] == ["", "10", "7.125", "0", "", "10", "", ""]


def test_canvas_with_semicolons_and_decimal_commas(tmp_path):
    path = edited(tmp_path, CANVAS, lambda text: re.sub(r"(?<=\d)\.", ",", re.sub(",(?! [^ ])", ";", text)))
    columns = columns_of(fill(path).content, ";")
    assert (columns["HW 1 (55001)"][2], columns["Midterm 1"][2]) == ("8,50", "7,125")


def test_blackboard_gets_the_encoding_that_it_gave():
    assert fill(BLACKBOARD).content.startswith('\ufeff"Last Name"\t"First'.encode("utf-16-le"))


def test_grades_already_there_are_replaced_or_kept_with_a_warning():
    filled = fill(MOODLE, "hw 1")
    assert marks_in(columns_of(filled.content), "Assignment: HW 1 (Real)") == {**MARKS, "010052": "7.25"}
    assert "004217 (Zoë Álvarez) from 8.50 to 7.125" in filled.notices[0]
    assert "010052 (小明 王) with 7.25" in filled.notices[1]


@pytest.mark.parametrize("name", [CANVAS, BLACKBOARD, BRIGHTSPACE])
def test_another_maximum_is_pointed_out(name):
    notice = fill(name, "HW 2", {Student("4217", ""): Total("", 30, 40, 0)}).notices[0]
    assert re.search(r"out of 10\S* in the gradebook, but the exam is out of 40", notice)


@pytest.mark.parametrize("name", EXPORTS)
def test_students_known_only_by_email(name):
    totals = {Student(f"{login}@example.edu", ""): Total("", 3, 10, 0) for login in ("xwang", "sobrien")}
    columns = columns_of(fill(name, totals=totals).content)
    marks = marks_in(columns, next(heading for heading in columns if "Midterm" in heading))
    assert [each for each, mark in marks.items() if mark] == ["004218", "010052"]


def test_a_paper_that_is_out_of_less_keeps_its_percentage():
    filled = fill(
        MOODLE, totals={Student("4217", ""): Total("", 6, 8, 0), Student("731", ""): Total("", 6, 10, 0)}
    )
    marks = marks_in(columns_of(filled.content), "Midterm 1")
    assert (marks["004217"], marks["000731"]) == ("7.5", "6")
    assert filled.notices[0].endswith("scaled up to 10: 4217.")


def test_names_stay_text(tmp_path):
    path = edited(tmp_path, MOODLE, lambda text: text.replace("Zoë", "=1+1").replace("Mary_Jo", "'-Jo"))
    columns = columns_of(fill(path, "=Quiz").content)
    assert columns["First name"][:2] == ["'=1+1", "'-Jo"]
    assert "'=Quiz" in columns


@pytest.mark.parametrize(
    ("name", "column", "message"),
    [
        (CANVAS, "Final Grade", "Canvas ignores"),
        (CANVAS, "Current Score", "cannot hold marks"),
        (CANVAS, "ID", "cannot hold marks"),
        (MOODLE, "Course total", "cannot hold marks"),
        (BLACKBOARD, "Total", "cannot hold marks"),
        (BRIGHTSPACE, " ", "cannot hold marks"),
    ],
)
def test_columns_that_cannot_be_filled(name, column, message):
    with pytest.raises(InputError, match=message):
        fill(name, column)


def test_two_columns_of_one_name_are_told_apart_by_their_headings(tmp_path):
    path = edited(tmp_path, CANVAS, lambda text: text.replace("HW 1", "HW 2"))
    with pytest.raises(InputError, match=r"'HW 2 \(55001\)' or 'HW 2 \(55002\)'"):
        fill(path, "HW 2")
    assert marks_in(columns_of(fill(path, "HW 2 (55002)").content), "HW 2 (55002)") == MARKS


@pytest.mark.parametrize(
    ("students", "message"),
    [
        ([Student("1", "")], "has none of the graded students"),
        ([Student("4217", "", "xwang@example.edu")], "could be 004217 .* or 010052"),
        ([Student("4217", ""), Student("zalvarez", "")], "was graded twice"),
    ],
)
def test_marks_never_go_to_a_student_by_a_guess(students, message):
    with pytest.raises(InputError, match=message):
        fill(MOODLE, totals=dict.fromkeys(students, Total("", 1, 10, 0)))


def test_a_plain_roster_is_no_gradebook(tmp_path):
    (tmp_path / "roster.csv").write_text("student_id,name\n4217,A\n")
    with pytest.raises(InputError, match="row 1: these are not the headings of a Canvas"):
        fill(tmp_path / "roster.csv")


def test_the_export_is_never_overwritten(probgen, tmp_path):
    export = edited(tmp_path, CANVAS, str)
    (tmp_path / "exam").mkdir()
    result = probgen(
        "gradebook", tmp_path / "exam", "--roster", export, "--out", tmp_path / "exam/.." / CANVAS
    )
    assert result.exit_code == 2
    assert "never overwritten" in result.stderr
    assert export.read_bytes() == (ROSTERS / CANVAS).read_bytes()


def test_from_building_to_posting(probgen, tmp_path):
    exam, folder, upload = tmp_path / "exam.toml", tmp_path / "out", tmp_path / "upload.csv"
    exam.write_text('title = "Quiz"\nseed = "s"\n[[problem]]\ntemplate = "compound-column"\npoints = 10\n')
    build = ("--roster", ROSTERS / BLACKBOARD, "--out", folder, "--format", "tex", "--no-solutions")
    assert probgen("build", exam, *build).exit_code == 0
    post = ("gradebook", folder, "--roster", ROSTERS / CANVAS, "--out")
    assert "has not been graded" in probgen(*post, upload).stderr

    keys = csv.DictReader(io.StringIO((folder / "key.csv").read_text("utf-8")))
    right = "".join(f"4217,{key['part']},{key['value']}\n" for key in keys if key["student_id"] == "004217")
    (tmp_path / "answers.csv").write_text(f"student_id,part,answer\n{right}731,1a,see over\n", "utf-8")
    assert probgen("grade", folder, tmp_path / "answers.csv").exit_code == 0

    result = probgen(*post, upload)
    assert result.exit_code == 0
    assert re.search("under review.*000731", result.stderr)
    marks = marks_in(columns_of(upload.read_bytes()), "Quiz")
    assert marks == {**dict.fromkeys(MARKS, ""), "004217": "10", "000731": "0"}
    assert probgen(*post, folder / "grades.csv").exit_code == 2


@pytest.mark.parametrize("name", ["Grades.XLSX", "papers.pdf", "record/exam.json", "grading/answers.json"])
def test_no_file_of_the_exam_is_overwritten(probgen, tmp_path, name):
    result = probgen("gradebook", tmp_path, "--roster", ROSTERS / CANVAS, "--out", tmp_path / name)
    assert result.exit_code == 2
    assert "one of the exam's own files" in result.stderr


def blackboard_with(tmp_path, display):
    path = tmp_path / "download.csv"
    path.write_text(
        f"Last Name,First Name,Username,Student ID,Exam [Total Pts: 30 {display}] |77\n"
        "One,S,one,1,\nTwo,S,two,2,\n"
    )
    totals = {Student("1", ""): Total("", 27, 30, 0), Student("2", ""): Total("", None, 30, 0)}
    filled = fill_gradebook(path, totals, "Exam")
    return list(columns_of(filled.content).values())[-1], " ".join(filled.notices)


@pytest.mark.parametrize(
    ("display", "mark", "warning"),
    [
        ("Percentage", "90", "written as percentages"),
        ("Letter", "27", "Primary Display"),
        ("Score", "27", ""),
    ],
)
def test_blackboard_gets_marks_in_the_columns_own_display(tmp_path, display, mark, warning):
    marks, notices = blackboard_with(tmp_path, display)
    assert marks == [mark, ""]
    assert warning in notices and ("Blackboard shows" in notices) == bool(warning)


def test_moodle_cannot_give_a_mark_to_the_student_in_the_row_above(tmp_path):
    path = edited(tmp_path, MOODLE, lambda text: text.replace("004218", ""))
    filled = fill(path, totals=TOTALS | {Student("sobrien@example.edu", ""): Total("", 9, 10, 0)})
    columns = columns_of(filled.content)
    assert columns["ID number"] == ["", "004217", "000731", "090004", "010052"]
    assert columns["Midterm 1"] == ["9", "7.125", "0", "", ""]
    assert "no ID number in Moodle: Seán O'Brien. In the import, map from 'Email" in filled.notices[0]


def test_moodles_export_time_stays_last_in_any_language(tmp_path):
    heading = "Dernier téléchargement depuis ce cours"
    path = edited(tmp_path, MOODLE, lambda text: text.replace("Last downloaded from this course", heading))
    *_, (exam, _), last = columns_of(fill(path, alone=True).content).items()
    assert (exam, last) == ("Midterm 1", (heading, ["1790000000"] * 5))
