"""Simulated students on every built-in template.

`python -m tests.problems.marking.simulation [PAPERS] [POLICY]` prints the rates.
A student's answers come from the template's own plan, and not from the stored formulas that marking uses.
"""

import math
import sys
from collections import defaultdict
from random import Random
from statistics import fmean

from graders.marks import POLICIES, Verdict
from probgen.exams.scheme import share_points
from probgen.expressions.formula import formula_of
from probgen.expressions.parsing import parse
from probgen.expressions.quantities import parse_unit, rounded
from probgen.problems.catalogue import template_ids
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.sampling import problem_of, search
from probgen.problems.variants.evaluation import EvaluationError
from probgen.problems.variants.request import Request


class Paper:
    def __init__(self, template_id, seed, policy="fair"):
        template = load_template(template_id)
        found = search(template, str(seed), Request(units="us" if seed % 4 == 3 else "si"))
        self.variant, self.problem = (
            found.variant,
            problem_of(template, str(seed), found),
        )
        self.parts = self.problem.parts
        self.points = share_points(10, [part.weight for part in self.parts])
        self.rules = [POLICIES[policy]] * len(self.parts)

    def marks(self, answers):
        return mark_problem(self.problem, answers, self.rules)

    def score(self, answers):
        return sum(
            mark.credit * points for mark, points in zip(self.marks(answers), self.points, strict=True)
        )

    def unearned(self, answers):
        """The share of the points that goes to parts which are not right."""
        pairs = zip(self.marks(answers), self.points, strict=True)
        return sum(mark.credit * points for mark, points in pairs if mark.verdict != Verdict.RIGHT) / 10

    def numbers(self, names):
        values = self.variant.values
        return sorted(
            name
            for name in names
            if name in self.variant.needed and type(values[name]) is float and values[name]
        )

    @property
    def givens(self):
        return self.numbers(set(self.variant.printed) - set(self.variant.symbolic))

    @property
    def steps(self):
        return self.numbers(self.variant.formulas)

    def answers(self, replaced, figures=4, by_hand=False):
        """With these givens or steps replaced by formulas. None if the working breaks down."""

        def round_step(name, value):
            factor = parse_unit(self.variant.plan.units.get(name, "")).factor
            return rounded(value / factor, 3) * factor if isinstance(value, float) else value

        exact = self.variant.values.with_context(replaced=replaced)
        values = exact.with_context(adjust=round_step) if by_hand else exact
        try:
            answers = [_written(part, exact, values, figures) for part in self.parts]
        except EvaluationError:
            return None
        return None if None in answers else answers

    def with_slips(self, factors, **manner):
        return self.answers(
            {name: formula_of(parse(f"{by} * {name}")) for name, by in factors.items()}, **manner
        )


def _written(part, exact, values, figures):
    if not part.result:
        # A slip in the numbers does not change the shape of a diagram.
        return part.key.as_typed()
    key, value = part.key, values[part.result]
    if isinstance(value, str):
        return value
    if key.number is not None:
        value /= part.si_per_unit
        return f"{value if key.signed else abs(value):.{figures - 1}e}"
    # A formula can be written here only if the slip changes nothing but its coefficient.
    ratios = [
        exact.with_values(sample)[part.result] / part.si_per_unit / right
        for sample, right in zip(key.samples, key.values, strict=True)
        if right
    ]
    is_multiple = ratios and all(math.isclose(ratio, ratios[0], rel_tol=1e-9) for ratio in ratios)
    return f"{ratios[0]:.4f} * ({key.text})" if is_multiple else None


def slip_size(random):
    return round(1 + random.choice((-1, 1)) * random.uniform(0.05, 0.5), 4)


def parts_lost(paper, answers):
    return sum(mark.credit < 1 for mark in paper.marks(answers))


def one_slip(paper, names, random, **manner):
    """For each of `names`, whether a student with a slip in it loses marks on at most one part."""
    sheets = (paper.with_slips({name: slip_size(random)}, **manner) for name in names)
    return [parts_lost(paper, answers) <= 1 for answers in sheets if answers]


def two_slips(paper, random):
    """Whether a student with two slips loses marks on at most two parts."""
    names = paper.givens + paper.steps
    pairs = (random.sample(names, 2) for _ in range(6 if len(names) > 1 else 0))
    sheets = (paper.with_slips({name: slip_size(random) for name in pair}) for pair in pairs)
    return [parts_lost(paper, answers) <= 2 for answers in sheets if answers]


def unworked(paper, classmate, random):
    """Sheets of answers that were not worked out, by how they were made."""

    def sheet(number):
        return [
            random.choice(part.key.options).name
            if part.key.options
            else f"{number(part.key.number or 1):.3g}"
            for part in paper.parts
        ]

    alike = random.choice([1, 10, 50, 100, random.uniform(1, 300), paper.parts[0].key.number or 5])
    givens = [paper.variant.printed[name].number for name in paper.givens] or [1]
    theirs = {part.name: part.key for part in classmate.parts}
    copied = [theirs.get(part.name) for part in paper.parts]
    return {
        "all zeros": sheet(lambda key: 0),
        "all alike": sheet(lambda key: alike),
        "copied from the givens": sheet(lambda key: random.choice(givens)),
        "a classmate's": [
            "" if not key else key.as_typed() if key.number is None else f"{key.number:.4g}" for key in copied
        ],
        "scattered within 5%": sheet(lambda key: key * random.uniform(0.95, 1.05)),
        "scattered within 20%": sheet(lambda key: key * random.uniform(0.8, 1.2)),
        "scattered within 50%": sheet(lambda key: key * random.uniform(0.5, 1.5)),
    }


def simulate(template_id, seeds, policy="fair"):
    """Lists of outcomes, by what is measured."""
    found = defaultdict(list)
    papers = [Paper(template_id, seed, policy) for seed in seeds]
    for number, paper in enumerate(papers):
        random = Random(f"{template_id} {number}")
        found["one given miscopied"] += one_slip(paper, paper.givens, random)
        found["one step wrong"] += one_slip(paper, paper.steps, random)
        found["one slip, answers to 3 figures"] += one_slip(
            paper, paper.givens + paper.steps, random, figures=3
        )
        found["one slip, every step to 3 figures"] += one_slip(
            paper, paper.givens, random, figures=3, by_hand=True
        )
        found["two slips"] += two_slips(paper, random)
        others = [it for it in papers if it is not paper and it.problem.units == paper.problem.units]
        for classmate in others[:4]:
            for name, answers in unworked(paper, classmate, random).items():
                found[name].append(paper.unearned(answers))
    return found


if __name__ == "__main__":
    count, policy = int(sys.argv[1]) if sys.argv[1:] else 10, sys.argv[2] if sys.argv[2:] else "fair"
    results = {name: simulate(name, range(count), policy) for name in template_ids()}
    for measure in next(iter(results.values())):
        outcomes = [outcome for found in results.values() for outcome in found[measure]]
        means = sorted((fmean(found[measure]), name) for name, found in results.items() if found[measure])
        worst = means[:3] if "slip" in measure or measure.startswith("one") else means[:-4:-1]
        listed = ", ".join(f"{name} {mean:.0%}" for mean, name in worst)
        print(f"{measure:36} {fmean(outcomes):6.1%} of {len(outcomes):5}. Worst: {listed}")
