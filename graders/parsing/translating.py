"""Rewrites Cyrillic, lakhs, uncertainties and long unit names in the forms that the parser knows.

The legacy policy skips this step, because its marks must never change. So a new way to type an answer belongs
here, or among the newer words in `unit_text`, and not in the parser.
"""

import re
from itertools import pairwise

from graders.parsing.cyrillic import repair_encoding, symbols_in_latin, units_in_english
from graders.parsing.errors import Unreadable
from graders.parsing.normalising import normalise
from graders.parsing.quantities import AnswerFormat
from graders.parsing.uncertainty import central_values
from graders.units import STRESS, TIME

_METRIC_LENGTH = r"(?:[mc]?m|(?:milli|centi)?met(?:re|er)s?)(?![a-z])"
_FORCE = r"(?:[-_. ·*]?(?:force|weight|wt|f)| ?\(f\))"
# A word just after an equals sign is a label, as in 45 = Tm.
_SPELLINGS = [
    (re.compile(rf"(?i)(?<![^\W\d_])(?<!=)(?<!= )(?:{pattern})(?![^\W\d_])"), meant)
    for pattern, meant in (
        (r"(kilo|mega)[- ](gram(?:me)?|pond|watt|joule)s?", r"\1\2"),
        (r"(?-i:([kMG]) W)", r"\1W"),
        (r"metric[- ]ton(?:ne)?s?", "tonne"),
        (rf"(short|long)[- ]tons?{_FORCE}?", r"\1ton"),
        # Beside a metric length, a ton is a metric one.
        (rf"tons?(?=(?: ?[-/*·.] ?| per | )(?:(?:square|sq|cubic|cu)\.? ?)?{_METRIC_LENGTH})", "tonne"),
        (rf"(?:kgs?|kilo(?:gram(?:me)?)?s?){_FORCE}", "kgf"),
        (rf"(?:t|tonnes?){_FORCE}", "tf"),
        (rf"tons?{_FORCE}", "ton"),
        (rf"grams?{_FORCE}", "gf"),
        (r"(kgf?|kp|tf?|(?-i:Mp))([mc]?m)", r"\1·\2"),
        (r"(c?m)(kgf?|kp)", r"\1·\2"),
        (r"(ft|in)(lb[fs]?)", r"\1·\2"),
        (r"(?:(?:brake|mechanical|imperial) )?(?:horse[- ]?power|h\.p)", "hp"),
        (r"metric[- ]hp|hp\.? ?\((?:m|metric)\)", "PS"),
        (r"(?<=/)h", "hour"),
        (r"(thousand|million)\.", r"\1"),
        # These Latin letters stand for the Cyrillic Н. A lone H may be "horizontal", so it is left.
        (r"(?<!at )(?<!in )(?-i:([kKM])H|H(?= ?[/*·] ?[mc]?m))", r"\1N"),
    )
]

_EXPONENTS = {"crore": 7, "cr": 7, "lakh": 5, "lac": 5, "lack": 5, "thousand": 3, "hundred": 2}
_LARGE = r"(crore|cr|lakh|lack?)s?(?![a-z])\.?"
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_COUNT = re.compile(rf"(?ai)\b({'|'.join(_COUNTS)})(?= {_LARGE})")
_FRACTION = re.compile(rf"(?i)(?<![\d.,/^])(?:(\d+) )?([1-9])/([2-9]) ?(?={_LARGE})")
_TERM = re.compile(rf"(\d\d?) ?({'|'.join(_EXPONENTS)})s?(?![a-z]),?(?: and)? ?", re.IGNORECASE)
_SUM = re.compile(
    rf"(?i)(?<![\d.,/^])(?=\d+ ?{_LARGE},?(?: and)? \d)(?P<terms>(?:{_TERM.pattern})+)"
    r"(?P<rest>\d\d?,\d{3}|\d{1,5})?(?![.,]?\d)"
)
_TIMES_LARGE = re.compile(rf"(?i)(?<=[\d)])[- ]?{_LARGE}(?: of\b)?")
_CUT_SHORT = re.compile(r"(?i)\d ?(kp|mp|ps)(?![a-z]| ?/)")


def translate(typed: str, expected: AnswerFormat) -> list[str]:
    """The typed number, normalised. There are several texts if it has several meanings."""
    text = normalise(repair_encoding(typed))
    if expected.symbol:
        return central_values(symbols_in_latin(text), expected)
    text = translate_unit(text, expected.unit.dimension == TIME)
    if expected.printed_unit == "N":
        text = re.sub(r"(?<=\d) ?H$", " N", text)
    if (short := _CUT_SHORT.search(text)) and (
        expected.unit.dimension == STRESS or (short[1].lower(), expected.printed_unit) == ("kp", "kip")
    ):
        raise Unreadable(f'"{short[1]}" may be a unit cut short. Write the unit in full.')
    return central_values(_without_lakhs(text), expected)


def translate_unit(text: str, is_time: bool = False) -> str:
    text = units_in_english(text, is_time)
    for pattern, meant in _SPELLINGS:
        text = pattern.sub(meant, text)
    return text


def translate_formula(typed: str) -> str:
    """A formula has no units and no uncertainty, but its symbols may be typed on a Cyrillic keyboard."""
    return symbols_in_latin(normalise(repair_encoding(typed)))


def _without_lakhs(text: str) -> str:
    """The word becomes an exponent, so that 1.25 lakh still has three figures."""
    text = _COUNT.sub(lambda count: str(_COUNTS.index(count[1].lower()) + 1), text)
    text = _FRACTION.sub(lambda it: f"{int(it[1] or 0) + int(it[2]) / int(it[3]):.8f} ", text)
    text = _SUM.sub(_added_up, text)
    return _TIMES_LARGE.sub(lambda word: f"e{_EXPONENTS[word[1].lower()]}", text)


def _added_up(found: re.Match[str]) -> str:
    """Such as 1 lakh 25 thousand, where each term is less than one of the word before it."""
    terms = [(int(count), 10 ** _EXPONENTS[word.lower()]) for count, word in _TERM.findall(found["terms"])]
    terms.append((int((found["rest"] or "0").replace(",", "")), 1))
    if any(count * size >= larger for (_, larger), (count, size) in pairwise(terms)):
        return found[0]
    return f"{sum(count * size for count, size in terms)}{' ' * found[0].endswith(' ')}"
