"""A student who drops the course after the exam keeps their paper and their marks."""

from tests.exams.course import Course


def test_a_dropped_student_keeps_their_paper_and_marks(probgen, tmp_path):
    course = Course(tmp_path / "course")
    roster, responses = course.folder / "roster.csv", course.folder / "responses.csv"

    def build(status, *options):
        roster.write_text(f"id,name,status\n1,Ada Sample,Enrolled\n2,Ben Sample,{status}\n")
        return probgen("build", course.exam_file, "--roster", roster, "--out", course.out, *options)

    build("Enrolled")
    key = next(row[2] for row in course.rows("key.csv") if row[:2] == ["2", "1a"])
    responses.write_text(f"student_id,1a\n2,{key}\n")
    probgen("grade", course.out, responses)
    before = course.files()

    warnings = build("Withdrawn").stderr
    assert "1 marked 'Withdrawn'" in warnings and "Their papers are kept" in warnings
    probgen("grade", course.out)
    after = course.files()
    for name in ("papers/2.pdf", "solutions/2.pdf", "key.csv", "grades.csv", "marks.csv"):
        assert after[name] == before[name]
    assert course.rows("grades.csv")[2][2] == "5"
    assert after["papers.pdf"] != before["papers.pdf"]

    assert build("Withdrawn", "--keep-dropped").stderr == ""
    assert course.files()["papers.pdf"] == before["papers.pdf"]
