"""Samples each paper's problems from the exam's seed, the paper's id and the problem's position."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from graders.marks import Tolerance
from probgen.classfiles.sheets import column_letters
from probgen.common.errors import InputError, located, suggestion
from probgen.common.files import read_data_file
from probgen.common.parallel import parallel_map
from probgen.documents.paper import Paper, Question
from probgen.exams.record import digest_of
from probgen.exams.scheme import (
    PartOutline,
    check_settings,
    heading_for,
    marking_scheme,
    notes_for,
    outline_of,
    question_for,
    rubric_of,
    settings_of_parts,
)
from probgen.exams.settings import ExamSettings, tolerance_in
from probgen.problems import catalogue
from probgen.problems.format.loading import load_template
from probgen.problems.format.parts import MAX_PARTS
from probgen.problems.presentation.parts import by_hand_part
from probgen.problems.record import Problem, part_letter
from probgen.problems.sampling import TooFewVariants, sample
from probgen.problems.variants.request import Request

MAX_PAPERS = 50_000

_EXAMPLE_SEED = "exam\0specimen"
_MAX_REFINEMENTS = 8
_MAX_EXAMPLES = 20
# Finding that no unused variant is left is slow, so the search is given up after failing this often.
_MAX_FAILED_SEARCHES = 3

# The parts that issued papers ask: by a problem's position and template, the weights of each list of parts.
IssuedParts = Mapping[tuple[int, str], Mapping[tuple[str, ...], tuple[float, ...]]]


def issued_parts(papers: Iterable[Paper], positions: Container[int]) -> IssuedParts:
    found: dict[tuple[int, str], dict[tuple[str, ...], tuple[float, ...]]] = {}
    for paper in papers:
        for position, question in enumerate(paper.questions):
            if position in positions:
                lists = found.setdefault((position, question.problem.template), {})
                weights = tuple(part.weight for part in question.problem.parts)
                lists.setdefault(_part_names(question.problem), weights)
    return found


def _part_names(problem: Problem) -> tuple[str, ...]:
    return tuple(part.name for part in problem.parts)


class ProblemSource:
    """A template, and the request that the exam file makes of it.

    Part letters and absolute tolerances only have a meaning for a variant, so an example is sampled first.
    """

    def __init__(
        self, settings: ExamSettings, position: int, reference: str, base: Path, issued: IssuedParts
    ) -> None:
        self._settings = settings
        self._position = position
        self._table = settings.problems[position]
        with self._located():
            self._template = load_template(reference, base)
            if self._table.diagrams is not None:
                self._template = self._template.with_diagrams(self._table.diagrams)
            self._issued = issued.get((position, self._template.id), {})
            request = self._first_request()
            self.example = self._sample(_EXAMPLE_SEED, request)
        self._request = self._refined(request, self.example)
        self._usual_parts = _kinds_of_parts(self.example)

    def draw(self, seed: str, taken: Container[str] = ()) -> Problem:
        """Variants may differ in their parts. If this one has others, the request is updated and repeated."""
        request = self._request
        for _ in range(_MAX_REFINEMENTS):
            with self._located():
                problem = self._sample(seed, request, taken)
            if request is self._request and _kinds_of_parts(problem) == self._usual_parts:
                return problem
            request, previous = self._refined(request, problem), request
            if request == previous:
                return problem
        with self._located():
            raise InputError("its parts differ between variants. Name them by name instead of by letter.")

    def _sample(self, seed: str, request: Request, taken: Container[str] = ()) -> Problem:
        """A variant, with the parts that the exam file adds after its own."""
        problem = self._sample_as_issued(seed, request, taken)
        added = [
            by_hand_part(
                name,
                (" ".join((own.ask or "").split()),),
                (own.answer,) if own.answer else (),
                rubric_of(own),
                own.space,
            )
            for name, own in self._table.by_hand.items()
        ]
        in_use = {*self._template.part_names, *map(part_letter, range(len(problem.parts)))}
        if clash := sorted(in_use & self._table.by_hand.keys()):
            raise InputError(
                f"part {clash[0]}: by_hand adds a new part, but this one exists. "
                "Give it a new name, such as sketch."
            )
        if len(problem.parts) + len(added) > MAX_PARTS:
            raise InputError(f"a problem may have at most {MAX_PARTS} parts.")
        return replace(problem, parts=(*problem.parts, *added))

    def _sample_as_issued(self, seed: str, request: Request, taken: Container[str]) -> Problem:
        """A late student gets the class's parts and weights, even if the template has since gained others."""
        problem = sample(self._template, seed, request, taken)
        names = _part_names(problem)
        fewer = [parts for parts in self._issued if set(parts) < set(names)]
        if fewer and names not in self._issued:
            problem = sample(self._template, seed, replace(request, parts=max(fewer, key=len)), taken)
        if weights := self._issued.get(_part_names(problem)):
            parts = (replace(part, weight=it) for part, it in zip(problem.parts, weights, strict=True))
            problem = replace(problem, parts=tuple(parts))
        return problem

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
        parts = self._chosen_parts(request)
        # The exam's own diagrams are all asked, unless `parts` picks among them.
        is_every = bool(self._table.diagrams) and set(parts).isdisjoint(self._template.diagram_part_names)
        return replace(request, parts=parts, every_diagram=is_every)

    def _chosen_parts(self, request: Request) -> tuple[str, ...]:
        """A letter here is the one that `probgen show` prints, before any parts are chosen."""
        names = {name: name for name in self._template.part_names}
        wanted = [key for key in self._table.parts if key not in self._table.by_hand]
        if not names.keys() >= set(wanted):
            usual = outline_of(sample(self._template, _EXAMPLE_SEED, request))
            names = {part.letter: part.name for part in usual} | names
        for key in wanted:
            if key not in names:
                raise InputError(f"parts: {self._template.id} has no part '{key}'. {suggestion(key, names)}")
        chosen = tuple(names[key] for key in wanted)
        if repeated := [name for name in chosen if chosen.count(name) > 1]:
            raise InputError(f"parts: '{repeated[0]}' is chosen twice.")
        return chosen

    def _refined(self, request: Request, problem: Problem) -> Request:
        """`request`, with the tolerance and options that the exam file gives each part of this variant."""
        asked = outline_of(problem)
        scheme = marking_scheme(self._settings, self._position, problem)
        tolerances, options = dict(request.tolerances), dict(request.multiple_choice)
        # A part may be a number in one variant and a formula in the next.
        lettered = {it.name for it in problem.parts if it.key.widget == "lettered"}
        for part, own, marked in zip(asked, settings_of_parts(self._table, asked), scheme, strict=True):
            if part.unit is not None or part.name in lettered:
                options[part.name] = (
                    self._table.multiple_choice if own.multiple_choice is None else own.multiple_choice
                )
            elif own.multiple_choice:
                with self._located():
                    raise InputError(f"part {part.letter}: only a numeric part can be multiple choice.")
            if part.name not in lettered and part.name not in self._table.by_hand:
                tolerances[part.name] = marked.rules.tolerance
        return replace(
            request,
            tolerances={name: own for name, own in tolerances.items() if own != request.tolerance},
            multiple_choice={name: count for name, count in options.items() if count},
        )


