"""Samples variants of a template until one passes every check."""

import hashlib
import sys
import time
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from random import Random

from probgen.common.errors import CheckError, InputError, located, suggestion
from probgen.problems.format.loading import Template
from probgen.problems.presentation.problem import present
from probgen.problems.record import Problem
from probgen.problems.variants.evaluation import EvaluationError
from probgen.problems.variants.fairness import Rejection, rejections
from probgen.problems.variants.request import Request, sample_space
from probgen.problems.variants.variant import Variant, sample_givens
from probgen.problems.variants.verification import verify_variant

MAX_DRAWS = 4_000
# Choices are kept for this many samples, so that a choice that is often rejected still gets its share.
DRAWS_FOR_EACH_CHOICE = 80
# The search ends after this many samples that fail only for being taken, or for a wide tolerance.
PATIENCE = 60
# With fixed givens every sample may fail in that way, so each counts for less.
LENIENT_SHARE = 0.25
# Reached only by a template whose formulas are far costlier than any real one's.
MAX_SECONDS = 30

_TAKEN = "another paper has the same givens"
_USUAL = Request()


class TooFewVariants(InputError):
    """Every acceptable variant that was found is already on another paper."""


@dataclass
class Search:
    """The outcome of a search, and what it rejected on the way."""

    variant: Variant | None = None
    notices: tuple[str, ...] = ()
    draws: int = 0
    rejections: Counter[str] = field(default_factory=Counter)


def sample(template: Template, seed: str, request: Request = _USUAL, taken: Container[str] = ()) -> Problem:
    """The same arguments give the same problem. Its fingerprint is not among `taken`."""
    return problem_of(template, seed, search(template, seed, request, taken))


def problem_of(template: Template, seed: str, found: Search) -> Problem:
    assert found.variant, "A search that finds nothing raises."
    with located(template.place):
        try:
            verify_variant(found.variant)
            return present(template, found.variant, _random(seed, "options"), found.notices)
        except EvaluationError as error:
            raise InputError(f"{error}.") from None
        except CheckError as error:
            if found.variant.request.lenient and found.notices:
                broken = "; ".join(found.notices)
                raise InputError(f"its steps do not cover the values that were set ({broken}).") from error
            raise


def search(template: Template, seed: str, request: Request, taken: Container[str] = ()) -> Search:
    with located(template.place):
        _check_parts(template, request)
        found = Search()
        try:
            _run_search(template, _random(seed, "givens"), request, taken, found)
        except RecursionError:
            raise InputError("its steps depend on each other too deeply.") from None
        if found.variant:
            return found
        if found.rejections[_TAKEN]:
            raise TooFewVariants("has too few distinct variants. Widen its ranges, or fix fewer givens.")
        reason, count = found.rejections.most_common(1)[0]
        raise InputError(
            f"none of {found.draws} random variants was acceptable. The most common reason "
            f"({count / found.draws:.0%}) was: {reason}. Change the ranges or that condition."
        )


def _random(seed: str, purpose: str) -> Random:
    return Random(hashlib.sha256(f"{purpose}\0{seed}".encode(errors="surrogatepass")).digest())


def _check_parts(template: Template, request: Request) -> None:
    for name in (*request.parts, *request.tolerances, *request.multiple_choice):
        if name != "*" and name not in template.part_names:
            raise InputError(f"there is no part '{name}'. {suggestion(name, template.part_names)}")


def _run_search(
    template: Template, random: Random, request: Request, taken: Container[str], found: Search
) -> None:
    """Stores in `found` the first acceptable variant, or else the best that the request allows."""
    deadline = time.process_time() + MAX_SECONDS
    lenient, near_misses = request.lenient and bool(request.fixed), 0.0
    for candidate in _candidates(template, random, request, found):
        found.draws += 1
        fewest = len(found.notices) if found.variant else sys.maxsize
        try:
            if isinstance(candidate, EvaluationError):
                raise candidate
            reasons = _reasons_against(candidate, taken, fewest if lenient else 1)
        except EvaluationError as error:
            found.rejections[str(error)] += 1
        else:
            allowed = lenient or all(rejection.tolerable for rejection in reasons)
            if allowed and len(reasons) < fewest:
                found.variant, found.notices = candidate, tuple(rejection.reason for rejection in reasons)
            if not reasons:
                return
            found.rejections[reasons[-1].reason] += 1
            near_misses += LENIENT_SHARE if lenient else allowed or reasons[-1].reason == _TAKEN
        if near_misses >= PATIENCE:
            return
        if time.process_time() > deadline:
            raise InputError(f"was stopped after {MAX_SECONDS} s of sampling. Simplify its formulas.")


def _candidates(
    template: Template, random: Random, request: Request, found: Search
) -> Iterator[Variant | EvaluationError]:
    space = sample_space(template, request)
    # Fixed givens can rule a choice out altogether, so then choices change more often.
    stay = DRAWS_FOR_EACH_CHOICE // (20 if request.fixed else 1)
    while found.draws < MAX_DRAWS:
        plan = template.plan(random.choices(space.combinations, space.weights)[0], request.units)
        taken_before = found.rejections[_TAKEN]
        for _ in range(min(stay, MAX_DRAWS - found.draws)):
            try:
                yield sample_givens(plan, request, space, random)
            except EvaluationError as error:
                yield error
            # These choices may have no variant left, while others have plenty.
            if found.rejections[_TAKEN] > taken_before:
                break


def _reasons_against(variant: Variant, taken: Container[str], enough: int) -> list[Rejection]:
    """The reasons to reject it. The search stops at `enough` reasons, if the last is not tolerable."""
    reasons: list[Rejection] = []
    for rejection in rejections(variant):
        if rejection not in reasons:
            reasons.append(rejection)
        if len(reasons) >= enough and not rejection.tolerable:
            return reasons
    return [*reasons, Rejection(_TAKEN)] if variant.fingerprint and variant.fingerprint in taken else reasons
