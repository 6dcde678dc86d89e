"""Export for Moodle: XML with a category for each problem, holding a cloze question for each variant."""

import math
import re
from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from html import escape
from itertools import combinations
from typing import NamedTuple

from markupsafe import Markup

from graders.kinds import ChoiceKey, NumberKey
from graders.kinds.number import MAX_POWERS_OF_TEN
from graders.marks import WRONG_REASON, Diagnosis, Rules, mark_miss, named_mistake, power_of_ten, wrong_sign
from probgen.documents import wording
from probgen.lms.common import Export, counted, write_xml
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
from probgen.problems.record import part_letter

# Moodle cuts a name at 255 characters, which would take off the variant's label.
_MAX_TITLE_LENGTH = 100
# Moodle strips what looks like a tag from a name, with no way to escape it.
_IN_NAMES = str.maketrans("<>", "‹›")

FIGURES = 6
# An error of one SI prefix gets feedback even when it earns no credit.
_USUAL_POWERS = (-3, 3)


class _Field(NamedTuple):
    """HTML, and the images that it shows, in base64."""

    html: str
    files: dict[str, str]


class _Question(NamedTuple):
    name: str
    mark: int
    text: _Field
    solution: _Field


class _Range(NamedTuple):
    """The answers that one mistake gives. If not `listed`, it is exported only where it overlaps another."""

    centre: float
    band: float
    diagnosis: Diagnosis
    listed: bool = True


def export_moodle(bank: Bank) -> Export:
    pages = PageRenderer(bank, "@@PLUGINFILE@@/")
    categories = [
        (_path(bank, slot), [_question(slot, variant, pages) for variant in slot.variants])
        for slot in bank.slots
    ]
    summary = (
        f"{counted(len(bank.variants), 'question')}, with a category for each problem.\n"
        "Add a random question from each category to the quiz. Set its mark to the points in the "
        "category's name."
    )
    return Export(write_xml("moodle.xml.j2", categories=categories), summary, list(_notices(bank)))


def _path(bank: Bank, slot: Slot) -> str:
    number = f"{slot.number:0{len(str(bank.slots[-1].number))}}"
    problem = f"{number}. {_name(slot.title)} ({wording.points_in_words(slot.points)})"
    # A slash inside a name is doubled. At either end of a name, it also needs a space beside it.
    names = (name.replace("/", "//") for name in (_name(bank.heading.title), problem))
    return "$course$/top/" + "/".join(f" {name} " if name.strip("/") != name else name for name in names)


def _name(title: str) -> str:
    return " ".join(title.translate(_IN_NAMES).split())[:_MAX_TITLE_LENGTH].strip()


def _question(slot: Slot, variant: Variant, pages: PageRenderer) -> _Question:
    def field(html: str) -> _Field:
        files = {name: b64encode(png).decode() for name, png in pages.pictures_in(html).items()}
        return _Field(html, files)

    weights = gap_weights(variant.boxes)
    asked = {box.index: _part(box, weight, pages) for box, weight in zip(variant.boxes, weights, strict=True)}
    parts = (asked.get(index) or _unmarked(variant, index) for index in range(max(asked) + 1))
    page = without_gaps(pages.statement(variant)) + "".join(parts)
    if not all(box.key.options for box in variant.boxes):
        page += "<p><em>Enter each number without its unit, in the unit beside its box.</em></p>"
    name = f"{slot.number}. {_name(variant.problem.title)}, variant {variant.label}"
    return _Question(name, sum(weights), field(page), field(str(pages.solution(variant, variant.boxes))))


def _part(box: AnswerBox, weight: int, pages: PageRenderer) -> str:
    question = without_gaps(Markup("<p><strong>({})</strong> {}</p>").format(box.letter, ask_html(box)))
    question += without_gaps(pages.drawings(box))
    symbol = None if box.key.options else box.part.symbol
    before = without_gaps(text_html((symbol, " = "))) if symbol else ""
    after = without_gaps(text_html(wording.unit(box.part)))
    return f'{question}<div style="margin:0 0 1em 2em">{before}{gap(box, weight)} {after}</div>'


def _unmarked(variant: Variant, index: int) -> str:
    """Write the question of a part that is not marked, because a later part may refer to it."""
    line = Markup("<p><strong>({})</strong> {} <em>(not marked, so there is no box for it)</em></p>")
    return without_gaps(line.format(part_letter(index), text_html(variant.problem.parts[index].ask)))


def _notices(bank: Bank) -> Iterator[str]:
    scaled = [
        slot
        for slot in bank.slots
        if any(sum(gap_weights(variant.boxes)) != variant.points for variant in slot.variants)
    ]
    if scaled:
        yield (
            f"Moodle takes only whole weights, so the points of {problems_named(scaled)} are scaled up in "
            "proportion. Setting the mark in the quiz scales them back."
        )
    rules = bank.variants[0].boxes[0].rules
    if any(
        round(credit, 2) != credit
        for credit in (rules.slip, rules.mistake, rules.wrong_sign, rules.power_of_ten)
    ):
        yield "Partial credit is rounded to a whole percentage."
    if bank.heading.instructions:
        yield "A question bank has no place for the exam's instructions. Put them in the quiz's description."


