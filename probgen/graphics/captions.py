"""Text and mathematics on one line, as a figure's label."""

from probgen.graphics import text as captions
from probgen.graphics.shapes import Caption, Run
from probgen.notation import plain
from probgen.notation.tree import Fenced, Fraction, Math, Number, Operator, Power, Row, Symbol, Text
from probgen.notation.typography import THIN_SPACE, grouped, is_one_piece, is_sign, unit_is_spaced


def caption_of(text: Text) -> Caption:
    """Converts text with mathematics in it to a one-line caption."""
    return tuple(run for piece in text for run in ((Run(piece),) if isinstance(piece, str) else _runs(piece)))


def _runs(math: Math) -> Caption:
    match math:
        case Symbol(base, subscript):
            upright = (Run("Δ"),) if len(base) > 1 and base[0] == "Δ" else ()
            return (*upright, *captions.symbol(base[len(upright) :], subscript))
        case Number(digits, exponent, unit):
            number = grouped(digits, THIN_SPACE).replace("-", "−")
            after = " " * unit_is_spaced(unit) + unit
            if not exponent:
                return (Run(number + after),)
            raised = Run(str(exponent).replace("-", "−"), script="super")
            return (Run(f"{number}×10"), raised, *((Run(after),) if after else ()))
        case Row(items):
            return tuple(run for index in range(len(items)) for run in _in_row(items, index))
        case Fraction(above, below):
            simple = not isinstance(above, Row) or not any(isinstance(item, Operator) for item in above.items)
            return (*_bracketed(above, simple), Run("/"), *_bracketed(below, _is_one_factor(below)))
        case Power(base, exponent):
            return (*_runs(base), Run(plain.write_math(exponent), script="super"))
        case Fenced(inside, "round"):
            return _bracketed(inside, False)
    return (Run(plain.write_math(math)),)


def _is_one_factor(math: Math) -> bool:
    return is_one_piece(math.base if isinstance(math, Power) else math)


def _in_row(items: tuple[Math, ...], index: int) -> Caption:
    item = items[index]
    if isinstance(item, Operator):
        return (Run(item.sign if is_sign(items, index) else f" {item.sign} "),)
    return _runs(item)


def _bracketed(math: Math, stands_alone: bool) -> Caption:
    return _runs(math) if stands_alone else (Run("("), *_runs(math), Run(")"))
