"""CSV and its relatives.

The standard library's reader lets a stray quote swallow the rows after it, and cannot say in which
column it stopped, so cells are split here.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from probgen.classfiles.decoding import Decoded
from probgen.classfiles.sheets import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_TITLE_ROWS, Cell, Sheet, unguard
from probgen.common.errors import InputError

SEPARATORS = ",\t;|:"
DECLARATION = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")
SAMPLE_CHARACTERS = 200_000


def read_delimited(decoded: Decoded, source: str, is_heading: Callable[[str], object]) -> Sheet:
    """Unless the file declares it, the separator is the one that brings out the most headings."""
    text = decoded.text
    if declared := DECLARATION.match(text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _merit(text, candidate, is_heading))
    sheet = Sheet(source, separator=separator, encoding=decoded.encoding, notices=decoded.notices)
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"{source}: is past the limit of {MAX_CELLS:,} cells.")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(f"{source}: is past the limit of {MAX_ROWS:,} rows.")
    for number, texts in enumerate(_split(text, sheet), start=1):
        sheet.add(number, [_cell(text) for text in texts])
    return sheet


def _cell(written: str) -> Cell:
    text = unguard(written)
    return Cell(text, was_guarded=text != written)


def has_headings(text: str, is_heading: Callable[[str], object]) -> bool:
    return any(_merit(text, separator, is_heading) > 1 for separator in SEPARATORS)


def _merit(text: str, separator: str, is_heading: Callable[[str], object]) -> int:
    most = 0
    for line in islice(filter(str.strip, LINE_END.split(text[:SAMPLE_CHARACTERS])), MAX_TITLE_ROWS):
        # Line by line, so that a fault elsewhere in the file cannot hide the right separator.
        cells = line.split(separator, MAX_COLUMNS)
        with suppress(InputError):
            cells = next(_split(line, Sheet("", separator=separator)))
        if len(cells) > 1:
            most = max(most, sum(1 for cell in cells if is_heading(cell)))
    return most


def _split(text: str, sheet: Sheet) -> Iterator[list[str]]:
    separator = re.escape(sheet.separator)
    ending = rf"({separator}|{LINE_END.pattern}|\Z)"
    quoted = re.compile(rf' *+"((?:[^"]++|"")*+)" *{ending}')
    bare = re.compile(rf"([^{separator}\r\n]*+){ending}")
    position, row_start, number, widest = 0, 0, 1, 0
    cells: list[str] = []
    while position < len(text) or cells:
        if match := quoted.match(text, position):
            cell = match[1].replace('""', '"')
            # A program that quotes a row's first cell too can be trusted to have closed its quotes.
            is_trusted = bool(cells) and text[row_start] == '"'
            is_stray = not is_trusted and _holds_rows(cell, sheet.separator, len(cells), widest)
        else:
            match = bare.match(text, position)
            assert match is not None
            cell = match[1]
            is_stray = cell.lstrip(" ").startswith('"') and cell.count('"') % 2 == 1
        if is_stray:
            raise InputError(
                f'{sheet.place(number, len(cells))}: a quote (") opens this cell and is not closed in it, '
                "so it would swallow what follows. Close it or remove it."
            )
        cells.append(cell)
        if len(cells) > MAX_COLUMNS and cell:
            sheet.check_position(number, len(cells) - 1)
        position = match.end()
        if match[2] != sheet.separator:
            yield cells
            row_start, number, widest, cells = position, number + 1, max(widest, len(cells)), []


def _holds_rows(cell: str, separator: str, column: int, width: int) -> bool:
    """Whether a quoted cell is the rest of its own row and the start of a later one."""
    if width < 2 or separator not in cell:
        return False
    lines = LINE_END.split(cell)
    ends_row = lines[0].count(separator) == width - column - 1
    starts_row = re.match(rf"[^\s{re.escape(separator)}]+{re.escape(separator)}(?! )", lines[-1])
    return len(lines) > 1 and ends_row and starts_row is not None and lines[-1].count(separator) >= column