def gap_weights(boxes: Sequence[AnswerBox]) -> list[int]:
    """Return the points if they are whole numbers, or else the smallest whole numbers in the same ratio."""
    hundredths = [round(box.points * 100) for box in boxes]
    step = math.gcd(*hundredths)
    return [each // (step if step % 100 else 100) for each in hundredths]


def gap(box: AnswerBox, weight: int) -> str:
    """Write one embedded answer in Moodle's cloze syntax."""
    if isinstance(box.key, ChoiceKey):
        return f"{{{weight}:MULTICHOICE_V:{'~'.join(_choices(box.key, box.rules))}}}"
    return f"{{{weight}:NUMERICAL:{'~'.join(_numbers(box.key, box.rules))}}}"


def without_gaps(page: str) -> str:
    """Escape any brace that Moodle would read as the start of an embedded answer."""
    return re.sub(r"\{(?=[0-9]*:|#)", "&#123;", page)


def _choices(key: ChoiceKey, rules: Rules) -> Iterator[str]:
    for option in key.options:
        label = _inside_gap(option.label)
        if option.name == key.right:
            yield f"={label}"
        elif option.mistake:
            yield _wrong(label, named_mistake(option.mistake, rules))
        else:
            yield f"%0%{label}"


def _numbers(key: NumberKey, rules: Rules) -> Iterator[str]:
    """Yield a numerical gap's answers. Moodle uses the first match: the key, then overlaps, then mistakes."""
    yield from (f"={_interval(*each)}" for each in key.ranges(key.value, rules.tolerance))
    diagnoses = list(_mistake_ranges(key, rules))
    ranges = [*sorted(_overlaps(diagnoses, rules), key=lambda each: each.diagnosis.credit), *diagnoses]
    yield from dict.fromkeys(_wrong(_interval(*each[:2]), each.diagnosis) for each in ranges if each.listed)
    # Without this, Moodle would give a wrong answer no feedback.
    yield f"%0%*#{_inside_gap(WRONG_REASON)}"


def _mistake_ranges(key: NumberKey, rules: Rules) -> Iterator[_Range]:
    for mistake in key.mistakes:
        for each in key.ranges(mistake.values[0], rules.tolerance):
            yield _Range(*each, named_mistake(mistake, rules))
    if not key.value:
        return
    if key.signed:
        yield from (_Range(*each, wrong_sign(rules)) for each in key.ranges(-key.value, rules.tolerance))
    for power in filter(None, range(-MAX_POWERS_OF_TEN, MAX_POWERS_OF_TEN + 1)):
        listed = rules.power_of_ten > 0 or power in _USUAL_POWERS
        for value, allowed in replace(key, period=0).ranges(key.value, rules.tolerance):
            yield _Range(value * 10.0**power, allowed * 10.0**power, power_of_ten(rules), listed)


def _overlaps(diagnoses: Sequence[_Range], rules: Rules) -> Iterator[_Range]:
    for one, other in combinations(diagnoses, 2):
        low = max(one.centre - one.band, other.centre - other.band)
        high = min(one.centre + one.band, other.centre + other.band)
        if low <= high and one.diagnosis.name != other.diagnosis.name:
            mark = mark_miss(False, (one.diagnosis, other.diagnosis), rules, "", None)
            yield _Range((low + high) / 2, (high - low) / 2, Diagnosis("", mark.reason, mark.credit))


def _interval(centre: float, band: float) -> str:
    """Write "centre:band". Students see the centre, so it is rounded, and the band widens to compensate."""
    # Keep trailing zeros: Moodle sizes the box to the longest answer, so a short one would reveal a zero.
    figures = FIGURES + max(0, round(math.log10(abs(centre) / band)) - 3) if centre and band else FIGURES
    written = f"{centre + 0.0:#.{min(figures, 15)}g}".rstrip(".")
    widened = f"{band + abs(float(written) - centre):.12g}"
    return f"{written}:{Context(FIGURES, ROUND_CEILING).create_decimal(widened).normalize():f}"


def _wrong(answer: str, diagnosis: Diagnosis) -> str:
    # Older releases take only whole percentages.
    return f"%{round(diagnosis.credit * 100)}%{answer}#{_inside_gap(diagnosis.say)}"


def _inside_gap(words: str) -> str:
    """Escape text. Moodle splits the gap, decodes entities once, then drops the backslash from `\\#`."""
    shown = re.sub(r"[\\~{}]", lambda special: f"&#{ord(special[0])};", str(text_html((words,))))
    return escape(shown, quote=False).replace("#", r"\#")
