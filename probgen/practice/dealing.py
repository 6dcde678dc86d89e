"""Choosing the next scenario, and drawing a variant of it that is on no exam."""

from collections.abc import Collection, Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from random import Random, SystemRandom

from probgen.common.errors import InputError
from probgen.expressions.quantities import UnitSystem
from probgen.practice.exercise import Exercise
from probgen.practice.progress import Progress, Standing
from probgen.problems import LEVELS
from probgen.problems.catalogue import Entry
from probgen.problems.format.loading import Template, load_template
from probgen.problems.record import Problem
from probgen.problems.sampling import TooFewVariants, problem_of, search
from probgen.problems.variants.request import Request
from probgen.problems.variants.variant import Variant

HALF_LIFE_SECONDS = 30 * 24 * 3600
# A new scenario comes after one that went badly, and before one that went well.
NEED_OF_UNTRIED = 0.6
MOST_RESTING = 3
# A template with few variants must repeat itself in the end.
TRIES_FOR_A_FRESH_VARIANT = 4
TRIES_FOR_A_SPARE_VARIANT = 20


class NothingToDrill(InputError):
    """None of the scenarios has a variant to offer."""


@dataclass(frozen=True)
class Withheld:
    """The variants of exams. A problem that asks only some parts has a fingerprint of only their givens."""

    fingerprints: Container[str] = ()
    chosen_parts: Collection[tuple[str, ...]] = ()

    def covers(self, variant: Variant) -> bool:
        names = {part.name for part in variant.all_parts}
        requests = (
            replace(variant.request, parts=parts) for parts in self.chosen_parts if names >= set(parts)
        )
        return any(replace(variant, request=request).fingerprint in self.fingerprints for request in requests)


@dataclass(frozen=True)
class Dealer:
    """Without `units`, a template's first system is used."""

    units: UnitSystem | None = None
    withheld: Withheld = field(default_factory=Withheld)
    random: Random = field(default_factory=SystemRandom)

    def deal(self, entries: Sequence[Entry], progress: Progress, now: float) -> Exercise:
        reason = f"there are no ranges in {(self.units or '').upper()} units"
        for entry in self.in_order_of_need(entries, progress, now):
            template = load_template(entry.id)
            if self.units in (None, *template.systems):
                with suppress(TooFewVariants):
                    return Exercise.of(self._fresh_variant(template, progress.fingerprints), entry.id)
                reason = "there is no variant to spare"
        raise NothingToDrill(f"That cannot be practised: {reason}. Choose something else.")

    def in_order_of_need(self, entries: Sequence[Entry], progress: Progress, now: float) -> list[Entry]:
        """The latest few rest, so that no scenario comes twice running. Ties go to the easier level."""
        standings = {entry: progress.standing(entry.id, entry.title) for entry in entries}
        seen = sorted(
            (each for each in entries if standings[each].seen), key=lambda each: -standings[each].seen
        )
        resting = seen[: min(MOST_RESTING, len(entries) // 2)]

        def rank(entry: Entry) -> tuple[object, ...]:
            standing = standings[entry]
            return entry in resting, -need(standing, now), standing.seen, LEVELS.index(entry.level)

        return sorted(self.random.sample(list(entries), len(entries)), key=rank)

    def _fresh_variant(self, template: Template, recent: Container[str]) -> Problem:
        spare = islice(self._spare_variants(template), TRIES_FOR_A_FRESH_VARIANT)
        problem = None
        for problem in spare:
            if problem.fingerprint not in recent:
                break
        if problem is None:
            raise TooFewVariants
        return problem

    def _spare_variants(self, template: Template) -> Iterator[Problem]:
        request = Request(self.units or template.systems[0])
        for _ in range(TRIES_FOR_A_SPARE_VARIANT):
            # No exam's seed begins like this, whatever its instructor chose.
            seed = f"drill\0{self.random.getrandbits(128):x}"
            found = search(template, seed, request, self.withheld.fingerprints)
            if found.variant and not self.withheld.covers(found.variant):
                yield problem_of(template, seed, found)


def need(standing: Standing, now: float) -> float:
    """From 0 to 1. Mastery is taken to fade while a scenario goes unseen."""
    if not standing.finished:
        return NEED_OF_UNTRIED
    fading: float = 0.5 ** (max(0.0, now - standing.seen) / HALF_LIFE_SECONDS)
    return 1 - standing.mastery * fading
