"""Honest classes and copiers on really issued papers. Run as a script, it prints the rates at greater length.

python -m tests.exams.reports.simulation [CLASSES [SEED]]
"""

import math
import random
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from graders.kinds import NumberKey
from probgen.classfiles.answer_tables import Answer
from probgen.exams.build.issuing import issue_papers
from probgen.exams.grading.grader import Marker, Script
from probgen.exams.reports.collusion import matches
from probgen.exams.settings import ExamSettings
from probgen.problems.record import part_letter

FAMILIES = ("compound-column", "three-pillar-platform", "thermal-rail", "fixed-end-bar")
STUDENTS = 300


def values_of(keys):
    return [getattr(key, "value", 0.0) for key in keys]


class Simulation:
    """Each student's paper is marked once right and `attempts` times wrong. Classes are mixed from those."""

    def __init__(self, seed="simulation", attempts=2):
        problems = [{"template": family} for family in FAMILIES]
        settings = ExamSettings.model_validate({"title": "Simulation", "seed": seed, "problem": problems})
        papers = {paper.version: paper for paper in issue_papers(settings, Path(), STUDENTS).papers}
        self.marker = Marker(SimpleNamespace(paper=lambda entry, worked=True: papers[entry.id]), settings)
        self.random = random.Random(seed)
        self.keys = {
            name: [[part.key for part in question.problem.parts] for question in paper.questions]
            for name, paper in papers.items()
        }
        self.right = {
            name: self.marked(name, [self.worked(keys) for keys in own]) for name, own in self.keys.items()
        }
        self.wrong = {
            name: [
                self.marked(name, [self.slipped(*placed) for placed in enumerate(own)])
                for _ in range(attempts)
            ]
            for name, own in self.keys.items()
        }

    def marked(self, name, problems):
        answers = {
            f"{number}{part_letter(index)}": Answer(text, "")
            for number, texts in enumerate(problems, start=1)
            for index, text in enumerate(texts)
        }
        return self.marker(Script(SimpleNamespace(id=name), name, "", answers))

    def worked(self, keys, values=None):
        """To three figures, and up to 0.3% out from rounding on the way."""
        return [
            f"{value * self.random.uniform(0.997, 1.003):.3g}"
            if isinstance(key, NumberKey)
            else key.as_typed()
            for key, value in zip(keys, values or values_of(keys), strict=True)
        ]

    def slipped(self, position, keys):
        chance, values = self.random.random(), values_of(keys)
        mistakes = [{one.name: one.values[0] for one in getattr(key, "mistakes", ())} for key in keys]
        if chance < 0.25 and (names := sorted({name for known in mistakes for name in known})):
            made = self.random.choice(names)
            return self.worked(
                keys, [known.get(made, value) for known, value in zip(mistakes, values, strict=True)]
            )
        if chance < 0.35:
            # The worst that a misread given can do: land on a classmate's variant, in every part.
            return self.worked(self.keys[self.random.choice(list(self.keys))][position])
        if chance < 0.85:
            factor = self.random.choice(
                [2, 0.5, 4, 0.25, math.pi, *(self.random.lognormvariate(0, 0.4),) * 5]
            )
            start = self.random.randrange(len(keys))
            return self.worked(keys, [*values[:start], *(value * factor for value in values[start:])])
        return self.worked(keys, [value * self.random.lognormvariate(0, 0.5) for value in values])

    def honest_class(self):
        """Each student goes wrong in a problem with their own chance, 40% on average."""
        results = []
        for name, right in self.right.items():
            weakness = self.random.betavariate(2, 3)
            chosen = {
                number: self.random.choice(self.wrong[name]) if self.random.random() < weakness else right
                for number in range(1, len(FAMILIES) + 1)
            }
            results.append(mixed(right, chosen))
        return results

    def has_false_alarm(self):
        return any(match.flagged for match in matches(self.honest_class()))

    def finds_a_copier(self):
        results = self.honest_class()
        place, other = self.random.sample(range(STUDENTS), 2)
        copier, source = results[place].student_id, results[other].student_id
        copy = self.marked(copier, [self.worked(keys) for keys in self.keys[source]])
        results[place] = mixed(
            results[place], dict.fromkeys(self.random.sample(range(1, len(FAMILIES) + 1), 2), copy)
        )
        flagged = {
            (match.student.student_id, match.source.student_id) for match in matches(results) if match.flagged
        }
        return (copier, source) in flagged


def mixed(result, by_problem):
    parts = (
        by_problem.get(part.item.problem, result).parts[index] for index, part in enumerate(result.parts)
    )
    return replace(result, parts=tuple(parts))


if __name__ == "__main__":
    classes = int(sys.argv[1]) if sys.argv[1:] else 400
    simulation = Simulation(*sys.argv[2:3], attempts=10)
    print(f"false alarms: {sum(simulation.has_false_alarm() for _ in range(classes))} of {classes}")
    print(f"copiers found: {sum(simulation.finds_a_copier() for _ in range(classes))} of {classes}")
