"""Reading xlsx, xls and ods workbooks, which are told apart by content and not by file name.

Each format has its own reader, because marking needs more than a cell's value. The number format shows that
0.07 was typed as "7%" and that the id 7 is "0007", and a failed formula holds a typed answer like "-8 MPa".
python-calamine, which reads all three formats, gives neither. It also expands an ods file's repeated cells
before any limit can be checked. tests/classfiles has each of these inputs.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from probgen.classfiles.csv_files import SAVE_AGAIN
from probgen.classfiles.sheets import (
    EMPTY,
    MAX_CELL_CHARACTERS,
    MAX_CELLS,
    MAX_ROWS,
    MAX_SHEETS,
    MAX_UNPACKED_BYTES,
    REDUCE_SIZE,
    Cell,
    Sheet,
    date_cell,
    number_cell,
)
from probgen.common.errors import InputError

LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")
LAST_EXCEL_ROW = 1_048_576

OFFICE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)

ZIP_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
FAR_XLSX_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{6,12})"[^<>]{0,100}><(?:v|is|f)[ >]')


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE))


def read_workbook(content: bytes, source: str) -> list[Sheet]:
    """Return the sheets that are not empty."""
    sheets: list[Sheet] = []
    try:
        for sheet in _sheets(content, source):
            sheets.append(sheet)
            if len(sheets) > MAX_SHEETS or sum(each.cell_count for each in sheets) > MAX_CELLS:
                raise InputError(
                    f"{source}: is past the limit of {MAX_SHEETS} sheets or {MAX_CELLS:,} cells. "
                    f"{REDUCE_SIZE}"
                )
    except (InputError, ImportError):
        raise
    # The libraries raise exceptions of many types for a damaged file.
    except Exception:
        raise InputError(
            f"{source}: is damaged, has a password, or is not a workbook. {SAVE_AGAIN}"
        ) from None
    sheets = [sheet for sheet in sheets if sheet.rows]
    if len(sheets) == 1:
        sheets[0].source = source
    return sheets


def _sheets(content: bytes, source: str) -> Iterator[Sheet]:
    if content.startswith(XLS_SIGNATURE):
        return read_xls(content, source)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_archive(archive, source)
        names = archive.namelist()
    if "content.xml" in names:
        return read_ods(content, source)
    if "[Content_Types].xml" in names:
        return read_xlsx(content, source)
    raise InputError(f"{source}: is a zip archive and not an xlsx or ods workbook. Unpack it first.")


def _check_archive(archive: zipfile.ZipFile, source: str) -> None:
    # The stated sizes can be trusted, because zipfile stops reading a member at its stated size.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{source}: unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. {REDUCE_SIZE}"
        )
    for member in archive.infolist():
        content = archive.read(member)
        if b"<!ENTITY" in content.replace(b"\0", b""):
            raise InputError(f"{source}: defines XML entities, which no spreadsheet does. {SAVE_AGAIN}")
        # Find a cell beyond the last allowed row now, because reading up to it would be slow.
        for far in FAR_XLSX_CELL.finditer(content):
            if int(far[2]) > MAX_ROWS:
                place = f"{source}, row {int(far[2])}, column {far[1].decode()}"
                raise InputError(f"{place}: is past the limit of {MAX_ROWS:,} rows. {REDUCE_SIZE}")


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
    # A spreadsheet turns "-84.9 MPa" into a formula that fails. The formula's text is then the answer.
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


def read_ods(content: bytes, source: str) -> Iterator[Sheet]:
    """Stream the XML, so that repeated rows and cells are checked against the limits before they are made."""
    sheet, number = Sheet(source), 1
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as stream:
        for event, element in iterparse(stream, events=("start", "end")):
            if element.tag == f"{TABLE}table" and event == "start":
                sheet, number = Sheet(f"{source}, sheet '{element.get(f'{TABLE}name')}'"), 1
            elif element.tag == f"{TABLE}table":
                yield sheet
            elif element.tag == f"{TABLE}table-row" and event == "end":
                number = _add_ods_rows(sheet, number, element)
                element.clear()


def _add_ods_rows(sheet: Sheet, first: int, row: Element) -> int:
    after = first + max(1, int(row.get(f"{TABLE}number-rows-repeated", 1)))
    cells: list[Cell] = []
    column = 0
    for element in row:
        repeats = max(1, int(element.get(f"{TABLE}number-columns-repeated", 1)))
        cell = _ods_cell(element)
        if cell.text.strip():
            sheet.check_position(after - 1, column + repeats - 1)
            cells += [EMPTY] * (column - len(cells)) + [cell] * repeats
        column += repeats
    for number in range(first, after) if cells else ():
        sheet.add(number, cells)
    return after


def _ods_cell(element: Element) -> Cell:
    shown = "\n".join(_ods_text(paragraph) for paragraph in element.findall(f"{TEXT}p"))
    kind = element.get(f"{OFFICE}value-type")
    if (formula := element.get(f"{TABLE}formula")) and re.match("#|Err:", shown):
        return Cell(formula.removeprefix("of:"))
    if kind in ("float", "percentage", "currency"):
        digits = len(shown) if re.fullmatch("0[0-9]+", shown) else 0
        value = float(element.attrib[f"{OFFICE}value"])
        return number_cell(value, percent=kind == "percentage", digits=digits)
    if kind == "date":
        return date_cell(datetime.fromisoformat(element.attrib[f"{OFFICE}date-value"]))
    if kind == "time":
        return Cell(shown, doubt=date_cell(datetime.min.time()).doubt)
    return Cell(shown or element.get(f"{OFFICE}string-value", ""))


def _ods_text(element: Element) -> str:
    if element.tag == f"{TEXT}s":
        return " " * min(int(element.get(f"{TEXT}c", 1)), MAX_CELL_CHARACTERS + 1)
    text = {f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    for child in element:
        if len(text) > MAX_CELL_CHARACTERS:
            break
        text += _ods_text(child) + (child.tail or "")
    return text
