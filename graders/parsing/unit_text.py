"""Parses a typed unit, such as "N/mm2", "kips per sq. in.", "[kN]" or "1/°C".

A unit may have several meanings. The caller picks those with the dimension that the question asks for.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from graders.parsing.errors import MAX_NESTING, MAX_UNIT_MEANINGS
from graders.units import (
    AUTHORS_SYMBOLS,
    MASS,
    NUMBER,
    OTHER_SYMBOLS,
    OTHER_UNITS,
    STANDARD_GRAVITY,
    SYMBOLS,
    UNITS,
    Unit,
)

ONE = Unit(1.0)
INCH, FOOT, POUND, KIP, DEGREE = (UNITS[name] for name in ("in", "ft", "lb", "kip", "°"))
_MICRO = UNITS["µε"]
# "Degrees" on whichever temperature scale the question uses.
SOME_DEGREE = UNITS["K"]._replace(zero=None)

Meanings = Mapping[str, tuple[Unit, ...]]

# The names in the table of units that the legacy policy knows. Its marks must never change, so neither may
# this list or the two tables after it.
_LEGACY_NAMES = """
    m metre meter km dm cm mm µm um μm micron nm in inch inches ft foot feet yd yard mil thou
    N newton daN kN MN GN kgf lb lbf lbs pound kip J joule kJ kg g gram t tonne lbm
    Pa pascal kPa MPa GPa bar psi ksi kpsi Msi Mpsi psf ksf K kelvin °C celsius °F fahrenheit
    rad radian mrad ° deg degree rev revolution % percent µε με s sec second min minute rpm Hz hertz
"""
LEGACY_UNITS = {name: UNITS[SYMBOLS[name]] for name in _LEGACY_NAMES.split()}
# What students type besides the names in the table of units, and the words with several meanings. All are in
# lower case, because typed case is not reliable. A word of three or more letters may take a plural s.
_INFORMAL: Meanings = {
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
# Here case matters. A wrong case that spells another real unit may mean either.
_CASED: Meanings = {
    "mPa": (UNITS["MPa"], UNITS["Pa"].scaled(1e-3)),
    "mN": (UNITS["MN"], UNITS["N"].scaled(1e-3)),
    "Mm": (UNITS["mm"], UNITS["m"].scaled(1e6)),
    "Nm": (UNITS["N"].times(UNITS["m"]),),
    "oF": (UNITS["°F"],),
}

_KGF, _METRE, _CM, _WATT = (UNITS[name] for name in ("kgf", "m", "cm", "W"))
_TONNE_FORCE = _KGF.scaled(1000)
_TECHNICAL_ATMOSPHERE = _KGF.times(_CM.power(-2))
# As the two tables above, for the words that the legacy policy does not know.
_NEWER_INFORMAL: Meanings = {
    "kp kilopond": (_KGF,),
    "gf pond": (_KGF.scaled(1e-3),),
    "tf mp": (_TONNE_FORCE,),
    "shortton": (POUND.scaled(2000),),
    "longton": (POUND.scaled(2240),),
    "kilo kilogramme": (UNITS["kg"],),
    "gm gramme": (UNITS["g"],),
    "quintal": (UNITS["kg"].scaled(100),),
    "ksc ata": (_TECHNICAL_ATMOSPHERE,),
    "atm": (UNITS["Pa"].scaled(101325),),
    "cc": (_CM.power(3),),
    "cum": (_METRE.power(3),),
    "кгсм": (_KGF.times(_METRE), _KGF.times(_CM)),
    "тсм": (_TONNE_FORCE.times(_METRE), _TONNE_FORCE.times(_CM)),
    "nm": (UNITS["J"], UNITS["nm"]),
    "μrad": (UNITS["rad"].scaled(1e-6),),
    "gw": (_WATT.scaled(1e9),),
    "bhp": (UNITS["hp"],),
    # The metric horsepower is 75 kgf·m/s.
    "ps cv mhp": (_WATT.scaled(75 * STANDARD_GRAVITY),),
    "btu": (UNITS["J"].scaled(1055.05585262),),
    "hr hrs hour": (UNITS["min"].scaled(60),),
}
_NEWER_CASED: Meanings = {
    "mW": (UNITS["MW"], _WATT.scaled(1e-3)),
    "MJ": (UNITS["J"].scaled(1e6),),
    "MT": (UNITS["t"],),
    "Mg": (UNITS["t"],),
    "гПа": (UNITS["GPa"], UNITS["Pa"].scaled(100)),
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


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The words for units that a reader knows."""

    any_case: Meanings
    cased: Meanings

    def meanings(self, word: str) -> tuple[Unit, ...]:
        """The units that one word may mean. Empty if the word is not a unit."""
        if word in self.cased:
            return self.cased[word]
        word = word.casefold()
        if found := self.any_case.get(word):
            return found
        # "MPas" is a typing error or a viscosity, and not a plural.
        if len(word) > 3 and word.endswith("s") and not word.endswith("pas") and word[:-1] in self.any_case:
            return self.any_case[word[:-1]]
        if prefixed := _PREFIXED.fullmatch(word):
            return tuple(unit.scaled(PREFIXES[prefixed[1]]) for unit in self.meanings(prefixed[2]))
        return ()


