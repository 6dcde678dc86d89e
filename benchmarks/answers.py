"""Reading and marking typed answers, against pint's parser."""

import time
from collections.abc import Callable, Iterator
from random import Random

import pint

from benchmarks.course import Course
from benchmarks.table import Row
from graders.kinds import NumberKey
from graders.marks import Rules
from probgen.exams.record import open_exam

MOST_PAPERS = 300
WRONG_SHARE = 0.3
ROUNDS = 5


def against_pint(course: Course) -> Iterator[Row]:
    exam, random, rules = open_exam(course.built()), Random(1), Rules()
    questions = (question for name in exam.paper_ids[:MOST_PAPERS] for question in exam.paper(name).questions)
    every_key = (part.key for question in questions for part in question.problem.parts)
    keys = [key for key in every_key if isinstance(key, NumberKey) and key.unit and not key.multiple]
    # pint refuses to multiply a number by "°C".
    keys = [key for key in keys if "°" not in key.unit]
    registry: pint.UnitRegistry[float] = pint.UnitRegistry()
    theirs, ours = [], []
    for _ in range(ROUNDS):
        answers = [(_typed(key, random), key) for key in keys]
        theirs.append(_microseconds_each(lambda text, _: registry.parse_expression(text), answers))
        ours.append(_microseconds_each(lambda text, key: key.mark(text, rules), answers))
    method = (
        f'Answers such as "{answers[0][0]}" to {len(keys):,} of the class\'s keys, {WRONG_SHARE:.0%} of them '
        f"wrong, in one process. The best of {ROUNDS} rounds counts for each, with new digits in every round."
    )
    work = "reading and marking an answer"
    yield Row(work, "pint only parsing it", min(theirs), min(ours), 5, "µs", faster=True, method=method)


def _typed(key: NumberKey, random: Random) -> str:
    factor = random.uniform(0.4, 2.5) if random.random() < WRONG_SHARE else random.uniform(0.995, 1.005)
    return f"{key.value * factor:.5g} {key.unit}"


def _microseconds_each(
    work: Callable[[str, NumberKey], object], answers: list[tuple[str, NumberKey]]
) -> float:
    started = time.perf_counter()
    for text, key in answers:
        work(text, key)
    return 1e6 * (time.perf_counter() - started) / len(answers)
