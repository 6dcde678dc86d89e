"""Rewrites Russian and Ukrainian units and sign words in English, and Cyrillic look-alikes as Latin letters.

A word may mix the two alphabets, because a student cannot see which of two look-alikes they have typed.
"""

import re
from contextlib import suppress

from graders.parsing.normalising import windows_bytes

_TO_LATIN = str.maketrans("АВЕКМНОРСТУІаекорсуі", "ABEKMHOPCTYIaekopcyi")
# `normalise` has already turned the Cyrillic х into x. The last two are Greek.
_TO_CYRILLIC = str.maketrans("ABCEGHKMNOPTacegikmoptxyΓΠ", "АВСЕГНКМНОРТасегікмортхуГП")
_WORD = re.compile(r"[^\W\d_]+")
_IS_CYRILLIC = re.compile("[Ѐ-ӿΓΠ]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]{2,}")
_RESTORED = re.compile("[А-яЁёІіЇїЄє°±²³·×−]*[А-я][А-яЁёІіЇїЄє°±²³·×−]*")

_PREFIXES = {"г": "g", "м": "m", "к": "k", "да": "da", "д": "d", "с": "c", "мк": "μ", "н": "n", "": ""}
_SYMBOLS = {"па": "Pa", "н": "N", "м": "m", "вт": "W", "дж": "J", "рад": "rad"}
_PREFIXED_SYMBOL = re.compile(f"({'|'.join(_PREFIXES)})({'|'.join(_SYMBOLS)})")
_FORCE_THEN_LENGTH = re.compile(r"(?i)((?:к|м|да)?н|кгс?|тс?)х?([мс]?м)")
# These have two meanings each, which `unit_text` knows.
_AMBIGUOUS = re.compile("гПа|(?i:кгсм|тсм)")

_PREFIX_WORDS = {
    "г[иі]га": "giga",
    "мега": "mega",
    "к[иі]ло": "kilo",
    "санти": "centi",
    "м[иі]лл?[иі]": "milli",
    "м[иі]кро": "micro",
    "": "",
}
_ENDING = "(?:[аиыья]|ов|ів|ей|ах|ях)?"
_UNIT_WORDS = {
    "ньютон": "newton",
    "паскал": "pascal",
    "метр": "metre",
    "ватт?": "watt",
    "джоул": "joule",
    "грамм?": "gram",
    "тонн?": "tonne",
    "рад[иі]ан": "radian",
    "градус": "deg",
    "цельс[иі][яюй]": "celsius",
    "кельв[иі]н": "kelvin",
    "м[иі]крон": "micron",
    "дюйм": "inch",
    "фут": "foot",
    "бар": "bar",
    "оборот|оберт": "rev",
    "секунд": "second",
    "минут|хвилин": "minute",
    "процент|відсот(?:ок|к)": "percent",
    "сил": "force",
}
_OTHER_WORDS = {
    "кгс": "kgf",
    "кг": "kg",
    "тс": "tf",
    "тн?": "tonne",
    "гс": "gf",
    "г": "g",
    "ат": "ata",
    "атм": "atm",
    "лс|кс": "PS",
    "гц": "Hz",
    "град": "deg",
    "об": "rev",
    "сек": "s",
    "мин|хв": "min",
    "(?-i:кв)": "sq",
    "куб": "cu",
    "на": "per",
    "тыс|тис|т[ыи]сяч[аиі]?": "thousand",
    "млн": "million",
    "или|або": "or",
    r"сж|сжат\w*|сжим\w+|стис[кн]\w*": "compression",
    r"раст|раст[яё][жгн]\w+|розтя[гж]\w*": "tension",
    r"удлинени\w+|(?:ви|по)довженн\w+": "elongation",
    r"укорочени\w+|[ув]короченн\w+": "shortening",
    "вверх|[ву]гору": "up",
    "[ву]низ": "down",
    "[ву]прав[оі]|праворуч": "right",
    "влево|[ву]ліво|ліворуч": "left",
}
_TRANSLATIONS = {
    f"{prefix}(?:{stem}){_ENDING}": english_prefix + english
    for prefix, english_prefix in _PREFIX_WORDS.items()
    for stem, english in _UNIT_WORDS.items()
} | _OTHER_WORDS
_ENGLISH = list(_TRANSLATIONS.values())
# Compiled on first use, since most classes type no Cyrillic.
_ANY_TRANSLATED = "(?i)" + "|".join(f"({pattern})" for pattern in _TRANSLATIONS)
_HORSEPOWER = re.compile(r"(?i)(?<![^\W\d])[лк]\. ?[сc](?!\w)\.?|лошадин\w+ сил\w*|кінськ\w+ сил\w*")
_RUNNING_METRE = re.compile(r"(?<=/)(?:п(?:ог)?\. ?м|м\. ?п)\b\.?")
_BEFORE_SECONDS = re.compile(r"(?:[/*·]|\bна) ?$")


