"""A first build: its files, and what the exam file's settings do to the papers."""

import io
from decimal import Decimal

import pytest
from pypdf import PdfReader

from graders.marks import Tolerance
from probgen.classfiles.students import Student
from probgen.common import parallel
from probgen.common.errors import InputError
from probgen.exams.build.issuing import issue_papers
from probgen.exams.grading.grader import Grader
from probgen.exams.record import open_exam
from probgen.exams.settings import read_exam_file
from tests.exams.course import ROD, Course, class_of, givens

# Nine variants in all.
NARROW = ROD + 'set = { L = "2 m" }\nranges = { P = "20..40 kN by 10", A = "400..600 mm^2 by 100" }\n'


def pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def test_the_command_writes_the_files_of_the_interface(course, probgen):
    result = probgen("build", course.exam_file, "--roster", course.roster(2), "--out", course.out)
    assert (result.exit_code, result.stderr) == (0, "")
    files = course.files()
    assert {name for name in files if not name.startswith(("record/", "."))} == {
        *("papers/001.pdf", "papers/002.pdf", "solutions/001.pdf", "solutions/002.pdf"),
        *("papers.pdf", "key.csv", "responses-blank.csv", "boxes.csv"),
    }
    first, second = pages(files["papers/001.pdf"]), pages(files["papers/002.pdf"])
    assert "Sample Student 02" in second[0]
    assert pages(files["papers.pdf"]).index(second[0]) == len(first) + len(first) % 2
    assert course.rows("responses-blank.csv") == [
        ["student_id", "1a", "1b", "2a", "2b"],
        ["001", "", "", "", ""],
        ["002", "", "", "", ""],
    ]


def test_the_key_follows_from_each_students_own_givens(course):
    course.build()
    header, *rows = course.rows("key.csv")
    assert header[:4] == ["student_id", "part", "value", "unit"]
    key = {(student, part): (float(value), unit) for student, part, value, unit, *_ in rows}
    assert len(key) == 12
    for student, paper in course.papers().items():
        for number, given in enumerate(map(givens, paper.questions), start=1):
            stress = given["P"] / given["A"]
            assert key[student, f"{number}a"] == (pytest.approx(stress / 1e6, rel=1e-5), "MPa")
            assert key[student, f"{number}b"] == (pytest.approx(stress * given["L"] / 200e6, rel=1e-5), "mm")


def test_versions_as_source_without_solutions(course, probgen):
    flags = ("--versions", 2, "--format", "tex", "--no-solutions", "--out", course.out)
    assert probgen("build", course.exam_file, *flags).exit_code == 0
    assert [name for name in sorted(course.files()) if name.endswith((".tex", ".pdf"))] == [
        "papers/A.tex",
        "papers/B.tex",
    ]
    assert course.rows("responses-blank.csv") == [["student_id", "version", "1a", "1b", "2a", "2b"]]
    assert {row[0] for row in course.rows("key.csv")[1:]} == {"A", "B"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "either --roster FILE or --versions N"),
        (("--versions", 2, "--roster", "roster.csv"), "either --roster FILE or --versions N"),
        (("--versions", 0), "from 1 to 50,000 papers"),
        (("--versions", 10**12), "from 1 to 50,000 papers"),
        (("--roster", "absent.csv"), "absent.csv"),
    ],
)
def test_bad_flags_exit_with_2_and_leave_nothing(course, probgen, flags, message):
    result = probgen("build", course.exam_file, "--out", course.out, *flags)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not course.out.exists()


def test_the_output_is_the_same_whatever_the_number_of_cores(course, tmp_path, monkeypatch):
    other = Course(tmp_path / "other")
    monkeypatch.setattr(parallel, "MIN_POOL_SECONDS", 0)
    for each, jobs in ((course, "1"), (other, "2")):
        monkeypatch.setenv("PROBGEN_JOBS", jobs)
        each.write(NARROW)
        each.build(7, format="pdf", solutions=False)
    assert course.files() == other.files()


def test_no_givens_repeat_even_where_a_template_is_used_twice(course):
    course.write(NARROW + NARROW)
    assert course.build(4).notices == ()
    drawn = [tuple(givens(q).values()) for paper in course.papers().values() for q in paper.questions]
    assert len(set(drawn)) == 8


def test_the_order_of_the_roster_decides_nothing(course, tmp_path):
    other = Course(tmp_path / "other")
    for each, students in ((course, class_of(8)), (other, class_of(8)[::-1])):
        each.write(NARROW)
        each.build(students)
    assert course.papers() == other.papers()


def test_too_few_variants_are_reported_and_the_build_goes_on(course):
    course.write(NARROW + NARROW)
    (first, _) = course.build(10).notices
    assert "problem 1 (rod.toml) has too few distinct variants" in first
    papers = course.papers().values()
    assert len({tuple(givens(q).values()) for paper in papers for q in paper.questions}) == 9
    assert all(givens(paper.questions[0]) != givens(paper.questions[1]) for paper in papers)


