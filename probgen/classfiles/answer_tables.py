"""Reading a table of responses into entries that are not yet matched to students.

A wide table has a row for each student, and a long table has a row for each answer. A part may be labelled
"1a", "Q1(a)", "Problem 1 part a (MPa)" or "1a. Find the stress".
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from graders.parsing.numbers import read_answer
from probgen.classfiles.sheets import Cell, Row, column_letters
from probgen.classfiles.students import Student, normalize_heading, tidy
from probgen.classfiles.table import Identifier, Role, StudentColumns, Table, role_of
from probgen.common.errors import InputError

PREFIX = r"(?:(?:question|problem|exercise|response|answer|part|prob|task|ans|ex|no|q|p)[\s_.:#-]*){0,2}"
PROBLEM = rf"\s*[#(\[]?{PREFIX}0*(?P<problem>[0-9]{{1,3}})"
GAP = r"[\s_.,:)–—-]{0,4}"
LETTER = r"(?P<letter>[a-z])(?![^\W_])"
PART_LABEL = re.compile(
    rf"{PROBLEM}(?P<gap>{GAP}(?:part[\s_]*)?[(\[]?\s?){LETTER}(?P<close>\s?[)\]])?", re.IGNORECASE
)
PROBLEM_LABEL = re.compile(rf"{PROBLEM}(?![^\W_]|[.,/][0-9])\)?", re.IGNORECASE)
LETTER_LABEL = re.compile(rf"\s*(?:part\s+)?\(?{LETTER}(?:\)|(?=\s*[.:,;]|\s*$))", re.IGNORECASE)
ONLY_A_UNIT = re.compile(r"[\s.:]*(?:[(\[][^()\[\]]*[)\]])?[\s.:]*")

# Headings of score and feedback columns, which quizzes and instructors add beside the answers.
SCORE_OR_FEEDBACK = re.compile(
    r"^(?:points|feedback) - |\[(?:score|feedback)\]$"
    r"|^(?:\w+ ?)?[0-9][ .(]*[a-z]\)?[ _(:-]+(?:points|pts|score|marks?|feedback|comments?)\)?$",
    re.IGNORECASE,
)
UNIT_SUFFIX = re.compile(r"[\s_(:-]*units?\)?", re.IGNORECASE)
BARE_NUMBER = re.compile(r"[^A-Za-z]*[0-9⁰-⁹¹²³](?:\s*[eEx][^A-Za-z]*[0-9⁰-⁹¹²³])?\.?\s*")


@dataclass(frozen=True)
class Answer:
    """An answer as typed. A `doubt` says why the text may have been misread, and sends it to review."""

    text: str
    place: str
    doubt: str = ""


@dataclass(frozen=True)
class Submission:
    student: Student
    answers: Mapping[str, Answer]
    version: str = ""
    place: str = ""


@dataclass(frozen=True)
class Unmatched:
    """Answers that could not be matched to exactly one student and paper."""

    who: str
    place: str
    reason: str
    answers: Mapping[str, Answer]


@dataclass(frozen=True)
class Responses:
    submissions: tuple[Submission, ...]
    absent: tuple[Student, ...] = ()
    unmatched: tuple[Unmatched, ...] = ()
    notices: tuple[str, ...] = ()


class Label(NamedTuple):
    """A part label and the `rest` of the text after it. The exam may not have this `part`."""

    part: str
    rest: str


class PartLabels:
    """Recognises the ways of writing the labels of one exam's parts."""

    def __init__(self, parts: Sequence[str]) -> None:
        self.parts = tuple(parts)
        self._by_spelling = {normalize_heading(part): part for part in parts}
        problems = {part: re.sub("[^0-9]", "", part) for part in parts}
        sizes = Counter(problems.values())
        self._sole_parts = {problem: part for part, problem in problems.items() if sizes[problem] == 1}

    def label(self, text: str) -> Label | None:
        """Return the label at the start of `text`, if there is one."""
        if text.strip() in self.parts:
            return Label(text.strip(), "")
        # Normalise each character separately, so that match positions are valid for the original text.
        start = "".join(unicodedata.normalize("NFKC", character)[0] for character in text[:60])
        if (match := PART_LABEL.match(start)) and not _begins_sentence(match, text[match.end() :]):
            part = match["problem"] + match["letter"].lower()
            return Label(self._by_spelling.get(part, part), text[match.end() :])
        if (match := PROBLEM_LABEL.match(start)) and (sole := self._sole_parts.get(match["problem"])):
            rest = text[match.end() :]
            if ONLY_A_UNIT.fullmatch(rest[:60]) or match[0].endswith(")") or re.match(r"\s*[.:=,;\t]", rest):
                return Label(sole, rest)
        return None

    def part(self, text: str) -> str | None:
        """Return the part of this exam whose label is at the start of `text`, if there is one."""
        label = self.label(text)
        return label.part if label and label.part in self.parts else None


