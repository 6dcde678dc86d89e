"""The ways of writing which part is meant: "1a", "Q1(a)", "Problem 1 part a (MPa)", "1a. Find the stress"."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from probgen.tables.headings import squeeze

PREFIX = r"(?:(?:question|problem|exercise|response|answer|part|prob|task|ans|ex|no|q|p)[\s_.:#-]*){0,2}"
PROBLEM = rf"\s*[#(\[]?{PREFIX}0*(?P<problem>[0-9]{{1,3}})"
GAP = r"[\s_.,:)–—-]{0,4}"
LETTER = r"(?P<letter>[a-z])(?![^\W_])"
PART_LABEL = re.compile(
    rf"{PROBLEM}(?P<gap>{GAP}(?:part[\s_]*)?[(\[]?\s?){LETTER}(?P<close>\s?[)\]])?", re.IGNORECASE
)
PROBLEM_LABEL = re.compile(rf"{PROBLEM}(?![^\W_]|[.,/][0-9])\)?", re.IGNORECASE)
LETTER_LABEL = re.compile(rf"\s*(?:part\s+)?\(?{LETTER}(?:\)|(?=\s*[.:,;]|\s*$))", re.IGNORECASE)
ONLY_A_UNIT = re.compile(r"[\s.:]*(?:[(\[][^()\[\]]*[)\]])?[\s.:]*")


class Label(NamedTuple):
    """`part` need not be one that the exam has. `rest` is the text after the label."""

    part: str
    rest: str


class PartLabels:
    def __init__(self, parts: Sequence[str]) -> None:
        self.parts = tuple(parts)
        self._by_spelling = {squeeze(part): part for part in parts}
        problems = {part: re.sub("[^0-9]", "", part) for part in parts}
        sizes = Counter(problems.values())
        self._sole_parts = {problem: part for part, problem in problems.items() if sizes[problem] == 1}

    def label(self, text: str) -> Label | None:
        """The label with which `text` begins."""
        if text.strip() in self.parts:
            return Label(text.strip(), "")
        # Character by character, so that positions hold for the text as typed.
        start = "".join(unicodedata.normalize("NFKC", character)[0] for character in text[:60])
        if (match := PART_LABEL.match(start)) and not _begins_sentence(match, text[match.end() :]):
            part = match["problem"] + match["letter"].lower()
            return Label(self._by_spelling.get(part, part), text[match.end() :])
        if (match := PROBLEM_LABEL.match(start)) and (sole := self._sole_parts.get(match["problem"])):
            rest = text[match.end() :]
            if ONLY_A_UNIT.fullmatch(rest[:60]) or match[0].endswith(")") or re.match(r"\s*[.:=,;\t]", rest):
                return Label(sole, rest)
        return None

    def part(self, text: str) -> str | None:
        """The part of this exam with whose label `text` begins."""
        label = self.label(text)
        return label.part if label and label.part in self.parts else None


def _begins_sentence(match: re.Match[str], rest: str) -> bool:
    """As in "1. A steel rod …" or "1: P = 3 kN", where the letter names no part."""
    if match["close"] or "part" in match["gap"].lower() or not re.search(r"[\s:,]", match["gap"]):
        return False
    if match["gap"].isspace():
        return match["letter"].isupper() and bool(re.match(r"\s+[^\W\d]", rest))
    return not re.match(r"\s*(?:$|[.:(\[])", rest)
