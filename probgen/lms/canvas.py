"""Export for Canvas: a QTI 1.2 quiz with a question group for each part, holding that part's variants."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from markupsafe import Markup

from graders.kinds import ChoiceKey, NumberKey
from graders.marks import Tolerance
from probgen.common.errors import InputError
from probgen.documents import wording
from probgen.exams.record import digest_of
from probgen.exams.scheme import share_points
from probgen.lms.common import Export, counted, write_xml, zipped
from probgen.lms.question_bank import (
    AnswerBox,
    Bank,
    PageRenderer,
    Slot,
    Variant,
    ask_html,
    problems_named,
    text_html,
)
from probgen.notation.tree import Number, Power, Text
from probgen.problems.record import Part, part_letter

# Canvas discards a question of over 16,384 characters. Some room is left for its image addresses.
MAX_QUESTION_CHARACTERS = 16_000
_MAX_TITLE_LENGTH = 200

# Older Canvas rounds an answer to four decimals. Rounding the bounds widens this band by at most 2%.
MIN_BAND = 0.005
# The limit is lower without a unit: asking for 0.31 in thousandths would confuse more than it helps.
MIN_UNITLESS_BAND = 0.001
_MAX_STEPS = 8
_THOUSANDTH = {
    **{"km": "m", "m": "mm", "mm": "µm", "MN": "kN", "kN": "N", "kip": "lb", "rad": "mrad", "mrad": "µrad"},
    **{"GPa": "MPa", "MPa": "kPa", "kPa": "Pa", "ksi": "psi", "kN/m": "N/m", "kip/ft": "lb/ft"},
}


class _Choice(NamedTuple):
    html: str
    is_right: bool
    feedback: str


class _Item(NamedTuple):
    """One question, with ranges or choices.

    Canvas gives full marks for every range, so mistakes have none.
    """

    title: str
    question: str
    solution: str
    ranges: list[tuple[str, str]]
    choices: list[_Choice]


class _Group(NamedTuple):
    title: str
    points: float
    members: list[_Item]


class NumericEntry(NamedTuple):
    """The instruction for typing a number, and the lower and upper bound of each accepted range."""

    instruction: Text
    ranges: list[tuple[str, str]]


def export_canvas(bank: Bank) -> Export:
    pages = PageRenderer(bank, "%24IMS-CC-FILEBASE%24/images/")
    groups = [group for slot in bank.slots for group in _groups(slot, pages)]
    # Importing a known identifier replaces that quiz, so a quiz that differs at all gets another.
    ident = f"probgen{digest_of([bank.heading.title, groups])[:16]}"
    lines = (line for line in bank.heading.instructions.splitlines() if line.strip())
    quiz = {
        "ident": ident,
        "title": bank.heading.title[:_MAX_TITLE_LENGTH],
        "description": "".join(f"<p>{text_html((line,))}</p>" for line in lines),
        "points": round(sum(group.points for group in groups), 2),
        "groups": groups,
        "pictures": list(pages.pictures),
    }
    members = {
        "imsmanifest.xml": write_xml("canvas-manifest.xml.j2", **quiz),
        f"{ident}/{ident}.xml": write_xml("canvas-questions.xml.j2", **quiz),
        f"{ident}/assessment_meta.xml": write_xml("canvas-quiz.xml.j2", **quiz),
        **{f"images/{name}": png for name, png in pages.pictures.items()},
    }
    items = counted(sum(len(group.members) for group in groups), "question")
    summary = f"a quiz of {items} in {counted(len(groups), 'group')}, one for each part."
    return Export(zipped(members), summary, list(_notices(bank)))


def _groups(slot: Slot, pages: PageRenderer) -> Iterator[_Group]:
    for index, points in _points(slot).items():
        title = f"{slot.number}{part_letter(index)}. {slot.title[:_MAX_TITLE_LENGTH]}"
        boxes = ((variant, box) for variant in slot.variants for box in variant.boxes if box.index == index)
        yield _Group(title, points, [_item(slot, variant, box, pages) for variant, box in boxes])


def _points(slot: Slot) -> dict[int, float]:
    """Return each group's points, by part index.

    All questions in a group are worth the same. If variants differ, the problem's points are shared in
    proportion to each part's total over all variants.
    """
    boxes = [box for variant in slot.variants for box in variant.boxes]
    places = sorted({box.index for box in boxes})
    if _is_uniform(slot):
        return {box.index: box.points for box in boxes}
    totals = [sum(box.points for box in boxes if box.index == index) for index in places]
    return dict(zip(places, share_points(slot.points, totals), strict=True))


def _is_uniform(slot: Slot) -> bool:
    return len({tuple((box.index, box.points) for box in variant.boxes) for variant in slot.variants}) == 1


def _item(slot: Slot, variant: Variant, box: AnswerBox, pages: PageRenderer) -> _Item:
    title = f"{slot.number}{box.letter}, variant {variant.label}"
    question = pages.statement(variant) + _question(variant, box) + pages.drawings(box)
    ranges: list[tuple[str, str]] = []
    choices = []
    if isinstance(box.key, ChoiceKey):
        for option in box.key.options:
            feedback = str(text_html((option.mistake.say,))) if option.mistake else ""
            choices.append(_Choice(str(text_html((option.label,))), option.name == box.key.right, feedback))
    else:
        instruction, ranges = entry_for(box.part, box.key, box.rules.tolerance)
        question += Markup("<p><strong>{}</strong></p>").format(text_html(instruction))
    if len(question) > MAX_QUESTION_CHARACTERS:
        raise InputError(
            f"{title}: is past Canvas's limit of {MAX_QUESTION_CHARACTERS:,} characters of HTML. "
            "Shorten the problem's text, or ask fewer of its parts."
        )
    return _Item(title, str(question), str(pages.solution(variant, [box])), ranges, choices)


def _question(variant: Variant, box: AnswerBox) -> Markup:
    """Write a part's question after those of the earlier parts, because it may refer to them."""
    if not box.index:
        return Markup("<p>{}</p>").format(ask_html(box))
    earlier = Markup("<br>").join(
        Markup("({}) {}").format(part_letter(index), text_html(part.ask))
        for index, part in enumerate(variant.problem.parts[: box.index])
    )
    return Markup(
        '<div style="margin:1em 0;padding-left:1em;border-left:3px solid #999;color:#555">'
        "<em>Earlier in this problem, and not to be answered here:</em><br>{}</div>"
        "<p><strong>Answer this:</strong> ({}) {}</p>"
    ).format(earlier, box.letter, ask_html(box))


