"""Drawing each paper's problems from the exam's seed, the paper's id and the problem's position."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from probgen.documents.paper import Paper, Question
from probgen.errors import InputError
from probgen.exams.enrolment import checked_count
from probgen.exams.naming import version_letters
from probgen.exams.scheme import Asked, asked_in, check_settings, heading_for, notes_for, question_for
from probgen.exams.settings import ExamSettings
from probgen.exams.sources import Source
from probgen.parallel import parallel_map
from probgen.problems.drawing import TooFewVariants

# Finding that no variant is left is slow, so a template is given up after it has said so this often.
_MOST_VAIN_SEARCHES = 3
_MOST_SPECIMENS = 20


class Issuer:
    """Draws any one question of any paper. It loads a template only when that is first needed."""

    def __init__(self, settings: ExamSettings, base: Path) -> None:
        self.settings = settings
        self._base = base
        self._sources: dict[tuple[int, str], Source] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Issuer, (self.settings, self._base)

    def questions(self, paper_id: str) -> list[Question]:
        return [self.question(paper_id, position) for position in range(len(self.settings.problems))]

    def question(self, paper_id: str, position: int, taken: Container[str] = ()) -> Question:
        source = self._source(position, self.reference(paper_id, position))
        return question_for(self.settings, position, source.draw(self._seed(paper_id, position), taken))

    def reference(self, paper_id: str, position: int) -> str:
        pool = self.settings.problems[position].references
        return pool[int.from_bytes(sha256(self._seed(paper_id, position).encode()).digest()) % len(pool)]

    def outline(self, known: Mapping[int, Iterable[Asked]]) -> list[set[Asked]]:
        """The parts of each problem: those `known` by position, or else those of its templates' specimens.

        Faults in the settings come out here, before a whole class has been drawn.
        """
        positions = range(len(self.settings.problems))
        outline = [set(known[i]) if i in known else self._parts_of_specimens(i) for i in positions]
        for attempt in range(_MOST_SPECIMENS):
            with suppress(InputError):
                check_settings(self.settings, in_order(outline))
                return outline
            # A setting may be for a part that only some variants have.
            for position in positions - known.keys():
                outline[position].update(asked_in(self.question(f"\0{attempt}", position).problem))
        check_settings(self.settings, in_order(outline))
        return outline

    def _parts_of_specimens(self, position: int) -> set[Asked]:
        sources = (self._source(position, name) for name in self.settings.problems[position].references)
        return {part for source in sources for part in asked_in(source.specimen)}

    def _seed(self, paper_id: str, position: int) -> str:
        return f"exam\0{self.settings.seed}\0{paper_id}\0{position + 1}"

    def _source(self, position: int, reference: str) -> Source:
        if (position, reference) not in self._sources:
            self._sources[position, reference] = Source(self.settings, position, reference, self._base)
        return self._sources[position, reference]


class Givens:
    """The fingerprints in use. Papers are drawn apart, on any core, and made distinct here, in order."""

    def __init__(self, issuer: Issuer, taken: Iterable[str] = ()) -> None:
        self._issuer = issuer
        self._taken = set(taken)
        self._vain_searches: Counter[tuple[int, str]] = Counter()

    def claim(self, paper_id: str, fingerprints: Sequence[str], fresh: Iterable[int]) -> dict[int, Question]:
        """Take the givens at the `fresh` positions of a paper; returns a substitute for each in use."""
        on_paper = list(fingerprints)
        substitutes = {}
        for position in fresh:
            others = on_paper[:position] + on_paper[position + 1 :]
            if on_paper[position] in self._taken:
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
        if self._vain_searches[source] < _MOST_VAIN_SEARCHES:
            try:
                return self._issuer.question(paper_id, position, self._taken)
            except TooFewVariants:
                self._vain_searches[source] += 1
        return None


def repeat_notices(settings: ExamSettings, papers: Sequence[Sequence[str]]) -> Iterator[str]:
    """`papers` holds the fingerprints of each paper."""
    uses = Counter(fingerprint for paper in papers for fingerprint in paper)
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
    givens, heading, notes = Givens(issuer), heading_for(settings), notes_for(settings)
    papers = {}
    drawn = parallel_map(issuer.questions, sorted(versions), "Drawing problems")
    for questions, version in zip(drawn, sorted(versions), strict=True):
        for position, question in givens.claim(version, fingerprints_of(questions), positions).items():
            questions[position] = question
        for asked, question in zip(outline, questions, strict=True):
            asked.update(asked_in(question.problem))
        papers[version] = Paper(heading, tuple(questions), version=version, notes=notes)
    notices = check_settings(settings, in_order(outline))
    notices += repeat_notices(settings, [fingerprints_of(paper.questions) for paper in papers.values()])
    notices += (notice for paper in papers.values() for notice in notices_of(paper.questions))
    return IssuedPapers([papers[version] for version in versions], list(dict.fromkeys(notices)))


def fingerprints_of(questions: Iterable[Question]) -> tuple[str, ...]:
    return tuple(question.problem.fingerprint for question in questions)


def notices_of(questions: Iterable[Question]) -> tuple[str, ...]:
    numbered = enumerate(questions, start=1)
    return tuple(f"problem {number}: {text}" for number, asked in numbered for text in asked.problem.notices)


def in_order(outline: Iterable[Iterable[Asked]]) -> tuple[tuple[Asked, ...], ...]:
    return tuple(tuple(sorted(asked, key=repr)) for asked in outline)
