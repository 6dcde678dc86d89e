"""New numbers for another attempt at homework. Each such paper is stored whole in the exam's folder."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from probgen.common.files import flush_to_disk
from probgen.documents.paper import Question
from probgen.exams.build.issuing import Issuer, fingerprints_of
from probgen.exams.grading.results import StudentResult
from probgen.exams.record import load_questions, questions_file, store_questions
from probgen.exams.scheme import outline_of
from probgen.problems.sampling import TooFewVariants
from probgen.web.exams.enrolments import Answers, FreshPaper, lock_enrolment, update_enrolment
from probgen.web.exams.library import FRESH, HostedExam
from probgen.web.exams.status import StudentStatus, marks_of
from probgen.web.site import Site

# Variants may differ in their parts, and a fresh one must have the same parts as the one it replaces.
_MAX_DRAWS = 8


def issue_fresh_paper(site: Site, exam: HostedExam, status: StudentStatus) -> None:
    """Draw again each problem that lost points. The others stay as they are, with their answers."""
    who, folder = status.enrolment.student_id, exam.issued.folder / FRESH
    latest = marks_of(site, exam, status, with_paper=False).latest
    questions = list(load_questions(*exam.location(who, status.fresh_paper())))
    seen = {*exam.issued.entries[who].fingerprints}
    seen.update(fingerprint for paper in status.fresh_papers for fingerprint in paper.fingerprints)
    issuer, redrawn = _issuer(exam), set()
    for position in _to_redraw(latest.result):
        if question := _another(issuer, who, position, questions[position], seen):
            questions[position] = question
            redrawn.add(position)
            seen.add(question.problem.fingerprint)
    digest = store_questions(folder, questions)
    flush_to_disk([folder / questions_file(digest)])
    paper = FreshPaper(digest, fingerprints_of(questions), status.issued_paper, status.attempts_used)
    with site.database.writing() as connection:
        enrolment = lock_enrolment(connection, status.enrolment.id)
        # After a double click, only the first request issues a paper.
        if enrolment.fresh_papers == status.enrolment.fresh_papers:
            update_enrolment(
                connection,
                enrolment.id,
                fresh_papers=(*enrolment.fresh_papers, paper),
                draft=_without(latest.attempt.answers or {}, redrawn),
                saved=status.now,
                saved_paper=paper.id,
            )


def check_templates(exam: HostedExam) -> None:
    """Raise the error that students would otherwise meet, if a template is missing or faulty."""
    _issuer(exam).outline({})


def _issuer(exam: HostedExam) -> Issuer:
    exam_file = exam.issued.exam_file
    return Issuer(exam.issued.settings, exam_file.parent if exam_file else Path(exam.issued.folder))


def _to_redraw(result: StudentResult) -> Sequence[int]:
    lost = (part for part in result.parts if part.points < part.worth and not part.by_hand)
    return sorted({part.item.problem - 1 for part in lost})


def _another(
    issuer: Issuer, who: str, position: int, old: Question, seen: Collection[str]
) -> Question | None:
    """Return None if the template has no other variant with the same parts."""
    with suppress(TooFewVariants):
        for draw in range(_MAX_DRAWS):
            new = issuer.question(who, position, seen, retry=f"{len(seen)}.{draw}")
            if outline_of(new.problem) == outline_of(old.problem):
                return new
    return None


def _without(answers: Answers, positions: Collection[int]) -> Answers:
    return {column: typed for column, typed in answers.items() if int(column[:-1]) - 1 not in positions}
