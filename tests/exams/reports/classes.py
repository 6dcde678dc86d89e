"""Results made directly, for the reports that need nothing else."""

from graders.marks import Mark, Rules, Verdict
from probgen.exams.grading.results import Item, PartResult, StudentResult


def part(column, credit=1.0, *, key=1.0, value=None, verdict=None, diagnosis="", typed="", worth=1.0):
    verdict = verdict or (Verdict.MISTAKE if diagnosis else Verdict.RIGHT if credit == 1 else Verdict.WRONG)
    mark = Mark(verdict, credit, f"Told: {diagnosis}", value=value, diagnosis=diagnosis)
    item = Item(int(column[0]), f"template {column[0]}", f"Problem {column[0]}", column[1], "Find it.")
    return PartResult(column, item, typed, "", mark, worth, f"{key:g}", key, Rules())


def student(number, parts, name="", paper=None):
    return StudentResult(
        f"S{number}", name, paper or f"S{number}", tuple(parts), sum(one.worth for one in parts)
    )


def class_of(credits, columns=("1a", "1b", "2a")):
    return [student(number, list(map(part, columns, row))) for number, row in enumerate(credits)]
