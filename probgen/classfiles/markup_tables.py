"""Reading the HTML tables and Excel 2003 XML that student record systems send, often named .xls."""

import email
import re
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError, fromstring

from probgen.classfiles.csv_files import SAVE_AGAIN, Decoded, decode
from probgen.classfiles.sheets import (
    EMPTY,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_SHEETS,
    REDUCE_SIZE,
    Cell,
    Sheet,
    number_cell,
)
from probgen.classfiles.students import tidy
from probgen.common.errors import InputError

SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
MARKUP_START = re.compile(
    r"\s*<(?:\?xml|!--|!doctype|(?:html|head|meta|body|table|div|style|title|h[1-6]|p|form|font|span|center"
    r"|link|script|br|(?:\w+:)?workbook)[\s>/])",
    re.IGNORECASE,
)
DECLARED_ENCODING = re.compile(rb"""(?:charset|encoding)=["']?([\w-]{1,30})""", re.IGNORECASE)
WAITING_OR_DROPPED = re.compile(r"\b(wait(ing)?[ -]?list|dropped|withdrawn)", re.IGNORECASE)
START_LENGTH = 4_000
LINE_BREAKS = ("br", "p", "div", "li")


def decode_text(content: bytes, source: str) -> Decoded:
    """Decode any text file. A web page or XML file that is not Unicode may declare its own encoding."""
    if content.startswith(b"MIME-Version:"):
        # Excel's "single file web page".
        parts = (
            part.get_payload(decode=True)
            for part in email.message_from_bytes(content).walk()
            if part.get_content_type() == "text/html"
        )
        content = b"".join(part for part in parts if isinstance(part, bytes)) or content
    decoded = decode(content, source)
    declared = DECLARED_ENCODING.search(content[:START_LENGTH])
    if decoded.notices and declared and is_markup(decoded):
        # Browsers read Latin-1 as its Windows superset.
        name = re.sub("^(iso-8859-1|latin-?1)$", "cp1252", declared[1].decode().lower())
        with suppress(LookupError, UnicodeError):
            return Decoded(content.decode(name), name)
    return decoded


def is_markup(decoded: Decoded) -> bool:
    return bool(MARKUP_START.match(decoded.text[:START_LENGTH]))


def read_markup(decoded: Decoded, source: str) -> list[Sheet]:
    """Return a sheet for each table that is not empty."""
    is_workbook = re.search(r"<(\w+:)?Workbook\s", decoded.text[:START_LENGTH])
    sheets = (_excel_sheets if is_workbook else _html_sheets)(decoded.text, source)
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError(f"{source}: is a web page or XML file with no table in it. {SAVE_AGAIN}")
    if len(sheets) == 1:
        sheets[0].source = source
    for sheet in sheets:
        sheet.notices = decoded.notices
    return sheets


def _check_size(source: str, sheets: int, cells: int) -> None:
    if sheets > MAX_SHEETS or cells > MAX_CELLS:
        raise InputError(
            f"{source}: is past the limit of {MAX_SHEETS} tables or {MAX_CELLS:,} cells. {REDUCE_SIZE}"
        )


