"""Keeping the papers of homework and quizzes in step with the course's roster."""

from probgen.classfiles.writing import excel_csv_bytes
from probgen.web.courses.courses import exams_of
from probgen.web.courses.students import roster
from probgen.web.exams.library import HostedExam
from probgen.web.exams.rules import load_rules
from probgen.web.site import Site
from probgen.web.staff.builds import ROSTER, ROSTER_CHOICES, Build


def can_follow_roster(site: Site, exam: HostedExam) -> bool:
    """The site does not know the options with which an exam was built in a terminal."""
    workspace = site.exams.workspace_of(exam)
    return workspace is not None and (workspace / ROSTER).exists()


def follow_roster(site: Site, course_id: str) -> list[HostedExam]:
    """Return the exams whose papers are behind the roster, and build each again with it.

    A build that is running already is left alone, so the pages that show these exams call this too.
    """
    exams = exams_of(site, course_id)
    with site.database.reading() as connection:
        students = [one for one in roster(connection, course_id) if one.active]
        following = [exam for exam in exams if load_rules(connection, exam.id).follows_roster]
    rows = [(one.student_id, one.name, one.email) for one in students]
    behind = [
        exam
        for exam in following
        if students and (len(students) != len(exam.enrolled) or not all(one.sits(exam) for one in students))
    ]
    content = excel_csv_bytes([("student_id", "name", "email"), *rows]) if behind else b""
    for workspace in filter(None, map(site.exams.workspace_of, behind)):
        # A build that failed with this roster would fail again. Its page says why.
        if (workspace / ROSTER).read_bytes() != content and (build := Build(workspace)).state != "running":
            build.run(site, {ROSTER: content, ROSTER_CHOICES: b"{}"})
    return behind
