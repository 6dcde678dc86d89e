"""Where a problem of an exam comes from: a template, and the request that the exam file makes of it."""

from collections.abc import Container
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from graders.keys import ChoiceKey, Tolerance
from probgen.errors import InputError, located, suggestion
from probgen.exams.digests import digest_of
from probgen.exams.scheme import asked_in, marking_scheme, settings_of_parts
from probgen.exams.settings import ExamSettings
from probgen.exams.tolerances import tolerance_in
from probgen.files import read_data_file
from probgen.problems.drawing import draw
from probgen.problems.loading import load_template
from probgen.problems.record import Problem
from probgen.problems.request import Request

_SPECIMEN_SEED = "exam\0specimen"
_MOST_REFINEMENTS = 8


class Source:
    """Letters and absolute tolerances mean nothing until there is a variant, so a specimen is drawn first."""

    def __init__(self, settings: ExamSettings, position: int, reference: str, base: Path) -> None:
        self._settings = settings
        self._position = position
        self._table = settings.problems[position]
        with self._located():
            self._template = load_template(reference, base)
            request = self._first_request()
            self.specimen = draw(self._template, _SPECIMEN_SEED, request)
        self._request = self._refined(request, self.specimen)

    def draw(self, seed: str, taken: Container[str] = ()) -> Problem:
        """Variants may differ in their parts, so one that the request did not foresee is asked for again."""
        request = self._request
        for _ in range(_MOST_REFINEMENTS):
            with self._located():
                problem = draw(self._template, seed, request, taken)
            request, previous = self._refined(request, problem), request
            if request == previous:
                return problem
        with self._located():
            raise InputError("its parts differ between variants. Name them by name instead of by letter.")

    def _located(self) -> AbstractContextManager[None]:
        return located(f"problem {self._position + 1}")

    def _first_request(self) -> Request:
        texts = filter(None, (self._table.tolerance, self._settings.tolerance))
        request = Request(
            units=self._table.units or self._settings.units,
            fixed=self._table.fixed,
            ranges=self._table.ranges,
            tolerance=next(filter(None, (tolerance_in(text, None) for text in texts)), Tolerance()),
        )
        return replace(request, parts=self._chosen_parts(request))

    def _chosen_parts(self, request: Request) -> tuple[str, ...]:
        """A letter here is the one that `probgen show` prints, before any parts are chosen."""
        names = {name: name for name in self._template.part_names}
        if not names.keys() >= set(self._table.parts):
            usual = asked_in(draw(self._template, _SPECIMEN_SEED, request))
            names = {part.letter: part.name for part in usual} | names
        for key in self._table.parts:
            if key not in names:
                raise InputError(f"parts: {self._template.id} has no part '{key}'. {suggestion(key, names)}")
        chosen = tuple(names[key] for key in self._table.parts)
        if repeated := [name for name in chosen if chosen.count(name) > 1]:
            raise InputError(f"parts: '{repeated[0]}' is chosen twice.")
        return chosen

    def _refined(self, request: Request, problem: Problem) -> Request:
        """`request`, with the tolerance and options that the exam file gives each part of this variant."""
        asked = asked_in(problem)
        scheme = marking_scheme(self._settings, self._position, problem)
        tolerances, options = dict(request.tolerances), dict(request.multiple_choice)
        # A part may be a number in one variant and a formula in the next.
        lettered = {it.name for it in problem.parts if isinstance(it.key, ChoiceKey) and it.key.lettered}
        for part, own, marked in zip(asked, settings_of_parts(self._table, asked), scheme, strict=True):
            if part.unit is not None or part.name in lettered:
                options[part.name] = (
                    self._table.multiple_choice if own.multiple_choice is None else own.multiple_choice
                )
            elif own.multiple_choice:
                with self._located():
                    raise InputError(f"part {part.letter}: only a numeric part can be multiple choice.")
            if part.name not in lettered:
                tolerances[part.name] = marked.rules.tolerance
        return replace(
            request,
            tolerances={name: own for name, own in tolerances.items() if own != request.tolerance},
            multiple_choice={name: count for name, count in options.items() if count},
        )


def template_files(settings: ExamSettings, base: Path) -> dict[str, str]:
    """A hash of what each template named by its path says, whatever its comments and line ends."""
    digests = {}
    for number, table in enumerate(settings.problems, start=1):
        for reference in table.references:
            if reference.lower().endswith(".toml") or (base / reference).is_file():
                with located(f"problem {number}"):
                    digests[reference] = digest_of(repr(read_data_file(base / reference)))
    return digests
