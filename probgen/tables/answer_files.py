"""One student's file of answers: a small table, or plain lines such as "1a: 84.9 MPa"."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from probgen.errors import InputError
from probgen.files import read_bytes
from probgen.tables.answer_lines import line_entries
from probgen.tables.answers import Answer
from probgen.tables.decoding import decode
from probgen.tables.delimited import LINE_END, has_headings, read_delimited
from probgen.tables.entries import Entries, Entry, Expected, table_entries
from probgen.tables.limits import MAX_ANSWER_FILE_BYTES, MAX_ANSWER_FILE_LINES, MAX_CELL_CHARACTERS
from probgen.tables.part_labels import PART_LABEL, PartLabels
from probgen.tables.sheets import Cell, Sheet
from probgen.tables.students import loose_key
from probgen.tables.table import Layout, find_table
from probgen.tables.workbooks import is_workbook, read_workbook


@dataclass(frozen=True)
class AnswerFile:
    """`identifiers`, `name` and `version` are what the file itself says, if anything."""

    answers: Mapping[str, Answer]
    identifiers: tuple[str, ...] = ()
    name: str = ""
    version: str = ""
    notices: tuple[str, ...] = ()


def read_answer_file(path: Path, parts: Sequence[str], decimal_mark: str | None = None) -> AnswerFile:
    entry, notices = file_entry(path, Expected(PartLabels(parts), decimal_mark))
    identifiers = tuple(identifier.text for identifier in entry.identifiers)
    return AnswerFile(entry.answers, identifiers, entry.name, entry.version, tuple(notices))


def file_entry(path: Path, expected: Expected) -> tuple[Entry, list[str]]:
    found = _entries(read_bytes(path, MAX_ANSWER_FILE_BYTES), str(path), expected)
    entries = [entry for entry in found.entries if not entry.is_blank] or found.entries[:1]
    if not entries:
        example = next(iter(expected.labels.parts), "1a")
        raise InputError(f"{path}: holds no answers. Put each on its own line, as in '{example}: 84.9 MPa'.")
    if len({loose_key(entry.identifiers[0].text) for entry in entries if entry.identifiers}) > 1:
        raise InputError(f"{path}: holds the answers of more than one student.")
    answers: dict[str, Answer] = {}
    for entry in found.entries:
        for part, answer in entry.answers.items():
            answers[part] = _combine(answers.get(part), answer)
    return replace(entries[0], place=str(path), answers=answers, time=""), found.notices


def _combine(earlier: Answer | None, later: Answer) -> Answer:
    if earlier is None or not earlier.text.strip():
        return later
    if later.text.strip() in ("", earlier.text.strip()):
        return earlier
    return replace(later, doubt=f"The part is answered twice; the earlier answer is '{earlier.text[:60]}'.")


def _entries(content: bytes, source: str, expected: Expected) -> Entries:
    if is_workbook(content):
        sheets = read_workbook(content, source)
        return _from_table(sheets, expected) or line_entries(_rows_as_lines(sheets), source, expected)
    decoded = decode(content, source)
    lines = LINE_END.split(decoded.text)
    if len(lines) > MAX_ANSWER_FILE_LINES:
        raise InputError(f"{source}: is past the limit of {MAX_ANSWER_FILE_LINES:,} lines.")
    for number, line in enumerate(lines, start=1):
        if len(line) > MAX_CELL_CHARACTERS:
            raise InputError(
                f"{source}, line {number}: is past the limit of {MAX_CELL_CHARACTERS:,} characters."
            )
    if has_headings(decoded.text, expected.is_heading):
        sheet = read_delimited(decoded, source, expected.is_heading)
        if found := _from_table([sheet], expected):
            return found
    placed = ((f"{source}, line {number}", Cell(line)) for number, line in enumerate(lines, start=1))
    found = line_entries(placed, source, expected)
    found.notices[:0] = decoded.notices
    return found


def _from_table(sheets: Sequence[Sheet], expected: Expected) -> Entries | None:
    def is_heading(text: str) -> bool:
        # The "2" of "1a,2" is an answer, though it could head the only part of problem 2.
        is_problem_number = text.lstrip()[:1].isdecimal() and not PART_LABEL.match(text)
        return expected.is_heading(text) and not is_problem_number

    def suffices(headings: Sequence[str]) -> bool:
        return expected.has_answers(headings) and sum(map(is_heading, headings)) > 1

    table = find_table(sheets, Layout(is_heading, suffices, wanted=""))
    if table is None or not table.rows or table.sheet.separator == ":":
        return None
    # Parts down the first column, as in "1a: 3, 1b: 4", label lines and head nothing.
    starts = [row.cell(0).text for row in (table.header, *table.rows)]
    is_list = sum(bool(PART_LABEL.match(start) and expected.labels.part(start)) for start in starts) > 1
    return None if is_list and expected.labels.part(starts[0]) else table_entries(table, expected)


def _rows_as_lines(sheets: Sequence[Sheet]) -> Iterator[tuple[str, Cell]]:
    for sheet in sheets:
        for row in sheet.rows:
            first, *rest = (cell for cell in row.cells if cell.text.strip())
            line = (
                rest[0]._replace(text=f"{first.text}: {' '.join(cell.text for cell in rest)}")
                if rest
                else first
            )
            yield sheet.place(row.number), line
