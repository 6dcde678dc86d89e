"""Cuts a typed answer, number or formula, into its offers and their sides, and drops idle words."""

import re

from graders.limits import MOST_ALTERNATIVES
from graders.readings import Unreadable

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
# Words cannot turn the sign of a zero or change its unit, so its reason may be any.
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
# A place changes no value, but "from A" may, and so is not here. "0.5 in AB" may be in inches.
_REMARK += rf"|at (?-i:[A-H])|(?<!\d )in (?:the )?(?:{_PLACE})"
# After a unit, "min" is no minute.
_AFTER_UNIT = r"(?<=[^\W\d] )|(?<=[^\W\d]\d )|(?<=\^\d )|(?<=\^\(\d\) )|(?<=\D\. )|(?<=, )|(?<=\D \()"
_REMARK += rf"|(?:{_AFTER_UNIT})(?<!per )(?:min|max)(?:imum|\.)?"
_REMARK_AFTER = re.compile(rf"(?i),? ?[(\[](?:{_REMARK}|-)[)\]]$|,? (?:{_REMARK})$|(?<=[^\W\d])/bar$")
_ALTERNATIVES = re.compile(
    r"""(?ix) ,?[ ](?:or|i\.e\.,?)[ ](?![^(]*\))                    # but not inside a restatement
    | [ ]?;[ ]?(?=.*[\d/])                                          # but not before a word of sense
    | (?<!ft)(?<!feet)(?<!foot)(?<!'),[ ](?=[-+]?\.?\d|[^ ]+[ ]?=)  # but not between feet and inches
    """
)
_WHOLE_WITH_POINT = re.compile(r"-?\d+\.")


def split_alternatives(text: str) -> list[str]:
    offers = _ALTERNATIVES.split(text.rstrip(";"))
    offers = [offer.replace(";", ",") for offer in offers]
    if len(offers) > MOST_ALTERNATIVES:
        raise Unreadable("Give one answer.")
    return offers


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
    """Also drops what only a number can spare: in a formula, "(b)" is a factor."""
    text = _BRACKETED_SIGN.sub(r"\1", trim(_LEAD_IN.sub("", text)))
    return zero[1] if (zero := _REASON_FOR_ZERO.fullmatch(text)) else text
