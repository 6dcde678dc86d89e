"""The marking scheme of one problem: the points, tolerance and rules that an exam gives each part.

A build uses the settings that are printed on the paper. Grading uses the settings as they are now.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from graders.kinds.base import AnswerKind, RubricItem
from graders.kinds.by_hand import scaled_rubric
from graders.marks import Rules, Tolerance
from graders.units import describe
from probgen.common.errors import InputError, located, suggestion
from probgen.documents.paper import Heading, Question
from probgen.exams.settings import ExamSettings, PartSettings, ProblemSettings, read_tolerance, tolerance_in
from probgen.expressions.quantities import parse_unit
from probgen.notation.tree import Text
from probgen.problems.record import Problem, part_letter

DEFAULT_POINTS = 10
# Points are rounded to one of these steps, in hundredths. A step is too coarse if it moves a part's points
# by more than this fraction.
_STEPS = (100, 50, 25, 10, 5, 1)
_MAX_ROUNDING = 0.21


class PartOutline(NamedTuple):
    """What settings need to know about a part. `unit` is None where the answer is not a number."""

    letter: str
    name: str
    unit: str | None


@dataclass(frozen=True)
class PartScheme:
    """A dropped part keeps the `points` that are printed beside it. Grading leaves them out."""

    points: float
    rules: Rules
    dropped: bool
    # The exam file's, if it has them, or else the problem's own. The rubric adds up to `points`.
    answer: Text
    rubric: tuple[RubricItem, ...]


def marking_scheme(settings: ExamSettings, position: int, problem: Problem) -> tuple[PartScheme, ...]:
    """One for each part of `problem`, which stands at `position` (from 0) on its paper."""
    table = settings.problems[position]
    asked = outline_of(problem)
    with located(f"problem {position + 1}"):
        own = settings_of_parts(table, asked)
        for stated, part, outline in zip(own, problem.parts, asked, strict=True):
            if (stated.rubric or stated.answer is not None) and part.key.widget != "by_hand":
                raise InputError(
                    f"part {outline.letter}: only a part that is marked by hand has a rubric or an answer."
                )
        points = _points(table, [*map(stated_points, own)], [part.weight for part in problem.parts])
        tolerances = [_tolerance(settings, table, *pair) for pair in zip(own, asked, strict=True)]
    rules = {
        tolerance: replace(settings.marking.rules, decimal_mark=settings.decimal_mark, tolerance=tolerance)
        for tolerance in set(tolerances)
    }
    return tuple(
        PartScheme(
            worth,
            rules[tolerance],
            table.drop or stated.drop,
            part.answer if stated.answer is None else (stated.answer,),
            scaled_rubric(rubric_of(stated) or part.key.rubric, worth),
        )
        for worth, tolerance, stated, part in zip(points, tolerances, own, problem.parts, strict=True)
    )


def rubric_of(part: PartSettings) -> list[RubricItem]:
    return [RubricItem(item.points, item.say) for item in part.rubric or ()]


def stated_points(part: PartSettings) -> float | None:
    """A part with a rubric and no points is worth what the rubric adds up to."""
    if part.points is None and part.rubric:
        return round(sum(item.points for item in part.rubric), 2)
    return part.points


def question_for(settings: ExamSettings, position: int, problem: Problem) -> Question:
    scheme = marking_scheme(settings, position, problem)
    return Question(problem, tuple(p.points for p in scheme), tuple(p.rules.tolerance for p in scheme))


def heading_for(settings: ExamSettings) -> Heading:
    instructions = settings.instructions.strip()
    return Heading(settings.title, settings.course, settings.date, instructions, settings.page_size)


def notes_for(settings: ExamSettings) -> tuple[str, ...]:
    """The rules that can cost marks, which a paper must therefore state."""
    notes, rules = [], settings.marking.rules
    if settings.decimal_mark:
        word = "comma" if settings.decimal_mark == "," else "point"
        notes.append(f"Write decimals with a {word}, as in 12{settings.decimal_mark}5.")
    if rules.missing_unit < 1:
        notes.append("Write the unit with every answer that has one.")
    if rules.figures and rules.too_few_figures < 1:
        notes.append(f"Give each answer to at least {rules.figures} significant figures.")
    return tuple(notes)


def outline_of(problem: Problem) -> tuple[PartOutline, ...]:
    def unit(key: AnswerKind) -> str | None:
        return None if key.number is None else "" if key.multiple else key.unit

    return tuple(
        PartOutline(part_letter(i), part.name, unit(part.key)) for i, part in enumerate(problem.parts)
    )


def settings_of_parts(table: ProblemSettings, asked: Sequence[PartOutline]) -> list[PartSettings]:
    found = []
    for part in asked:
        keys = [key for key in table.part if part in _parts_named(key, asked)]
        if len(keys) > 1:
            raise InputError(f"parts '{keys[0]}' and '{keys[1]}' are the same part. Keep one of them.")
        found.append(table.part[keys[0]] if keys else PartSettings())
    return found


def check_settings(settings: ExamSettings, outline: Sequence[Collection[PartOutline]]) -> list[str]:
    """Refuses a setting that applies to no part, and returns a notice for one that misses some parts.

    `outline` holds, for each problem, every part that it has on any paper.
    """
    if len(settings.problems) != len(outline):
        raise InputError(f"has {len(settings.problems)} problems, but the issued papers have {len(outline)}.")
    _require_matching_unit(settings.tolerance, [part for asked in outline for part in asked])
    notices = []
    for number, (table, asked) in enumerate(zip(settings.problems, outline, strict=True), start=1):
        with located(f"problem {number}"):
            for key in table.part:
                if not _parts_named(key, asked):
                    known = [*(part.letter for part in asked), *(part.name for part in asked)]
                    raise InputError(f"has no part '{key}'. {suggestion(key, known)}")
            if table.tolerance:
                _require_matching_unit(table.tolerance, asked)
        text = table.tolerance or settings.tolerance
        covered = [
            part for key, own in table.part.items() if own.tolerance for part in _parts_named(key, asked)
        ]
        for part in asked:
            if part.unit is not None and part not in covered and not tolerance_in(text, part.unit):
                usual = settings.tolerance if tolerance_in(settings.tolerance, part.unit) else "1%"
                notices.append(f'"{text}" cannot apply to {number}{_described(part)}, so "{usual}" does.')
    return notices


def _parts_named(key: str, asked: Collection[PartOutline]) -> list[PartOutline]:
    return [part for part in asked if part.name == key] or [part for part in asked if part.letter == key]


def _described(part: PartOutline) -> str:
    kind = "not a number" if part.unit is None else describe(parse_unit(part.unit).dimension)
    return f"{part.letter} ({kind}{f', in {part.unit}' if part.unit else ''})"


def _require_matching_unit(text: str, asked: Collection[PartOutline]) -> None:
    if not any(tolerance_in(text, part.unit) for part in asked):
        parts = ", ".join(list(dict.fromkeys(map(_described, asked)))[:6])
        raise InputError(
            f'tolerance: "{text}" is {describe(read_tolerance(text).dimension)}, which does not fit {parts}. '
            'Give it in the unit of the answer, or as a percentage such as "1%".'
        )


def _tolerance(
    settings: ExamSettings, table: ProblemSettings, own: PartSettings, part: PartOutline
) -> Tolerance:
    if own.tolerance and part.unit is not None:
        with located(f"part {part.letter}"):
            _require_matching_unit(own.tolerance, [part])
    texts = filter(None, (own.tolerance, table.tolerance, settings.tolerance))
    return next(filter(None, (tolerance_in(text, part.unit) for text in texts)), Tolerance())


def _points(table: ProblemSettings, own: list[float | None], weights: list[float]) -> list[float]:
    stated = round(sum(points or 0 for points in own), 2)
    open_weights = [weight for weight, points in zip(weights, own, strict=True) if points is None]
    usual = DEFAULT_POINTS if open_weights else stated
    total = usual if table.points is None else table.points
    if stated > total or (stated < total and not open_weights):
        raise InputError(
            f"the points of its parts add up to {stated:g}, but the problem has {total:g}. "
            "Change the problem's points to match."
        )
    shares = iter(share_points(total - stated, open_weights) if open_weights else ())
    return [next(shares) if points is None else points for points in own]


def share_points(total: float, weights: Sequence[float]) -> list[float]:
    """Round shares that add up to `total` and are close to the weights: 10 in thirds is 3, 3 and 4."""
    return list(_shares(total, tuple(weights)))


@lru_cache(maxsize=1024)
def _shares(total: float, weights: tuple[float, ...]) -> tuple[float, ...]:
    hundredths = round(total * 100)
    weights = weights if any(weights) else (1.0,) * len(weights)
    fair = [hundredths * weight / sum(weights) for weight in weights]
    candidates = [_in_steps(fair, hundredths, step) for step in _STEPS if hundredths % step == 0]

    def within(shares: list[int], fraction: float) -> bool:
        return all(abs(share - due) <= fraction * due for share, due in zip(shares, fair, strict=True))

    exact = (shares for shares in candidates if within(shares, 1e-9) and not any(s % 25 for s in shares))
    near = (shares for shares in candidates if within(shares, _MAX_ROUNDING))
    return tuple(share / 100 for share in next(exact, None) or next(near, candidates[-1]))


def _in_steps(fair: list[float], total: int, step: int) -> list[int]:
    """By largest remainder. Ties go to the later parts, which build on the earlier ones."""
    shares = [int(round(due / step, 9)) * step for due in fair]
    neediest = sorted(range(len(fair)), key=lambda index: (round(shares[index] - fair[index], 6), -index))
    for index in neediest[: (total - sum(shares)) // step]:
        shares[index] += step
    return shares
