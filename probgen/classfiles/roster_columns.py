"""Finding the columns of a class list: by their headings, by their content, or as the user names them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

from probgen.classfiles.sheets import MAX_TITLE_ROWS, Cell, Row, Sheet, column_letters
from probgen.classfiles.statuses import STATUS_HEADING, group_title, is_status
from probgen.classfiles.students import clean_identifier, normalize_heading, tidy
from probgen.classfiles.table import (
    IDENTIFYING,
    NAMING,
    HeaderRule,
    Role,
    Table,
    find_table,
    identifies_student,
    role_of,
    table_under,
)
from probgen.common.errors import InputError

ROSTER = HeaderRule(
    is_heading=role_of,
    is_header_row=lambda headings: any(
        identifies_student(heading) and role_of(heading) is not Role.LOCAL_ID for heading in headings
    ),
    wanted="a student id, an email or a login, as in 'student_id,name'",
)
NO_ID_COLUMN = "none"
WEBWORK_HEADINGS = (
    *("student id", "last name", "first name", "status", "comment", "section", "recitation"),
    *("email", "login", "password", "permission"),
)
WEBWORK_REQUIRED = 9

# Columns under these headings are never taken for the id or the name.
OTHER_HEADING = re.compile(
    r"phone|mobile|contact|whatsapp|^tel|^hp$|birth|^dob$|date|zip|postal|postcode|address|room|seat|^crn$|year"
    r"|^age$|^marks?$|score|grade|credit|father|mother|parent|guardian|advis[eo]r|tutor|teacher|instructor"
    r"|program|major|course|branch|department|^dept|college|faculty|school|campus|city|country|gender|^sex$"
)
SERIAL_HEADING = re.compile("(s|sl|sr|ser|serial|row|lfd)?(n|no|nr|num|number)?|stt|序号")
LIST_TITLE = re.compile("(class|student|name)?(list|roster|roll)|students|participants|names")
# An id has a digit. Dates and decimals have digits too, but are not ids.
ID = re.compile(r"(?=.*\d)[\w./-]{1,40}|\d[.,]\d+[eE]\+?\d+|[^\W\d]{1,4} \d{5,}|\d{2,4}( \d{3,4}){1,3}")
NOT_ID = re.compile(
    r"\d{4}[./-]\d\d?[./-]\d\d?|\d\d?[./-](\d\d?|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)"
    r"[./-](19|20)?\d\d|\d{1,3}\.\d\d?",
    re.IGNORECASE,
)
MISSING = re.compile(r"|-+|\?+|n/?a|nan|null|none|tb[ad]|\S+!", re.IGNORECASE)
LONG_ID = r"(?=[\w./-]*\d)[\w./-]{4,40}"
# One student on a line: an optional bullet or number, then the name with an id before it or after it.
LINE = re.compile(
    rf"(?:(?:[-*•·]|\d{{1,3}}[.)]) +|\d{{1,3}}[.)](?=[^\W\d]))?(?:(?P<before>{LONG_ID}) +(?:[-–:] )?)?"
    rf"(?P<name>.*?)(?: +(?:[-–] )?[(<\[]?(?P<after>{LONG_ID}|[^\s<(\[]+@[^\s>)\];,]+)[)>\]]?)?[;,]?"
)
LONGEST_NAME, MOST_WORDS = 100, 10
SAMPLE_ROWS = 500


class Kind(Enum):
    """What a cell looks like."""

    ID = auto()
    EMAIL = auto()
    LOGIN = auto()
    NAME = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Columns:
    """The user's choice. A column is given by its heading, letter or number. Empty means find it."""

    id: str = ""
    names: tuple[str, ...] = ()
    first_row: int | None = None


class UnclearColumns(InputError):
    """The file can be read in more than one way, or in none, until the user names its columns."""


@lru_cache(maxsize=4096)
def kind_of(text: str) -> Kind | None:
    if not (text := clean_identifier(text)):
        return None
    if len(text) > LONGEST_NAME or is_status(text):
        return Kind.OTHER
    if re.fullmatch(r"[^\s@<]+@[^\s@]+\.\w+", text):
        return Kind.EMAIL
    if ID.fullmatch(text):
        return Kind.OTHER if NOT_ID.fullmatch(text) else Kind.ID
    if re.fullmatch("[a-z][a-z._-]+", text):
        return Kind.LOGIN
    # A short number may end a name, to tell two students apart.
    words = re.sub(r" \(?\d{1,2}\)?$", "", text)
    is_name = all(
        unicodedata.category(each)[0] in "LM" or each in " .,'’`\"-‐()/_&·・\u200c\u200d" for each in words
    )
    is_name &= any(map(str.isalpha, words)) and words.count(" ") < MOST_WORDS
    return Kind.NAME if is_name else Kind.OTHER


