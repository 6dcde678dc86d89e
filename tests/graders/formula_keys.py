"""Formula keys whose values come from plain Python, and not from the reader under test."""

import random

from graders.kinds import FormulaKey
from graders.marks import Mistake
from graders.parsing.formulas import Variable
from graders.units import AREA, EXPANSION, FORCE, FORCE_PER_LENGTH, LENGTH, STRESS, TEMPERATURE, TIME

SAMPLES = 6
# By a symbol's name, or else by its first letter.
QUANTITIES = {
    "omega": (TIME.power(-1), 20),
    "alpha": (EXPANSION, 1e-5),
    "dT": (TEMPERATURE, 40),
    "g": (LENGTH.over(TIME.power(2)), 9.8),
    "q": (FORCE_PER_LENGTH, 1e4),
    "A": (AREA, 1e-3),
    "E": (STRESS, 1e11),
    **dict.fromkeys("PW", (FORCE, 1e4)),
    **dict.fromkeys("LHhbdt", (LENGTH, 1)),
}


def formula_key(names, dimension, right, signed=True, text="", positive="", **mistakes):
    rng = random.Random(names)
    variables = []
    for name in names.split():
        kind, size = QUANTITIES.get(name) or QUANTITIES[name[0]]
        variables.append(Variable(name, kind, tuple(size * rng.uniform(0.6, 1.8) for _ in range(SAMPLES))))

    def values(formula):
        return tuple(map(formula, *(variable.samples for variable in variables)))

    named = tuple(Mistake(name, f"You made {name}.", values(wrong)) for name, wrong in mistakes.items())
    return FormulaKey(text, dimension, tuple(variables), values(right), signed, named, positive=positive)
