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


def si_per_unit(variant: Variant, part: PartPlan) -> float:
    """The answer in SI when its key is 1. It is negative if the magnitude of a negative value is asked."""
    size = variant.values[part.multiple_of] if part.multiple_of else parse_unit(variant.unit_of(part)).factor
    if not size:
        raise EvaluationError(f"{part.multiple_of} is zero")
    return float(size if part.sign or variant.values[part.answer] * size >= 0 else -size)


def key_value(variant: Variant, part: PartPlan, values: Evaluation) -> float:
    value = float(values[part.answer]) / si_per_unit(variant, part)
    if not math.isfinite(value):
        raise EvaluationError(f"{part.answer} is too large for its unit")
    return value + 0.0 if part.sign else abs(value)


def key_scale(variant: Variant, part: PartPlan) -> float:
    """What a relative tolerance applies to: the key, or for a key of zero, similar values in the problem."""
    values, kinds = variant.values, variant.plan.kinds
    if not values[part.answer]:
        kind = kinds[part.answer]
        for names in (variant.formulas, [name for name in variant.printed if "." not in name]):
            sizes = [abs(values[name]) for name in names if kinds[name] == kind]
            sizes = [size / 1000 if kind == STRESS and size >= _LEAST_MODULUS else size for size in sizes]
            if size := abs(values.value_of(part.scale)) if part.scale else max(sizes, default=0):
                return float(size / abs(si_per_unit(variant, part)))
    return abs(key_value(variant, part, values)) or 1.0


def band(variant: Variant, part: PartPlan, tolerance: Tolerance) -> float:
    return tolerance.band(key_value(variant, part, variant.values), key_scale(variant, part))


def mistaken_value(variant: Variant, part: PartPlan, mistaken: Evaluation) -> float | None:
    """None if the mistake does not change this part, or gives no number."""
    try:
        value = key_value(variant, part, mistaken)
    except EvaluationError:
        return None
    key = key_value(variant, part, variant.values)
    return None if distance(variant, part, value) <= 1e-9 * abs(key) else value


def key_period(variant: Variant, part: PartPlan) -> float:
    return float(f"{part.period / si_per_unit(variant, part):.15g}") if part.period else 0.0


def distance(variant: Variant, part: PartPlan, value: float) -> float:
    """How far a value in the part's unit is from the key, or from the nearest angle that is the same."""
    difference = value - key_value(variant, part, variant.values)
    return abs(math.remainder(difference, key_period(variant, part)) if part.period else difference)