def likeliest_table(sheets: Sequence[Sheet], first_row: int | None = None) -> Table:
    """Return the table of students. A list with no headings gets a header row of empty cells."""
    if first_row is None and (table := _webwork_table(sheets[0]) or _usual_table(sheets)):
        return table
    sheet = max(sheets, key=lambda each: (_known_header(each) is not None, len(each.rows)))
    sheet = _split_lines(replace(sheet, rows=[row for row in sheet.rows if not _is_rule(row)] or sheet.rows))
    if first_row is None:
        header = _known_header(sheet)
        first_row = header.number + 1 if header else _first_student(sheet)
    above = [row for row in sheet.rows if row.number < first_row]
    rows = sheet.rows[len(above) :]
    notices = [
        f"{other.source}: was not read, because only one sheet is used: {sheet.source}."
        for other in sheets
        if other.source != sheet.source and len(other.rows) > 1
    ]
    if above and (above[-1] is _known_header(sheet) or _is_header(above[-1], rows)):
        return table_under(sheet, above[-1], notices)
    if above:
        notices.append(
            f"{sheet.place(above[-1].number)}: '{_line(above[-1])[:60]}' is taken as a title and not as a "
            f"student{', and so are the rows above it' * (len(above) > 1)}."
        )
    width = max((len(row.cells) for row in rows), default=0)
    return Table(sheet, Row(first_row - 1, (Cell(),) * width), tuple(rows), (*sheet.notices, *notices))


def _usual_table(sheets: Sequence[Sheet]) -> Table | None:
    table = find_table(sheets, ROSTER)
    if table and not table.columns(*IDENTIFYING):
        # If "Student" stands in other rows too, it is their role, and the list has no headings.
        column = table.columns(Role.STUDENT)[0]
        if any(tidy(row.cell(column).text) == table.headings[column] for row in table.rows):
            return None
    return table


def _webwork_table(sheet: Sheet) -> Table | None:
    """Read WeBWorK's class list, whose columns have a fixed order and whose comments start with "#"."""
    comments = [row for row in sheet.rows if row.cell(0).text.lstrip().startswith("#")]
    rows = [row for row in sheet.rows if not row.cell(0).text.lstrip().startswith("#")]
    if not rows or not all(map(_is_webwork_row, rows)):
        return None
    headings = [Cell(heading) for heading in WEBWORK_HEADINGS]
    header = next((row for row in comments if ROSTER.is_header_row([cell.text for cell in row.cells])), None)
    if header:
        headings[: len(header.cells)] = header.cells
    table = Table(sheet, Row(header.number if header else 0, tuple(headings)), tuple(rows), sheet.notices)
    return replace(table, chosen={WEBWORK_HEADINGS.index("permission"): Role.PERMISSION})


def _is_webwork_row(row: Row) -> bool:
    texts = (tidy(row.cell(column).text) for column in range(WEBWORK_REQUIRED))
    student_id, last, first, status, _, _, _, email, login = texts
    return (
        len(row.cells) >= WEBWORK_REQUIRED
        and not role_of(student_id)
        and not {kind_of(last), kind_of(first)} & {Kind.EMAIL}
        and (status.upper() in ("", "C", "D", "A", "P", "O") or is_status(status) or status == "Proctor")
        and (not email or "@" in email)
        and bool(re.fullmatch(r"[\w.@-]+", login))
    )


def _filled(row: Row) -> list[str]:
    return [text for cell in row.cells if (text := tidy(cell.text))]


def _line(row: Row) -> str:
    return ", ".join(_filled(row))


def _is_rule(row: Row) -> bool:
    return not any(character.isalnum() for cell in row.cells for character in cell.text)