def _begins_sentence(match: re.Match[str], rest: str) -> bool:
    """Whether the letter starts a sentence or formula, as in "1. A rod" or "1: P = 3 kN"."""
    if match["close"] or "part" in match["gap"].lower() or not re.search(r"[\s:,]", match["gap"]):
        return False
    if match["gap"].isspace():
        return match["letter"].isupper() and bool(re.match(r"\s+[^\W\d]", rest))
    return not re.match(r"\s*(?:$|[.:(\[])", rest)


@dataclass(frozen=True)
class Entry:
    """The answers in one row, line or file, with whatever identifies their student."""

    place: str
    identifiers: Sequence[Identifier]
    name: str
    answers: Mapping[str, Answer]
    version: str = ""
    time: str = ""

    @property
    def is_blank(self) -> bool:
        return not any(answer.text.strip() for answer in self.answers.values())


@dataclass
class Entries:
    """The entries of a file. With `one_answer_each`, a student has one for each part, and not one in all."""

    entries: list[Entry] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    one_answer_each: bool = False


@dataclass(frozen=True)
class AnswerFormat:
    """The exam's part labels and decimal mark, which are needed to read its answers."""

    labels: PartLabels
    decimal_mark: str | None = None

    def is_heading(self, heading: str) -> bool:
        return bool(role_of(heading) or self.labels.part(heading))

    def has_answers(self, headings: Sequence[str]) -> bool:
        return _is_long_table(list(map(role_of, headings))) or any(map(self.labels.part, headings))

    def answer(self, cell: Cell, place: str, unit: str = "") -> Answer:
        text = cell.text.replace(".", ",") if cell.is_number and self.decimal_mark == "," else cell.text
        if not unit.strip():
            return Answer(text, place, cell.doubt)
        joined = _with_unit(text, unit)
        if joined is None:
            return Answer(text, place, cell.doubt or f"Its unit is in a separate column, as '{unit[:40]}'.")
        return Answer(joined, place, cell.doubt)


def _with_unit(text: str, unit: str) -> str | None:
    """Add the unit from a separate column to an answer that has none.

    Return None if they cannot be joined.
    """
    if len(text) < 100 and BARE_NUMBER.fullmatch(text):
        return f"{text} {unit}"
    alone = read_answer(text, unit)
    if alone.has_unit or not alone.readings:
        return text
    joined = read_answer(f"{text} {unit}", unit)
    return f"{text} {unit}" if joined.has_unit and joined.readings == alone.readings else None


def table_entries(table: Table, expected: AnswerFormat) -> Entries:
    found = Entries(notices=list(table.notices), one_answer_each=_is_long_table(table.roles))
    identities = StudentColumns(table)
    rows = [row for row in table.rows if not identities.is_non_student_row(row)]
    read = _read_long_table if found.one_answer_each else _read_wide_table
    versions, times = table.columns(Role.VERSION), table.columns(Role.TIME)
    for row, answers in read(table, rows, expected, found.notices):
        who = identities.identifiers(row), identities.name(row)
        found.entries.append(
            Entry(table.place(row), *who, answers, row.first_text(versions), row.first_text(times))
        )
    return found