def repair_encoding(text: str) -> str:
    """Restores Cyrillic in UTF-8 that was decoded as Windows-1252 or Windows-1251."""

    def repair(run: re.Match[str]) -> str:
        for encode in (windows_bytes, lambda mangled: mangled.encode("cp1251")):
            with suppress(UnicodeError):
                if _RESTORED.fullmatch(repaired := encode(run[0]).decode("utf-8")):
                    return repaired
        return run[0]

    return _NOT_ASCII.sub(repair, text)


def symbols_in_latin(text: str) -> str:
    """For a formula or a multiple, where Н is the symbol H and not a newton."""
    if not _IS_CYRILLIC.search(text):
        return text
    return _WORD.sub(lambda word: (len(word[0]) > 3 and _translated(word[0])) or _look_alike(word[0]), text)


def units_in_english(text: str, is_time: bool) -> str:
    """`is_time` says that a time is asked for."""

    def rewrite(found: re.Match[str]) -> str:
        word, before, after = found[0], found.string[: found.start()], found.string[found.end() :]
        if not _IS_CYRILLIC.search(word) or _AMBIGUOUS.fullmatch(word):
            return word
        # Elsewhere, с is Celsius or compression.
        if word == "с" and (is_time or _BEFORE_SECONDS.search(before) or after.startswith(("^", "-1"))):
            return "s"
        # A capital Т is tension in brackets or after a unit, and otherwise the old symbol for a tonne-force.
        if word == "Т" and re.search(r"(?:[(\[]|[^\W\d] )$", before):
            return "T"
        return _unit(word.translate(_TO_CYRILLIC)) or _look_alike(word)

    if not _IS_CYRILLIC.search(text):
        return text
    return _WORD.sub(rewrite, _RUNNING_METRE.sub("m", _HORSEPOWER.sub("PS", text)))


def _unit(word: str) -> str:
    # Older books write the kilogram-force with a capital.
    if english := "kgf" if word == "кГ" else _translated(word):
        return english
    if word not in ("Нм", "НМ") and (found := _PREFIXED_SYMBOL.fullmatch(word.lower())):
        prefix, symbol = word[: found.end(1)], word[found.end(1) :]
        return _in_case_of(prefix, _PREFIXES[found[1]]) + _in_case_of(symbol, _SYMBOLS[found[2]])
    if found := _FORCE_THEN_LENGTH.fullmatch(word):
        return f"{_unit(found[1])}·{_unit(found[2])}"
    return ""


def _in_case_of(typed: str, latin: str) -> str:
    """The case is kept, so that мПа has the same two readings as mPa."""
    return latin.title() if typed[:1].isupper() and typed.lower() != "мк" else latin.lower()


def _translated(word: str) -> str:
    found = re.fullmatch(_ANY_TRANSLATED, word.translate(_TO_CYRILLIC))
    return _ENGLISH[found.lastindex - 1] if found and found.lastindex else ""


def _look_alike(word: str) -> str:
    """A word that is only partly made of look-alikes is kept, so that a message quotes it as typed."""
    latin = word.translate(_TO_LATIN)
    return word if re.search("[Ѐ-ӿ]", latin) else latin