def _known_header(sheet: Sheet) -> Row | None:
    """Return the row with the most headings for a student's id or name."""

    def count(row: Row) -> int:
        texts = _filled(row)
        if any(kind_of(text) is Kind.EMAIL or re.fullmatch(r"\w*\d{5}\w*", text) for text in texts):
            return 0
        if len(texts) == 1 and LIST_TITLE.fullmatch(normalize_heading(texts[0])):
            return int(max(len(_filled(each)) for each in sheet.rows) == 1)
        return sum(role_of(text) in (*IDENTIFYING, *NAMING) for text in texts)

    # Lower down, a word such as "Ime" or "Nama" is somebody's name.
    start = _first_student(sheet, only_by_id=True)
    rows = [row for row in sheet.rows[:MAX_TITLE_ROWS] if row.number < start or not start]
    best = max(rows, key=count, default=None)
    return best if best and count(best) else None


def _split_lines(sheet: Sheet) -> Sheet:
    """Tidy a list that was typed or pasted: join "Sample, Ada", and split "20240011 Ada Sample"."""
    header = _known_header(sheet)
    if header and len(_filled(header)) > 1:
        return sheet
    rows = [_rejoin_names(row) for row in sheet.rows] if sheet.separator == "," else sheet.rows
    if 2 * sum(len(_filled(row)) > 1 for row in rows) < len(rows):
        rows = [_split_line(row) if len(_filled(row)) == 1 else row for row in rows]
        used = [column for column in range(3) if any(row.cell(column).text.strip() for row in rows)]
        rows = [Row(row.number, (*map(row.cell, used), *row.cells[3:])) for row in rows]
    return replace(sheet, rows=rows)


def _rejoin_names(row: Row) -> Row:
    cells = list(row.cells[:1])
    for cell in row.cells[1:]:
        before = cells[-1].text
        is_surname = before[:1] != " " and "," not in before and kind_of(_split_text(before)[1]) is Kind.NAME
        if is_surname and cell.text[:1] == " " and kind_of(_split_text(cell.text)[1]) is Kind.NAME:
            cells[-1] = Cell(f"{before},{cell.text}")
        else:
            cells.append(cell)
    return Row(row.number, tuple(cells))


def _split_line(row: Row) -> Row:
    return Row(row.number, tuple(map(Cell, _split_text(_filled(row)[0]))))


def _split_text(text: str) -> tuple[str, str, str]:
    """Return the id before a name, the name, and the id or email after it."""
    text = tidy(text)
    match = LINE.fullmatch(text) if len(text) <= 2 * LONGEST_NAME else None
    if not match or kind_of(match["name"]) is not Kind.NAME:
        return "", text, ""
    return match["before"] or "", match["name"], match["after"] or ""


def _column_kinds(rows: Sequence[Row]) -> dict[int, Kind]:
    """Return the kind of each column in which at least half of the cells are alike."""
    rows = rows[:SAMPLE_ROWS]
    widest = max((len(_filled(row)) for row in rows), default=0)
    rows = [row for row in rows if len(_filled(row)) > 1 or widest == 1] if widest > 2 else rows
    kinds = {}
    for column in range(max((len(row.cells) for row in rows), default=0)):
        # A tie goes to the later rows, because titles and headings come first.
        counts = Counter(kind for row in reversed(rows) if (kind := kind_of(row.cell(column).text)))
        if counts[Kind.NAME] and counts[Kind.LOGIN] and not counts[Kind.ID]:
            counts[Kind.NAME] += counts.pop(Kind.LOGIN)
        for kind, count in counts.most_common(1):
            if 2 * count >= len(rows):
                kinds[column] = kind
    return kinds


def _first_student(sheet: Sheet, *, only_by_id: bool = False) -> int:
    """Return the number of the first row that looks like the rest, or 0 if `only_by_id` finds none."""
    kinds = _column_kinds(sheet.rows)
    ids = [column for column, kind in kinds.items() if kind in (Kind.ID, Kind.EMAIL)]
    names = [column for column, kind in kinds.items() if kind in (Kind.NAME, Kind.LOGIN)]
    if only_by_id and not ids:
        return 0
    rows = sheet.rows[:MAX_TITLE_ROWS]
    shapes = Counter(_shape(row.cell(column).text) for row in rows for column in ids)
    for row in rows:
        texts = {column: clean_identifier(row.cell(column).text) for column in ids}
        found = [text for column, text in texts.items() if kind_of(text) is kinds[column]]
        has_name = any(kind_of(row.cell(column).text) in (Kind.NAME, Kind.LOGIN) for column in names)
        # A student with an odd name, or with no id, must not be taken for a title.
        is_usual = any(shapes[_shape(text)] > 1 for text in found)
        lacks_id = not only_by_id and all(map(MISSING.fullmatch, texts.values()))
        if (is_usual or (found and not names) or (has_name and (found or lacks_id))) and not group_title(row):
            return row.number
    return 0 if only_by_id else sheet.rows[0].number