def _notices(bank: Bank) -> Iterator[str]:
    if any(len(variant.boxes) > 1 for variant in bank.variants):
        yield (
            "Canvas has no question of several parts, so each part stands alone with its own data and "
            "figure. A student's numbers differ from one part to the next."
        )
    yield "Canvas marks a number right or wrong, with no partial credit or feedback for a usual mistake."
    if uneven := [slot for slot in bank.slots if not _is_uniform(slot)]:
        first = uneven[0]
        shares = (f"{first.number}{part_letter(at)} {points:g}" for at, points in _points(first).items())
        yield (
            f"The variants of {problems_named(uneven)} differ in their parts, but a group's questions are "
            f"all worth the same. So the points are shared among the groups, as in: {', '.join(shares)}."
        )


def entry_for(part: Part, key: NumberKey, tolerance: Tolerance) -> NumericEntry:
    """Scale the answer by `steps` factors of 1,000, so that four decimals are enough for its tolerance."""
    band = tolerance.band(key.value, key.scale)
    min_band = MIN_BAND if key.unit and not key.multiple else MIN_UNITLESS_BAND
    steps = next((count for count in range(_MAX_STEPS) if band * 1000**count >= min_band), _MAX_STEPS)
    # Rounded outward, the bounds hold every right answer, whether Canvas rounds the answer or not.
    ranges = [
        (_rounded(centre - width, steps, math.floor), _rounded(centre + width, steps, math.ceil))
        for centre, width in key.ranges(key.value, tolerance)
    ]
    return NumericEntry(_instruction(part, key, steps), ranges)


def _rounded(value: float, steps: int, direction: Callable[[float], int]) -> str:
    # Fifteen figures remove the binary error from a bound that is exact, such as 1.98.
    ten_thousandths = float(f"{value * 1000**steps * 10_000:.15g}")
    return f"{direction(ten_thousandths) / 10_000:.4f}"


def _instruction(part: Part, key: NumberKey, steps: int) -> Text:
    unit, name = wording.unit(part), key.unit
    while steps and not key.multiple and name in _THOUSANDTH:
        name, steps = _THOUSANDTH[name], steps - 1
        unit = (name,)
    spaced: Text = ("\u00a0", *unit) if unit else ()
    if steps:
        power = Power(Number("10"), Number(str(-3 * steps)))
        example = Number(f"{1.23 / 1000**steps:.{2 + 3 * steps}f}")
        return (
            "Enter a number alone, in units of ",
            power,
            *spaced,
            ": for ",
            example,
            *spaced,
            ", enter 1.23.",
        )
    if key.multiple:
        return ("Enter the number that multiplies ", *unit, ".")
    return ("Enter a number alone, in ", *unit, ".") if unit else ("Enter a number alone.",)
