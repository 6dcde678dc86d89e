"""A whole typed unit: "N/mm2", "kips per sq. in.", "[kN]", "N mm^-2", "1/°C"."""

import math
import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from graders.limits import DEEPEST_NESTING, MOST_MEANINGS_OF_A_UNIT
from graders.unit_names import ONE, PREFIXES, SOME_DEGREE, TypedUnit, meanings
from graders.units import NUMBER

_SCALES = "cel[sc]ius|centigrade|fah?renheit|kelvin|[cfk]"
# Names of more than one word, each with the one word that it comes to.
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


class Phrase(NamedTuple):
    units: tuple[TypedUnit, ...]
    end: int


@lru_cache(maxsize=256)
def asked_unit(text: str) -> TypedUnit | None:
    """The unit printed beside a box, once cleaned; or None if it is not a known one."""
    if not text:
        return ONE
    phrase = read_unit(text, 0)
    if phrase is None or phrase.end < len(text):
        return None
    # A printed unit is spelt properly, so K is the kelvin and mN the millinewton.
    return [unit for unit in phrase.units if unit is not SOME_DEGREE][-1]


def read_unit(text: str, position: int, depth: int = 0) -> Phrase | None:
    """The longest unit that starts at `position`, with all that it may mean."""
    start = position + 1 if text.startswith("1/", position) else position
    phrase = Phrase((ONE,), start) if _OVER.match(text, start) else _factor(text, position, depth)
    exponent = 1
    while phrase:
        over = _OVER.match(text, phrase.end)
        joint = over or _TIMES.match(text, phrase.end)
        factor = _factor(text, joint.end(), depth) if joint else None
        if factor is None or len(phrase.units) * len(factor.units) > MOST_MEANINGS_OF_A_UNIT:
            break
        if text[phrase.end : factor.end].lstrip().startswith(("(", "[")):
            # The unit is said again, as in N/mm² (MPa).
            return phrase._replace(end=factor.end) if _is_same(phrase.units[0], factor.units[0]) else phrase
        # A percent or an angle can only lead a unit. Elsewhere it would scale the answer unseen.
        units = [unit for unit in factor.units if unit.dimension != NUMBER or unit == ONE]
        if not units or (not over and text[factor.end - 1] in "'\""):
            break
        # Once under the line, a unit stays there: N/mm·mm is a stress.
        exponent = -1 if over else exponent
        pairs = product(phrase.units, units)
        phrase = Phrase(tuple(mine.times(theirs.power(exponent)) for mine, theirs in pairs), factor.end)
    return phrase if phrase and phrase.end > start else None


def _is_same(mine: TypedUnit, theirs: TypedUnit) -> bool:
    return mine.dimension == theirs.dimension and math.isclose(mine.factor, theirs.factor)


def _factor(text: str, position: int, depth: int) -> Phrase | None:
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
        return Phrase((meanings(joined[1])[-1].times(meanings(joined[2])[0].power(exponent)),), phrase.end)
    return Phrase(tuple(unit.power(exponent) for unit in phrase.units), phrase.end)


def _bracketed(text: str, position: int, depth: int) -> Phrase | None:
    closer = {"(": ")", "[": "]"}.get(text[position : position + 1])
    if not closer or depth > DEEPEST_NESTING:
        return None
    inner = read_unit(text, position + 1 + text.startswith(" ", position + 1), depth + 1)
    if inner and text[inner.end :].lstrip().startswith(closer):
        return Phrase(inner.units, text.index(closer, inner.end) + 1)
    return None


def _word(text: str, position: int) -> Phrase | None:
    for pattern, word in _PHRASES:
        if (found := pattern.match(text, position)) and (units := meanings(word or _one_word(found[0]))):
            return Phrase(units, found.end())
    if not (found := _WORD.match(text, position)):
        return None
    word = found[0].rstrip(".")
    units = meanings(word)
    if not units and (joined := _FORCE_THEN_LENGTH.fullmatch(word)):
        units = (meanings(joined[1])[-1].times(meanings(joined[2])[0]),)
    return Phrase(units, found.end()) if units else None


def _one_word(phrase: str) -> str:
    """Turns "degrees Celsius" into "Celsius", and "kilo-newtons" into "kilonewtons"."""
    word = re.sub(r"(?i)Δ|°|\^ ?\(?o\)?|deg(?:ree)?s?|[-._ ]", "", phrase)
    return "kelvin" if word in ("k", "K") else word
