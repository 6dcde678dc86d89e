"""Marks one typed answer against its key."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from graders.keys import ChoiceKey, Key, NumberKey
from graders.marks import Mark, Rules, Verdict
from graders.number_marking import accepts, mark_number, read_for
from graders.readings import show

__all__ = ["Preview", "accepts", "key_as_typed", "mark", "preview"]


class Preview(NamedTuple):
    readable: bool
    message: str


def mark(typed: str, key: Key, rules: Rules, carried: Sequence[Key] = ()) -> Mark:
    if isinstance(key, NumberKey):
        return mark_number(typed, key, rules, carried)
    if not typed.strip():
        return Mark(Verdict.BLANK, 0.0, "No answer was given.")
    if typed.strip() == key_as_typed(key):
        return Mark(Verdict.RIGHT, 1.0, "Right.", typed)
    return Mark(Verdict.WRONG, 0.0, "This is not the right answer.", typed)


def preview(typed: str, key: Key, decimal_mark: Literal[".", ","] | None = None) -> Preview:
    if not isinstance(key, NumberKey):
        return Preview(bool(typed.strip()), f"read as {typed}")
    reading = read_for(typed, key, decimal_mark)
    if reading.value is None:
        return Preview(False, reading.problem)
    return Preview(True, f"read as {show(reading.value, key.unit)}")


def key_as_typed(key: Key) -> str:
    if isinstance(key, NumberKey):
        return f"{key.value:#.7g}"
    return key.right if isinstance(key, ChoiceKey) else key.text
