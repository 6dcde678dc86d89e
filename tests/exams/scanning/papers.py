"""A small exam whose keys can be read off this page, and ways to sit it on paper.

On every paper, 1a is 75 MPa, 1b is 0.75 mm, and 1c is a sketch. On page 2, 2a is a choice to tick, 2b is a
letter, and 2c is a number.
"""

from random import Random

from PIL import Image

from probgen.exams.scanning.samples import filled_pages
from tests.exams.course import ROD, Course
from tests.exams.grading.samples import read_rows

PROBLEMS = f"""{ROD}points = 6
set = {{ L = "2 m", A = "600 mm^2", P = "45 kN" }}

[problem.part.sketch]
by_hand = true
ask = "Sketch the rod."
points = 2
rubric = [{{ points = 1.5, say = "Load shown" }}, {{ points = 0.5, say = "Support shown" }}]

[[problem]]
template = "three-pillar-platform/safe-load"
points = 6

[problem.part.b]
multiple_choice = 4
"""


class PaperExam(Course):
    def __init__(self, folder, top=""):
        super().__init__(folder)
        self.write(PROBLEMS, top)

    def print(self, students=3, **options):
        return self.build(students, **{"format": "pdf", "solutions": False, **options})

    def right_answers(self, paper_id):
        rows = (row for row in read_rows(self.out / "key.csv") if row["student_id"] == paper_id)
        keys = {row["part"]: row["value"] for row in rows}
        return keys | {"1a": "75", "1b": "0.75", "2c": f"{float(keys['2c']):.0f}"}

    def sit(self, paper_id, **changes):
        answers = self.right_answers(paper_id) | changes
        return list(filled_pages(self.out, paper_id, answers, Random(0)))

    def save(self, name, *pages):
        first, *rest = (page if isinstance(page, Image.Image) else Image.fromarray(page) for page in pages)
        first.save(self.folder / name, **({"save_all": True, "append_images": rest} if rest else {}))
        return self.folder / name

    def listed(self):
        rows = read_rows(self.out / "scans.csv")
        return [(it["file"], it["file_page"], it["student_id"], it["page"], it["status"]) for it in rows]

    def marks(self, student_id):
        return {
            row["part"]: row for row in read_rows(self.out / "marks.csv") if row["student_id"] == student_id
        }

    def verdicts(self, student_id):
        return {part: row["verdict"] for part, row in self.marks(student_id).items()}
