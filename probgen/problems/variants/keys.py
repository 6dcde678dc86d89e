"""A part's key in its own unit, its tolerance band, and the values that named mistakes give."""

import math

from graders.marks import Tolerance
from graders.units import STRESS
from probgen.expressions.quantities import parse_unit
from probgen.problems.format.plan import PartPlan
from probgen.problems.variants.evaluation import Evaluation, EvaluationError
from probgen.problems.variants.variant import Variant

# A "stress" at least this large is a modulus.
_LEAST_MODULUS = 1e9


class PartKey:
    """May raise `EvaluationError`."""

    def __init__(self, variant: Variant, part: PartPlan) -> None:
        self._variant, self.part = variant, part
        values = variant.values
        size = values[part.multiple_of] if part.multiple_of else parse_unit(variant.unit_of(part)).factor
        if not size:
            raise EvaluationError(f"{part.multiple_of} is zero")
        # The answer in SI when the key is 1. It is negative if the magnitude of a negative value is asked.
        self.si_per_unit = float(size if part.sign or values[part.answer] * size >= 0 else -size)
        self.value = self.value_from(values)
        self.period = float(f"{part.period / self.si_per_unit:.15g}") if part.period else 0.0
        # What a relative tolerance applies to.
        self.scale = self._similar_size() or abs(self.value) or 1.0

    def value_from(self, values: Evaluation) -> float:
        value = float(values[self.part.answer]) / self.si_per_unit
        if not math.isfinite(value):
            raise EvaluationError(f"{self.part.answer} is too large for its unit")
        return value + 0.0 if self.part.sign else abs(value)

    def band(self, tolerance: Tolerance) -> float:
        return tolerance.band(self.value, self.scale)

    def mistaken_value(self, mistaken: Evaluation) -> float | None:
        """None if the mistake does not change this part, or gives no number."""
        try:
            value = self.value_from(mistaken)
        except EvaluationError:
            return None
        return None if self.distance(value) <= 1e-9 * abs(self.value) else value

    def distance(self, value: float) -> float:
        """How far a value in the part's unit is from the key, or from the nearest angle that is the same."""
        difference = value - self.value
        return abs(math.remainder(difference, self.period) if self.period else difference)

    def _similar_size(self) -> float:
        """For a key of zero, the size of similar values in the problem."""
        variant, part = self._variant, self.part
        values, kinds = variant.values, variant.plan.kinds
        if not values[part.answer]:
            kind = kinds[part.answer]
            for names in (variant.formulas, [name for name in variant.printed if "." not in name]):
                sizes = [abs(values[name]) for name in names if kinds[name] == kind]
                sizes = [size / 1000 if kind == STRESS and size >= _LEAST_MODULUS else size for size in sizes]
                if size := abs(values.value_of(part.scale)) if part.scale else max(sizes, default=0):
                    return float(size / abs(self.si_per_unit))
        return 0.0
