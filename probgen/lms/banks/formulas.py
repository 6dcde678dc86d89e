"""A formula part, asked as a number: the formula's value at stated values of its symbols.

Options to choose from would give the formula away, both here and for the parts that go on to use it.
"""

import math
from dataclasses import replace

from graders.keys import FormulaKey, NumberKey
from graders.units import Dimension
from probgen.errors import CheckError
from probgen.formulas.evaluation import evaluator
from probgen.formulas.numerals import exact_number, result_number, rounded
from probgen.formulas.parsing import parse
from probgen.formulas.tree import names_in
from probgen.formulas.typesetting import operator, row, symbol
from probgen.notation.tree import Text
from probgen.problems.record import Part, Problem, UnitSystem
from probgen.quantities import Quantity, parse_unit, printed_unit

FIGURES = 3
# Of each kind, the smallest comes first.
_USUAL_UNITS = {
    "si": "mm m mm² N kN kPa MPa GPa N/m kN/m kN/m³ kg kg/m³ rad/s m/s²",
    "us": "in ft in² lb kip psi ksi lb/ft kip/ft lb/ft³ rad/s ft/s²",
}
_BASE_UNITS = {"si": ("N", "m", "s", "°C"), "us": ("lb", "in", "s", "°F")}
# Below this many of a unit, the next smaller one reads better.
_FEWEST = {"ft": 3}


class _Values(dict[str, float]):
    def varied(self, name: str, value: float) -> "_Values":
        return _Values({**self, name: value})


def as_number(problem: Problem, part: Part, key: FormulaKey) -> Part | None:
    """None if a quantity has no unit that can be written, as with the root of a length."""
    dimensions = (key.dimension, *(variable.dimension for variable in key.variables))
    if any(exponent % 1 for dimension in dimensions for exponent in dimension):
        return None
    tree, sample = parse(key.text), _sample(problem, key)
    exact = _Values({variable.name: variable.samples[sample] for variable in key.variables})
    if not math.isclose(evaluator(tree)(exact), key.values[sample], rel_tol=1e-6):
        raise CheckError(f"{problem.template}: the formula {key.text} does not give the values of its key.")
    stated = {
        variable.name: _in_usual_unit(exact[variable.name], variable.dimension, problem.units)
        for variable in key.variables
        if variable.name in names_in(tree) or symbol(variable.name) in part.hint
    }
    value = evaluator(tree)(_Values({name: quantity.si for name, quantity in stated.items()}))
    number_key = _number_key(key, sample, value, problem.units)
    return replace(
        part,
        ask=(*part.ask, *_request(stated)),
        # What comes before the hint about the sign lists the symbols.
        hint=part.hint[-1:],
        key=number_key,
        answer=(*part.answer, "\u00a0=\u00a0", result_number(number_key.value, number_key.unit)),
    )


def _sample(problem: Problem, key: FormulaKey) -> int:
    """The first is the variant's own, which will not do if another part asks for that very number."""
    asked = [
        abs(part.key.value * part.si_per_unit) for part in problem.parts if isinstance(part.key, NumberKey)
    ]
    asked += [abs(value * part.si_per_unit) for part in problem.parts for value in part.option_values]
    is_asked = any(math.isclose(abs(key.values[0]), value, rel_tol=1e-6) for value in asked)
    return 1 if is_asked else 0


def _number_key(key: FormulaKey, sample: int, value: float, units: UnitSystem) -> NumberKey:
    unit = _in_usual_unit(value, key.dimension, units).unit
    factor = parse_unit(unit).factor
    # The mistakes are known only at the sample, so they move with the key when its values are rounded.
    shift = value / key.values[sample] if key.values[sample] else 1.0
    mistakes = tuple(replace(each, values=(each.values[sample] * shift / factor,)) for each in key.mistakes)
    scale = max(map(abs, key.values)) / factor or 1.0
    return NumberKey(value / factor, unit, key.signed, scale, mistakes, positive=key.positive)


def _in_usual_unit(si: float, dimension: Dimension, units: UnitSystem) -> Quantity:
    fitting = [unit for unit in _USUAL_UNITS[units].split() if parse_unit(unit).dimension == dimension]
    if not fitting:
        powers = zip(_BASE_UNITS[units], dimension, strict=True)
        fitting = [printed_unit("*".join(f"{base}^{power:g}" for base, power in powers if power))]
    large_enough = [unit for unit in fitting if abs(si) / parse_unit(unit).factor >= _FEWEST.get(unit, 1)]
    unit = (large_enough or fitting[:1])[-1]
    return Quantity(rounded(si / parse_unit(unit).factor, FIGURES), unit)


def _request(stated: dict[str, Quantity]) -> Text:
    pieces: Text = (" Work in symbols, then enter the value of your formula",)
    for at, (name, quantity) in enumerate(stated.items()):
        joint = " for " if at == 0 else " and " if at == len(stated) - 1 else ", "
        pieces += (joint, row(symbol(name), operator("="), exact_number(*quantity)))
    return (*pieces, ".")
