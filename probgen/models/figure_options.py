"""Checks a scene's size and options before a model draws it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from probgen.common.errors import InputError, suggestion
from probgen.models.base import Scene

# A layout's options: the type of each, or its allowed values.
Options = Mapping[str, type | tuple[str, ...]]

MAX_CAPTION_LENGTH = 80
MAX_LABELS = 150


def check_size(scene: Scene[Any], members: int, most: int) -> None:
    if members > most:
        raise InputError(f"a figure can show {most} members at most, and this structure has {members}.")
    if len(scene.labels) > MAX_LABELS:
        raise InputError(
            f"a figure can hold {MAX_LABELS} labels at most, and this one has {len(scene.labels)}."
        )
    for key, words in scene.labels.items():
        if sum(len(run.text) for run in words) > MAX_CAPTION_LENGTH:
            raise InputError(f"the label '{key}' is longer than {MAX_CAPTION_LENGTH} characters. Shorten it.")


def check_plain_scene(scene: Scene[Any], layout: str, known: Options, nodes: Sequence[str]) -> None:
    """For a model with one layout, which has no direction and no free bodies."""
    check_size(scene, 0, 0)
    if scene.layout not in ("", layout) or scene.direction or nodes:
        raise InputError(f"the {layout} figure has no other layout, direction or nodes. Remove that key.")
    check_options(replace(scene, layout=layout), {"unknown": str, **known})


def check_options(scene: Scene[Any], known: Options) -> None:
    for name, value in scene.options.items():
        if name not in known:
            raise InputError(f"the {scene.layout} layout has no option '{name}'. {suggestion(name, known)}")
        kind = known[name]
        if isinstance(kind, tuple):
            if value not in kind:
                raise InputError(f"the option '{name}' cannot be '{value}'. {suggestion(str(value), kind)}")
        elif kind is float:
            if isinstance(value, str | bool) or not math.isfinite(value):
                raise InputError(f"the option '{name}' must be a number, not '{value}'.")
        elif not isinstance(value, kind):
            wanted = "true or false" if kind is bool else "text"
            raise InputError(f"the option '{name}' must be {wanted}, not '{value}'.")


def listed_keys(scene: Scene[Any], option: str, known: list[str]) -> set[str]:
    """The keys that an option such as `hide` lists."""
    # Names may contain spaces, so the text is not split. Known keys are removed from it, longest first.
    text, found = f" {' '.join(str(scene.options.get(option, '')).split())} ", set()
    for key in sorted(known, key=len, reverse=True):
        while f" {key} " in text:
            text = text.replace(f" {key} ", " ")
            found.add(key)
    if rest := text.split():
        raise InputError(f"the option '{option}' cannot take '{rest[0]}'. {suggestion(rest[0], known)}")
    return found
