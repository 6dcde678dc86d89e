"""Reading one student's answer file, or a folder with a file for each student.

A file holds a small table, or plain lines such as "1a: 84.9 MPa". Its name or its content identifies the
student.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from probgen.classfiles.answer_tables import (
    LETTER_LABEL,
    PART_LABEL,
    PROBLEM_LABEL,
    Answer,
    AnswerFormat,
    Entries,
    Entry,
    Label,
    PartLabels,
    Unmatched,
    table_entries,
)
from probgen.classfiles.csv_files import LINE_END, decode, has_headings, read_delimited
from probgen.classfiles.sheets import (
    MAX_ANSWER_FILE_BYTES,
    MAX_ANSWER_FILE_LINES,
    MAX_CELL_CHARACTERS,
    MAX_STUDENTS,
    REDUCE_SIZE,
    Cell,
    Sheet,
    unescape_formula,
)
from probgen.classfiles.students import StudentFinder, clean_identifier, loose_key, tidy
from probgen.classfiles.table import IDENTIFYING, HeaderRule, Identifier, Role, find_table, role_of
from probgen.classfiles.workbooks import is_workbook, read_workbook
from probgen.common.errors import InputError
from probgen.common.files import read_bytes

FIELD = re.compile(r"([^:=,;\t]{1,60})[:=,;\t](.*)")
AFTER_LABEL = re.compile(
    r"(?: *(?:\([^()]{1,20}\)|\[[^\[\]]{1,20}\])(?= *[:=,;\t]))?(?:\.(?![0-9]))? *(?P<separator>[:：=,;\t])?"
)
QUOTED_LABEL = re.compile(r'^"([^"]{1,60})"(?=[,;\t])')
DETACHED_DASH = re.compile(r"\s*[-–—]\s|[-–—.]")

SYSTEM_FILE = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini|__macosx", re.IGNORECASE)
COPY_NUMBER = re.compile(r" ?\([0-9]+\)$| - copy$| copy$", re.IGNORECASE)
SHORTEST_ID_IN_NAME = 3


@dataclass(frozen=True)
class AnswerFile:
    """One file's answers, with the student's identifiers, name and version if the file states them."""

    answers: Mapping[str, Answer]
    identifiers: tuple[str, ...] = ()
    name: str = ""
    version: str = ""
    notices: tuple[str, ...] = ()


def read_answer_file(path: Path, parts: Sequence[str], decimal_mark: str | None = None) -> AnswerFile:
    entry, notices = file_entry(path, AnswerFormat(PartLabels(parts), decimal_mark))
    identifiers = tuple(identifier.text for identifier in entry.identifiers)
    return AnswerFile(entry.answers, identifiers, entry.name, entry.version, tuple(notices))


def file_entry(path: Path, expected: AnswerFormat) -> tuple[Entry, list[str]]:
    found = _entries(read_bytes(path, MAX_ANSWER_FILE_BYTES), str(path), expected)
    entries = [entry for entry in found.entries if not entry.is_blank] or found.entries[:1]
    if not entries:
        example = next(iter(expected.labels.parts), "1a")
        raise InputError(f"{path}: holds no answers. Put each on its own line, as in '{example}: 84.9 MPa'.")
    if len({loose_key(entry.identifiers[0].text) for entry in entries if entry.identifiers}) > 1:
        raise InputError(f"{path}: holds the answers of more than one student. Use one file for each.")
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


def _entries(content: bytes, source: str, expected: AnswerFormat) -> Entries:
    if is_workbook(content):
        sheets = read_workbook(content, source)
        return _from_table(sheets, expected) or line_entries(_rows_as_lines(sheets), source, expected)
    decoded = decode(content, source)
    lines = LINE_END.split(decoded.text)
    if len(lines) > MAX_ANSWER_FILE_LINES:
        raise InputError(f"{source}: is past the limit of {MAX_ANSWER_FILE_LINES:,} lines. {REDUCE_SIZE}")
    for number, line in enumerate(lines, start=1):
        if len(line) > MAX_CELL_CHARACTERS:
            raise InputError(
                f"{source}, line {number}: is past the limit of {MAX_CELL_CHARACTERS:,} characters. "
                f"{REDUCE_SIZE}"
            )
    if has_headings(decoded.text, expected.is_heading):
        sheet = read_delimited(decoded, source, expected.is_heading)
        if found := _from_table([sheet], expected):
            return found
    placed = ((f"{source}, line {number}", Cell(line)) for number, line in enumerate(lines, start=1))
    found = line_entries(placed, source, expected)
    found.notices[:0] = decoded.notices
    return found


def _from_table(sheets: Sequence[Sheet], expected: AnswerFormat) -> Entries | None:
    def is_heading(text: str) -> bool:
        # In "1a,2" the "2" is an answer, although it could also be the heading of problem 2.
        is_problem_number = text.lstrip()[:1].isdecimal() and not PART_LABEL.match(text)
        return expected.is_heading(text) and not is_problem_number

    def is_header_row(headings: Sequence[str]) -> bool:
        return expected.has_answers(headings) and sum(map(is_heading, headings)) > 1

    table = find_table(sheets, HeaderRule(is_heading, is_header_row, wanted=""))
    if table is None or not table.rows or table.sheet.separator == ":":
        return None
    # With part labels down the first column, the file is a list of answers and has no header row.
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


def folder_entries(
    folder: Path, expected: AnswerFormat, finder: StudentFinder | None, unmatched: list[Unmatched]
) -> Entries:
    """Read every file in a folder.

    An unreadable file is added to `unmatched`, and the rest are still read.
    """
    found = Entries()
    for path in _files(folder):
        named = _identifier_in_name(path, folder, finder)
        try:
            entry, notices = file_entry(path, expected)
        except InputError as error:
            reason = str(error).removeprefix(str(path)).lstrip(":, ")
            unmatched.append(Unmatched(named.text, str(path), reason, {}))
            continue
        is_useful = not entry.identifiers or (finder is not None and finder.candidates(named.text))
        found.entries.append(replace(entry, identifiers=[*entry.identifiers, named]) if is_useful else entry)
        found.notices.extend(notices)
    if not found.entries:
        cause = f" {unmatched[0].place}: {unmatched[0].reason}" if unmatched else ""
        raise InputError(f"{folder}: holds no file of answers.{cause}")
    return found


def _files(folder: Path) -> list[Path]:
    paths = list(islice(folder.rglob("*"), MAX_STUDENTS + 1))
    if len(paths) > MAX_STUDENTS:
        raise InputError(f"{folder}: is past the limit of {MAX_STUDENTS:,} files. {REDUCE_SIZE}")
    files = (
        path
        for path in paths
        if path.is_file() and not any(map(SYSTEM_FILE.fullmatch, path.relative_to(folder).parts))
    )
    return sorted(files, key=_order)


def _order(path: Path) -> tuple[list[str], str]:
    """A natural sort key that is the same on every system: "0042", "0042 (2)", "0042 (10)"."""
    names = (*path.parent.parts, path.stem)
    return [
        re.sub("[0-9]+", lambda run: run[0].zfill(20), name.casefold()) for name in names
    ], path.as_posix()


def _identifier_in_name(path: Path, folder: Path, finder: StudentFinder | None) -> Identifier:
    """Find the student's identifier in the name of the file or its subfolder, or in one word of either."""
    stem = clean_identifier(COPY_NUMBER.sub("", path.stem))
    names = [*path.relative_to(folder).parts[:-1][-1:], stem]
    text = names[0]
    if finder is not None:
        words = [word for name in names for word in re.split(r"[\s_,-]+", name)]
        words = [word for word in words if len(word) >= SHORTEST_ID_IN_NAME]
        for texts in (names, words):
            students = {student: each for each in texts for student in finder.candidates(each)}
            if len(students) == 1:
                (text,) = students.values()
                break
    return Identifier(text, Role.ID, str(path))


def line_entries(lines: Iterable[tuple[str, Cell]], source: str, expected: AnswerFormat) -> Entries:
    """Read answers from plain lines. `lines` holds (place, line) pairs."""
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
    def __init__(self, expected: AnswerFormat) -> None:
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
        # The answer to a label on the line above. "3 m" looks like a label too, but has nothing after it.
        elif self.answers and not self.answers[-1][1].text and not (label and label.rest):
            doubt = "This is on the line after the part's label, so it may not be that part's answer."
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
            doubt = f"The '{text[0]}' may belong to the number, or may only separate it from the label."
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
    return unescape_formula(quoted[1].replace('""', '"') if quoted else text)
