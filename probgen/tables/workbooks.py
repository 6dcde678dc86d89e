"""Telling a workbook by its content, whatever its name, and opening it within the limits."""

import io
import re
import zipfile
from collections.abc import Iterator

from probgen.errors import InputError
from probgen.tables.decoding import SAVE_AGAIN
from probgen.tables.excel import read_xls, read_xlsx
from probgen.tables.limits import MAX_CELLS, MAX_ROWS, MAX_SHEETS, MAX_UNPACKED_BYTES
from probgen.tables.opendocument import read_ods
from probgen.tables.sheets import Sheet

ZIP_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
FAR_XLSX_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{6,12})"[^<>]{0,100}><(?:v|is|f)[ >]')


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE))


def read_workbook(content: bytes, source: str) -> list[Sheet]:
    """The sheets that hold anything."""
    sheets: list[Sheet] = []
    try:
        for sheet in _sheets(content, source):
            sheets.append(sheet)
            if len(sheets) > MAX_SHEETS or sum(each.cell_count for each in sheets) > MAX_CELLS:
                raise InputError(
                    f"{source}: is past the limit of {MAX_SHEETS} sheets or {MAX_CELLS:,} cells."
                )
    except (InputError, ImportError):
        raise
    # The libraries answer a damaged file with errors of every type.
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
    # A member that understates its size gains nothing: zipfile stops reading at the stated size.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{source}: unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB.")
    for member in archive.infolist():
        content = archive.read(member)
        if b"<!ENTITY" in content.replace(b"\0", b""):
            raise InputError(f"{source}: defines XML entities, which no spreadsheet does. {SAVE_AGAIN}")
        # A quick look spares a slow read that the limit would end anyway.
        for far in FAR_XLSX_CELL.finditer(content):
            if int(far[2]) > MAX_ROWS:
                place = f"{source}, row {int(far[2])}, column {far[1].decode()}"
                raise InputError(f"{place}: is past the limit of {MAX_ROWS:,} rows.")
