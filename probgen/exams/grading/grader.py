"""Marks one student, and then a whole class. The command, the site and the autograder all use this."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from graders.kinds.base import AnswerKind
from graders.kinds.by_hand import ByHandKey
from graders.marks import Mark, Verdict
from graders.parsing.numbers import format_value
from probgen.classfiles.answer_tables import Answer
from probgen.classfiles.students import Student
from probgen.common.errors import InputError, join_names
from probgen.common.packed import PackedTuple
from probgen.common.parallel import Workers
from probgen.documents.paper import Paper, Question
from probgen.exams.grading.answers import SavedAnswers, StudentAnswers
from probgen.exams.grading.decimal_marks import (
    Convention,
    conventions_among,
    find_conventions,
    mark_with_conventions,
)
from probgen.exams.grading.decisions import DecisionLog
from probgen.exams.grading.results import (
    Decision,
    Item,
    PagePicture,
    PartResult,
    StudentResult,
    format_points,
    round_points,
    with_true_minus,
)
from probgen.exams.grading.scanned import BLANK, ScannedAnswer, ScannedScript, mark_scanned
from probgen.exams.grading.settings import current_marking, settings_in_force
from probgen.exams.record import IssuedExam, PaperEntry, PaperStore, digest_of
from probgen.exams.scheme import marking_scheme
from probgen.exams.settings import ExamSettings
from probgen.notation.plain import write_text
from probgen.problems.record import Part, Problem, part_letter
from probgen.scans.settling import BoxReading

STAMP_LENGTH = 10
KEY_FIGURES = 5
_NO_ANSWER = Answer("", "")


@dataclass(frozen=True)
class Script:
    """One student's answers, and the decisions on them. `answers` is None where they handed nothing in."""

    entry: PaperEntry
    student_id: str
    name: str
    answers: Mapping[str, Answer] | None
    decisions: Mapping[str, Decision] = field(default_factory=dict)
    pages: tuple[PagePicture, ...] = ()
    conventions: Mapping[str, Convention] = field(default_factory=dict)


@dataclass(frozen=True)
class Marker:
    """The part of a `Grader` that is small enough to send to worker processes."""

    store: PaperStore
    settings: ExamSettings

    def __call__(self, script: Script) -> StudentResult:
        parts = tuple(
            part
            for position, question in enumerate(self.store.paper(script.entry).questions)
            for part in self._parts(script, position, question.problem)
        )
        sat = script.answers is not None or any(p.decision and not p.decision.withdraws for p in parts)
        out_of = round_points(sum(part.worth for part in parts))
        return StudentResult(
            script.student_id, script.name, script.entry.id, parts if sat else (), out_of, script.pages
        )

    def packed(self, script: Script) -> StudentResult:
        """For results that are kept for a whole class."""
        result = self(script)
        return replace(result, parts=PackedTuple(result.parts))

    def paper(self, entry: PaperEntry) -> Paper:
        """As issued, but with the points, tolerances and rubrics now in force."""
        paper = self.store.paper(entry)
        questions = []
        for position, question in enumerate(paper.questions):
            scheme = marking_scheme(self.settings, position, question.problem)
            points = tuple(0.0 if part.dropped else part.points for part in scheme)
            parts = tuple(
                replace(part, answer=own.answer, key=replace(part.key, rubric=own.rubric))
                if isinstance(part.key, ByHandKey)
                else part
                for part, own in zip(question.problem.parts, scheme, strict=True)
            )
            tolerances = tuple(part.rules.tolerance for part in scheme)
            questions.append(Question(replace(question.problem, parts=parts), points, tolerances))
        return replace(paper, questions=tuple(questions))

    def _parts(self, script: Script, position: int, problem: Problem) -> Iterator[PartResult]:
        scheme = marking_scheme(self.settings, position, problem)
        columns = [f"{position + 1}{part_letter(index)}" for index in range(len(problem.parts))]
        boxes = [
            _Box.of(script, column, problem, part)
            for column, part in zip(columns, problem.parts, strict=True)
        ]
        in_force, conventions = (
            [part.rules for part in scheme],
            [script.conventions.get(at) for at in columns],
        )
        texts, marks = mark_scanned(
            problem,
            in_force,
            lambda texts: mark_with_conventions(problem, texts, in_force, conventions),
            [box.to_mark for box in boxes],
            {at: box.reading for at, box in enumerate(boxes) if box.reading},
            [at for at, box in enumerate(boxes) if box.decision and not box.decision.withdraws],
        )
        for column, part, rules, box, text, mark in zip(
            columns, problem.parts, scheme, boxes, texts, marks, strict=True
        ):
            by_hand = part.key.widget == "by_hand"
            yield PartResult(
                column=column,
                item=Item(position + 1, problem.template, problem.title, part.name, write_text(part.ask)),
                typed=text if isinstance(box.answer, ScannedAnswer) else box.answer.text,
                stamp=box.stamp,
                mark=Mark(Verdict.REVIEW, 0.0, box.answer.doubt) if box.in_doubt and not by_hand else mark,
                worth=0.0 if rules.dropped else rules.points,
                key=write_text(rules.answer) if by_hand else _shown(part.key),
                key_value=part.key.number,
                rules=rules.rules,
                dropped=rules.dropped,
                decision=box.decision,
                stale_decision=box.stale_decision,
                by_hand=by_hand,
                rubric=rules.rubric,
                key_figure=part.answer_figure,
            )


