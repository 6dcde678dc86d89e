"""A small exam made by hand, so that every key and mark in the tests can be read off this page.

Paper n (from 1) has: 1a, a stress of 100n MPa, with a usual mistake at 40n; 1b, a signed force of −7n kN;
2a, a length of 1.234n mm; 2b, the choice "steel". The points are 3, 3, 2 and 2.
"""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from graders.kinds import ChoiceKey, NumberKey
from graders.kinds.base import Option
from graders.marks import Mistake
from probgen.classfiles.students import Student
from probgen.common.files import write_atomically
from probgen.exams.record import INDEX, Index, KeyRow, PaperEntry, index_bytes, store_questions
from probgen.exams.scheme import heading_for, outline_of, question_for
from probgen.exams.settings import read_exam_file
from probgen.graphics.shapes import Figure
from probgen.problems.record import Part, Problem

EXAM = """title = "Quiz"
seed = "s"
tolerance = "1%"

[[problem]]
template = "column"
points = 6

[[problem]]
template = "rail"
points = 4
"""
STUDENTS = tuple(Student(f"00{number}", f"Sample Student 0{number}") for number in (1, 2, 3, 4))
HEADER = "student_id,1a,1b,2a,2b\n"
RIGHT = {
    "001": "001,100,-7,1.234,steel\n",
    "002": "002,200,-14,2.468,steel\n",
    "003": "003,300,-21,3.702,steel\n",
    "004": "004,400,-28,4.936,steel\n",
}


def problems(number):
    def problem(name, **keys):
        parts = tuple(Part(part, (f"Find the {part}.",), (), None, key, ("…",)) for part, key in keys.items())
        figure = Figure(10, 10, "A sample figure.")
        return Problem(
            name,
            name.title(),
            "si",
            f"{name}{number}",
            (("A sample.",),),
            None,
            figure,
            parts,
            (),
            (),
            (),
            (),
            5,
        )

    by_area = Mistake("by area", "The load is not shared by area alone.", (40.0 * number,))
    return (
        problem(
            "column",
            stress=NumberKey(100.0 * number, "MPa", False, 100.0, (by_area,)),
            force=NumberKey(-7.0 * number, "kN", True, 7.0),
        ),
        problem(
            "rail",
            gap=NumberKey(1.234 * number, "mm", False, 1.0),
            material=ChoiceKey("steel", (Option("steel", "steel"), Option("concrete", "concrete"))),
        ),
    )


def issue(root, students=STUDENTS, versions=(), first_variant=1):
    """Writes the record of root/exam.toml into root/out."""
    if not (root / "exam.toml").exists():
        write_atomically(root / "exam.toml", EXAM)
    settings = read_exam_file(root / "exam.toml")
    owners = dict.fromkeys(versions) or {student.id: student for student in students}
    entries = []
    for number, (paper_id, student) in enumerate(owners.items(), start=first_variant):
        questions = [question_for(settings, *placed) for placed in enumerate(problems(number))]
        digest = store_questions(root / "out", questions)
        fingerprints = tuple(question.problem.fingerprint for question in questions)
        entries.append(
            PaperEntry(
                id=paper_id,
                student=student,
                file_name=paper_id,
                digest=digest,
                fingerprints=fingerprints,
                keys=tuple(KeyRow(column, "", "", 0, "") for column in ("1a", "1b", "2a", "2b")),
            )
        )
    index = Index(
        settings=settings,
        exam_file="../exam.toml",
        template_files={},
        heading=heading_for(settings),
        notes=(),
        outline=tuple(map(outline_of, problems(1))),
        papers=tuple(entries),
    )
    write_atomically(root / "out" / INDEX, index_bytes(index))
    return root / "out"


def read_rows(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"), newline="")))


@dataclass
class Quiz:
    """An issued exam, and an instructor's ways with it."""

    root: Path
    probgen: object

    @property
    def out(self):
        return self.root / "out"

    def grade(self, rows=None, *flags, name="responses.csv", header=HEADER, status=0, feedback=False):
        words = [*flags, *([] if feedback else ["--no-feedback"])]
        if rows is not None:
            write_atomically(self.root / name, header + rows)
            words.insert(0, self.root / name)
        result = self.probgen("grade", self.out, *words)
        assert result.exit_code == status, result.output
        return result

    def rows(self, name):
        return read_rows(self.out / name)

    def totals(self):
        return [row["total"] for row in self.rows("grades.csv")]

    def mark(self, student_id, part):
        return next(
            row for row in self.rows("marks.csv") if (row["student_id"], row["part"]) == (student_id, part)
        )

    def save_review(self, rows, encoding="utf-8", **dialect):
        with (self.out / "review.csv").open("w", encoding=encoding, errors="replace", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), **dialect)
            writer.writeheader()
            writer.writerows(rows)

    def decide(self, words, note=""):
        first, *rest = self.rows("review.csv")
        self.save_review([first | {"decision": words, "note_to_student": note}, *rest])

    def edit_exam(self, old, new):
        path = self.root / "exam.toml"
        assert old in path.read_text(encoding="utf-8")
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")

    def files(self):
        return {
            path: path.read_bytes() for path in self.out.rglob("*") if path.is_file() and path.name != ".lock"
        }
