"""Bytes to text: exactly where the file marks its encoding, otherwise by a guess that is reported."""

import codecs
import re
from dataclasses import dataclass

from probgen.errors import InputError

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# The likeliest comes first, and wins a tie.
LATIN_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
USUAL_SYMBOLS = "µ°²³×±·½¼¾–−’“”\u00a0"
SAMPLE_BYTES = 50_000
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
    if "\0" in text or text.startswith(("%PDF", "{\\rtf")):
        raise InputError(f"{source}: is neither plain text nor a workbook. {SAVE_AGAIN}")
    return Decoded(text, decoded.encoding, decoded.notices)


def _unmarked_unicode(content: bytes) -> str:
    """UTF-16 shows itself by the zero byte of every ASCII character."""
    start = content[:400].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode_legacy(content: bytes, source: str) -> Decoded:
    lines = content.splitlines(keepends=True)
    foreign = {number: line for number, line in enumerate(lines) if not _is_utf8(line)}
    encoding = _guess_code_page(b"".join(foreign.values())[:SAMPLE_BYTES])
    # Rows pasted together from two files can leave UTF-8 beside a Latin code page.
    mixed = encoding in LATIN_CODE_PAGES
    texts = [
        line.decode("utf-8" if mixed and number not in foreign else encoding, errors="replace")
        for number, line in enumerate(lines)
    ]
    first = min(foreign)
    example = next((word for word in re.split(r'[,;\t"\r\n]', texts[first]) if not word.isascii()), "")
    notice = (
        f"{source}: is not UTF-8, so it was read as {encoding}, which gives '{example[:40]}' on line "
        f"{first + 1}. If that is wrong, save it as CSV UTF-8 or as xlsx."
    )
    return Decoded("".join(texts), encoding, (notice,))


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True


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
    if character.isupper():
        return not before.islower() and (before.isalpha() or after.isalpha())
    return character.islower() and before.isalpha() and not after.isupper()