def _shape(text: str) -> str:
    return re.sub(r"\d", "0", re.sub(r"[^\W\d]", "A", clean_identifier(text)))


def _is_header(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row has a word over every column of ids or names."""
    columns = [column for column, kind in _column_kinds(below).items() if kind is not Kind.OTHER]
    texts = [tidy(row.cell(column).text) for column in columns]
    # The column that numbers the rows often has no heading.
    texts = texts[1:] if len(texts) > 2 and not texts[0] else texts
    return len(texts) > 1 and all(text and not re.search(r"\d{3}|@", text) for text in texts)


def with_columns(table: Table, columns: Columns) -> tuple[Table, bool]:
    """Give roles to the id and name columns. Also return whether any was inferred from its content."""
    chosen = dict(table.chosen)
    has_no_ids = columns.id.casefold() == NO_ID_COLUMN
    if columns.id:
        chosen |= dict.fromkeys(table.columns(Role.ID, Role.BARE_ID), Role.OTHER_ID)
        chosen |= {} if has_no_ids else {_column(table, columns.id): Role.ID}
    if columns.names:
        named = [_column(table, name) for name in columns.names]
        if len(named) > 2:
            raise UnclearColumns(f"{table.sheet.source}: a name can be in one column or two, but not more.")
        chosen |= {at: Role.UNUSED for at in table.columns(*NAMING) if chosen.get(at) is not Role.ID}
        roles = (Role.FIRST_NAME, Role.LAST_NAME) if len(named) > 1 else (Role.NAME,)
        chosen |= dict(zip(named, roles, strict=True))
    if has_no_ids:
        chosen |= dict.fromkeys(table.columns(Role.STUDENT), Role.NAME) | chosen
    table = replace(table, chosen=chosen)
    inferred = _infer(table, needs_id=not (columns.id or table.columns(*IDENTIFYING, Role.STUDENT)))
    return replace(table, chosen=chosen | inferred), bool(inferred)


def _column(table: Table, reference: str) -> int:
    reference, width = tidy(reference), len(table.headings)
    letters = {column_letters(column): column for column in range(width)}
    numbers = {str(column + 1): column for column in range(width)}
    by_heading = table.column(reference) if normalize_heading(reference) else None
    for column in (
        letters.get(reference),
        by_heading,
        letters.get(reference.upper()),
        numbers.get(reference),
    ):
        if column is not None:
            return column
    raise UnclearColumns(f"{table.sheet.source}: has no column '{reference[:40]}'.")


def describe(table: Table, columns: Sequence[int]) -> str:
    named = (
        column_letters(column) + (f" ('{table.headings[column][:40]}')" if table.headings[column] else "")
        for column in columns
    )
    return f"column{'s' * (len(columns) > 1)} {' and '.join(named)}"


def _infer(table: Table, needs_id: bool) -> dict[int, Role]:
    """Choose columns by their content, for the roles that no heading has given."""
    needs_name = not table.columns(*NAMING)
    if not (needs_id or needs_name):
        return {}
    headings = [normalize_heading(heading) for heading in table.headings]
    kinds = {
        column: kind
        for column, kind in _column_kinds(table.rows).items()
        if column < len(headings) and table.roles[column] is None
        if not OTHER_HEADING.search(headings[column]) and not STATUS_HEADING.fullmatch(headings[column])
    }
    rows = [row for row in table.rows if not group_title(row)]
    values = {
        column: [text for row in rows if (text := clean_identifier(row.cell(column).text))]
        for column in kinds
    }
    roles: dict[int, Role] = {}
    if needs_id:
        roles = _infer_ids(table, kinds, values)
    if needs_name:
        names = _name_columns({column: values[column] for column in kinds if kinds[column] is Kind.NAME})
        if len(names) > 2 or (len(names) == 2 and not _are_halves(names, values)):
            if needs_id:
                raise UnclearColumns(f"{table.sheet.source}: the names could be in {_either(table, names)}.")
        elif len(names) == 2 and not ROSTER.is_header_row(table.headings):
            roles |= dict(zip(names, (Role.FIRST_NAME, Role.LAST_NAME), strict=True))
        elif len(names) == 1 and _is_varied(values[names[0]]):
            roles[names[0]] = Role.LOCAL_NAME
        if needs_id and not roles:
            raise UnclearColumns(f"{table.sheet.source}: no column looks like students' ids or names.")
    return roles


def _infer_ids(table: Table, kinds: dict[int, Kind], values: dict[int, list[str]]) -> dict[int, Role]:
    def of_kind(kind: Kind) -> list[int]:
        return [column for column in kinds if kinds[column] is kind and _is_varied(values[column])]

    emails = of_kind(Kind.EMAIL)
    roles = dict.fromkeys(emails, Role.EMAIL)
    mailboxes = {text.partition("@")[0].casefold() for column in emails for text in values[column]}
    logins = [at for at in of_kind(Kind.ID) if all(text[0].islower() for text in values[at])]
    serials = [column for column, kind in kinds.items() if kind is Kind.ID and _counts_rows(values[column])]
    ids = [column for column in of_kind(Kind.ID) if column not in serials]
    # Beside a long id, short numbers are marks or sections, and the start of the address is a login.
    ids = [column for column in ids if max(map(len, values[column])) > 3] or ids
    ids = [column for column in ids if column not in logins or not set(values[column]) <= mailboxes] or ids
    if len(ids) > 1:
        raise UnclearColumns(f"{table.sheet.source}: the ids could be in {_either(table, ids)}.")
    words = of_kind(Kind.LOGIN) if len(table.rows) > 1 or len(kinds) > 1 else []
    roles |= dict.fromkeys([*words, *(at for at in logins if at not in ids)][:1], Role.LOGIN)
    if ids and (max(map(len, values[ids[0]])) > 3 or ids[0] == min(set(kinds) - set(serials))):
        return roles | {ids[0]: Role.ID}
    # Making ids from the names would be wrong if one of these columns holds the real ones.
    possible = [
        column
        for column, kind in kinds.items()
        if kind is Kind.ID and (column in ids or column in serials or len(table.headings) == 2)
        if not (
            table.headings[column] and SERIAL_HEADING.fullmatch(normalize_heading(table.headings[column]))
        )
    ]
    possible += [
        column
        for column, kind in kinds.items()
        if kind is Kind.OTHER and _is_varied(values[column])
        if all(re.search(r"\d", text) and not NOT_ID.fullmatch(text) for text in values[column])
    ]
    if possible and not roles:
        raise UnclearColumns(
            f"{table.sheet.source}: {describe(table, possible[:1])} may or may not hold ids."
        )
    return roles


def _either(table: Table, columns: Sequence[int]) -> str:
    return " or ".join(describe(table, [column]) for column in columns[:4])


def _is_varied(texts: Sequence[str]) -> bool:
    return 2 * len(set(texts)) > len(texts)


def _counts_rows(texts: Sequence[str]) -> bool:
    """Whether these are row numbers, which change when a list is sorted. Some may be missing."""
    numbers = [int(text.rstrip(".")) for text in texts if re.fullmatch(r"[1-9][0-9]{0,4}\.?", text)]
    return 1 in numbers and len(numbers) >= 0.8 * len(texts) and max(numbers) <= 2 * len(texts) + 2


def _name_columns(words: dict[int, list[str]]) -> list[int]:
    """Return the columns that may hold names. Whole names rule out columns of single words."""
    words = {
        column: texts
        for column, texts in words.items()
        if not all(re.fullmatch("[A-Z]{1,2}|[A-Z][+-]|(?i:(fe)?male|student|yes|no)", text) for text in texts)
    }
    return [column for column, texts in words.items() if _are_whole_names(texts)] or list(words)


def _are_whole_names(texts: Sequence[str]) -> bool:
    return _is_varied(texts) and 2 * sum(" " in text or "," in text for text in texts) > len(texts)


def _are_halves(columns: Sequence[int], values: dict[int, list[str]]) -> bool:
    """Whether two columns are the first and last names."""
    first, second = (values[column] for column in columns)
    is_varied = _is_varied([" ".join(pair) for pair in zip(first, second, strict=False)])
    return columns[1] == columns[0] + 1 and is_varied and not _are_whole_names(first)
