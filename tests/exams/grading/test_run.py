from dataclasses import replace

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from probgen.common.errors import InputError
from probgen.exams.grading.grader import Grader
from probgen.exams.grading.regrading import Total, read_totals
from probgen.exams.record import open_exam
from probgen.exams.reports.sheets import grades_csv
from tests.exams.grading.samples import RIGHT, STUDENTS, Quiz, issue

MIXED = '001,0.1 GPa,-7000 N,1.234,Steel\n002,80,14,,concrete\n003,333,no idea,"3,702",steel\n'


def feedback_text(quiz, student_id):
    return " ".join(PdfReader(quiz.out / "feedback" / f"{student_id}.pdf").pages[0].extract_text().split())


def test_grades_hold_points_for_each_part(quiz):
    quiz.grade(MIXED)
    assert (quiz.out / "grades.csv").read_text(encoding="utf-8").splitlines() == [
        "student_id,name,1a,1b,2a,2b,total,out_of,percent,status",
        "001,Sample Student 01,3,3,2,2,10,10,100,",
        "002,Sample Student 02,0,0,0,0,0,10,0,",
        "003,Sample Student 03,0,0,0,2,2,10,20,2 to review",
        "004,Sample Student 04,,,,,,10,,absent",
    ]


def test_each_kind_of_miss_is_told_apart(quiz):
    quiz.grade(MIXED)
    assert [row["verdict"] for row in quiz.rows("marks.csv")[4:11]] == [
        *("mistake", "mistake", "blank", "wrong"),
        *("wrong", "unreadable", "review"),
    ]
    assert quiz.mark("002", "1a")["reason"] == "The load is not shared by area alone."
    assert quiz.mark("001", "1a")["read_as"] == "100 MPa"


def test_the_bounds_of_the_tolerance_are_right(quiz):
    quiz.grade("001,101,-6.93,,\n002,202.01,-13.85,,\n")
    assert quiz.totals()[:2] == ["6", "0"]


def test_unknown_and_missing_students_are_reported(quiz):
    warnings = quiz.grade(RIGHT["001"] + RIGHT["002"] + RIGHT["003"] + "999,1,2,3,steel\n").stderr
    assert "999" in warnings and "004 (Sample Student 04)" in warnings
    assert "999" in quiz.grade().stderr


def test_a_duplicate_student_needs_a_rule(quiz):
    rows = RIGHT["001"] + "001,1,1,1,concrete\n"
    assert "--repeats" in quiz.grade(rows, status=2).stderr
    quiz.grade(rows, "--repeats", "first")
    assert quiz.totals()[0] == "10"


def test_the_version_picks_the_key(tmp_path, probgen):
    issue(tmp_path, versions=("A", "B"))
    quiz = Quiz(tmp_path, probgen)
    header = "student_id,name,version,1a,1b,2a,2b\n"
    result = quiz.grade("07,X,A,100,-7,,\n08,Y,b,100,-14,,\n09,Z,Q,100,-7,,\n", header=header)
    assert "version 'Q'" in result.stderr
    quiz.grade("7,X,A,100,-7,1.234,\n../10,W,B,200,,,\n", header=header, name="late.csv", feedback=True)
    grades = [(row["student_id"], row["version"], row["total"]) for row in quiz.rows("grades.csv")]
    assert grades == [("07", "A", "8"), ("08", "B", "3"), ("../10", "B", "3")]
    assert [path.parent.name for path in tmp_path.rglob("*.pdf")] == ["feedback"] * 3


def test_a_grader_marks_as_the_command_does(quiz):
    quiz.grade("001,101.5,7,x,steel\n", "--tolerance", "2%", "--drop", "2b", "--override", "001", "2a", "1")
    exam = open_exam(quiz.out)
    grader = Grader(exam)
    results = [grader.grade("001", {"1a": "101.5", "1b": "7", "2a": "x", "2b": "steel"})]
    results += [grader.marker(grader.script(student.id, None)) for student in exam.students[1:]]
    assert [(result.total, result.out_of) for result in results[:2]] == [(4, 8), (None, 8)]
    assert grades_csv(exam, results) == (quiz.out / "grades.csv").read_bytes()


