"""Bytes to text: exactly where the file marks its encoding, otherwise by a guess that is reported."""

import codecs
import re
from dataclasses import dataclass
from itertools import islice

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


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    notices: tuple[str, ...] = ()


def decode(content: bytes, source: str) -> Decoded:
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
    """UTF-16 shows itself by the zero byte of every ASCII character."""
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
    """Statistics go wrong on a few accents among ASCII, so those are judged by their neighbours."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)) / 2:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
        if best := from_bytes(words, cp_isolation=OTHER_CODE_PAGES).best():
            return best.encoding
    return min(LATIN_CODE_PAGES, key=lambda name: _oddities(sample.decode(name, errors="replace")))


def _oddities(text: str) -> int:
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