def _kinds_of_parts(problem: Problem) -> object:
    """All that a request depends on."""
    return outline_of(problem), [part.key.widget for part in problem.parts]


def template_files(settings: ExamSettings, base: Path) -> dict[str, str]:
    """A hash of each of the instructor's own templates with its picture, ignoring comments and line ends."""
    digests, own = {}, catalogue.own_templates()
    for number, table in enumerate(settings.problems, start=1):
        for reference in table.references:
            path = own.get(next(iter(catalogue.ids_matching(reference)), ""), base / reference)
            if reference.lower().endswith(".toml") or path.is_file():
                with located(f"problem {number}"):
                    data = read_data_file(path)
                    picture = load_template(reference, base).picture if "picture" in data else None
                digests[reference] = digest_of(repr(data) + (picture.file_name if picture else ""))
    return digests


class Issuer:
    """Draws any one question of any paper. It loads a template only when that is first needed."""

    def __init__(self, settings: ExamSettings, base: Path, issued: IssuedParts | None = None) -> None:
        self.settings = settings
        self._base = base
        self._issued = issued or {}
        self._sources: dict[tuple[int, str], ProblemSource] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Issuer, (self.settings, self._base, self._issued)

    def questions(self, paper_id: str) -> list[Question]:
        return [self.question(paper_id, position) for position in range(len(self.settings.problems))]

    def question(self, paper_id: str, position: int, taken: Container[str] = (), retry: str = "") -> Question:
        """Each `retry` gives other numbers, from the same template of a pool."""
        source = self._source(position, self.reference(paper_id, position))
        seed = self._seed(paper_id, position) + (retry and f"\0{retry}")
        return question_for(self.settings, position, source.draw(seed, taken))

    def reference(self, paper_id: str, position: int) -> str:
        pool = self.settings.problems[position].references
        return pool[int.from_bytes(sha256(self._seed(paper_id, position).encode()).digest()) % len(pool)]

    def outline(self, known: Mapping[int, Iterable[PartOutline]]) -> list[set[PartOutline]]:
        """The parts of each problem: those `known` by position, or else those of its templates' examples.

        Faults in the settings come out here, before a whole class has been drawn.
        """
        positions = range(len(self.settings.problems))
        outline = [set(known[i]) if i in known else self._parts_of_examples(i) for i in positions]
        for attempt in range(_MAX_EXAMPLES):
            with suppress(InputError):
                check_settings(self.settings, sorted_outline(outline))
                return outline
            # A setting may be for a part that only some variants have.
            for position in positions - known.keys():
                outline[position].update(outline_of(self.question(f"\0{attempt}", position).problem))
        check_settings(self.settings, sorted_outline(outline))
        return outline

    def _parts_of_examples(self, position: int) -> set[PartOutline]:
        sources = (self._source(position, name) for name in self.settings.problems[position].references)
        return {part for source in sources for part in outline_of(source.example)}

    def _seed(self, paper_id: str, position: int) -> str:
        return f"exam\0{self.settings.seed}\0{paper_id}\0{position + 1}"

    def _source(self, position: int, reference: str) -> ProblemSource:
        if (position, reference) not in self._sources:
            source = ProblemSource(self.settings, position, reference, self._base, self._issued)
            self._sources[position, reference] = source
        return self._sources[position, reference]