def test_totals_are_kept_for_gradebooks(quiz):
    with pytest.raises(InputError, match="has not been graded"):
        read_totals(quiz.out)
    quiz.grade(MIXED)
    totals = read_totals(quiz.out)
    assert totals["003"] == Total("Sample Student 03", 2, 10, 2)
    assert totals["004"].points is None


def test_typed_text_stays_text_in_every_file(tmp_path, probgen):
    issue(tmp_path, [replace(STUDENTS[0], name="=<b>bold</b>")])
    quiz = Quiz(tmp_path, probgen)
    quiz.grade("001,=cmd(),@x,#panic() *a*,steel\n", feedback=True)
    assert quiz.rows("grades.csv")[0]["name"] == "'=<b>bold</b>"
    assert [row["typed"] for row in quiz.rows("review.csv")[:2]] == ["'=cmd()", "'@x"]
    workbook = CalamineWorkbook.from_path(quiz.out / "grades.xlsx")
    assert workbook.get_sheet_by_name("Grades").to_python()[1][:7] == ["001", "=<b>bold</b>", 0, 0, 0, 2, 2]
    assert workbook.get_sheet_by_name("Marks").to_python()[1][3] == "=cmd()"
    assert "#panic() *a*" in feedback_text(quiz, "001")


def test_only_feedback_that_changes_is_typeset_again(quiz):
    def written():
        return {path.stem: path.stat().st_mtime_ns for path in (quiz.out / "feedback").iterdir()}

    quiz.grade(MIXED, feedback=True)
    first = written()
    assert sorted(first) == ["001", "002", "003"]
    assert (
        "out of date: 1" in quiz.grade(None, "--override", "002", "1a", "2", "--note", "Good start.").stderr
    )
    quiz.grade(feedback=True)
    assert [name for name, time in written().items() if time != first[name]] == ["002"]
    assert "Good start." in feedback_text(quiz, "002")
    quiz.grade(RIGHT["001"], "--replace", feedback=True)
    assert list(written()) == ["001"]


def test_grades_edited_by_hand_are_set_aside(quiz):
    quiz.grade(MIXED)
    (quiz.out / "grades.csv").write_bytes(b"my own changes")
    assert "--override" in quiz.grade().stderr
    assert b"my own changes" in quiz.files().values()
    assert quiz.totals()[0] == "10"


def test_bad_input_changes_nothing(quiz, probgen):
    assert "no answers yet" in quiz.grade(status=2).stderr
    quiz.grade(MIXED)
    before = quiz.files()
    for flags in (["--drop", "9z"], ["--tolerance", "wide"], ["--override", "001", "1a", "99"]):
        assert flags[0] in quiz.grade(RIGHT["004"], *flags, status=2).stderr
    assert "written by grading" in probgen("grade", quiz.out, quiz.out / "grades.csv").stderr
    for folder in (quiz.out, quiz.root):
        assert "the exam's own files" in probgen("grade", quiz.out, folder).stderr
    assert probgen("grade", quiz.out, quiz.root / "missing.csv").exit_code == 2
    assert quiz.files() == before


def test_a_folder_that_is_not_an_exam_is_left_alone(tmp_path, probgen):
    result = probgen("grade", tmp_path, "responses.csv")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "probgen build" in result.stderr


def test_a_drop_that_leaves_papers_unequal_is_reported(tmp_path, probgen):
    pool = 'pool = ["thermal-rail/gap", "thermal-rail/welded"]'
    (tmp_path / "exam.toml").write_text(f'title = "T"\nseed = "s"\n[[problem]]\n{pool}\n', encoding="utf-8")
    quiz = Quiz(tmp_path, probgen)
    probgen("build", tmp_path / "exam.toml", "--versions", "12", "--out", quiz.out, "--format", "tex")
    keys = [row for row in quiz.rows("key.csv") if row["part"] != "1c"]
    rows = "".join(f"{key['student_id']},{key['student_id']},{key['part']},{key['value']}\n" for key in keys)
    assert "compare" not in quiz.grade(rows, header="student_id,version,part,answer\n").stderr
    # Only the gap's problem has more than two parts. Without those, everyone has all that their paper offers.
    result = quiz.grade(None, "--drop", "1c", "--drop", "1d")
    assert "to 10 points, so compare 'percent'" in result.stderr and "Mean 10 out of 10" in result.stdout
