"""Workbooks made without probgen's own writer."""

import io
import zipfile
from datetime import date
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import xlwt


class Formatted(NamedTuple):
    value: float | date
    number_format: str


def _cells(rows):
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if value != "":
                yield row, column, *(value if isinstance(value, Formatted) else (value, "General"))


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xlsx(rows):
    book = openpyxl.Workbook()
    for row, column, value, number_format in _cells(rows):
        book.active.cell(row + 1, column + 1, value).number_format = number_format
    return saved(book)


def xls(rows):
    book = xlwt.Workbook()
    page = book.add_sheet("Sheet1")
    for row, column, value, number_format in _cells(rows):
        page.write(row, column, value, xlwt.easyxf(num_format_str=number_format))
    return saved(book)


def ods(rows):
    return ods_from("".join(f"<t:table-row>{''.join(map(ods_cell, row))}</t:table-row>" for row in rows))


def ods_cell(cell):
    value, number_format = cell if isinstance(cell, Formatted) else (cell, "")
    if isinstance(value, str):
        kind = 'o:value-type="string"'
    elif isinstance(value, date):
        kind = f'o:value-type="date" o:date-value="{value.isoformat()}"'
    else:
        kind = f'o:value-type="{"percentage" if number_format.endswith("%") else "float"}" o:value="{value}"'
    return (
        f"<t:table-cell {kind}><x:p>{escape(str(value).zfill(number_format.count('0')))}</x:p></t:table-cell>"
    )


def ods_from(rows, prologue=""):
    names = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    body = f'<o:body><o:spreadsheet><t:table t:name="Sheet1">{rows}</t:table></o:spreadsheet></o:body>'
    return zipped({"content.xml": f"{prologue}<o:document-content {names}>{body}</o:document-content>"})


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()
