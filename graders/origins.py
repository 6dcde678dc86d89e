"""Where a distance is measured from. "3.13 m from A" is 3.13 m only if the question says "from A" too."""

import re
from typing import NamedTuple

from graders.limits import MOST_CHARACTERS

_FROM = re.compile(r"(?i)(?:,? | ?[(\[])(?:measured |away )?from ([^\W\d][\w ]*)[)\]]?\.?$")
_IDLE = re.compile(r"(?i)^(?:the )?(?:(?:point|end|support) (?=\w$))?")


class Measured(NamedTuple):
    answer: str
    origin: str


def split_origin(typed: str) -> Measured | None:
    text = " ".join(typed.split())
    found = _FROM.search(text) if len(typed) <= MOST_CHARACTERS else None
    return Measured(text[: found.start()], found[1].strip()) if found and found.start() else None


def without_asked_origin(typed: str, ask: str) -> str:
    """A question that says "from" twice does not show which one its answer is measured from."""
    measured, (_, *asked) = split_origin(typed), re.split(r"(?i)\bfrom\b", " ".join(ask.split()))
    if not measured or len(asked) != 1:
        return typed
    name = _IDLE.sub("", measured.origin)
    # Point A is not the "a" of "from a wall".
    origin = f"(?-i:{re.escape(name.upper())})" if len(name) == 1 else re.escape(name)
    is_asked = re.match(rf"(?i) (?:the )?(?:(?:point|end|support) )?{origin}\b", asked[0])
    return measured.answer if is_asked else typed
