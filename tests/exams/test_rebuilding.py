"""Building again: what was issued stays as it was, and nothing that a person wrote is lost."""

from dataclasses import replace

import pytest

from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.exams.build import issuing
from probgen.exams.record import open_exam
from probgen.exams.starter import write_starter
from tests.exams.course import ROD, class_of, givens


def test_building_again_writes_nothing_and_a_lost_file_comes_back_the_same(course):
    course.build(2, format="pdf")
    before = course.files()
    assert course.build(2, format="pdf").written == ()
    (course.out / "papers/001.pdf").unlink()
    (course.out / "papers.pdf").unlink()
    assert course.build(2, format="pdf").written == ("papers/001.pdf", "papers.pdf")
    assert course.files() == before


def test_a_late_student_changes_nobody_elses_paper(course):
    course.write(ROD + 'set = { L = "2 m", A = "500 mm^2" }\nranges = { P = "20..50 kN by 10" }')
    course.build()
    before = course.papers()
    report = course.build([Student("000", "Sample Latecomer"), *class_of(3)[::-1]])
    assert report.issued == ("000",)
    assert report.written == ("papers/000.tex", "solutions/000.tex", "key.csv", "responses-blank.csv")
    after = course.papers()
    assert {name: after[name] for name in before} == before
    assert {givens(paper.questions[0])["P"] for paper in after.values()} == {20e3, 30e3, 40e3, 50e3}


def test_a_student_who_left_is_reported_and_keeps_their_paper(course):
    course.build()
    before = course.papers()
    report = course.build(2)
    assert "No longer on the roster: 003 (Sample Student 03)" in report.notices[0]
    assert (report.exam.departed, course.papers()) == ({"003"}, before)
    assert (course.out / "papers/003.tex").exists()
    assert [row[0] for row in course.rows("responses-blank.csv")] == ["student_id", "001", "002"]
    report = course.build()
    assert (report.issued, report.exam.departed) == ((), set())


def test_a_corrected_name_reprints_only_that_paper(course):
    course.build()
    before = course.papers()["002"]
    first, second, third = class_of(3)
    report = course.build([first, replace(second, name="Sample Corrected"), third])
    assert report.written == ("papers/002.tex", "solutions/002.tex", "key.csv")
    assert course.papers()["002"] == replace(before, student_name="Sample Corrected")


def test_ids_that_lost_their_zeros_are_the_same_students(course):
    course.build()
    report = course.build([replace(student, id=student.id.lstrip("0")) for student in class_of(3)])
    assert (report.issued, report.written) == ((), ())
    assert "1 as 001" in report.notices[0]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"fixed"', '"other"', "the seed has changed"),
        ("Quiz 1", "Quiz 2", 'title was "Quiz 1", and is now "Quiz 2"'),
        ("seed", 'units = "us"\nseed', 'problem 2: units was "si", and is now "us"'),
        ("seed", 'tolerance = "2%"\nseed', 'problem 1: tolerance was "1%", and is now "2%"'),
        ("seed", 'decimal_mark = ","\nseed', 'decimal_mark was not set, and is now ","'),
        (ROD, ROD + "points = 4\n", "problem 1: points was not set, and is now 4"),
        (ROD, ROD + 'set = { L = "2 m" }\n', "problem 1: set.L was not set"),
        (ROD, ROD + 'parts = ["a"]\n', "problem 1: parts was not set"),
        (ROD, ROD + ROD, "the number of problems was 2, and is now 3"),
        (ROD, "", "the number of problems was 2, and is now 1"),
        ("rod.toml", "thermal-rail", 'problem 1: template was "rod.toml"'),
    ],
)
def test_an_edit_to_issued_papers_needs_force(course, old, new, reason):
    course.build(2)
    files, papers = course.files(), course.papers()
    course.edit(old, new)
    with pytest.raises(InputError, match=f"(?s){reason}.*--force"):
        course.build(3)
    assert course.files() == files

    course.build(2, force=True)
    forced = course.papers()
    assert forced["001"] != papers["001"]
    assert open_exam(course.out / "superseded/1").paper("001") == papers["001"]
    course.out = course.folder / "fresh"
    course.build(2)
    assert course.papers() == forced


def test_an_edited_template_file_needs_force(course):
    course.build()
    course.edit("is pulled", "is stretched", course.template)
    with pytest.raises(InputError, match=r"the template rod\.toml has been edited"):
        course.build()
    course.build(force=True)
    assert "is stretched" in (course.out / "papers/001.tex").read_text(encoding="utf-8")


def test_changing_from_a_roster_to_versions_needs_force(course):
    course.build()
    with pytest.raises(InputError, match="they were issued to a roster"):
        course.build(versions=2)
    course.build(versions=2, force=True)
    assert sorted(path.name for path in (course.out / "papers").iterdir()) == ["A.tex", "B.tex"]


