"""Words that stand for a sign: tension and compression, rise and drop, left and right, clockwise."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

# Each word's sign on the axes that it can describe. Tension and lengthening both count as growth.
_SIGN_WORDS = {
    r"tension|tensile|tens|ten|pull(?:ing)?|t|longer|elongat\w+|exten(?:sion|ds)|expan(?:sion|ds)"
    r"|stretch\w*|lengthen\w*|wider|thicker|increas\w+|gain": {"growth": 1},
    r"compress\w*|compr?|push(?:ing)?|c|short(?:er|en\w*)|contract\w+|shrink\w*|narrower|thinner"
    r"|decreas\w+|reduction|loss": {"growth": -1},
    # Cooling shortens a free bar but puts a held one in tension, so it gives a sign only to a temperature.
    r"warm(?:er|ing|ed)|hotter|heat(?:ing|ed)": {"warmth": 1},
    r"cool(?:er|ing|ed)|colder": {"warmth": -1},
    r"ris(?:e|es|ing)|higher": {"growth": 1, "height": 1, "warmth": 1},
    r"drop(?:s|ping)?|fall(?:s|ing)?|lower": {"growth": -1, "height": -1, "warmth": -1},
    r"up(?:wards?)?|↑": {"height": 1},
    r"down(?:wards?)?|↓": {"height": -1},
    r"right(?:wards?)?|→|->": {"across": 1},
    r"left(?:wards?)?|←|<-": {"across": -1},
}
# These are known only beside an angle or a moment.
_TURN_WORDS = {
    r"(?:anti|counter)[- ]?clock[- ]?wise|[ac]\.?c\.?w|↺|⟲": {"turn": 1},
    r"clock[- ]?wise|c\.?w|↻|⟳": {"turn": -1},
    r"sag(?:s|ging)?": {"curvature": 1},
    r"hog(?:s|ging)?": {"curvature": -1},
}
_NOUN = r"(?: force| stress| strain| load| in length| in temperature)?"
_LINK = re.compile(r"(?i)(?:,| ?-| in| of| temperature| to(?:wards?)?(?: the)?)$")
_PLACES = "lower|higher|shorter|longer|right|left"
# Words that may name a place, as in "R (left)" and "σ(C)", or a cause, as in "stress after the drop".
_PERHAPS_IN_LABEL = re.compile(rf"\b((?i:{_PLACES})|(?<=\()[TC])\)?$")
_CAUSE = re.compile(r"(?i)\b(?:after|before|when|once|if|due|from|because|caused|with|under|for|on|during)\b")


class SignWord(NamedTuple):
    rest: str
    word: str


class _Patterns(NamedTuple):
    after: re.Pattern[str]
    before: re.Pattern[str]
    before_unit: re.Pattern[str]
    in_label: re.Pattern[str]


@cache
def _patterns(turns: bool) -> _Patterns:
    word = "|".join(_TURN_WORDS | _SIGN_WORDS if turns else _SIGN_WORDS)
    noun = f"(?: moment| torque|{_NOUN})" if turns else _NOUN
    short, after_degrees = ("|a?c?cw", "|(?=a?c?cw|clock|anti|counter)(?<=°)") if turns else ("", "")
    patterns = (
        rf"(?i)(?:[(\[] ?(?:in |to the )?({word})\.?{noun} ?[)\]]"
        rf"|(?:(?<![^\W\d_])(?<!°)|(?=\W){after_degrees})({word})\.?{noun})$",
        r"(?i:(?:an? |in |it |moves |temp(?:erature)? )*(?![tc]\b|ten\b|→|->)"
        rf"({word})(?![^\W\d_]){noun}\.?,? ?(?:of |by )?)|\(([TC])\) ?",
        rf"(?i)(?<=\d) ?[(\[]({word})\.?[)\]] ?(?=[^\W\d])",
        rf"(?i)\b(?=\w{{4}}|(?:up{short})\b)(?!(?:{_PLACES})\b)({word})\b"
        r"|(?:to the|moves) (left|right)$|([↑↓←])",
    )
    return _Patterns(*map(re.compile, patterns))


def is_turn_word(word: str) -> bool:
    return _axes(word) in _TURN_WORDS.values()


def split_sign_word(text: str, turns: bool) -> Iterator[SignWord]:
    """Each way to remove a sign word from the text. In "2 in compression", "in" may be inches."""
    patterns = _patterns(turns)
    if after := patterns.after.search(text):
        rest, word = text[: after.start()].rstrip(), after[1] or after[2]
        # The C of "28 deg C" is a scale.
        if not re.search(r"(?i)(°|deg\w*) c$", text):
            yield SignWord(rest, word)
            if link := _LINK.search(rest):
                yield SignWord(rest[: link.start()].rstrip(" ,"), word)
    if before := patterns.before.match(text):
        yield SignWord(text[before.end() :], before[1] or before[2])
    if between := patterns.before_unit.search(text):
        yield SignWord(f"{text[: between.start()]} {text[between.end() :]}", between[1])


def signs_in_label(label: str, positive: str) -> tuple[int, ...]:
    """The possible signs that a label such as "compressive stress" gives to the value after it.

    The "left" of "left reaction" only names a place. A word that may or may not be a sign gives both signs.
    """
    in_label = _patterns(is_turn_word(positive)).in_label
    words = list(in_label.finditer(label))
    found = words[0] if len(words) == 1 else _PERHAPS_IN_LABEL.search(label)
    if not found:
        return (1,)
    word = "".join(found.groups(""))
    sign = sign_of(word, positive)
    if sign is None:
        # "Elongation" can name any displacement, but "shortening" may stand for a minus sign.
        return (1,) if min(_axes(word).values()) > 0 else (1, -1)
    is_sure = found.re is in_label and not _CAUSE.search(label[: found.start()])
    return (sign,) if is_sure or sign > 0 else (1, -1)


def have_same_sign(word: str, other: str) -> bool:
    return sign_of(word, other) == 1


def sign_of(word: str, positive: str) -> int | None:
    """The sign of `word` when `positive` is plus. None if they describe different axes."""
    said, convention = _axes(word), _axes(positive or "tension")
    return next((said[axis] * sign for axis, sign in convention.items() if axis in said), None)


def signs_for(word: str, positive: str, rest: str) -> tuple[int, ...]:
    """The possible factors for the value of `rest`. If the word and a typed sign disagree, both apply."""
    sign = sign_of(word, positive)
    typed_sign = {"-": -1, "+": 1}.get(rest.lstrip("([ ")[:1])
    if sign is None or typed_sign not in (None, sign):
        return (1, -1)
    return (1,) if typed_sign else (sign,)


@lru_cache(maxsize=256)
def _axes(word: str) -> dict[str, int]:
    known = _SIGN_WORDS | _TURN_WORDS
    return next((axes for words, axes in known.items() if re.fullmatch(words, word, re.IGNORECASE)), {})
