"""Finds a misspelt word in a comparison, which would otherwise just be false.

It searches the whole file, because both formulas and text compare words, and because one plan sees only its
own choices.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from probgen.common.errors import InputError
from probgen.common.schemas import place_of
from probgen.expressions.parsing import parse
from probgen.expressions.tree import Apply, Name, Tree, Word
from probgen.problems.format.materials import material_words
from probgen.problems.format.schema import TemplateFile

_NAME = r"(?<![\w.{}])([A-Za-z][\w{}]*)(?![\w.{}(\[])"
_WORD = r"""'[^']*'|"[^"]*\""""
_NAME_FIRST = re.compile(rf"{_NAME}\s*(?:(?:==|!=|=)\s*({_WORD})|(?:not\s+)?in\s*(\[[^\]]*\]))")
_WORD_FIRST = re.compile(rf"({_WORD})\s*(?:==|!=|=)\s*{_NAME}")
_ASSIGNMENT = re.compile(r"\s*([^=<>!]+?)\s*=(?!=)")
# Built-in scenarios share files, which also test for values that only a sibling scenario has. Instructors'
# copies contain those tests and must always open, so never remove an entry from this table.
_OF_SIBLINGS = {
    "member": ("cable",),
    "lengths": ("equal", "longer"),
    "section": ("square", "area"),
    "load": ("pull",),
    "profile": ("tee", "I", "channel", "box", "bored"),
}

Location = tuple[int | str, ...]


def check_words(file: TemplateFile, data: Mapping[str, Any]) -> None:
    for location, text in _texts_with_words(data, ()):
        if _is_assignment(location) and (assigned := _ASSIGNMENT.match(text)):
            text = text[assigned.end() :]
        for name, word in _comparisons(text):
            possible = _values_of(name, file, ())
            if possible and word not in (*possible, *_OF_SIBLINGS.get(name, ())) and "{" not in word:
                raise InputError(
                    f"{place_of(data, location)}: {name} is never '{word}'. "
                    f"Its values are: {', '.join(possible)}."
                )


def _is_assignment(location: Location) -> bool:
    return "let" in location and location[-1] not in ("when", "why", "gives", "check")


def _texts_with_words(value: object, location: Location) -> Iterator[tuple[Location, str]]:
    if isinstance(value, str):
        if "'" in value or '"' in value:
            yield location, value
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _texts_with_words(inner, (*location, key))


def _comparisons(text: str) -> Iterator[tuple[str, str]]:
    for name, word, listed in _NAME_FIRST.findall(text):
        yield from ((name, quoted[1:-1]) for quoted in re.findall(_WORD, word or listed))
    yield from ((name, word[1:-1]) for word, name in _WORD_FIRST.findall(text))


def _values_of(name: str, file: TemplateFile, within: tuple[str, ...]) -> list[str] | None:
    """The words that `name` can be. None if that cannot be told from the text alone."""
    if name in file.choice:
        values = file.choice[name]
        return list(dict.fromkeys(map(str, values))) if any(isinstance(it, str) for it in values) else None
    if any(entry.material for entry in file.given.get(name, ())):
        # An exam may set any material in place of those that the template draws.
        return material_words()
    if name in within or len(within) > 3:
        return None
    words: dict[str, None] = {}
    for line in (line.value for step in file.step for line in step.let):
        if (assigned := _ASSIGNMENT.match(line)) and assigned[1] == name:
            for outcome in _outcomes(_parsed(line[assigned.end() :])):
                if isinstance(outcome, Word):
                    words[outcome.text] = None
                elif isinstance(outcome, Name) and (more := _values_of(outcome.name, file, (*within, name))):
                    words |= dict.fromkeys(more)
                else:
                    return None
    return list(words)


def _parsed(source: str) -> Tree | None:
    """Planning reports a formula that cannot be read, with its place."""
    try:
        return None if "{" in source else parse(source)
    except InputError:
        return None


def _outcomes(tree: Tree | None) -> list[Tree | None]:
    if isinstance(tree, Apply) and tree.operator == "if":
        return [outcome for branch in tree.operands[1:] for outcome in _outcomes(branch)]
    return [tree]