def test_an_edit_that_changes_no_paper_is_accepted(course):
    course.write(ROD + 'set = { L = "2 m", A = "500 mm^2" }\nranges = { P = "20..50 kN by 10" }\n')
    course.build(4)
    course.edit("title", "# A comment\ntitle", course.template)
    course.edit('"rod.toml"', '"./rod.toml"\npoints = 10\ntolerance = "1.0 %"')
    course.edit('by 10" }', 'by 10" }\n[problem.part.b]\ndrop = true\n[marking]\nwrong_sign = 0.5')
    report = course.build(4, force=False)
    assert report.written == ()
    assert open_exam(course.out).settings.marking.wrong_sign == 0.5


def test_built_in_templates_are_not_consulted_for_what_was_issued(course, monkeypatch):
    course.write('[[problem]]\ntemplate = "thermal-rail"')
    course.build(2)
    questions = course.papers()["001"].questions
    load = issuing.load_template
    monkeypatch.setattr(issuing, "load_template", lambda *_: load("rod.toml", course.folder))
    assert course.build(3).issued == ("003",)
    monkeypatch.delattr(issuing, "load_template")
    course.edit("Quiz 1", "Quiz 2")
    course.build(3, force=True)
    assert course.papers()["001"].questions == questions


def test_forcing_removes_solutions_that_it_does_not_reprint_and_spares_grades(course):
    course.build(2, format="pdf")
    (course.out / "grades.csv").write_text("grades")
    course.edit('"fixed"', '"other"')
    report = course.build(1, force=True, solutions=False)
    assert [name for name in course.files() if name.endswith((".pdf", ".tex"))] == ["papers/001.tex"]
    assert (course.out / "grades.csv").read_text() == "grades"
    assert "grades.csv is untouched" in report.notices[0]


def test_answers_typed_into_the_blank_sheet_are_never_overwritten(course):
    course.build()
    sheet = course.out / "responses-blank.csv"
    course.edit("001,", "001,84.9", sheet)
    typed = sheet.read_bytes()
    assert course.build().notices == ()
    assert "has been typed into" in course.build(4).notices[0]
    course.edit(ROD, "")
    (course.out / ".printed.json").unlink()
    course.build(4, force=True)
    assert sheet.read_bytes() == typed


def test_edited_source_stays_until_its_paper_changes_and_is_then_kept_aside(course):
    course.build()
    source = course.out / "papers/001.tex"
    course.edit("Find the stress", "Work out the stress", source)
    edited = source.read_bytes()
    assert "edited by hand, and is left as it is" in course.build(4).notices[0]
    assert source.read_bytes() == edited
    course.edit("Quiz 1", "Quiz 2")
    report = course.build(4, force=True)
    copy = course.out / "superseded/edited/papers/001.tex"
    assert copy.read_bytes() == edited
    assert any(str(copy) in notice for notice in report.notices)
    assert b"Quiz 2" in source.read_bytes()


def test_a_print_file_that_someone_changed_is_kept_aside(course):
    course.build(1, format="pdf", solutions=False)
    (course.out / "papers.pdf").write_bytes(b"with a cover\nsheet")
    assert "Your copy is now" in course.build(2, format="pdf", solutions=False).notices[0]
    assert course.files()["superseded/edited/papers.pdf"] == b"with a cover\nsheet"


def test_forcing_points_out_pdfs_compiled_from_the_old_source(course):
    course.build(1)
    (course.out / "papers/001.pdf").write_bytes(b"compiled by hand")
    course.edit('"fixed"', '"other"')
    assert "show the old papers: papers/001.pdf." in course.build(1, force=True).notices[1]


def test_links_reprint_papers_without_changing_the_record(course):
    options = {"format": "pdf", "solutions": False}
    course.build(2, **options)
    record = course.files()["record/exam.json"]
    report = course.build(2, links={"001": "https://example.edu/private"}, **options)
    assert report.written == ("papers/001.pdf", "boxes.csv", "papers.pdf")
    assert course.files()["record/exam.json"] == record
    assert b"private" not in course.files()[".printed.json"]
    assert course.build(2, **options).written == ()


def test_a_new_layout_reprints_without_force(course):
    course.build(1)
    (layout,) = write_starter(course.folder, "latex")
    course.edit("seed", f'layout = "{layout.name}"\nseed')
    course.edit(r"\end{document}", r"Our own layout \end{document}", layout)
    assert course.build(1).written == ("papers/001.tex", "solutions/001.tex")
    assert b"Our own layout" in course.files()["papers/001.tex"]


def test_forcing_names_a_student_who_has_left_and_keeps_their_old_paper(course):
    course.build()
    before = course.papers()["003"]
    course.edit('"fixed"', '"other"')
    notices = " ".join(course.build(2, force=True).notices)
    assert "No longer on the roster: 003 (Sample Student 03). They get no new paper" in notices
    assert open_exam(course.out / "superseded/1").paper("003") == before