def _is_long_table(roles: Sequence[Role | None]) -> bool:
    return Role.ANSWER in roles and (Role.PART in roles or Role.PROBLEM in roles)


def _read_wide_table(
    table: Table, rows: Sequence[Row], expected: AnswerFormat, notices: list[str]
) -> Iterator[tuple[Row, dict[str, Answer]]]:
    columns, unit_columns = _part_columns(table, expected.labels)
    notices.extend(_unread_columns(table, {*columns.values(), *unit_columns.values()}))
    if missing := [part for part in expected.labels.parts if part not in columns]:
        notices.append(f"{table.place(table.header)}: no column is headed {', '.join(missing)}.")
    for row in rows:
        answers = {
            part: expected.answer(
                row.cell(column), table.place(row, column), row.cell(unit_columns.get(part)).text
            )
            for part, column in columns.items()
        }
        yield row, answers


def _part_columns(table: Table, labels: PartLabels) -> tuple[dict[str, int], dict[str, int]]:
    """Return the answer column of each part, and the unit column of each part that has one."""
    columns: dict[str, int] = {}
    unit_columns: dict[str, int] = {}
    for column, heading in enumerate(table.headings):
        label = labels.label(heading)
        if (
            not label
            or label.part not in labels.parts
            or table.roles[column]
            or SCORE_OR_FEEDBACK.search(heading)
        ):
            continue
        first = (unit_columns if UNIT_SUFFIX.fullmatch(label.rest) else columns).setdefault(
            label.part, column
        )
        if first != column:
            raise InputError(
                f"{table.place(table.header, column)}: '{heading[:40]}' is a heading for part "
                f"{label.part}, and so is '{table.headings[first][:40]}' in column {column_letters(first)}. "
                "Rename one of them."
            )
    return columns, unit_columns


def _unread_columns(table: Table, read: set[int]) -> Iterator[str]:
    filled = {column for row in table.rows for column, cell in enumerate(row.cells) if cell.text.strip()}
    for column in sorted(filled - read):
        heading = tidy(table.header.cell(column).text)
        role = role_of(heading)
        if role is Role.UNIT:
            cause = f"'{heading[:60]}' does not name its part, as '1a unit' does"
        elif role in (None, Role.ANSWER) and not SCORE_OR_FEEDBACK.search(heading):
            cause = f"'{heading[:60]}' is not a part of this exam" if heading else "has no heading"
        else:
            continue
        yield f"{table.place(table.header, column)}: {cause}, so the column was not read."


def _read_long_table(
    table: Table, rows: Sequence[Row], expected: AnswerFormat, notices: list[str]
) -> Iterator[tuple[Row, dict[str, Answer]]]:
    column, *others = table.columns(Role.ANSWER)
    if others:
        raise InputError(
            f"{table.place(table.header, others[0])}: both this column and column {column_letters(column)} "
            "could hold the answers. Rename one of them."
        )
    problems, parts, units = (table.columns(role) for role in (Role.PROBLEM, Role.PART, Role.UNIT))
    for row in rows:
        problem, letter = row.first_text(problems), row.first_text(parts)
        written = (
            f"{problem} ({letter.strip('().')})"
            if problem and LETTER_LABEL.fullmatch(letter)
            else letter or problem
        )
        if part := expected.labels.part(written):
            yield (
                row,
                {part: expected.answer(row.cell(column), table.place(row, column), row.first_text(units))},
            )
        elif row.cell(column).text.strip():
            place = table.place(row, (parts or problems)[0])
            notices.append(f"{place}: '{written[:40]}' is not a part of this exam, so the row was not read.")