def _stamp(*content: str) -> str:
    return digest_of(content)[:STAMP_LENGTH]


@dataclass(frozen=True)
class _Box:
    answer: Answer
    stamp: str
    decision: Decision | None
    stale_decision: Decision | None

    @classmethod
    def of(cls, script: Script, column: str, problem: Problem, part: Part) -> "_Box":
        answer = (script.answers or {}).get(column, _NO_ANSWER)
        content = [answer.text.strip()]
        if isinstance(answer, ScannedAnswer) and part.key.widget == "by_hand":
            # The points may have been given from the paper itself, before it was scanned.
            answer = _NO_ANSWER
        elif isinstance(answer, ScannedAnswer):
            # It leaves out the reading, so that a decision about the handwriting survives a rescan.
            content.append("scanned")
        stamp = _stamp(problem.fingerprint, *content)
        decision = script.decisions.get(column)
        if decision and decision.stamp != stamp:
            return cls(answer, stamp, None, None if decision.withdraws else decision)
        return cls(answer, stamp, decision, None)

    @property
    def read_as(self) -> str:
        return self.decision.read_as if self.decision else ""

    @property
    def in_doubt(self) -> bool:
        return bool(self.answer.doubt) and not self.read_as

    @property
    def to_mark(self) -> str:
        return "" if self.in_doubt or self.read_as == BLANK else self.read_as or self.answer.text

    @property
    def reading(self) -> BoxReading | None:
        """What the scan shows, unless a person has read it."""
        return self.answer.reading if isinstance(self.answer, ScannedAnswer) and not self.read_as else None


class Grader:
    """Marks under the settings and decisions that were stored when it was made, unless given others."""

    def __init__(
        self,
        exam: IssuedExam,
        settings: ExamSettings | None = None,
        decisions: Iterable[Decision] | None = None,
    ) -> None:
        self.exam = exam
        self.marker = Marker(exam.store, settings or settings_in_force(exam, current_marking(exam)))
        self._log: dict[str, list[Decision]] = defaultdict(list)
        for decision in DecisionLog.load(exam.folder).decisions if decisions is None else decisions:
            self._log[decision.student_id].append(decision)

    def log_of(self, student_id: str) -> Sequence[Decision]:
        return self._log.get(student_id, ())

    def with_own_decisions(self, script: Script) -> Script:
        """Keep to the decisions about these very answers, where a student's other attempts are marked too."""
        fingerprints, answers = script.entry.fingerprints, script.answers or {}
        own = {
            it.column: it
            for it in self.log_of(script.student_id)
            if (position := int(it.column[:-1]) - 1) < len(fingerprints)
            and it.stamp == _stamp(fingerprints[position], answers.get(it.column, _NO_ANSWER).text.strip())
        }
        # A student has only one scanned paper, so a decision about it belongs to every attempt.
        scanned = {
            at: it for at, it in script.decisions.items() if isinstance(answers.get(at), ScannedAnswer)
        }
        return replace(script, decisions=own | scanned)

    def grade(
        self,
        student_id: str,
        answers: Mapping[str, str | Answer],
        paper_id: str | None = None,
        name: str | None = None,
    ) -> StudentResult:
        """`answers` are by column, such as "1a". With versions, `paper_id` is the version's letter."""
        typed = {column: answer for column, answer in answers.items() if isinstance(answer, str)}
        conventions = conventions_among({student_id: typed}).get(student_id, {})
        return self.marker(replace(self.script(student_id, answers, paper_id, name), conventions=conventions))

    def paper(self, paper_id: str) -> Paper:
        return self.marker.paper(self._entry(paper_id))

    def script(
        self,
        student_id: str,
        answers: Mapping[str, str | Answer] | None,
        paper_id: str | None = None,
        name: str | None = None,
    ) -> Script:
        entry = self._entry(paper_id or student_id)
        given = {
            column: Answer(answer, "") if isinstance(answer, str) else answer
            for column, answer in (answers or {}).items()
        }
        name = entry.student.name if entry.student else name or ""
        latest = {decision.column: decision for decision in self.log_of(student_id)}
        return Script(entry, student_id, name, None if answers is None else given, latest)

    def _entry(self, paper_id: str) -> PaperEntry:
        if paper_id not in self.exam.entries:
            raise InputError(f"{self.exam.folder}: no paper was issued for '{paper_id}'.")
        return self.exam.entries[paper_id]


