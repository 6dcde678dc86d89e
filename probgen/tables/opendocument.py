"""OpenDocument spreadsheets (ods), streamed so that repeated cells are counted before they are made."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element, iterparse

from probgen.tables.limits import MAX_CELL_CHARACTERS
from probgen.tables.sheets import EMPTY, Cell, Sheet, date_cell, number_cell

OFFICE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)


def read_ods(content: bytes, source: str) -> Iterator[Sheet]:
    sheet, number = Sheet(source), 1
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as stream:
        for event, element in iterparse(stream, events=("start", "end")):
            if element.tag == f"{TABLE}table" and event == "start":
                sheet, number = Sheet(f"{source}, sheet '{element.get(f'{TABLE}name')}'"), 1
            elif element.tag == f"{TABLE}table":
                yield sheet
            elif element.tag == f"{TABLE}table-row" and event == "end":
                number = _add_rows(sheet, number, element)
                element.clear()


def _add_rows(sheet: Sheet, first: int, row: Element) -> int:
    after = first + max(1, int(row.get(f"{TABLE}number-rows-repeated", 1)))
    cells: list[Cell] = []
    column = 0
    for element in row:
        repeats = max(1, int(element.get(f"{TABLE}number-columns-repeated", 1)))
        cell = _cell(element)
        if cell.text.strip():
            sheet.check_position(after - 1, column + repeats - 1)
            cells += [EMPTY] * (column - len(cells)) + [cell] * repeats
        column += repeats
    for number in range(first, after) if cells else ():
        sheet.add(number, cells)
    return after


def _cell(element: Element) -> Cell:
    shown = "\n".join(_text(paragraph) for paragraph in element.findall(f"{TEXT}p"))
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


def _text(element: Element) -> str:
    if element.tag == f"{TEXT}s":
        return " " * min(int(element.get(f"{TEXT}c", 1)), MAX_CELL_CHARACTERS + 1)
    text = {f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    for child in element:
        if len(text) > MAX_CELL_CHARACTERS:
            break
        text += _text(child) + (child.tail or "")
    return text
