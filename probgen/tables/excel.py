"""Excel's workbooks, new (xlsx) and old (xls), with what their number formats say of each cell."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import Any

from probgen.tables.limits import MAX_CELLS
from probgen.tables.sheets import EMPTY, Cell, Sheet, date_cell, number_cell

LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")
LAST_EXCEL_ROW = 1_048_576


def read_xlsx(content: bytes, source: str) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        values = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        formulas = load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
    for pages in zip(values.worksheets, formulas.worksheets, strict=True):
        if pages[0].sheet_state == "visible":
            yield _xlsx_sheet(source, *pages)


def _xlsx_sheet(source: str, values: Any, formulas: Any) -> Sheet:
    sheet = Sheet(f"{source}, sheet '{values.title}'")
    # The size that a sheet declares is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    seen = 0
    with warnings.catch_warnings(action="ignore"):
        for number, (row, written) in enumerate(zip(values.rows, formulas.values, strict=True), start=1):
            seen += len(row)
            if seen > MAX_CELLS or number > LAST_EXCEL_ROW:
                raise sheet.past_limit(number, None, f"{MAX_CELLS:,} cells")
            if row:
                sheet.add(number, [_xlsx_cell(*pair) for pair in zip(row, written, strict=True)])
    return sheet


def _xlsx_cell(cell: Any, written: object) -> Cell:
    # Typing "-84.9 MPa" makes a formula that fails; the formula is then what was typed.
    if (cell.value is None or cell.data_type == "e") and isinstance(written, str):
        return Cell(written)
    if isinstance(cell.value, str):
        return Cell(ESCAPED_CONTROL.sub(lambda match: chr(int(match[1], 16)), cell.value))
    return EMPTY if cell.value is None else _formatted(cell.value, cell.number_format)


def read_xls(content: bytes, source: str) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    for index in range(book.nsheets):
        page = book.sheet_by_index(index)
        if not page.visibility:
            sheet = Sheet(f"{source}, sheet '{page.name}'")
            for row in range(page.nrows):
                sheet.add(row + 1, [_xls_cell(cell, book) for cell in page.row(row)])
            yield sheet


def _xls_cell(cell: Any, book: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return date_cell(moment if cell.value >= 1 else moment.time())
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _formatted(cell.value, number_format.format_str if number_format else "")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Cell(xlrd.error_text_from_code[cell.value])
    return _formatted(bool(cell.value), "") if cell.ctype == xlrd.XL_CELL_BOOLEAN else Cell(cell.value)


def _formatted(value: float | date | time | timedelta, number_format: str | None) -> Cell:
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, date | time | timedelta):
        return date_cell(value)
    pattern = LITERALS_IN_FORMAT.sub("", number_format or "")
    return number_cell(value, percent="%" in pattern, digits=0 if pattern.strip("0") else len(pattern))
