"""Hand-made problems, exported and read back."""

from dataclasses import replace

from probgen.documents.paper import Heading, Paper, Question
from probgen.exams.settings import ExamSettings
from probgen.lms.canvas import export_canvas
from probgen.lms.moodle import export_moodle
from probgen.lms.question_bank import make_bank
from probgen.problems.record import Part
from tests.documents.samples import sample_problem
from tests.lms.readers import read_canvas, read_moodle

AWKWARD = r"""<b>A & B</b> ]]> {1:NUMERICAL:=7} {#1} ~50% #2 &lt; \(x\) $$y$$ "q" \} \\"""


def part(key, ask="Find it.", **fields):
    return Part(ask, (ask,), (), None, key, ("the answer",), **fields)


def problem_of(*keys, **fields):
    parts = (key if isinstance(key, Part) else part(key, f"Find {at}.") for at, key in enumerate(keys))
    return replace(sample_problem(), parts=tuple(parts), **fields)


class Exported:
    """A bank of one problem. `table` is its entry in the exam file, and `top` the rest of that file."""

    def __init__(self, folder, *problems, table=None, **top):
        data = {"title": "Quiz", "seed": "s", "problem": [{"template": "t", **(table or {})}], **top}
        settings = ExamSettings.model_validate(data)
        heading = Heading(settings.title, instructions=settings.instructions)
        self.bank = make_bank([Paper(heading, (Question(each, (), ()),)) for each in problems], settings)
        self.notices = " ".join(self.bank.notices)
        self._path = folder / "exported"

    def moodle(self):
        ((self.category, questions),) = read_moodle(self._written(export_moodle)).items()
        return questions

    def canvas(self):
        return read_canvas(self._written(export_canvas))

    def items(self):
        return [items[0] for _, _, items in self.canvas().groups]

    def _written(self, exporter):
        export = exporter(self.bank)
        self.notices += " ".join(export.notices)
        self._path.write_bytes(export.content)
        return self._path