def _count(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch("[0-9]{1,9}", text.strip()) else default


def _excel_sheets(text: str, source: str) -> list[Sheet]:
    if "<!ENTITY" in text:
        raise InputError(f"{source}: defines XML entities, which no spreadsheet does. {SAVE_AGAIN}")
    try:
        # Programs that write this format by hand often leave an ampersand unescaped.
        workbook = fromstring(re.sub(r"&(?!#?\w+;)(?![^<\]]{0,200}\]\]>)", "&amp;", text.lstrip()))
    except ParseError as error:
        raise InputError(
            f"{source}: line {error.position[0]} is damaged or cut short. {SAVE_AGAIN}"
        ) from None
    padded = {
        _attribute(style, "ID"): len(pattern)
        for style in workbook.iter(f"{SPREADSHEET}Style")
        for number_format in style.iter(f"{SPREADSHEET}NumberFormat")
        if re.fullmatch("0{2,30}", pattern := _attribute(number_format, "Format"))
    }
    sheets: list[Sheet] = []
    for page in workbook.iter(f"{SPREADSHEET}Worksheet"):
        if page.findtext("{*}WorksheetOptions/{*}Visible", "").endswith("Hidden"):
            continue
        sheet, number = Sheet(f"{source}, sheet '{_attribute(page, 'Name')}'"), 0
        for row in page.iter(f"{SPREADSHEET}Row"):
            number = max(_count(_attribute(row, "Index"), 0), number + 1)
            cells: list[Cell] = []
            column = -1
            for element in row.iterfind(f"{SPREADSHEET}Cell"):
                column = max(_count(_attribute(element, "Index"), 0) - 1, column + 1)
                if (cell := _excel_cell(element, padded)).text:
                    sheet.check_position(number, column)
                    cells += [*[EMPTY] * (column - len(cells)), cell]
                column += _count(_attribute(element, "MergeAcross"), 0)
            sheet.add(number, cells)
        sheets.append(sheet)
        _check_size(source, len(sheets), sum(each.cell_count for each in sheets))
    return sheets


def _attribute(element: Element, name: str) -> str:
    return element.get(f"{SPREADSHEET}{name}") or element.get(name, "")


def _excel_cell(element: Element, padded: dict[str, int]) -> Cell:
    """`padded` has the width to which each style pads a whole number with zeros."""
    if (data := element.find(f"{SPREADSHEET}Data")) is None:
        return EMPTY
    text, kind = "".join(data.itertext()), _attribute(data, "Type")
    if kind == "Number" and not re.fullmatch("0[0-9]+|[0-9]{16,}", text):
        with suppress(ValueError, OverflowError):
            return number_cell(float(text), digits=padded.get(_attribute(element, "StyleID"), 0))
    return Cell(text, doubt="The spreadsheet turned this into a date or a time." * (kind == "DateTime"))


@dataclass
class _HtmlTable:
    # The last text before the table, or its caption.
    title: str
    rows: list[dict[int, list[str]]] = field(default_factory=list)
    # The pieces of text in the open cell, and the first column after that cell.
    cell: list[str] | None = None
    column: int = 0
    # For each column, the number of the last row that a cell from above covers.
    covered: dict[int, int] = field(default_factory=dict)

    def start_row(self) -> None:
        self.rows.append({})
        self.cell, self.column = None, 0

    def start_cell(self, across: int, down: int) -> None:
        if not self.rows:
            self.start_row()
        while self.covered.get(self.column, 0) >= len(self.rows):
            self.column += 1
        self.cell = self.rows[-1][self.column] = []
        if down > 1:
            self.covered |= dict.fromkeys(range(self.column, self.column + across), len(self.rows) + down - 1)
        self.column += across


class _HtmlReader(HTMLParser):
    """Collects each table's cells. End tags are optional, as they are in a browser."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self.tables: list[_HtmlTable] = []
        self.open_tables: list[_HtmlTable] = []
        self._source, self._last_text, self._is_code, self._cells = source, "", False, 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_code = tag in ("script", "style", "title")
        if tag == "table":
            self.tables.append(_HtmlTable(self._last_text))
            self.open_tables.append(self.tables[-1])
        elif self.open_tables and tag == "tr":
            self.open_tables[-1].start_row()
        elif self.open_tables and tag in ("td", "th"):
            across, down = (max(1, _count(dict(attrs).get(span), 1)) for span in ("colspan", "rowspan"))
            table = self.open_tables[-1]
            before = table.column
            table.start_cell(min(across, MAX_COLUMNS), down)
            self._cells += table.column - before
            _check_size(self._source, 0, self._cells)
        elif tag in LINE_BREAKS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_code = False
        if self.open_tables and tag == "table":
            self.open_tables.pop()
            self._last_text = ""
        elif self.open_tables and tag in ("td", "th", "tr"):
            self.open_tables[-1].cell = None

    def handle_data(self, data: str) -> None:
        if self._is_code:
            return
        table = self.open_tables[-1] if self.open_tables else None
        if table and table.cell is not None:
            table.cell.append(data)
        elif table and not table.rows and data.strip():
            table.title = data
        if data.strip():
            self._last_text = data


def _html_sheets(text: str, source: str) -> list[Sheet]:
    reader = _HtmlReader(source)
    try:
        reader.feed(text)
        reader.close()
    except AssertionError:
        raise InputError(f"{source}: line {reader.getpos()[0]} is damaged. {SAVE_AGAIN}") from None
    if reader.open_tables and not re.search("</(html|body)", text[-START_LENGTH:], re.IGNORECASE):
        raise InputError(f"{source}: is cut short in the middle of a table. Download it again.")
    # A report may start a new table for each page or section. Those with the same headings are one list,
    # unless the later one is titled as a waiting list or the like.
    sheets: dict[tuple[object, ...], Sheet] = {}
    for index, table in enumerate(reader.tables, start=1):
        rows = [
            [Cell(tidy("".join(row.get(column, ())))) for column in range(max(row, default=-1) + 1)]
            for row in table.rows
        ]
        if headings := next((tuple(row) for row in rows if any(cell.text for cell in row)), None):
            is_apart = bool(sheets and WAITING_OR_DROPPED.search(table.title))
            sheet = sheets.setdefault((is_apart, headings), Sheet(f"{source}, table {index}"))
            for number, row in enumerate(rows, start=sheet.rows[-1].number + 1 if sheet.rows else 1):
                sheet.add(number, row)
            _check_size(source, len(sheets), 0)
    return list(sheets.values())
