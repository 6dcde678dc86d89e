"""Mathematics as MathML Core, and text as HTML."""

from html import escape
from itertools import starmap

from probgen.notation import tree
from probgen.notation.tree import Math, Number, Text
from probgen.notation.typography import (
    THIN_SPACE,
    grouped,
    is_atom,
    is_unary,
    is_upright,
    needs_gap,
    one_line,
    unit_is_spaced,
    unit_powers,
)

_GAP = '<mspace width="0.17em"></mspace>'


def escape_text(text: str) -> str:
    return escape(one_line(text))


def write_text(text: Text) -> str:
    return "".join(escape_text(piece) if isinstance(piece, str) else write_math(piece) for piece in text)


def write_math(math: Math, *, display: bool = False) -> str:
    """A whole inline `<math>` element. `display` gives its fractions their full size."""
    style = ' displaystyle="true"' if display else ""
    return f"<math{style}>{_element(math)}</math>"


def _element(math: Math) -> str:
    match math:
        case tree.Symbol(base, ""):
            return _letters(base)
        case tree.Symbol(base, subscript):
            lowered = _upright(subscript) if is_upright(subscript) else _letters(subscript)
            return f"<msub>{_letters(base)}{lowered}</msub>"
        case tree.Number():
            return _number(math)
        case tree.Word(text):
            return f"<mtext>{escape_text(text)}</mtext>"
        case tree.Operator(sign):
            return '<mo lspace="0" rspace="0">/</mo>' if sign == "/" else f"<mo>{escape(sign)}</mo>"
        case tree.Row(items):
            return _row(*(_in_row(items, index) for index in range(len(items))))
        case tree.Fraction(above, below):
            return f"<mfrac>{_element(above)}{_element(below)}</mfrac>"
        case tree.Power(base, exponent):
            whole = base if is_atom(base) else tree.Fenced(base)
            return f"<msup>{_element(whole)}{_element(exponent)}</msup>"
        case tree.Fenced(inside, "root"):
            return f"<msqrt>{_element(inside)}</msqrt>"
        case tree.Fenced(inside, fence):
            written = _element(inside)
            opening = "<mo>" if "<mfrac>" in written else '<mo stretchy="false">'
            left, right = "()" if fence == "round" else "||"
            return _row(f"{opening}{left}</mo>", written, f"{opening}{right}</mo>")
        case tree.Integral(integrand, variable, lower, upper):
            integral = f"<msubsup><mo>∫</mo>{_element(lower)}{_element(upper)}</msubsup>"
            return _row(integral, _element(integrand), _GAP, _upright("d"), _element(variable))


def _in_row(items: tuple[Math, ...], index: int) -> str:
    item = items[index]
    if isinstance(item, tree.Operator) and item.sign in "+−" and is_unary(items, index):
        return f'<mo form="prefix">{item.sign}</mo>'
    return _GAP * needs_gap(items, index) + _element(item)


def _number(number: Number) -> str:
    pieces = [_signed(number.digits)]
    if number.exponent:
        pieces.append(f"<mo>×</mo><msup><mn>10</mn>{_signed(str(number.exponent))}</msup>")
    if number.unit:
        pieces.append(
            _GAP * unit_is_spaced(number.unit) + "".join(starmap(_raised, unit_powers(number.unit)))
        )
    return _row(*pieces) if len(pieces) > 1 else pieces[0]


def _raised(name: str, power: str) -> str:
    return f"<msup>{_upright(name)}{_signed(power)}</msup>" if power else _upright(name)


def _signed(digits: str) -> str:
    size = f"<mn>{escape_text(grouped(digits.removeprefix('-'), THIN_SPACE))}</mn>"
    return _row('<mo form="prefix">−</mo>', size) if digits.startswith("-") else size


def _letters(base: str) -> str:
    letters = [_upright(each) if "Α" <= each <= "Ω" else f"<mi>{escape_text(each)}</mi>" for each in base]
    return letters[0] if len(letters) == 1 else _row(*letters)


def _upright(text: str) -> str:
    return f"<mn>{text}</mn>" if text.isdecimal() else f'<mi mathvariant="normal">{escape_text(text)}</mi>'


def _row(*elements: str) -> str:
    return f"<mrow>{''.join(elements)}</mrow>"