def _shown(key: AnswerKind) -> str:
    if key.number is not None:
        return with_true_minus(format_value(float(f"{key.number:.{KEY_FIGURES}g}"), key.unit))
    return key.as_typed()


@dataclass(frozen=True)
class Cohort:
    """Everyone who is to be graded: the roster or, with versions, whoever handed in answers."""

    grader: Grader
    kept: SavedAnswers
    scanned: Mapping[str, ScannedScript] = field(default_factory=dict)

    @cached_property
    def sittings(self) -> dict[str, StudentAnswers]:
        """Those whose paper is in the record."""
        papers = self.grader.exam.entries
        return {
            one.student_id: one for one in self.kept.sittings if (one.version or one.student_id) in papers
        }

    @cached_property
    def students(self) -> Sequence[Student]:
        scanned = {who: script.student for who, script in self.scanned.items()}
        typed = {who: it.student for who, it in self.sittings.items() if it.name or who not in scanned}
        return self.grader.exam.students or list((scanned | typed).values())

    @cached_property
    def _conventions(self) -> dict[str, dict[str, Convention]]:
        return find_conventions(self.kept.sittings)

    def mark(self, workers: Workers) -> list[StudentResult]:
        return list(self._marked([student.id for student in self.students], workers))

    def mark_again(
        self, results: Sequence[StudentResult], student_ids: Collection[str], workers: Workers
    ) -> list[StudentResult]:
        fresh = {result.student_id: result for result in self._marked(student_ids, workers)}
        return [fresh.get(result.student_id, result) for result in results]

    def _marked(self, student_ids: Collection[str], workers: Workers) -> Iterator[StudentResult]:
        scripts = map(self.script, student_ids)
        return workers.map(self.grader.marker.packed, scripts, "Marking", len(student_ids))

    def parts_of(self, result: StudentResult) -> Sequence[PartResult]:
        return result.parts or self.grader.grade(result.student_id, {}).parts

    def notices(self, results: Sequence[StudentResult], log: Sequence[Decision]) -> Iterator[str]:
        """Everyone and everything that the grades leave out, and totals that cannot be compared."""
        departed = self.grader.exam.departed
        if absent := [one for one in results if one.absent and one.student_id not in departed]:
            names = join_names(Student(one.student_id, one.name).label for one in absent)
            yield f"No answers from {names}. Absent students' grades are left blank."
        if paperless := [
            one.student.label for one in self.kept.sittings if one.student_id not in self.sittings
        ]:
            yield (
                f"No paper is on record for {join_names(paperless)}. Their answers are saved, but not graded."
            )
        graded = {result.student_id: result for result in results}
        typed = ((who, column) for who, one in self.sittings.items() for column in one.typed)
        if stray := [(who, at) for who, at in typed if who not in graded or not graded[who].part(at)]:
            yield f"These answers are to parts that the student's paper does not have: {_boxes(stray)}."
        latest = {(decision.student_id, decision.column): decision for decision in log}
        standing = [box for box, decision in latest.items() if box[0] in graded and not decision.withdraws]
        if stale := [
            (who, at) for who, at in standing if not (it := graded[who].part(at)) or it.stale_decision
        ]:
            yield f"Your decision is not applied where the answer or paper has changed: {_boxes(stale)}."
        if len(maxima := sorted({result.out_of for result in results if not result.absent})) > 1:
            yield (
                f"The papers are out of {format_points(maxima[0])} to {format_points(maxima[-1])} points, "
                "so compare 'percent' and not 'total'. In a pool, the same letter may mean different parts."
            )

    def script(self, student_id: str) -> Script:
        sitting, scan = self.sittings.get(student_id), self.scanned.get(student_id)
        if scan and (not sitting or sitting.version in ("", scan.paper_id)):
            # What a person has typed counts in place of the scan.
            answers = {**scan.answers, **(sitting.answers if sitting else {})}
            name = (sitting and sitting.name) or scan.student.name
            script = self.grader.script(student_id, answers, scan.paper_id, name)
            return replace(script, conventions=self._conventions.get(student_id, {}), pages=scan.pages)
        if sitting:
            script = self.grader.script(student_id, sitting.answers, sitting.version, sitting.name)
            return replace(script, conventions=self._conventions.get(student_id, {}))
        return self.grader.script(student_id, None)


def _boxes(boxes: Sequence[tuple[str, str]]) -> str:
    return join_names(f"{student_id} {column}" for student_id, column in boxes)
