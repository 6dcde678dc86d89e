"""Choosing the next practice problem from the student's filters and progress."""

import re
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from random import Random, SystemRandom

from graders.units import UnitSystem
from probgen.common.errors import InputError, suggestion
from probgen.practice.exercise import Exercise
from probgen.practice.progress import Progress, ScenarioProgress
from probgen.problems import LEVELS, catalogue
from probgen.problems.catalogue import Entry
from probgen.problems.format.loading import Template, load_template
from probgen.problems.record import Problem
from probgen.problems.sampling import TooFewVariants, problem_of, search
from probgen.problems.variants.request import Request
from probgen.problems.variants.variant import Variant

HALF_LIFE_SECONDS = 30 * 24 * 3600
# An untried scenario ranks below one with low scores, and above one with high scores.
NEED_OF_UNTRIED = 0.6
MAX_DEFERRED = 3
# After this many tries a recent variant is repeated, since a template may have only a few.
TRIES_FOR_UNSEEN_VARIANT = 4
TRIES_FOR_ALLOWED_VARIANT = 20


def select_scenarios(
    references: Sequence[str] = (), topics: Sequence[str] = (), levels: Sequence[str] = ()
) -> list[Entry]:
    """Return the scenarios in `references`, or in the catalogue, that match the topics and levels.

    A family stands for all of its scenarios. The id of a template file's entry is its absolute path.
    """
    entries = [entry for reference in references for entry in _entries(reference)] or catalogue.entries()
    known = topics_of([*catalogue.entries(), *entries])
    topics = [catalogue.topic_named(topic, known) for topic in topics]
    for topic in topics:
        if topic not in known:
            raise InputError(f"There is no topic '{topic}'. {suggestion(topic, known)}")
    chosen = [
        entry
        for entry in dict.fromkeys(entries)
        if (not topics or set(topics) & set(entry.topics)) and (not levels or entry.level in levels)
    ]
    if not chosen:
        raise InputError("No scenario matches all of those filters. Choose more topics or levels.")
    return chosen


def topics_of(entries: Iterable[Entry]) -> list[str]:
    return sorted({topic for entry in entries for topic in entry.topics})


def topics_typed(line: str, known: Sequence[str]) -> list[str]:
    """Split a line such as "rigid bar, gap 3" into topics. A number is a place in `known`, from 1."""
    by_number = {str(number): topic for number, topic in enumerate(known, start=1)}
    topics = []
    for phrase in re.split("[,;]", line):
        words = phrase.split()
        while words:
            # The longest run of words that names a topic, or else the first word.
            runs = range(len(words), 1, -1)
            count = next((n for n in runs if catalogue.topic_named(" ".join(words[:n]), known) in known), 1)
            topic, words = " ".join(words[:count]), words[count:]
            topics.append(by_number.get(topic, topic))
    return topics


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


class NoProblemAvailable(InputError):
    """None of the scenarios has a variant to offer."""


@dataclass(frozen=True)
class ExamVariants:
    """The variants that exams use, which practice must avoid.

    A problem that asks only some parts has a fingerprint of only their givens, so `chosen_parts` lists those
    sets of parts.
    """

    fingerprints: Container[str] = ()
    chosen_parts: Collection[tuple[str, ...]] = ()

    def covers(self, variant: Variant) -> bool:
        names = {part.name for part in variant.all_parts}
        requests = (
            replace(variant.request, parts=parts) for parts in self.chosen_parts if names >= set(parts)
        )
        return any(replace(variant, request=request).fingerprint in self.fingerprints for request in requests)


@dataclass(frozen=True)
class ProblemPicker:
    """Picks a scenario and samples a variant. Without `units`, the template's first unit system is used."""

    units: UnitSystem | None = None
    excluded: ExamVariants = field(default_factory=ExamVariants)
    random: Random = field(default_factory=SystemRandom)

    def pick(self, entries: Sequence[Entry], progress: Progress, now: float) -> Exercise:
        reason = f"there are no ranges in {(self.units or '').upper()} units"
        for entry in self.in_order_of_need(entries, progress, now):
            template = load_template(entry.id)
            if self.units in (None, *template.systems):
                with suppress(TooFewVariants):
                    return Exercise.of(self._unseen_variant(template, progress.fingerprints), entry.id)
                reason = "all of its variants are in use or unsuitable"
        raise NoProblemAvailable(f"That cannot be practised: {reason}. Choose something else.")

    def in_order_of_need(self, entries: Sequence[Entry], progress: Progress, now: float) -> list[Entry]:
        """Sort by need for practice, with the most recent few last. Ties go to the easier level."""
        records = {entry: progress.for_scenario(entry.id, entry.title) for entry in entries}
        seen = sorted((each for each in entries if records[each].seen), key=lambda each: -records[each].seen)
        deferred = seen[: min(MAX_DEFERRED, len(entries) // 2)]

        def rank(entry: Entry) -> tuple[object, ...]:
            record = records[entry]
            return entry in deferred, -need(record, now), record.seen, LEVELS.index(entry.level)

        return sorted(self.random.sample(list(entries), len(entries)), key=rank)

    def _unseen_variant(self, template: Template, recent: Container[str]) -> Problem:
        candidates = islice(self._allowed_variants(template), TRIES_FOR_UNSEEN_VARIANT)
        problem = None
        for problem in candidates:
            if problem.fingerprint not in recent:
                break
        if problem is None:
            raise TooFewVariants
        return problem

    def _allowed_variants(self, template: Template) -> Iterator[Problem]:
        request = Request(self.units or template.systems[0])
        for _ in range(TRIES_FOR_ALLOWED_VARIANT):
            # No exam's seed can start with this prefix, so a drill never uses an exam's seed.
            seed = f"drill\0{self.random.getrandbits(128):x}"
            found = search(template, seed, request, self.excluded.fingerprints)
            if found.variant and not self.excluded.covers(found.variant):
                yield problem_of(template, seed, found)


def need(record: ScenarioProgress, now: float) -> float:
    """Return the need for practice, from 0 to 1. Mastery decays with the time since the scenario was seen."""
    if not record.finished:
        return NEED_OF_UNTRIED
    fading: float = 0.5 ** (max(0.0, now - record.seen) / HALF_LIFE_SECONDS)
    return 1 - record.mastery * fading