def _by_word(named: Mapping[str, Unit], informal: Meanings) -> Meanings:
    words: dict[str, tuple[Unit, ...]] = {name.casefold(): (unit,) for name, unit in named.items()}
    return words | {word: units for names, units in informal.items() for word in names.split()}


def _or_weights(words: Meanings) -> Meanings:
    return {
        word: (*units, *(_KGF.scaled(unit.factor) for unit in units if unit.dimension == MASS))
        for word, units in words.items()
    }


LEGACY_WORDS = Vocabulary(_by_word(LEGACY_UNITS, _INFORMAL), _CASED)
WORDS = Vocabulary(
    _by_word({name: UNITS[symbol] for name, symbol in SYMBOLS.items()}, {**_INFORMAL, **_NEWER_INFORMAL}),
    {**_CASED, **_NEWER_CASED},
)
# A mass may also stand for its weight, as in kg/cm² and t·m.
GRAVITATIONAL_WORDS = Vocabulary(_or_weights(WORDS.any_case), _or_weights(WORDS.cased))
OTHER_SUBJECT_WORDS = Vocabulary(
    {
        **WORDS.any_case,
        **{
            name: (OTHER_UNITS[it],) for name, it in OTHER_SYMBOLS.items() if len(name) > 2 and name.islower()
        },
    },
    {**WORDS.cased, **{name: (OTHER_UNITS[symbol],) for name, symbol in OTHER_SYMBOLS.items()}},
)


def is_of_another_subject(printed: str) -> bool:
    """Whether a printed unit has a factor such as V, mol or mW."""
    return any(word in AUTHORS_SYMBOLS and word not in SYMBOLS for word in re.findall(r"[^\W\d_]+", printed))


class UnitMatch(NamedTuple):
    units: tuple[Unit, ...]
    end: int


@lru_cache(maxsize=256)
def parse_printed_unit(text: str, words: Vocabulary) -> Unit | None:
    """The unit printed beside a box, after normalising. None if it is not a known unit."""
    if not text:
        return ONE
    phrase = read_unit(text, 0, words)
    if phrase is None or phrase.end < len(text):
        return None
    # A printed unit is spelt correctly, so K is the kelvin and mN the millinewton.
    return [unit for unit in phrase.units if unit is not SOME_DEGREE][-1]


def read_unit(text: str, position: int, words: Vocabulary, depth: int = 0) -> UnitMatch | None:
    """The longest unit that starts at `position`, with all its meanings."""
    start = position + 1 if text.startswith("1/", position) else position
    phrase = UnitMatch((ONE,), start) if _OVER.match(text, start) else _factor(text, position, words, depth)
    exponent = 1
    while phrase:
        over = _OVER.match(text, phrase.end)
        joint = over or _TIMES.match(text, phrase.end)
        factor = _factor(text, joint.end(), words, depth) if joint else None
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


def _factor(text: str, position: int, words: Vocabulary, depth: int) -> UnitMatch | None:
    exponent = 1
    if before := _POWER_BEFORE.match(text, position):
        exponent, position = 2 if before[1] else 3, before.end()
    phrase = _bracketed(text, position, words, depth) or _word(text, position, words)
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
        return UnitMatch((_force_times_length(joined, exponent),), phrase.end)
    return UnitMatch(tuple(unit.power(exponent) for unit in phrase.units), phrase.end)


def _force_times_length(joined: re.Match[str], exponent: int) -> Unit:
    return LEGACY_UNITS[joined[1]].times(LEGACY_UNITS[joined[2]].power(exponent))


def _bracketed(text: str, position: int, words: Vocabulary, depth: int) -> UnitMatch | None:
    closer = {"(": ")", "[": "]"}.get(text[position : position + 1])
    if not closer or depth > MAX_NESTING:
        return None
    inner = read_unit(text, position + 1 + text.startswith(" ", position + 1), words, depth + 1)
    if inner and text[inner.end :].lstrip().startswith(closer):
        return UnitMatch(inner.units, text.index(closer, inner.end) + 1)
    return None


def _word(text: str, position: int, words: Vocabulary) -> UnitMatch | None:
    for pattern, word in _PHRASES:
        if (found := pattern.match(text, position)) and (
            units := words.meanings(word or _one_word(found[0]))
        ):
            return UnitMatch(units, found.end())
    if not (found := _WORD.match(text, position)):
        return None
    word = found[0].rstrip(".")
    units = words.meanings(word)
    if not units and (joined := _FORCE_THEN_LENGTH.fullmatch(word)):
        units = (_force_times_length(joined, 1),)
    return UnitMatch(units, found.end()) if units else None


def _one_word(phrase: str) -> str:
    """Turns "degrees Celsius" into "Celsius", and "kilo-newtons" into "kilonewtons"."""
    word = re.sub(r"(?i)Δ|°|\^ ?\(?o\)?|deg(?:ree)?s?|[-._ ]", "", phrase)
    return "kelvin" if word in ("k", "K") else word
