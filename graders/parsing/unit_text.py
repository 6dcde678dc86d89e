"""Parses a typed unit, such as "N/mm2", "kips per sq. in.", "[kN]" or "1/°C".

A unit may have several meanings. The caller picks those with the dimension that the question asks for.
"""

import math
import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from graders.parsing.errors import MAX_NESTING, MAX_UNIT_MEANINGS
from graders.units import NUMBER, SYMBOLS, UNITS, Unit

ONE = Unit(1.0)
INCH, FOOT, POUND, KIP, DEGREE = (UNITS[name] for name in ("in", "ft", "lb", "kip", "°"))
_MICRO = UNITS["µε"]
# "Degrees" on whichever temperature scale the question uses.
SOME_DEGREE = UNITS["K"]._replace(zero=None)

# What students type besides the names in the table of units, and the words with several meanings. All are in
# lower case, because typed case is not reliable. A word of three or more letters may take a plural s.
_INFORMAL: dict[str, tuple[Unit, ...]] = {
    "mms": (UNITS["mm"],),
    "cms": (UNITS["cm"],),
    "ins": (INCH,),
    "uin μin": (INCH.scaled(1e-6),),
    '"': (INCH, DEGREE.scaled(1 / 3600)),
    "'": (FOOT, DEGREE.scaled(1 / 60)),
    "kns": (UNITS["kN"],),
    "lb_f poundforce poundsforce #": (POUND,),
    "klb klbf kipf": (KIP,),
    "k": (KIP, UNITS["K"]),
    "ton": (POUND.scaled(2000), POUND.scaled(2240), UNITS["kgf"].scaled(1000)),
    "pcf": (POUND.times(FOOT.power(-3)),),
    "pci": (POUND.times(INCH.power(-3)),),
    "plf": (POUND.times(FOOT.power(-1)),),
    "klf": (KIP.times(FOOT.power(-1)),),
    "c oc celcius centigrade": (UNITS["°C"],),
    "f farenheit": (UNITS["°F"],),
    "°k": (UNITS["K"],),
    "° deg degree": (DEGREE, SOME_DEGREE),
    # As an answer, one hertz is one revolution per second. In a formula it is 1/s, as in 2 pi f.
    "hz hertz rps": (UNITS["rev"].times(UNITS["s"].power(-1)),),
    "kgs": (UNITS["kg"],),
    "pct": (UNITS["%"],),
    "‰ mε": (ONE.scaled(1e-3),),
    "ε strain unitless dimensionless": (ONE,),
    "μe uε ue μs ustrain μstrain microε ppm": (_MICRO,),
    "μ u micro": (_MICRO, UNITS["µm"]),
}
_MEANINGS: dict[str, tuple[Unit, ...]] = {
    name.casefold(): (UNITS[symbol],) for name, symbol in SYMBOLS.items()
} | {word: units for words, units in _INFORMAL.items() for word in words.split()}
# Here case matters. A wrong case that spells another real unit may mean either.
_CASED = {
    "mPa": (UNITS["MPa"], UNITS["Pa"].scaled(1e-3)),
    "mN": (UNITS["MN"], UNITS["N"].scaled(1e-3)),
    "Mm": (UNITS["mm"], UNITS["m"].scaled(1e6)),
    "Nm": (UNITS["N"].times(UNITS["m"]),),
    "oF": (UNITS["°F"],),
}
PREFIXES = {"giga": 1e9, "mega": 1e6, "kilo": 1e3, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9}
_PREFIXED = re.compile(f"({'|'.join(PREFIXES)})(.{{3,}}|pa|n)")
_SCALES = "cel[sc]ius|centigrade|fah?renheit|kelvin|[cfk]"
# Names of several words, each with its one-word equivalent.
_PHRASES = [
    (re.compile(rf"(?:{pattern})(?![^\W\d_])\.?", re.IGNORECASE), word)
    for pattern, word in (
        (rf"Δ?(?:°|deg(?:ree)?s?[._]?) ?(?={_SCALES})(?:{_SCALES})", None),
        (rf"(?:{_SCALES}) ?(?:°|deg(?:ree)?s?)", None),
        (rf"(?:{'|'.join(PREFIXES)}|μ)[- ](?:strain|newton|pa|met|pound|inch|ε|in\b)[a-z]*", None),
        (r"(?:pounds?|lbs?)[- _](?:force|f)", "lbf"),
        (r"per ?cent", "%"),
        (r"\^ ?(?:o|\(o\)) ?[cf]", None),
        (r"\^ ?(?:o|\(o\))", "°"),
        (r"(?-i:[kMG]) (?:pa|n)", None),
        (r"[pk]\.s\.i|r\.p\.m", None),
    )
]
_WORD = re.compile(r"[^\W\d_]+(?:\.(?!\d))?|[°%‰#'\"]")
_POWER_BEFORE = re.compile(r"(?:(square|sq)|cubic|cu(?![a-z]))\.? ?", re.IGNORECASE)
_POWER_AFTER = re.compile(
    r" ?\^ ?(?:\( ?([-+]?\d) ?\)|([-+]?\d)(?![.,]?\d))|([234]|-[1-4](?! ?[^\W\d]))(?![.,]?\d)"
    r"| ?(squared?|sq|cubed)\b\.?(?! ?[a-z])",
    re.IGNORECASE,
)
_OVER = re.compile(r" ?(?:/|per(?! ?cent\b)\b) ?", re.IGNORECASE)
_TIMES = re.compile(r" ?[*·] ?|[- ]?")
_FORCE_THEN_LENGTH = re.compile(r"([kMG]?N|lbf?|kip)(mm|cm|m|in|ft)")


