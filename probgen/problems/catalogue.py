"""The templates that have an id: the built-in ones, and those in the instructor's own folders."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from probgen.common.errors import InputError, suggestion
from probgen.common.files import read_data_file
from probgen.problems import LEVELS

TEMPLATES = Path(str(files("probgen.templates")))
# This environment variable lists the instructor's folders, separated as in PATH.
FOLDERS = "PROBGEN_TEMPLATES"
OWN_CHAPTER = "Your own templates"
MAX_OWN_TEMPLATES = 2_000


@dataclass(frozen=True)
class Entry:
    id: str
    title: str
    level: str
    topics: tuple[str, ...]
    minutes: int
    chapter: str = OWN_CHAPTER

    def matches(self, search: str) -> bool:
        """Whether every word of `search` is in its id, title, topics or chapter."""
        text = " ".join([self.id, self.title, *self.topics, self.chapter]).casefold()
        return all(word in text for word in search.casefold().split())


@cache
def _chapters() -> dict[str, str]:
    """The chapter of each built-in template, by its id, in teaching order."""
    chapters = read_data_file(TEMPLATES / "catalogue.toml")
    return {
        f"{family}/{scenario}": chapter
        for chapter, families in chapters.items()
        for family, scenarios in families.items()
        for scenario in scenarios
    }


def built_in_ids() -> tuple[str, ...]:
    return tuple(_chapters())


def own_templates() -> dict[str, Path]:
    """The path of each, by an id that is made of the name of its folder and its own name."""
    found: dict[str, Path] = {}
    for folder in map(Path, filter(None, os.environ.get(FOLDERS, "").split(os.pathsep))):
        if not folder.is_dir():
            raise InputError(f"{FOLDERS}: {folder} is not a folder. Correct it, or remove it.")
        for path in sorted([*folder.resolve().glob("*.toml"), *folder.resolve().glob("*/*.toml")]):
            name = f"{path.parent.name}/{path.stem}"
            if path.name.startswith(("_", ".")) or path.parent.name.startswith(".") or _is_exam_file(path):
                continue
            if name in _chapters() or found.setdefault(name, path) != path:
                raise InputError(
                    f"{path}: another template has the id '{name}'. Rename this file or its folder."
                )
    if len(found) > MAX_OWN_TEMPLATES:
        raise InputError(f"{FOLDERS}: its folders hold more than the limit of {MAX_OWN_TEMPLATES} templates.")
    return found


def _data(path: Path) -> dict[str, Any]:
    """Empty for a file that cannot be read. Its error is reported when the template is used."""
    try:
        return _read(path, path.stat().st_mtime_ns)
    except (InputError, OSError):
        return {}


@lru_cache(maxsize=2 * MAX_OWN_TEMPLATES)
def _read(path: Path, modified: int) -> dict[str, Any]:
    return read_data_file(path)


def _is_exam_file(path: Path) -> bool:
    return "problem" in _data(path)


def template_ids() -> tuple[str, ...]:
    return (*_chapters(), *own_templates())


def path_of(template_id: str) -> Path:
    return TEMPLATES / f"{template_id}.toml" if template_id in _chapters() else own_templates()[template_id]


def ids_matching(reference: str) -> list[str]:
    """The scenario of that id, or every scenario of that family."""
    return [name for name in template_ids() if reference in (name, name.partition("/")[0])]


def unknown_template(reference: str) -> InputError:
    families = dict.fromkeys(name.partition("/")[0] for name in template_ids())
    siblings = ids_matching(reference.partition("/")[0])
    near = suggestion(reference, siblings or [*families, *template_ids()])
    if not (siblings or near.startswith("Did you mean")):
        near = f"The families are: {', '.join(families)}."
    return InputError(f"there is no template or file '{reference}'. {near} `probgen list` shows them all.")


def entries() -> tuple[Entry, ...]:
    paths = {name: path_of(name) for name in _chapters()} | own_templates()
    return tuple(_entry(name, _data(path)) for name, path in paths.items())


def entry_of_file(template_id: str, path: Path, chapter: str) -> Entry:
    """For a template that is in none of the catalogue's folders."""
    data = {"title": path.stem} | _data(path)
    return replace(_entry(template_id, data), chapter=chapter)


def _entry(template_id: str, data: dict[str, Any]) -> Entry:
    """The file has not been checked yet, so a key that is missing or wrong takes its default."""
    level, topics, minutes = data.get("level"), data.get("topics"), data.get("minutes")
    return Entry(
        template_id,
        str(data.get("title", "(This file has an error. Run `probgen check` on it.)")),
        level if level in LEVELS else "intermediate",
        tuple(map(str, topics)) if isinstance(topics, list) else (),
        minutes if isinstance(minutes, int) and minutes > 0 else 10,
        _chapters().get(template_id, OWN_CHAPTER),
    )


def by_chapter(listed: Iterable[Entry]) -> dict[str, dict[str, list[Entry]]]:
    """The entries of each family in each chapter, under the names by which pages show them."""
    chapters: dict[str, dict[str, list[Entry]]] = {}
    for entry in listed:
        family = entry.id.partition("/")[0].replace("-", " ").capitalize()
        chapters.setdefault(entry.chapter, {}).setdefault(family, []).append(entry)
    return chapters


def topic_named(text: str, known: Sequence[str]) -> str:
    """Return the topic that `text` spells in any case, with spaces or hyphens; or else `text` itself."""

    def words(name: str) -> list[str]:
        return name.casefold().replace("-", " ").replace("_", " ").split()

    return next((topic for topic in known if words(topic) == words(text)), text)


def selected(
    family: str | None, level: str | None, topics: Sequence[str], max_minutes: int | None, search: str = ""
) -> list[Entry]:
    ids = ids_matching(family) if family else template_ids()
    if family and not ids:
        raise unknown_template(family)
    known = sorted({topic for entry in entries() for topic in entry.topics})
    topics = [topic_named(topic, known) for topic in topics]
    for topic in topics:
        if topic not in known:
            raise InputError(f"there is no topic '{topic}'. {suggestion(topic, known)}")
    return [
        entry
        for entry in entries()
        if entry.id in ids
        and level in (None, entry.level)
        and (not topics or set(topics) & set(entry.topics))
        and entry.minutes <= (max_minutes or entry.minutes)
        and entry.matches(search)
    ]
