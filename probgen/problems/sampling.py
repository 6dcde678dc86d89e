"""Drawing variants until one is fit to issue."""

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
from probgen.problems.variants.fairness import Fault, faults
from probgen.problems.variants.request import Request, limits_of
from probgen.problems.variants.variant import Variant, draw_givens
from probgen.problems.variants.verification import confirm_variant

MAX_DRAWS = 4_000
# Choices are kept for this many draws, so that a choice which is hard to meet still gets its share.
DRAWS_FOR_EACH_CHOICE = 80
# After this many draws that are unfit only for being taken, or only for a wide tolerance, stop hoping.
PATIENCE = 60
# With fixed givens every draw is such a near miss, so each counts for less.
LENIENT_SHARE = 0.25
# Reached only by a template whose formulas are far costlier than any real one's.
MAX_SECONDS = 30

_TAKEN = "another paper has the same givens"
_USUAL = Request()


class TooFewVariants(InputError):
    """Every fit variant that could be found is taken."""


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
            confirm_variant(found.variant)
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
            _look(template, _random(seed, "givens"), request, taken, found)
        except RecursionError:
            raise InputError("its steps depend on each other too deeply.") from None
        if found.variant:
            return found
        if found.rejections[_TAKEN]:
            raise TooFewVariants("has too few distinct variants. Widen its ranges, or fix fewer givens.")
        reason, count = found.rejections.most_common(1)[0]
        raise InputError(
            f"no fit variant in {found.draws} draws. This rejected the most ({count / found.draws:.0%}): "
            f"{reason}. Change the ranges or that condition."
        )


def _random(seed: str, purpose: str) -> Random:
    return Random(hashlib.sha256(f"{purpose}\0{seed}".encode(errors="surrogatepass")).digest())


def _check_parts(template: Template, request: Request) -> None:
    for name in (*request.parts, *request.tolerances, *request.multiple_choice):
        if name != "*" and name not in template.part_names:
            raise InputError(f"there is no part '{name}'. {suggestion(name, template.part_names)}")


def _look(template: Template, random: Random, request: Request, taken: Container[str], found: Search) -> None:
    """Leaves in `found` the first fit variant, or else the least unfit one that the request allows."""
    deadline = time.process_time() + MAX_SECONDS
    lenient, near_misses = request.lenient and bool(request.fixed), 0.0
    for candidate in _candidates(template, random, request, found):
        found.draws += 1
        fewest = len(found.notices) if found.variant else sys.maxsize
        try:
            if isinstance(candidate, EvaluationError):
                raise candidate
            wrong = _judged(candidate, taken, fewest if lenient else 1)
        except EvaluationError as error:
            found.rejections[str(error)] += 1
        else:
            allowed = lenient or all(fault.tolerable for fault in wrong)
            if allowed and len(wrong) < fewest:
                found.variant, found.notices = candidate, tuple(fault.reason for fault in wrong)
            if not wrong:
                return
            found.rejections[wrong[-1].reason] += 1
            near_misses += LENIENT_SHARE if lenient else allowed or wrong[-1].reason == _TAKEN
        if near_misses >= PATIENCE:
            return
        if time.process_time() > deadline:
            raise InputError(f"was stopped after {MAX_SECONDS} s of drawing. Simplify its formulas.")


def _candidates(
    template: Template, random: Random, request: Request, found: Search
) -> Iterator[Variant | EvaluationError]:
    limits = limits_of(template, request)
    # Fixed givens can rule a choice out altogether, so then choices change more often.
    stay = DRAWS_FOR_EACH_CHOICE // (20 if request.fixed else 1)
    while found.draws < MAX_DRAWS:
        plan = template.plan(random.choices(limits.combinations, limits.weights)[0], request.units)
        taken_before = found.rejections[_TAKEN]
        for _ in range(min(stay, MAX_DRAWS - found.draws)):
            try:
                yield draw_givens(plan, request, limits, random)
            except EvaluationError as error:
                yield error
            # These choices may have no variant left, while others have plenty.
            if found.rejections[_TAKEN] > taken_before:
                break


def _judged(variant: Variant, taken: Container[str], enough: int) -> list[Fault]:
    """Its faults, as far as the first that is not tolerable and brings their number to `enough`."""
    wrong: list[Fault] = []
    for fault in faults(variant):
        if fault not in wrong:
            wrong.append(fault)
        if len(wrong) >= enough and not fault.tolerable:
            return wrong
    return [*wrong, Fault(_TAKEN)] if variant.fingerprint in taken else wrong