def test_settings_reach_the_paper(course):
    course.write(
        ROD + 'units = "us"\npoints = 7\nparts = ["b"]\n'
        f'{ROD}set = {{ P = "33 kN" }}\n[problem.part.a]\npoints = 8\ntolerance = "600 kPa"\n',
        top='course = "ME 201"\ndate = 2030-03-04\npage_size = "letter"\ntolerance = "2%"',
    )
    course.build(1)
    paper = course.papers()["001"]
    heading, (first, second) = paper.heading, paper.questions
    assert (heading.course, heading.date, heading.page_size) == ("ME 201", "4 March 2030", "letter")
    assert [(part.name, part.key.unit) for part in first.problem.parts] == [("elongation", "in")]
    assert (first.points, second.points) == ((7,), (8, 2))
    assert second.tolerances == (Tolerance(0.6, relative=False), Tolerance(0.02))
    assert givens(second)["P"] == 33_000


def test_multiple_choice_for_a_problem_or_a_part(course):
    course.write(
        f"{ROD}multiple_choice = true\n[problem.part.a]\nmultiple_choice = false\n"
        f"{ROD}[problem.part.stress]\nmultiple_choice = 3\n"
    )
    course.build(1)
    keys = [part.key for question in course.papers()["001"].questions for part in question.problem.parts]
    assert [len(getattr(key, "options", ())) for key in keys] == [0, 5, 3, 0]


def test_multiple_choice_passes_over_the_variants_in_which_a_part_is_a_formula(course):
    course.write('[[problem]]\ntemplate = "fixed-end-bar/formulas"\nmultiple_choice = true\n' * 2)
    course.build(6, solutions=False)
    problems = [question.problem for paper in course.papers().values() for question in paper.questions]
    kinds = {part.key.kind for problem in problems for part in problem.parts if part.name == "stress_ratio"}
    assert kinds == {"choice", "formula"}


def test_a_pool_gives_each_of_its_templates_to_someone(course):
    course.write('[[problem]]\npool = ["rod.toml", "thermal-rail"]\npoints = 12\n')
    report = course.build(10, solutions=False)
    questions = [paper.questions[0] for paper in course.papers().values()]
    assert {question.problem.template for question in questions} == {"rod", "thermal-rail/gap"}
    assert {sum(question.points) for question in questions} == {12}
    assert len(report.exam.columns) == max(len(question.points) for question in questions) > 2


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ('[[problem]]\ntemplate = "thermal-rial"', "thermal-rail"),
        ('[[problem]]\npool = ["rod.toml", "absent.toml"]', "absent.toml: cannot be read"),
        (ROD + 'parts = ["c"]', "has no part 'c'"),
        (ROD + 'parts = ["a", "stress"]', "'stress' is chosen twice"),
        (ROD + 'set = { Q = "1 kN" }', "'Q'"),
        (ROD + 'set = { P = "1 m" }', "a force"),
        (ROD + 'tolerance = "1 kN"', '"1 kN" is a force'),
        (ROD + "[problem.part.c]\npoints = 1", "has no part 'c'"),
    ],
)
def test_a_fault_in_a_problem_is_named_and_nothing_is_written(course, problem, message):
    course.write(ROD + problem)
    with pytest.raises(InputError, match=f"exam.toml: problem 2: .*{message}"):
        course.build()
    assert not course.out.exists()


def test_ids_stay_inside_the_folder_and_apart(course):
    ids = ["../../escape", "a/b", "a_b", "CON", "ab", "AB", "=1+1"]
    report = course.build([Student(each, "Sample Student") for each in ids], solutions=False)
    assert len({path.name.casefold() for path in (course.out / "papers").iterdir()}) == len(ids)
    assert {path.parent for path in course.folder.parent.rglob("*.tex")} == {course.out / "papers"}
    assert "for '../../escape'" in report.notices[0]
    assert course.rows("responses-blank.csv")[-1][0] == "'=1+1"


def test_a_name_that_no_font_has_is_warned_of_at_every_build(course):
    students = [Student("1", "Sample \U0010fffd")]
    for _ in range(2):
        assert "U+10FFFD" in course.build(students, format="pdf", solutions=False).notices[0]


def test_papers_issued_in_memory_are_those_of_a_build(course):
    course.write(NARROW)
    issued = issue_papers(read_exam_file(course.exam_file), course.folder, 6)
    assert not course.out.exists()
    course.build(versions=6)
    assert issued.papers == list(course.papers().values())


def test_the_bounds_worked_out_from_key_csv_are_within_the_tolerance(course):
    course.build(4, solutions=False)
    grader = Grader(open_exam(course.out))
    for student, part, value, *_ in course.rows("key.csv")[1:]:
        for factor, verdict in (("0.99", "right"), ("1.01", "right"), ("1.0101", "wrong")):
            marked = grader.grade(student, {part: str(Decimal(value) * Decimal(factor))})
            assert [it.verdict for it in marked.parts if it.column == part] == [verdict]
