"""The text about points, tolerances, units and signs that all output formats share."""

from collections import Counter
from decimal import Decimal

from graders.kinds.base import AnswerKind
from graders.kinds.by_hand import scaled_rubric
from graders.marks import Tolerance
from probgen.documents.paper import Paper
from probgen.notation.tree import Math, Number, Row, Symbol, Text
from probgen.problems.record import Part


def points(amount: float) -> str:
    return _decimal(round(amount, 2))


def points_in_words(amount: float) -> str:
    return f"{points(amount)} point{'' if points(amount) == '1' else 's'}"


def usual_tolerance(paper: Paper) -> Tolerance | None:
    """Return the most common percentage tolerance, which the paper states once at the top."""
    counts = Counter(
        tolerance
        for question in paper.questions
        for part, tolerance in zip(question.problem.parts, question.tolerances, strict=True)
        if part.key.number is not None and tolerance.relative
    )
    return counts.most_common(1)[0][0] if counts else None


def rules(paper: Paper) -> list[str]:
    """Return the sentences on how to answer that are printed at the top of a paper."""
    numerical = [
        tolerance
        for question in paper.questions
        for part, tolerance in zip(question.problem.parts, question.tolerances, strict=True)
        if part.key.number is not None
    ]
    sentences = ["Only the answer sheet at the end is marked."] if paper.answer_sheet else []
    if numerical:
        sentences.append("Write each answer in its box, in the unit printed beside it.")
        usual = usual_tolerance(paper)
        within = f"{_decimal(usual.amount * 100)}% of the exact value" if usual else "its part’s tolerance"
        unless = ", unless its part gives another tolerance" if usual and set(numerical) != {usual} else ""
        sentences.append(f"An answer within {within} is right{unless}.")
    sentences += filter(None, dict.fromkeys(each.problem.sign_convention for each in paper.questions))
    return [*sentences, *paper.notes]


def hint(part: Part, tolerance: Tolerance, usual: Tolerance | None) -> Text:
    """Return the part's hint, with its tolerance added if that differs from the usual one."""
    if part.key.number is None or tolerance == usual:
        return part.hint
    if tolerance.relative:
        band: Math = Number(_decimal(tolerance.amount * 100), unit="%")
    elif part.key.multiple:
        band = Row((Number(_decimal(tolerance.amount)), multiplied_symbol(part.key)))
    else:
        band = Number(_decimal(tolerance.amount), unit=part.key.unit)
    return (*part.hint, "; within " if part.hint else "within ", band)


def unit(part: Part) -> Text:
    """Return the unit or symbol that is printed after the answer box."""
    if not part.key.unit:
        return ()
    return (multiplied_symbol(part.key),) if part.key.multiple else (part.key.unit,)


def named_answer(part: Part) -> Text:
    """Return the answer as "symbol = value", or alone if it is a choice or has no symbol."""
    if part.symbol is None or part.key.options:
        return part.answer or ("Marked by hand",)
    return (part.symbol, "\u00a0=\u00a0", *part.answer)


def rubric(part: Part, worth: float) -> list[tuple[str, str]]:
    """Return the points and the text of each item of the part's rubric."""
    return [(points_in_words(item.points), item.say) for item in scaled_rubric(part.key.rubric, worth)]


def multiplied_symbol(key: AnswerKind) -> Symbol:
    base, _, subscript = key.unit.partition("_")
    return Symbol(base, subscript)


def _decimal(amount: float) -> str:
    return f"{Decimal(f'{amount:z.10g}'):f}"