def meanings(word: str) -> tuple[Unit, ...]:
    """The units that one word may mean. Empty if the word is not a unit."""
    if word in _CASED:
        return _CASED[word]
    word = word.casefold()
    if found := _MEANINGS.get(word):
        return found
    # "MPas" is a typing error or a viscosity, and not a plural.
    if len(word) > 3 and word.endswith("s") and not word.endswith("pas") and word[:-1] in _MEANINGS:
        return _MEANINGS[word[:-1]]
    if prefixed := _PREFIXED.fullmatch(word):
        return tuple(unit.scaled(PREFIXES[prefixed[1]]) for unit in meanings(prefixed[2]))
    return ()


class UnitMatch(NamedTuple):
    units: tuple[Unit, ...]
    end: int


@lru_cache(maxsize=256)
def parse_printed_unit(text: str) -> Unit | None:
    """The unit printed beside a box, after normalising. None if it is not a known unit."""
    if not text:
        return ONE
    phrase = read_unit(text, 0)
    if phrase is None or phrase.end < len(text):
        return None
    # A printed unit is spelt correctly, so K is the kelvin and mN the millinewton.
    return [unit for unit in phrase.units if unit is not SOME_DEGREE][-1]


def read_unit(text: str, position: int, depth: int = 0) -> UnitMatch | None:
    """The longest unit that starts at `position`, with all its meanings."""
    start = position + 1 if text.startswith("1/", position) else position
    phrase = UnitMatch((ONE,), start) if _OVER.match(text, start) else _factor(text, position, depth)
    exponent = 1
    while phrase:
        over = _OVER.match(text, phrase.end)
        joint = over or _TIMES.match(text, phrase.end)
        factor = _factor(text, joint.end(), depth) if joint else None
        if factor is None or len(phrase.units) * len(factor.units) > MAX_UNIT_MEANINGS:
            break
        if text[phrase.end : factor.end].lstrip().startswith(("(", "[")):
            # The unit is repeated in brackets, as in N/mm² (MPa).
            return phrase._replace(end=factor.end) if _is_same(phrase.units[0], factor.units[0]) else phrase
        # A percent or an angle may only come first. Elsewhere it would scale the answer unnoticed.
        units = [unit for unit in factor.units if unit.dimension != NUMBER or unit == ONE]
        if not units or (not over and text[factor.end - 1] in "'\""):
            break
        # Everything after a slash is in the denominator: N/mm·mm is a stress.
        exponent = -1 if over else exponent
        pairs = product(phrase.units, units)
        phrase = UnitMatch(tuple(mine.times(theirs.power(exponent)) for mine, theirs in pairs), factor.end)
    return phrase if phrase and phrase.end > start else None


def _is_same(mine: Unit, theirs: Unit) -> bool:
    return mine.dimension == theirs.dimension and math.isclose(mine.factor, theirs.factor)


def _factor(text: str, position: int, depth: int) -> UnitMatch | None:
    exponent = 1
    if before := _POWER_BEFORE.match(text, position):
        exponent, position = 2 if before[1] else 3, before.end()
    phrase = _bracketed(text, position, depth) or _word(text, position)
    if phrase is None:
        return None
    if after := _POWER_AFTER.match(text, phrase.end):
        in_words = after[4] and (3 if after[4].lower() == "cubed" else 2)
        exponent *= int(in_words or after[1] or after[2] or after[3])
        phrase = phrase._replace(end=after.end())
    if exponent == 1:
        return phrase
    if any(not 1e-20 < unit.factor < 1e20 for unit in phrase.units):
        return None
    if not before and (joined := _FORCE_THEN_LENGTH.match(text, position)):
        # In Nmm^-2 the power belongs to the mm alone.
        return UnitMatch((meanings(joined[1])[-1].times(meanings(joined[2])[0].power(exponent)),), phrase.end)
    return UnitMatch(tuple(unit.power(exponent) for unit in phrase.units), phrase.end)


def _bracketed(text: str, position: int, depth: int) -> UnitMatch | None:
    closer = {"(": ")", "[": "]"}.get(text[position : position + 1])
    if not closer or depth > MAX_NESTING:
        return None
    inner = read_unit(text, position + 1 + text.startswith(" ", position + 1), depth + 1)
    if inner and text[inner.end :].lstrip().startswith(closer):
        return UnitMatch(inner.units, text.index(closer, inner.end) + 1)
    return None


def _word(text: str, position: int) -> UnitMatch | None:
    for pattern, word in _PHRASES:
        if (found := pattern.match(text, position)) and (units := meanings(word or _one_word(found[0]))):
            return UnitMatch(units, found.end())
    if not (found := _WORD.match(text, position)):
        return None
    word = found[0].rstrip(".")
    units = meanings(word)
    if not units and (joined := _FORCE_THEN_LENGTH.fullmatch(word)):
        units = (meanings(joined[1])[-1].times(meanings(joined[2])[0]),)
    return UnitMatch(units, found.end()) if units else None


def _one_word(phrase: str) -> str:
    """Turns "degrees Celsius" into "Celsius", and "kilo-newtons" into "kilonewtons"."""
    word = re.sub(r"(?i)Δ|°|\^ ?\(?o\)?|deg(?:ree)?s?|[-._ ]", "", phrase)
    return "kelvin" if word in ("k", "K") else word
