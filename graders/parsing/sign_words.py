"""Words that stand for a sign: tension and compression, rise and drop, left and right."""

import re
from collections.abc import Iterator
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
_ANY = "|".join(_SIGN_WORDS)
_NOUN = r"(?: force| stress| strain| load| in length| in temperature)?"
_AFTER = re.compile(
    rf"(?i)(?:[(\[] ?(?:in |to the )?({_ANY})\.?{_NOUN} ?[)\]]"
    rf"|(?:(?<![^\W\d_])(?<!°)|(?=\W))({_ANY})\.?{_NOUN})$"
)
_LINK = re.compile(r"(?i)(?:,| ?-| in| of| temperature| to(?:wards?)?(?: the)?)$")
_BEFORE = re.compile(
    r"(?i:(?:an? |in |it |moves |temp(?:erature)? )*(?![tc]\b|ten\b|→|->)"
    rf"({_ANY})(?![^\W\d_]){_NOUN}\.?,? ?(?:of |by )?)|\(([TC])\) ?"
)
_BEFORE_UNIT = re.compile(rf"(?i)(?<=\d) ?[(\[]({_ANY})\.?[)\]] ?(?=[^\W\d])")
_PLACES = "lower|higher|shorter|longer|right|left"
_IN_LABEL = re.compile(
    rf"(?i)\b(?=\w{{4}}|up\b)(?!(?:{_PLACES})\b)({_ANY})\b|(?:to the|moves) (left|right)$|([↑↓←])"
)
# Words that may name a place, as in "R (left)" and "σ(C)", or a cause, as in "stress after the drop".
_PERHAPS_IN_LABEL = re.compile(rf"\b((?i:{_PLACES})|(?<=\()[TC])\)?$")
_CAUSE = re.compile(r"(?i)\b(?:after|before|when|once|if|due|from|because|caused|with|under|for|on|during)\b")


class SignWord(NamedTuple):
    rest: str
    word: str


def split_sign_word(text: str) -> Iterator[SignWord]:
    """Each way to remove a sign word from the text. In "2 in compression", "in" may be inches."""
    if after := _AFTER.search(text):
        rest, word = text[: after.start()].rstrip(), after[1] or after[2]
        # The C of "28 deg C" is a scale.
        if not re.search(r"(?i)(°|deg\w*) c$", text):
            yield SignWord(rest, word)
            if link := _LINK.search(rest):
                yield SignWord(rest[: link.start()].rstrip(" ,"), word)
    if before := _BEFORE.match(text):
        yield SignWord(text[before.end() :], before[1] or before[2])
    if between := _BEFORE_UNIT.search(text):
        yield SignWord(f"{text[: between.start()]} {text[between.end() :]}", between[1])


def signs_in_label(label: str, positive: str) -> tuple[int, ...]:
    """The possible signs that a label such as "compressive stress" gives to the value after it.

    The "left" of "left reaction" only names a place. A word that may or may not be a sign gives both signs.
    """
    words = list(_IN_LABEL.finditer(label))
    found = words[0] if len(words) == 1 else _PERHAPS_IN_LABEL.search(label)
    if not found:
        return (1,)
    word = "".join(found.groups(""))
    sign = sign_of(word, positive)
    if sign is None:
        # "Elongation" can name any displacement, but "shortening" may stand for a minus sign.
        return (1,) if min(_axes(word).values()) > 0 else (1, -1)
    is_sure = found.re is _IN_LABEL and not _CAUSE.search(label[: found.start()])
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


def _axes(word: str) -> dict[str, int]:
    return next((axes for words, axes in _SIGN_WORDS.items() if re.fullmatch(words, word, re.IGNORECASE)), {})
