"""A kind of answer is one class: this one is defined here, and nothing else knows of it."""

from dataclasses import dataclass, replace

from graders.kinds.base import AnswerKind
from graders.marks import BLANK, Mark, Rules, Verdict
from graders.parsing.errors import Unreadable
from probgen.documents import terminal
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.preview import summary
from probgen.problems.sampling import sample
from probgen.web.answer_boxes import AnswerBox


@dataclass(frozen=True)
class LettersKey(AnswerKind):
    """A set of node letters, in any order."""

    letters: str
    kind: str = "letters"
    widget = "formula"

    def as_typed(self):
        return self.letters

    def _readings(self, typed, decimal_mark):
        if typed and not typed.isalpha():
            raise Unreadable("Give letters.")
        return ["".join(sorted(typed.upper()))] if typed else []

    def _mark(self, typed, rules, carried):
        for reading in self._readings(typed, None):
            return Mark(Verdict.RIGHT, 1, "") if reading == self.letters else Mark(Verdict.WRONG, 0, "")
        return BLANK


def test_a_new_kind_is_marked_previewed_and_shown():
    problem = sample(load_template("thermal-rail/gap"), "1")
    first, *others = problem.parts
    part = replace(first, key=LettersKey("AB"))
    problem = replace(problem, parts=(part, *others))

    def verdicts(typed):
        answers = [typed, *(other.key.as_typed() for other in others)]
        return [mark.verdict for mark in mark_problem(problem, answers, [Rules()] * len(answers))]

    for typed, verdict in {"ba": "right", "AC": "wrong", "": "blank", "12": "unreadable"}.items():
        assert verdicts(typed) == [verdict, *["right"] * len(others)]
    assert part.key.preview("ba") == (True, "read as AB")
    assert summary(problem)["parts"][0]["value"] == "AB"
    assert (AnswerBox.of(part, "1a", "a").unit, AnswerBox.of(part, "1a", "a").options) == ("", ())
    assert terminal.part(part, 0)
