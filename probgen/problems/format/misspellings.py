"""Finding a misspelt word in a comparison, which would otherwise just be false.

It reads the whole file's text, because formulas and Jinja both compare words, and one plan sees only the
words of its own choices.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from probgen.common.errors import InputError
from probgen.common.schemas import place_of
from probgen.expressions.parsing import parse
from probgen.expressions.tree import Apply, Name, Tree, Word
from probgen.problems.format.ranges import material_words
from probgen.problems.format.schema import TemplateFile

_NAME = r"(?<![\w.{}])([A-Za-z][\w{}]*)(?![\w.{}(\[])"
_WORD = r"""'[^']*'|"[^"]*\""""
_NAME_FIRST = re.compile(rf"{_NAME}\s*(?:(?:==|!=|=)\s*({_WORD})|(?:not\s+)?in\s*(\[[^\]]*\]))")
_WORD_FIRST = re.compile(rf"({_WORD})\s*(?:==|!=|=)\s*{_NAME}")
_ASSIGNMENT = re.compile(r"\s*([^=<>!]+?)\s*=(?!=)")
# Built-in scenarios share files that also test for their siblings' values, and so do instructors' copies
# of them. Those must always open, so add to this and never take from it.
_OF_SIBLINGS = {
    "member": ("cable",),
    "lengths": ("equal", "longer"),
    "section": ("square", "area"),
    "load": ("pull",),
}

Location = tuple[int | str, ...]


def check_words(file: TemplateFile, data: Mapping[str, Any]) -> None:
    for location, text in _texts_with_words(data, ()):
        if "let" in location and (assigned := _ASSIGNMENT.match(text)):
            text = text[assigned.end() :]
        for name, word in _comparisons(text):
            possible = _values_of(name, file, ())
            if possible and word not in (*possible, *_OF_SIBLINGS.get(name, ())) and "{" not in word:
                raise InputError(
                    f"{place_of(data, location)}: {name} is never '{word}'. "
                    f"Its values are: {', '.join(possible)}."
                )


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
    """None where they cannot be told from the text alone."""
    if name in file.choice:
        values = file.choice[name]
        return list(dict.fromkeys(map(str, values))) if any(isinstance(it, str) for it in values) else None
    if any(entry.material for entry in file.given.get(name, ())):
        # An exam may set any material in place of those that the template draws.
        return material_words()
    if name in within or len(within) > 3:
        return None
    words: dict[str, None] = {}
    for step in file.step:
        if (assigned := _ASSIGNMENT.match(step.let)) and assigned[1] == name:
            for outcome in _outcomes(_parsed(step.let[assigned.end() :])):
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
