"""Writes results in terms of symbols. A product of powers is recognised from its values at sample points."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from operator import itemgetter
from random import Random

from graders.units import NUMBER, Dimension
from probgen.common.errors import InputError
from probgen.expressions.dimensions import Kind
from probgen.expressions.quantities import parse_unit, rounded
from probgen.expressions.simplification import simplified, with_arithmetic_done
from probgen.expressions.tree import PI, Apply, Literal, Name, Tree, constant, substituted, walk
from probgen.problems.format.plan import Definition
from probgen.problems.variants.evaluation import Evaluation, EvaluationError
from probgen.problems.variants.variant import Variant

SAMPLES = 8
# Each variable is sampled up to this factor above and below its value in the variant.
SPREAD = 1.8
MAX_PIECES = 400
_PROBE = 1.01

Measure = Callable[[Evaluation], float]


class Algebra:
    def __init__(self, variant: Variant, variables: Sequence[str]) -> None:
        self.variant, self.variables = variant, tuple(variables)
        self._simpler = {step.name: step.gives for step in variant.steps if step.gives}
        self._closed: dict[str, Tree] = {}

    @cached_property
    def samples(self) -> list[Evaluation]:
        """The variant itself, then other points at which every step keeps its branch and its sign."""
        found = [self._scaled({})]
        for attempt in range(40 * SAMPLES):
            spread = SPREAD ** (1 / (1 + attempt // (8 * SAMPLES)))
            sample = self._scaled(
                {name: spread ** Random(f"{name} {attempt}").uniform(-1, 1) for name in self.variables}
            )
            if self._keeps_signs(sample):
                found.append(sample)
            if len(found) == SAMPLES:
                return found
        raise InputError(f"its steps have no value when {', '.join(self.variables)} are varied.")

    def varies(self, name: str) -> bool:
        value = self.variant.values[name]
        if not self.variables or not isinstance(value, float):
            return False
        return not all(math.isclose(sample[name], value, rel_tol=1e-9) for sample in self.samples)

    def closed_form(self, name: str) -> Tree:
        """The value of `name` in terms of the variables."""
        if name not in self._closed:
            tree = self._closed[name] = self._find_closed_form(name)
            if next(islice(walk(tree), MAX_PIECES, None), None):
                raise InputError(f"{name} is too long when written in symbols. Give its step a `gives`.")
        return self._closed[name]

    def expanded(self, tree: Tree) -> Tree:
        return simplified(substituted(tree, self.closed_form))

    def _find_closed_form(self, name: str) -> Tree:
        variant = self.variant
        if name in self.variables:
            return Name(name)
        if name in variant.printed:
            return constant(*variant.printed[name])
        if not self.varies(name):
            value, unit = variant.values[name], variant.plan.units.get(name, "")
            if isinstance(value, float):
                return constant(rounded(value / parse_unit(unit).factor, 8), unit)
            return constant(value)
        if name in self._simpler:
            return with_arithmetic_done(self.expanded(self._simpler[name].taken(variant.values).tree))
        if product := self.product_of_powers(itemgetter(name), variant.plan.kinds[name]):
            return product
        return self.expanded(variant.formulas[name].tree) if name in variant.formulas else Name(name)

    def _scaled(self, factors: dict[str, float]) -> Evaluation:
        values = self.variant.values
        scaled = {name: values[name] * factors.get(name, 1) for name in self.variables}
        branches = {name: (Definition(None, formula),) for name, formula in self.variant.formulas.items()}
        return values.with_context(known={**values.context.known, **scaled}, definitions=branches)

    def _keeps_signs(self, sample: Evaluation) -> bool:
        values = self.variant.values
        try:
            numeric = (name for name in self.variant.formulas if isinstance(values[name], float))
            return all(sample[name] * values[name] > 0 or not values[name] for name in numeric)
        except EvaluationError:
            return False

    @cached_property
    def _probes(self) -> dict[str, Evaluation]:
        return {name: self._scaled({name: _PROBE}) for name in self.variables}

    def product_of_powers(self, measure: Measure, measured: Kind) -> Tree | None:
        kinds, value = self.variant.plan.kinds, measure(self.variant.values)
        try:
            powers = {
                each: round(math.log(measure(probe) / value, _PROBE)) for each, probe in self._probes.items()
            }
            factors = [
                measure(sample) / math.prod(sample[each] ** power for each, power in powers.items())
                for sample in self.samples
            ]
        except (EvaluationError, ArithmeticError, ValueError):
            return None
        dimension = NUMBER
        for each, power in powers.items():
            if isinstance(kind := kinds[each], Dimension):
                dimension = dimension.times(kind.power(power))
        if dimension != measured or not all(math.isclose(each, factors[0], rel_tol=1e-9) for each in factors):
            return None
        above, below = _coefficient(abs(factors[0]))
        for each, power in powers.items():
            if power:
                (above if power > 0 else below).append(Apply("^", (Name(each), Literal(abs(power)))))
        quotient = Apply("/", (_product(above), _product(below)))
        return simplified(Apply("neg", (quotient,)) if factors[0] < 0 else quotient)


def _coefficient(value: float) -> tuple[list[Tree], list[Tree]]:
    """The factors above and below the line: a simple fraction, perhaps with π, or else a decimal."""
    # 12/145 reads better than 0.082758621, but 0.128 better than 16/125.
    is_short = math.isclose(rounded(value, 4), value, rel_tol=1e-9)
    for power in (0, 1, -1):
        rest = value / math.pi**power
        fraction = Fraction(rest).limit_denominator(48 if is_short or power else 999)
        # 1.3b reads better than 13b/10.
        is_decimal = not power and fraction.denominator in (10, 20, 25, 40)
        is_small = fraction.numerator < (200 if is_short or power else 1000)
        if is_small and not is_decimal and math.isclose(fraction, rest, rel_tol=1e-9):
            above, below = Literal(fraction.numerator), Literal(fraction.denominator)
            return [above, *[PI] * (power > 0)], [below, *[PI] * (power < 0)]
    return [Literal(rounded(value, 8))], []


def _product(factors: list[Tree]) -> Tree:
    return Apply("*", (_product(factors[:-1]), factors[-1])) if factors else Literal(1)
