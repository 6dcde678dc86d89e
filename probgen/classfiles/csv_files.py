"""Reading delimited text: detecting its encoding and separator, and splitting it into cells."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from probgen.classfiles.sheets import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_TITLE_ROWS,
    REDUCE_SIZE,
    Cell,
    Sheet,
    unescape_formula,
)
from probgen.common.errors import InputError

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# The likeliest comes first, and wins a tie.
LATIN_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850", "cp1253")
OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
USUAL_SYMBOLS = "µ°²³×±·½¼–−’“”\u00a0"
SAMPLE_LINES, SAMPLE_BYTES = 500, 50_000
STRAY_BYTE = re.compile("[\udc80-\udcff]")
SAVE_AGAIN = "Save it as CSV UTF-8 or as xlsx."

SEPARATORS = ",\t;|:"
DECLARATION = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")
ALIGNED_CELL = re.compile(r"\S++(?: \S++)*+")
SAMPLE_CHARACTERS = 200_000


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    notices: tuple[str, ...] = ()


def decode(content: bytes, source: str) -> Decoded:
    """Decode a text file. If it is not Unicode, the encoding is guessed and a notice says so."""
    marked = next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), None)
    encoding = marked or _unmarked_unicode(content)
    try:
        decoded = Decoded(content.decode(encoding), encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"{source}: line {line} is damaged or cut short. {SAVE_AGAIN}") from None
        decoded = _decode_legacy(content, source)
    text = decoded.text.lstrip("\ufeff").rstrip("\0\x1a")
    if text.startswith(("%PDF", "{\\rtf")):
        raise InputError(f"{source}: is neither plain text nor a workbook. {SAVE_AGAIN}")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source}: line {line} holds a zero byte, so this is not plain text. {SAVE_AGAIN}")
    return Decoded(text, decoded.encoding, decoded.notices)


def _unmarked_unicode(content: bytes) -> str:
    """Detect UTF-16 without a byte-order mark, from the zero byte in every ASCII character."""
    start = content[:400].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode_legacy(content: bytes, source: str) -> Decoded:
    # Each byte that is not UTF-8 becomes a lone surrogate.
    text = content.decode(errors="surrogateescape")
    strays = len(text) - len(text.encode(errors="ignore").decode())
    line = text.count("\n", 0, next(STRAY_BYTE.finditer(text)).start())
    sample = b"\n".join(islice((each for each in content.splitlines() if not each.isascii()), SAMPLE_LINES))
    # Text pasted together from two files can leave a few bytes of Windows text among UTF-8.
    if len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * strays:
        encoding = "utf-8 mixed with cp1252"
        text = STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)
    else:
        encoding = _guess_code_page(sample[:SAMPLE_BYTES])
        text = content.decode(encoding, errors="replace")
    cells = re.split(r'[,;\t"\r]', text.split("\n", line + 1)[line])
    example = next((cell for cell in cells if not cell.isascii()), "")
    notice = (
        f"{source}: is not plain UTF-8, so it was read as {encoding}, which gives '{example[:40]}' on line "
        f"{line + 1}. If that is wrong, save it as CSV UTF-8 or as xlsx."
    )
    return Decoded(text, encoding, (notice,))


def _guess_code_page(sample: bytes) -> str:
    """Guess the code page, statistically if the text has runs of non-ASCII bytes.

    Statistics are unreliable for a few accents in ASCII text, so those are judged by the letters beside them.
    """
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)) / 2:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
        if best := from_bytes(words, cp_isolation=OTHER_CODE_PAGES).best():
            return best.encoding
    return min(LATIN_CODE_PAGES, key=lambda name: _count_implausible(sample.decode(name, errors="replace")))


def _count_implausible(text: str) -> int:
    text = f" {text} "
    places = (match.start() for match in re.finditer(r"[^\x00-\x7f]", text))
    return sum(not _is_plausible(*text[place - 1 : place + 2]) for place in places)


def _is_plausible(before: str, character: str, after: str) -> bool:
    if character in USUAL_SYMBOLS:
        return character in "’–·\u00a0" or not (before.isalpha() and after.isalpha())
    if before == "µ" or "Α" <= character <= "ω":
        # A Greek letter among ASCII is a symbol, as in "σ = 5" or "120 µε".
        return character in "εσδ" and not (before.isascii() and before.isalpha()) and not after.isalpha()
    if character.isupper():
        return not before.islower() and bool(re.search("[A-Za-z]", before + after))
    return character.islower() and before.isalpha() and not after.isupper()


def read_delimited(decoded: Decoded, source: str, is_heading: Callable[[str], object]) -> Sheet:
    """Split text into cells. Unless the file declares a separator, use the one that gives most headings."""
    text = decoded.text
    if declared := DECLARATION.match(text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    elif not has_headings(text, is_heading) and (tabbed := _aligned_columns(text, is_heading)):
        separator, text = "\t", tabbed
    else:
        separator = _find_separator(text, is_heading)
    sheet = Sheet(source, separator=separator, encoding=decoded.encoding, notices=decoded.notices)
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"{source}: is past the limit of {MAX_CELLS:,} cells. {REDUCE_SIZE}")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(f"{source}: is past the limit of {MAX_ROWS:,} rows. {REDUCE_SIZE}")
    for number, texts in enumerate(_split(text, sheet), start=1):
        sheet.add(number, [_cell(text) for text in texts])
    return sheet


def _aligned_columns(text: str, is_heading: Callable[[str], object]) -> str | None:
    """Put tabs between columns that are lined up with spaces, if every cell starts under a heading."""
    lines = LINE_END.split(text, MAX_ROWS)
    for first, line in enumerate(lines[:MAX_TITLE_ROWS]):
        headings = list(islice(ALIGNED_CELL.finditer(line), MAX_COLUMNS))
        if sum(bool(is_heading(heading[0])) for heading in headings) > 1:
            starts, titles = [heading.start() for heading in headings], lines[:first]
            break
    else:
        return None
    if "\t" in text or len(starts) * len(lines) > MAX_CELLS:
        return None
    rows = []
    for line in lines[len(titles) :]:
        cells = {cell.start(): cell[0] for cell in ALIGNED_CELL.finditer(line) if cell[0].strip("-= ")}
        if not cells.keys() <= set(starts):
            return None
        rows.append("\t".join(cells.get(start, "") for start in starts))
    return "\n".join([*titles, *rows])


def _find_separator(text: str, is_heading: Callable[[str], object]) -> str:
    counts = {separator: _count_headings(text, separator, is_heading) for separator in SEPARATORS}
    lines = list(islice(filter(str.strip, LINE_END.split(text[:SAMPLE_CHARACTERS])), MAX_TITLE_ROWS))
    if any(counts.values()) or any(is_heading(line) for line in lines):
        return max(counts, key=counts.__getitem__)
    # With no headings, it is the one that most lines have. A comma comes last, since names hold commas.
    return next((each for each in "\t;|" if 2 * sum(each in line for line in lines) >= len(lines) > 0), ",")


def _cell(written: str) -> Cell:
    text = unescape_formula(written)
    return Cell(text, was_escaped=text != written)


def has_headings(text: str, is_heading: Callable[[str], object]) -> bool:
    return any(_count_headings(text, separator, is_heading) > 1 for separator in SEPARATORS)


def _count_headings(text: str, separator: str, is_heading: Callable[[str], object]) -> int:
    """Return the most headings that this separator gives in any of the first rows."""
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
    """Yield each row's cells.

    Unlike the csv module, this reports an unclosed quote that would absorb rows.
    """
    separator = re.escape(sheet.separator)
    ending = rf"({separator}|{LINE_END.pattern}|\Z)"
    quoted = re.compile(rf' *+"((?:[^"]++|"")*+)" *{ending}')
    bare = re.compile(rf"([^{separator}\r\n]*+){ending}")
    position, row_start, number, widest = 0, 0, 1, 0
    cells: list[str] = []
    while position < len(text) or cells:
        if match := quoted.match(text, position):
            cell = match[1].replace('""', '"')
            # If the row's first cell is quoted too, a program wrote it, and its quotes are balanced.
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
                "so later cells would become part of it. Close the quote or remove it."
            )
        cells.append(cell)
        if len(cells) > MAX_COLUMNS and cell:
            sheet.check_position(number, len(cells) - 1)
        position = match.end()
        if match[2] != sheet.separator:
            yield cells
            row_start, number, widest, cells = position, number + 1, max(widest, len(cells)), []


def _holds_rows(cell: str, separator: str, column: int, width: int) -> bool:
    """Whether a quoted cell seems to contain the rest of its own row and the start of a later row."""
    if width < 2 or separator not in cell:
        return False
    lines = LINE_END.split(cell)
    ends_row = lines[0].count(separator) == width - column - 1
    starts_row = re.match(rf"[^\s{re.escape(separator)}]+{re.escape(separator)}(?! )", lines[-1])
    return len(lines) > 1 and ends_row and starts_row is not None and lines[-1].count(separator) >= column