class UsedVariants:
    """The fingerprints in use. Papers are sampled in parallel, and then made distinct here, in order."""

    def __init__(self, issuer: Issuer, taken: Iterable[str] = ()) -> None:
        self._issuer = issuer
        self._taken = set(taken)
        self._failed_searches: Counter[tuple[int, str]] = Counter()

    def claim(self, paper_id: str, fingerprints: Sequence[str], fresh: Iterable[int]) -> dict[int, Question]:
        """Reserves the variants at the `fresh` positions, and returns a substitute for each that is taken."""
        on_paper = list(fingerprints)
        substitutes = {}
        for position in fresh:
            others = on_paper[:position] + on_paper[position + 1 :]
            if on_paper[position] and on_paper[position] in self._taken:
                question = self._unused(paper_id, position)
                if not question and on_paper[position] in others:
                    with suppress(TooFewVariants):
                        question = self._issuer.question(paper_id, position, others)
                if question:
                    substitutes[position], on_paper[position] = question, question.problem.fingerprint
            self._taken.add(on_paper[position])
        return substitutes

    def _unused(self, paper_id: str, position: int) -> Question | None:
        source = position, self._issuer.reference(paper_id, position)
        if self._failed_searches[source] < _MAX_FAILED_SEARCHES:
            try:
                return self._issuer.question(paper_id, position, self._taken)
            except TooFewVariants:
                self._failed_searches[source] += 1
        return None


def repeat_notices(settings: ExamSettings, papers: Sequence[Sequence[str]]) -> Iterator[str]:
    """`papers` holds the fingerprints of each paper."""
    uses = Counter(fingerprint for paper in papers for fingerprint in paper if fingerprint)
    for position, table in enumerate(settings.problems):
        if shared := sum(uses[paper[position]] > 1 for paper in papers):
            yield (
                f"problem {position + 1} ({', '.join(table.references)}) has too few distinct variants: "
                f"{shared} of {len(papers)} papers have givens that are used more than once. "
                "Widen its ranges, fix fewer givens, or draw it from a pool."
            )


class IssuedPapers(NamedTuple):
    papers: list[Paper]
    notices: list[str]


def issue_papers(settings: ExamSettings, base: Path, count: int) -> IssuedPapers:
    """The versions that `probgen build --versions` gives, in memory. Template paths start from `base`."""
    versions = version_letters(checked_count(count))
    issuer = Issuer(settings, base)
    positions = range(len(settings.problems))
    outline = issuer.outline({})
    givens, heading, notes = UsedVariants(issuer), heading_for(settings), notes_for(settings)
    papers = {}
    drawn = parallel_map(issuer.questions, sorted(versions), "Drawing problems")
    for questions, version in zip(drawn, sorted(versions), strict=True):
        for position, question in givens.claim(version, fingerprints_of(questions), positions).items():
            questions[position] = question
        for asked, question in zip(outline, questions, strict=True):
            asked.update(outline_of(question.problem))
        papers[version] = Paper(heading, tuple(questions), version=version, notes=notes)
    notices = check_settings(settings, sorted_outline(outline))
    notices += repeat_notices(settings, [fingerprints_of(paper.questions) for paper in papers.values()])
    notices += (notice for paper in papers.values() for notice in notices_of(paper.questions))
    return IssuedPapers([papers[version] for version in versions], list(dict.fromkeys(notices)))


def try_settings(settings: ExamSettings, base: Path) -> None:
    """Raise the faults that a build would meet before it draws any paper."""
    Issuer(settings, base).outline({})


def fingerprints_of(questions: Iterable[Question]) -> tuple[str, ...]:
    return tuple(question.problem.fingerprint for question in questions)


def notices_of(questions: Iterable[Question]) -> tuple[str, ...]:
    numbered = enumerate(questions, start=1)
    return tuple(f"problem {number}: {text}" for number, asked in numbered for text in asked.problem.notices)


def sorted_outline(outline: Iterable[Iterable[PartOutline]]) -> tuple[tuple[PartOutline, ...], ...]:
    return tuple(tuple(sorted(asked, key=repr)) for asked in outline)


def checked_count(count: int) -> int:
    if not 1 <= count <= MAX_PAPERS:
        raise InputError(f"An exam has from 1 to {MAX_PAPERS:,} papers, not {count:,}.")
    return count


def version_letters(count: int) -> list[str]:
    """A to Z, then AA, AB and so on."""
    return [column_letters(number) for number in range(count)]
