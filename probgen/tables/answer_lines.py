"""Answers on plain lines, such as "1a: 84.9 MPa"."""

import re
from collections.abc import Iterable

from probgen.tables.answers import Answer
from probgen.tables.entries import Entries, Entry, Expected
from probgen.tables.guarding import unguard
from probgen.tables.headings import IDENTIFYING, Role, role_of
from probgen.tables.identities import Identifier
from probgen.tables.part_labels import LETTER_LABEL, PROBLEM_LABEL, Label
from probgen.tables.sheets import Cell
from probgen.tables.students import clean_identifier, tidy

FIELD = re.compile(r"([^:=,;\t]{1,60})[:=,;\t](.*)")
AFTER_LABEL = re.compile(
    r"(?: *(?:\([^()]{1,20}\)|\[[^\[\]]{1,20}\])(?= *[:=,;\t]))?(?:\.(?![0-9]))? *(?P<separator>[:：=,;\t])?"
)
QUOTED_LABEL = re.compile(r'^"([^"]{1,60})"(?=[,;\t])')
DETACHED_DASH = re.compile(r"\s*[-–—]\s|[-–—.]")


def line_entries(lines: Iterable[tuple[str, Cell]], source: str, expected: Expected) -> Entries:
    """`lines` pairs each line with its place."""
    reader = _LineReader(expected)
    for place, line in lines:
        if line.text.strip():
            reader.read(line._replace(text=QUOTED_LABEL.sub(r"\1", line.text)), place)
    entries = [
        Entry(source, reader.identifiers, reader.name, {part: answer}, reader.version)
        for part, answer in reader.answers
    ]
    return Entries(entries, reader.notices, one_answer_each=True)


class _LineReader:
    def __init__(self, expected: Expected) -> None:
        self.expected = expected
        self.answers: list[tuple[str, Answer]] = []
        self.identifiers: list[Identifier] = []
        self.notices: list[str] = []
        self.name = self.version = self.problem = ""

    def read(self, line: Cell, place: str) -> None:
        text = line.text.rstrip()
        heading = PROBLEM_LABEL.fullmatch(text.rstrip(".:"))
        label = self._label(text)
        if heading and any(map(str.isalpha, text)):
            self.problem = heading["problem"]
        if label and label.part in self.expected.labels.parts and not text.strip().isdecimal():
            self.problem = re.sub("[^0-9]", "", label.part)
            self.answers.append((label.part, self._answer(line._replace(text=label.rest), place)))
        elif self._read_field(text, place) or (heading and any(map(str.isalpha, text))):
            return
        # "3 m" has the look of a label, but no answer follows it.
        elif self.answers and not self.answers[-1][1].text and not (label and label.rest):
            doubt = "This stands on the line after the part's label, and may not be its answer."
            self.answers[-1] = (self.answers[-1][0], Answer(text.strip(), place, doubt))
        elif not text.lstrip().startswith("#"):
            self.notices.append(f"{place}: '{text[:40]}' names no part of this exam, so it was not read.")

    def _label(self, text: str) -> Label | None:
        if self.problem and (letter := LETTER_LABEL.match(text)):
            return Label(self.problem + letter["letter"].lower(), text[letter.end() :])
        return self.expected.labels.label(text)

    def _answer(self, rest: Cell, place: str) -> Answer:
        after = AFTER_LABEL.match(rest.text)
        assert after is not None
        text = rest.text[after.end() :].strip()
        if after["separator"] in (",", ";", "\t"):
            text = _unquote(text.rstrip(after["separator"]))
        doubt = rest.doubt
        if (
            not after["separator"]
            and DETACHED_DASH.match(rest.text)
            and not rest.text.startswith(". ")
            and text
        ):
            doubt = f"The '{text[0]}' may belong to the number, or only set it off from the part's label."
        return self.expected.answer(Cell(text, rest.is_number, doubt), place)

    def _read_field(self, text: str, place: str) -> bool:
        match = FIELD.fullmatch(text) or re.fullmatch(r"(?i)\s*(version) (\w+)", text)
        role = role_of(match[1]) if match else None
        if not match or not role:
            return False
        value = tidy(_unquote(match[2].strip(" ,;\t")))
        if role in IDENTIFYING and value:
            self.identifiers.append(Identifier(clean_identifier(value), role, place))
        elif role in (Role.NAME, Role.STUDENT):
            self.name = value
        elif role is Role.VERSION:
            self.version = value
        else:
            return role in IDENTIFYING
        return True


def _unquote(text: str) -> str:
    quoted = re.fullmatch(r'"((?:[^"]|"")*+)"', text)
    return unguard(quoted[1].replace('""', '"') if quoted else text)
