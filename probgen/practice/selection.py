"""What a student has asked to practise."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from probgen.common.errors import InputError, suggestion
from probgen.problems import catalogue
from probgen.problems.catalogue import Entry
from probgen.problems.format.loading import load_template


def select(
    references: Sequence[str] = (), topics: Sequence[str] = (), levels: Sequence[str] = ()
) -> list[Entry]:
    """Those of `references`, or of the catalogue, that have any of the topics and any of the levels.

    A family stands for all of its scenarios. The id of a template file's entry is its absolute path.
    """
    entries = [entry for reference in references for entry in _entries(reference)] or catalogue.entries()
    known = topics_of([*catalogue.entries(), *entries])
    for topic in topics:
        if topic not in known:
            raise InputError(f"There is no topic '{topic}'. {suggestion(topic, known)}")
    chosen = [
        entry
        for entry in dict.fromkeys(entries)
        if (not topics or set(topics) & set(entry.topics)) and (not levels or entry.level in levels)
    ]
    if not chosen:
        raise InputError("No scenario meets all of that. Choose more topics or levels.")
    return chosen


def topics_of(entries: Iterable[Entry]) -> list[str]:
    return sorted({topic for entry in entries for topic in entry.topics})


def by_family(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """Built-in entries, under each family's name as a heading would give it."""
    families: dict[str, list[Entry]] = {}
    for entry in entries:
        name = entry.id.partition("/")[0].replace("-", " ").capitalize()
        families.setdefault(name, []).append(entry)
    return families


def _entries(reference: str) -> list[Entry]:
    if ids := catalogue.ids_matching(reference):
        return [entry for entry in catalogue.entries() if entry.id in ids]
    template = load_template(reference)
    return [
        Entry(
            str(Path(reference).resolve()),
            template.title,
            template.level,
            tuple(template.topics),
            template.minutes,
        )
    ]
