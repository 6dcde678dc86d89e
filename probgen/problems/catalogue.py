"""The built-in templates, in the order of templates/catalogue.toml."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

from probgen.common.errors import InputError, suggestion
from probgen.common.files import read_data_file

TEMPLATES = Path(str(files("probgen.templates")))


@dataclass(frozen=True)
class Entry:
    id: str
    title: str
    level: str
    topics: tuple[str, ...]
    minutes: int


@cache
def template_ids() -> tuple[str, ...]:
    families = read_data_file(TEMPLATES / "catalogue.toml")
    return tuple(f"{family}/{scenario}" for family, scenarios in families.items() for scenario in scenarios)


def path_of(template_id: str) -> Path:
    return TEMPLATES / f"{template_id}.toml"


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


@cache
def entries() -> tuple[Entry, ...]:
    read = ((name, read_data_file(path_of(name))) for name in template_ids())
    return tuple(
        Entry(name, data["title"], data["level"], tuple(data["topics"]), data["minutes"])
        for name, data in read
    )


def topic_named(text: str, known: Sequence[str]) -> str:
    """Return the topic that `text` spells in any case, with spaces or hyphens; or else `text` itself."""

    def words(name: str) -> list[str]:
        return name.casefold().replace("-", " ").replace("_", " ").split()

    return next((topic for topic in known if words(topic) == words(text)), text)


def selected(
    family: str | None, level: str | None, topics: Sequence[str], max_minutes: int | None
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
    ]
