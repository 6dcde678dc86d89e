"""Splits an answer into alternatives, labels and working, and drops words that do not affect its value."""

import re
from typing import NamedTuple

from graders.parsing.errors import MAX_ALTERNATIVES, MAX_CHARACTERS, Unreadable

_EQUALS = re.compile(r"(?i) ?(?:=>|⇒|[~:]?==?~?|≈|(?<=\S) ?~|(?:→|->)(?= ?[-+.\d])|\b(?:is|equals)\b) ?")
_COLON_LABEL = re.compile(r"^([^\W\d][^:=]*):(?!=)")
_NOT_A_LABEL = re.compile(r"(?i)[<>≤≥≠!#]|\b(?:not|never|less|more|than)\b|n't")
_ABOUT = r"approx(?:imately)?\.?|about|around|roughly|circa|ca\.|ans(?:wer)?\.?"
# The part's letter, or the quantity's name with no equals sign. "(c)" alone may be compression.
_LEAD_IN = re.compile(
    r"(?i)^(?:(?:\([abd-h]\)|[a-h]\)) ?|(?:(?:the|max(?:imum)?|total|normal|axial) )*"
    r"(?:stress|strain|force|load|reaction|area|diameter|length|gap|displacement|ratio)"
    r"(?: of)? (?=[-+]?\.?\d))"
)
_BRACKETED_SIGN = re.compile(r"^\(([-+])\) ?(?=\.?\d)")
# No words can change the sign or the unit of a zero, so any reason may follow it.
_REASON_FOR_ZERO = re.compile(
    r"(0(?:\.0+)?(?: ?[^\W\d]+)?)(?: ?\([a-zA-Z' ,]+ [a-zA-Z]+\)|,? (?:as|since|because) \D+)"
)
_HEDGE_BEFORE = re.compile(rf"(?i)^(?:(?:[~∴⌀Øø]|(?:{_ABOUT}|so|i\.e\.|or)(?![a-z]),?) ?)+")
_MEMBER = "bar|bolt|cable|member|pillar|pipe|post|rail|rod|segment|sleeve|spring|strip|tube|wire"
_MATERIAL = "alumini?um|brass|bronze|concrete|copper|steel"
_NAME = "(?-i:[A-H]{2})"
_WHICH = rf"{_MATERIAL}|inner|middle|outer"
_PLACE = rf"{_NAME}|{_MATERIAL}|(?:(?:{_WHICH}) )?(?:{_MEMBER})(?:s| {_NAME}| \d)?"
_REMARK = rf"{_ABOUT}|each|dia(?:meter)?\.?|no units?|(?:to )?\d ?(?:s\.? ?f|d\.? ?p|sig\.? ?figs?)\.?"
_REMARK += rf"|(?:per|(?:in |on |for )?each) (?:outer )?(?:{_MEMBER}|support|side)|more|extra|additional"
# A location does not change the value. "From A" may, so it is not listed. "0.5 in AB" may be in inches.
_REMARK += rf"|at (?-i:[A-H])|(?<!\d )in (?:the )?(?:{_PLACE})"
# After a unit, "min" means minimum.
_AFTER_UNIT = r"(?<=[^\W\d] )|(?<=[^\W\d]\d )|(?<=\^\d )|(?<=\^\(\d\) )|(?<=\D\. )|(?<=, )|(?<=\D \()"
_REMARK += rf"|(?:{_AFTER_UNIT})(?<!per )(?:min|max)(?:imum|\.)?"
_REMARK_AFTER = re.compile(rf"(?i),? ?[(\[](?:{_REMARK}|-)[)\]]$|,? (?:{_REMARK})$|(?<=[^\W\d])/bar$")
_ALTERNATIVES = re.compile(
    r"""(?ix) ,?[ ](?:or|i\.e\.,?)[ ](?![^(]*\))                    # but not inside a restatement
    | [ ]?;[ ]?(?=.*[\d/])                                          # but not before a sign word
    | (?<!ft)(?<!feet)(?<!foot)(?<!'),[ ](?=[-+]?\.?\d|[^ ]+[ ]?=)  # but not between feet and inches
    """
)
_WHOLE_WITH_POINT = re.compile(r"-?\d+\.")
_FROM = re.compile(r"(?i)(?:,? | ?[(\[])(?:measured |away )?from ([^\W\d][\w ]*)[)\]]?\.?$")
_ARTICLE = re.compile(r"(?i)^(?:the )?(?:(?:point|end|support) (?=\w$))?")


def split_alternatives(text: str) -> list[str]:
    alternatives = _ALTERNATIVES.split(text.rstrip(";"))
    alternatives = [alternative.replace(";", ",") for alternative in alternatives]
    if len(alternatives) > MAX_ALTERNATIVES:
        raise Unreadable("Give one answer.")
    return alternatives


def split_working(text: str, is_ratio: bool = False) -> list[str]:
    """The sides of a chain of equals signs, labels included. The last is the result.

    A colon ends a label too. In what may be a ratio, such as b2:b1, it does so only after a word.
    """
    if not is_ratio or re.match(r"[^\W\d]{5}|(?i:ans)", text):
        text = _COLON_LABEL.sub(r"\1=", text)
    sides = [side for side in _EQUALS.split(text) if side]
    if not sides or text.endswith(("=", "≈")):
        raise Unreadable("The result is missing.")
    if any(_NOT_A_LABEL.search(side) for side in sides[:-1]):
        raise Unreadable("Give the answer itself, not a limit on it.")
    return sides


def trim(text: str) -> str:
    """Drops closing punctuation, and words such as "about" that change nothing."""
    text = (
        re.sub(r"\.\.\.$|[.,;!]$", "", text.strip()).strip()
        if not _WHOLE_WITH_POINT.fullmatch(text)
        else text
    )
    return _REMARK_AFTER.sub("", _HEDGE_BEFORE.sub("", text)).strip()


def trim_number(text: str) -> str:
    """As `trim`, and also drops a part's letter, such as "(b)", which in a formula would be a factor."""
    text = _BRACKETED_SIGN.sub(r"\1", trim(_LEAD_IN.sub("", text)))
    return zero[1] if (zero := _REASON_FOR_ZERO.fullmatch(text)) else text


class MeasuredFrom(NamedTuple):
    answer: str
    origin: str


def split_origin(typed: str) -> MeasuredFrom | None:
    text = " ".join(typed.split())
    found = _FROM.search(text) if len(typed) <= MAX_CHARACTERS else None
    return MeasuredFrom(text[: found.start()], found[1].strip()) if found and found.start() else None


def without_asked_origin(typed: str, ask: str) -> str:
    """Drops "from A" from "3.13 m from A" if the question also measures from A.

    A question that says "from" twice does not show which origin is meant, so the text is then kept.
    """
    measured, (_, *asked) = split_origin(typed), re.split(r"(?i)\bfrom\b", " ".join(ask.split()))
    if not measured or len(asked) != 1:
        return typed
    name = _ARTICLE.sub("", measured.origin)
    # Point A is not the "a" of "from a wall".
    origin = f"(?-i:{re.escape(name.upper())})" if len(name) == 1 else re.escape(name)
    is_asked = re.match(rf"(?i) (?:the )?(?:(?:point|end|support) )?{origin}\b", asked[0])
    return measured.answer if is_asked else typed
