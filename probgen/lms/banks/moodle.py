"""Moodle XML: a category for each problem, and in it a cloze question for each variant."""

from base64 import b64encode
from collections.abc import Iterator
from typing import NamedTuple

from markupsafe import Markup

from graders.kinds import ChoiceKey
from probgen.documents import wording
from probgen.documents.paper import part_letter
from probgen.lms.banks import cloze
from probgen.lms.banks.bank import Bank, Box, Slot, Variant
from probgen.lms.banks.pages import Pages, ask, text
from probgen.lms.packing import Export, counted, write_xml

# Moodle cuts a name at 255 characters, which would take off the variant's label.
_LONGEST_TITLE = 100
# Moodle strips what looks like a tag from a name, with no way to escape it.
_IN_NAMES = str.maketrans("<>", "‹›")


class _Field(NamedTuple):
    """HTML, and in base64 the pictures that it shows."""

    html: str
    files: dict[str, str]


class _Question(NamedTuple):
    name: str
    mark: int
    text: _Field
    solution: _Field


def export_moodle(bank: Bank) -> Export:
    pages = Pages(bank, "@@PLUGINFILE@@/")
    categories = [
        (_path(bank, slot), [_question(slot, variant, pages) for variant in slot.variants])
        for slot in bank.slots
    ]
    problems = ", ".join(f"{slot.points:g} for problem {slot.number}" for slot in bank.slots)
    summary = (
        f"{counted(len(bank.variants), 'question')}, with a category for each problem.\n"
        f"Add a random question from each category to the quiz, and set its mark: {problems}."
    )
    return Export(write_xml("moodle.xml.j2", categories=categories), summary, list(_notices(bank)))


def _path(bank: Bank, slot: Slot) -> str:
    number = f"{slot.number:0{len(str(bank.slots[-1].number))}}"
    problem = f"{number}. {_name(slot.title)} ({wording.points_in_words(slot.points)})"
    # A slash is doubled within a name. Next to the one that ends the name, it needs a space too.
    names = (name.replace("/", "//") for name in (_name(bank.heading.title), problem))
    return "$course$/top/" + "/".join(f" {name} " if name.strip("/") != name else name for name in names)


def _name(title: str) -> str:
    return " ".join(title.translate(_IN_NAMES).split())[:_LONGEST_TITLE].strip()


def _question(slot: Slot, variant: Variant, pages: Pages) -> _Question:
    def field(html: str) -> _Field:
        files = {name: b64encode(png).decode() for name, png in pages.pictures_in(html).items()}
        return _Field(html, files)

    weights = cloze.weights(variant.boxes)
    asked = {box.index: _part(box, weight) for box, weight in zip(variant.boxes, weights, strict=True)}
    parts = (asked.get(index) or _unmarked(variant, index) for index in range(max(asked) + 1))
    page = cloze.without_gaps(pages.statement(variant)) + "".join(parts)
    if not all(isinstance(box.key, ChoiceKey) for box in variant.boxes):
        page += "<p><em>Enter each number without its unit, in the unit beside its box.</em></p>"
    name = f"{slot.number}. {_name(variant.problem.title)}, variant {variant.label}"
    return _Question(name, sum(weights), field(page), field(str(pages.solution(variant, variant.boxes))))


def _part(box: Box, weight: int) -> str:
    question = cloze.without_gaps(Markup("<p><strong>({})</strong> {}</p>").format(box.letter, ask(box)))
    symbol = None if isinstance(box.key, ChoiceKey) else box.part.symbol
    before = cloze.without_gaps(text((symbol, " = "))) if symbol else ""
    after = cloze.without_gaps(text(wording.unit(box.part)))
    return f'{question}<div style="margin:0 0 1em 2em">{before}{cloze.gap(box, weight)} {after}</div>'


def _unmarked(variant: Variant, index: int) -> str:
    """A later part may refer to one that is left out, so its question stays."""
    line = Markup("<p><strong>({})</strong> {} <em>(not marked, so there is no box for it)</em></p>")
    return cloze.without_gaps(line.format(part_letter(index), text(variant.problem.parts[index].ask)))


def _notices(bank: Bank) -> Iterator[str]:
    scaled = [
        str(slot.number)
        for slot in bank.slots
        if any(sum(cloze.weights(variant.boxes)) != variant.points for variant in slot.variants)
    ]
    if scaled:
        yield (
            f"Moodle takes only whole weights, so the points of problem{'s' * (len(scaled) > 1)} "
            f"{', '.join(scaled)} are scaled up in proportion. Setting the mark in the quiz scales them back."
        )
    rules = bank.variants[0].boxes[0].rules
    if any(round(credit, 2) != credit for credit in (rules.mistake, rules.wrong_sign, rules.power_of_ten)):
        yield "Partial credit is rounded to a whole percentage."
    if bank.heading.instructions:
        yield "A question bank has no place for the exam's instructions. Put them in the quiz's description."
