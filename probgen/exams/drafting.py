"""Drawing the papers that a build lacks, and storing their questions ready for the index to name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from graders.keys import NumberKey
from graders.marking import key_as_typed
from probgen.documents.paper import Question, part_letter
from probgen.exams.changes import Changes
from probgen.exams.issuing import Givens, Issuer, fingerprints_of, notices_of
from probgen.exams.record import Entry, IssuedExam, KeyRow, load_questions, store_questions
from probgen.exams.scheme import Asked, asked_in, question_for
from probgen.parallel import Workers, progress
from probgen.problems.drawing import TooFewVariants


class Draft(NamedTuple):
    """All that the index needs of a stored paper, so that the papers themselves need not stay in memory."""

    digest: str
    fingerprints: tuple[str, ...]
    keys: tuple[KeyRow, ...]
    asked: tuple[tuple[Asked, ...], ...]
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Drafter:
    folder: Path
    issuer: Issuer
    changes: Changes

    def draft_all(
        self, paper_ids: Sequence[str], kept: Mapping[str, Entry], workers: Workers
    ) -> dict[str, Draft]:
        """`kept` are papers already issued: whatever the changes do not touch in them stays as it is."""
        positions = range(len(self.issuer.settings.problems))
        unchanged = [position for position in positions if position not in self.changes.redrawn]
        givens = Givens(self.issuer, (entry.fingerprints[i] for entry in kept.values() for i in unchanged))
        # Sorted, so that the order of the roster never decides who is drawn again.
        jobs = [(name, kept[name].digest if name in kept else None) for name in sorted(paper_ids)]
        drafts = {}
        for draft, (paper_id, digest) in zip(
            workers.map(self._draft, jobs, "Drawing problems"), jobs, strict=True
        ):
            fresh = sorted(self.changes.redrawn) if digest else positions
            if substitutes := givens.claim(paper_id, draft.fingerprints, fresh):
                questions = enumerate(load_questions(self.folder, draft.digest))
                draft = self._stored([substitutes.get(position, first) for position, first in questions])
            drafts[paper_id] = draft
        return drafts

    def would_alter(self, exam: IssuedExam) -> bool:
        """An edit may only respell a setting, so the papers are drawn again until one comes out different."""
        if self.changes.is_certain or not self.changes.descriptions:
            return self.changes.is_certain
        taken = {fingerprint for entry in exam.index.papers for fingerprint in entry.fingerprints}
        with progress("Comparing with the issued papers", len(exam.paper_ids)) as advance:
            for paper_id in exam.paper_ids:
                issued = exam.paper(paper_id).questions
                if not all(self._comes_again(paper_id, i, issued, taken) for i in range(len(issued))):
                    return True
                advance()
        return False

    def _comes_again(self, paper_id: str, position: int, issued: Sequence[Question], taken: set[str]) -> bool:
        is_same = self._revised(paper_id, position, issued) == issued[position]
        if is_same or position not in self.changes.redrawn:
            return is_same
        # It may have been the substitute for givens that a classmate already had.
        others = taken - {issued[position].problem.fingerprint}
        try:
            return self.issuer.question(paper_id, position, others) == issued[position]
        except TooFewVariants:
            return False

    def _draft(self, job: tuple[str, str | None]) -> Draft:
        paper_id, digest = job
        if digest is None:
            return self._stored(self.issuer.questions(paper_id))
        issued = load_questions(self.folder, digest)
        positions = range(len(self.issuer.settings.problems))
        return self._stored([self._revised(paper_id, position, issued) for position in positions])

    def _revised(self, paper_id: str, position: int, issued: Sequence[Question]) -> Question:
        if position in self.changes.redrawn:
            return self.issuer.question(paper_id, position)
        if position in self.changes.repointed:
            return question_for(self.issuer.settings, position, issued[position].problem)
        return issued[position]

    def _stored(self, questions: Sequence[Question]) -> Draft:
        keys = tuple(
            KeyRow(
                f"{number}{part_letter(index)}",
                key_as_typed(part.key),
                part.key.unit if isinstance(part.key, NumberKey) else "",
                question.points[index],
                question.problem.template,
            )
            for number, question in enumerate(questions, start=1)
            for index, part in enumerate(question.problem.parts)
        )
        asked = tuple(asked_in(question.problem) for question in questions)
        digest = store_questions(self.folder, questions)
        return Draft(digest, fingerprints_of(questions), keys, asked, notices_of(questions))
