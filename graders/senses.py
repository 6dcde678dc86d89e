"""Words that stand for a sign: tension and compression, rise and drop, left and right."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# Each word's sign along the axes that it can speak of. Tension and lengthening are both growth.
_SENSES = {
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
_ANY = "|".join(_SENSES)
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
# What may be a place, as in "R (left)" and "σ(C)", or a cause, as in "stress after the drop".
_PERHAPS_IN_LABEL = re.compile(rf"\b((?i:{_PLACES})|(?<=\()[TC])\)?$")
_CAUSE = re.compile(r"(?i)\b(?:after|before|when|once|if|due|from|because|caused|with|under|for|on|during)\b")


class Sensed(NamedTuple):
    rest: str
    word: str


def split_sense(text: str) -> Iterator[Sensed]:
    """The ways to take a word of sense off the text. In "2 in compression" the "in" may be an inch."""
    if after := _AFTER.search(text):
        rest, word = text[: after.start()].rstrip(), after[1] or after[2]
        # The C of "28 deg C" is a scale.
        if not re.search(r"(?i)(°|deg\w*) c$", text):
            yield Sensed(rest, word)
            if link := _LINK.search(rest):
                yield Sensed(rest[: link.start()].rstrip(" ,"), word)
    if before := _BEFORE.match(text):
        yield Sensed(text[before.end() :], before[1] or before[2])
    if between := _BEFORE_UNIT.search(text):
        yield Sensed(f"{text[: between.start()]} {text[between.end() :]}", between[1])


def signs_in_label(label: str, positive: str) -> tuple[int, ...]:
    """What a label such as "compressive stress" makes of the size that follows it.

    The "left" of "left reaction" is only a place. A word that may or may not be a sense leaves both signs.
    """
    words = list(_IN_LABEL.finditer(label))
    found = words[0] if len(words) == 1 else _PERHAPS_IN_LABEL.search(label)
    if not found:
        return (1,)
    word = "".join(found.groups(""))
    sign = sign_of(word, positive)
    if sign is None:
        # "Elongation" names any displacement, but "shortening" may be meant for a minus.
        return (1,) if min(_axes(word).values()) > 0 else (1, -1)
    is_sure = found.re is _IN_LABEL and not _CAUSE.search(label[: found.start()])
    return (sign,) if is_sure or sign > 0 else (1, -1)


def is_same_sense(word: str, other: str) -> bool:
    return sign_of(word, other) == 1


def sign_of(word: str, positive: str) -> int | None:
    """The sign that `word` gives where `positive` is plus; None if the two speak of different things."""
    said, convention = _axes(word), _axes(positive or "tension")
    return next((said[axis] * sign for axis, sign in convention.items() if axis in said), None)


def signs_for(word: str, positive: str, rest: str) -> tuple[int, ...]:
    """What the value of `rest` is to be multiplied by. Where word and sign disagree, either may be meant."""
    sign = sign_of(word, positive)
    typed_sign = {"-": -1, "+": 1}.get(rest.lstrip("([ ")[:1])
    if sign is None or typed_sign not in (None, sign):
        return (1, -1)
    return (1,) if typed_sign else (sign,)


def _axes(word: str) -> dict[str, int]:
    return next((axes for words, axes in _SENSES.items() if re.fullmatch(words, word, re.IGNORECASE)), {})
