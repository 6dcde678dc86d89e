"""Writing tables as CSV and xlsx, so that text stays text and numbers stay numbers."""

import codecs
import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from probgen.classfiles.sheets import escape_formula

Value = str | int | float | Decimal | None

NARROWEST_COLUMN, WIDEST_COLUMN = 8, 60
# Fixed, so that the same table always gives the same bytes.
CREATED = datetime(2000, 1, 1)
# A heading is aligned to the right if its column has a number in this many rows.
_ROWS_FOR_ALIGNMENT = 2_000


@dataclass(frozen=True)
class Worksheet:
    """One sheet to write. The first of `rows` holds the headings."""

    name: str
    rows: Iterable[Sequence[Value]]
    number_format: str = "General"
    frozen_columns: int = 1


def csv_bytes(rows: Iterable[Sequence[Value]]) -> bytes:
    """Write CSV as UTF-8 with no byte-order mark."""
    content = io.BytesIO()
    text = io.TextIOWrapper(content, "utf-8", errors="replace", newline="", write_through=True)
    plain, quoting = csv.writer(text), csv.writer(text, quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [escape_formula(value) if isinstance(value, str) else format_value(value) for value in row]
        # Quoting every cell tells our reader that the line break is intended, and not an unclosed quote.
        (quoting if any("\n" in cell or "\r" in cell for cell in cells) else plain).writerow(cells)
    return content.getvalue()


def excel_csv_bytes(rows: Iterable[Sequence[Value]]) -> bytes:
    """Write CSV with a byte-order mark, without which Excel garbles characters such as "µ" and "−"."""
    return codecs.BOM_UTF8 + csv_bytes(rows)


def format_value(value: Value) -> str:
    """Format a cell. A float gets 15 significant figures, as in a spreadsheet, to hide rounding error."""
    if isinstance(value, float):
        return format(value + 0.0, ".15g")
    return "" if value is None else str(value)


def xlsx_bytes(worksheets: Iterable[Worksheet], *, row_by_row: bool = False) -> bytes:
    """`row_by_row` takes little memory, but Apple's Numbers may not show the text of such a file."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory" if row_by_row else "in_memory": True}) as workbook:
        workbook.set_properties({"created": CREATED})
        for worksheet in worksheets:
            _fill(workbook, workbook.add_worksheet(worksheet.name), worksheet)
    return content.getvalue()


def _fill(workbook: Any, page: Any, worksheet: Worksheet) -> None:
    # The text format keeps "0042" and "=1" as text even after someone edits the cell.
    text = workbook.add_format({"num_format": "@"})
    bold = {"num_format": "@", "bold": True, "bg_color": "#E4EAF1", "bottom": 1}
    # The indent clears the filter's button, and keeps a number apart from text in the next column.
    right = {"align": "right", "indent": 2}
    over_text, over_numbers = workbook.add_format(bold), workbook.add_format(bold | right)
    number = workbook.add_format({"num_format": worksheet.number_format, **right})
    rows = iter(worksheet.rows)
    first = list(islice(rows, _ROWS_FOR_ALIGNMENT))
    numeric = {
        column
        for values in first[1:]
        for column, value in enumerate(values)
        if not isinstance(value, str | None)
    }
    row, widths = 0, dict[int, int]()
    for row, values in enumerate(chain(first, rows)):
        for column, value in enumerate(values):
            length = len(value) if isinstance(value, str) else min(len(format_value(value)), NARROWEST_COLUMN)
            widths[column] = max(widths.get(column, NARROWEST_COLUMN), length + 4)
            heading = over_numbers if column in numeric else over_text
            if value is None or value == "":
                page.write_blank(row, column, None, text if row else heading)
            elif isinstance(value, str) or not math.isfinite(value):
                _write_text(page, (row, column), format_value(value), text if row else heading)
            else:
                page.write_number(row, column, float(value), number if row else heading)
    _lay_out(page, widths, row, worksheet.frozen_columns)


def _write_text(page: Any, position: tuple[int, int], text: str, style: Any) -> None:
    text = text.encode(errors="replace").decode()
    # XlsxWriter treats a string of this form as XML, and would not escape it.
    if text.startswith("<r>") and text.endswith("</r>"):
        page.write_rich_string(*position, text[0], text[1], text[2:], style)
    else:
        page.write_string(*position, text, style)


def _lay_out(page: Any, widths: dict[int, int], last_row: int, frozen_columns: int) -> None:
    for column, width in widths.items():
        page.set_column(column, column, min(width, WIDEST_COLUMN))
    if widths:
        page.autofilter(0, 0, last_row, max(widths))
    page.freeze_panes(1, frozen_columns)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
