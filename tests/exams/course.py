"""An instructor's folder, for tests that build exams."""

import csv
import shutil
from pathlib import Path

from probgen.classfiles.students import Student
from probgen.exams.build.run import BuildOptions, build_exam
from probgen.exams.record import open_exam

ROD = '[[problem]]\ntemplate = "rod.toml"\n'
TOP = 'title = "Quiz 1"\nseed = "fixed"\n'


def class_of(size):
    return [Student(f"{number:03}", f"Sample Student {number:02}") for number in range(1, size + 1)]


class Course:
    """Builds LaTeX source unless told otherwise, since that is quickest."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.folder, self.exam_file, self.out = folder, folder / "exam.toml", folder / "out"
        self.template = Path(shutil.copy(Path(__file__).with_name("rod.toml"), folder))
        self.write(ROD + ROD)

    def write(self, problems, top=""):
        self.exam_file.write_text(f"{TOP}{top}\n{problems}", encoding="utf-8")

    def edit(self, old, new, path=None):
        path = path or self.exam_file
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), encoding="utf-8")

    def build(self, students=3, *, versions=None, **options):
        students = None if versions else class_of(students) if isinstance(students, int) else students
        options = BuildOptions(**{"format": "tex", **options})
        return build_exam(self.exam_file, self.out, students=students, versions=versions, options=options)

    def roster(self, size):
        path = self.folder / "roster.csv"
        path.write_text("student_id,name\n" + "".join(f"{s.id},{s.name}\n" for s in class_of(size)))
        return path

    def papers(self):
        exam = open_exam(self.out)
        return {paper_id: exam.paper(paper_id) for paper_id in exam.paper_ids}

    def files(self):
        paths = (path for path in self.out.rglob("*") if path.is_file() and path.name != ".lock")
        return {path.relative_to(self.out).as_posix(): path.read_bytes() for path in paths}

    def rows(self, name):
        with (self.out / name).open(encoding="utf-8", newline="") as file:
            return list(csv.reader(file))


def givens(question):
    return {value.name: value.si for value in question.problem.givens}
