"""A link as the dark runs of a QR code, for either engine to draw."""

import re
from typing import NamedTuple

from probgen.errors import InputError

SIDE_MILLIMETRES = 22
# A longer link would make the squares too small for a phone at that size.
MAX_LINK_BYTES = 300


class QrCode(NamedTuple):
    size: int
    # Column, row and length, counted in squares from the top left.
    runs: list[tuple[int, int, int]]


def qr_code(link: str) -> QrCode:
    import segno

    if len(link.encode()) > MAX_LINK_BYTES:
        raise InputError(
            f"A student's link is longer than the {MAX_LINK_BYTES} bytes that a QR code can take."
        )
    # Trying all eight masks takes longer than typesetting the paper, and any of them is valid.
    matrix = segno.make_qr(link, error="m", mask=2).matrix
    runs = [
        (run.start(), row, len(run[0]))
        for row, squares in enumerate(matrix)
        for run in re.finditer(b"\x01+", bytes(squares))
    ]
    return QrCode(len(matrix), runs)
