"""Turns a numeric key into lettered options. Neither its place nor its rank reveals the right one."""

import math
from random import Random

from graders.kinds.base import Option
from graders.kinds.choice import ChoiceKey
from graders.kinds.number import NumberKey
from graders.marks import Mistake
from probgen.common.errors import InputError
from probgen.expressions.quantities import result_number, rounded
from probgen.notation import plain

MAX_OPTIONS = 8
# Neighbouring options differ by at least this factor, and made-up ones by at most its fourth power.
APART = 1.12
FIGURES = 3


def lettered(key: NumberKey, count: int, random: Random) -> tuple[ChoiceKey, tuple[float, ...]]:
    """The key, and the number that each of its options stands for."""
    if not 2 <= count <= MAX_OPTIONS:
        raise InputError(f"multiple choice takes from 2 to {MAX_OPTIONS} options, not {count}.")
    # The rank is chosen first, because the mistakes tend to fall on one side of the key.
    smaller = random.randrange(count) if key.value else 0
    mistaken = [mistake.values[0] for mistake in key.mistakes]
    random.shuffle(mistaken)
    values = [key.value]
    for is_smaller, wanted in ((True, smaller), (False, count - 1 - smaller)):
        total = len(values) + wanted
        for value in mistaken:
            is_wanted = len(values) < total and (abs(value) < abs(key.value)) == is_smaller
            if is_wanted and _apart(value, values) and not _repeats_key(value, key):
                values.append(value)
        while len(values) < total:
            values.append(_made_up(key, values, is_smaller, random))
    random.shuffle(values)
    options = tuple(
        Option(chr(ord("A") + index), _label(value, key), mistake=_sole_mistake(value, key))
        for index, value in enumerate(values)
    )
    return ChoiceKey(options[values.index(key.value)].name, options, lettered=True), tuple(values)


def _apart(value: float, others: list[float]) -> bool:
    """Magnitudes are compared, because a pair that differs only in sign would reveal the key."""
    sizes = [sorted((abs(value), abs(other))) for other in others]
    return all(large and large >= APART * small for small, large in sizes)


def _repeats_key(value: float, key: NumberKey) -> bool:
    """Whether an angle is near to another form of the key."""
    is_other_form = 0 < key.period / 2 < abs(value - key.value)
    return is_other_form and abs(key.difference(value, key.value)) < (APART - 1) * key.period / 2


def _made_up(key: NumberKey, values: list[float], is_smaller: bool, random: Random) -> float:
    size = abs(key.value) or key.scale / APART**4
    while True:
        size *= APART ** (random.uniform(1.1, 4) * (-1 if is_smaller else 1))
        value = rounded(size, FIGURES)
        if _apart(value, values) and not (_repeats_key(value, key) or _repeats_key(-value, key)):
            # Both signs are equally likely, because otherwise the more common sign would be the key's.
            return (
                value * random.choice((1, -1))
                if key.signed and not key.temperature
                else math.copysign(value, key.value)
            )


def _label(value: float, key: NumberKey) -> str:
    return plain.write_number(result_number(value, key.unit, FIGURES, pad=True))


def _sole_mistake(value: float, key: NumberKey) -> Mistake | None:
    alike = {
        each.name: each
        for each in key.mistakes
        if rounded(each.values[0], FIGURES) == rounded(value, FIGURES)
    }
    return next(iter(alike.values())) if len(alike) == 1 and value != key.value else None
