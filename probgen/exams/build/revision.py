"""Works out the record that a build should leave: who gets a paper, which papers stay, and which are new."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from graders.marks import DEFAULT_POLICY
from probgen.classfiles.students import Student, loose_key
from probgen.common.errors import InputError, join_names, located
from probgen.common.packed import PackedTuple
from probgen.common.parallel import Workers, progress
from probgen.documents.paper import Question
from probgen.exams.build.issuing import (
    Issuer,
    UsedVariants,
    checked_count,
    fingerprints_of,
    issued_parts,
    notices_of,
    repeat_notices,
    sorted_outline,
    template_files,
    version_letters,
)
from probgen.exams.changes import Changes, compare
from probgen.exams.output_files import file_names
from probgen.exams.record import Index, IssuedExam, KeyRow, PaperEntry, load_questions, store_questions
from probgen.exams.scheme import PartOutline, check_settings, heading_for, notes_for, outline_of, question_for
from probgen.exams.settings import ExamSettings
from probgen.problems.record import part_letter
from probgen.problems.sampling import TooFewVariants

_MAX_CHANGES_SHOWN = 12
# This many papers are enough to show which parts the class was asked.
_MAX_PAPERS_COMPARED = 200


class Enrolment(NamedTuple):
    """`students` maps each paper's id to its student, in printing order. A version has no student."""

    students: dict[str, Student | None]
    departed: list[PaperEntry]
    notices: list[str]


def enrol(
    students: Sequence[Student] | None,
    versions: int | None,
    issued: Mapping[str, PaperEntry],
    keep_departed: bool,
) -> Enrolment:
    owners: dict[str, Student | None] = {}
    notices = []
    if students is None:
        owners = dict.fromkeys(version_letters(checked_count(versions or 0)))
    else:
        checked_count(len(students))
        respelt = _ids_spelt_differently(students, issued)
        owners = {respelt.get(s.id, s.id): replace(s, id=respelt.get(s.id, s.id)) for s in students}
        if len(owners) < len(students):
            raise InputError("Two students of the roster have the same id.")
        if respelt:
            pairs = join_names([f"{new} as {old}" for new, old in respelt.items()])
            notices.append(f"The roster now spells some ids differently. These keep their papers: {pairs}.")
    departed = [entry for entry in issued.values() if entry.id not in owners]
    if departed:
        names = join_names([entry.student.label if entry.student else entry.id for entry in departed])
        who = "Versions no longer asked for" if students is None else "No longer on the roster"
        fate = (
            "Their papers are kept and can be graded, but are not in papers.pdf."
            if keep_departed
            else "They get no new paper, so only the old record can grade them."
        )
        notices.append(f"{who}: {names}. {fate}")
    return Enrolment(owners, departed if keep_departed else [], notices)


def _ids_spelt_differently(students: Sequence[Student], issued: Mapping[str, PaperEntry]) -> dict[str, str]:
    """New ids that are issued ones in another case, or without the zeros that a spreadsheet drops."""
    on_roster = {student.id for student in students}
    missing: dict[str, list[str]] = {}
    for paper_id in issued.keys() - on_roster:
        missing.setdefault(loose_key(paper_id), []).append(paper_id)
    newcomers: dict[str, list[str]] = {}
    for student_id in sorted(on_roster - issued.keys()):
        newcomers.setdefault(loose_key(student_id), []).append(student_id)
    return {
        new[0]: missing[key][0]
        for key, new in newcomers.items()
        if len(new) == len(missing.get(key, ())) == 1
    }


class Draft(NamedTuple):
    """All that the index needs of a stored paper, so that the papers themselves need not stay in memory."""

    digest: str
    fingerprints: tuple[str, ...]
    keys: PackedTuple[KeyRow]
    asked: PackedTuple[tuple[PartOutline, ...]]
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Drafter:
    folder: Path
    issuer: Issuer
    changes: Changes

    def draft_all(
        self, paper_ids: Sequence[str], kept: Mapping[str, PaperEntry], workers: Workers
    ) -> dict[str, Draft]:
        """`kept` are papers already issued: whatever the changes do not touch in them stays as it is."""
        positions = range(len(self.issuer.settings.problems))
        unchanged = [position for position in positions if position not in self.changes.redrawn]
        givens = UsedVariants(
            self.issuer, (entry.fingerprints[i] for entry in kept.values() for i in unchanged)
        )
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
        """An edit may only restate a setting, so this draws the papers again and looks for a difference."""
        if self.changes.is_certain or not self.changes.descriptions:
            return self.changes.is_certain
        taken = {fingerprint for entry in exam.index.papers for fingerprint in entry.fingerprints}
        with progress("Comparing with the issued papers", len(exam.paper_ids)) as advance:
            for paper_id in exam.paper_ids:
                issued = exam.paper(paper_id).questions
                if not all(self._is_unchanged(paper_id, i, issued, taken) for i in range(len(issued))):
                    return True
                advance()
        return False

    def _is_unchanged(
        self, paper_id: str, position: int, issued: Sequence[Question], taken: set[str]
    ) -> bool:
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
        if position in self.changes.new_points:
            return question_for(self.issuer.settings, position, issued[position].problem)
        return issued[position]

    def _stored(self, questions: Sequence[Question]) -> Draft:
        keys = PackedTuple(
            KeyRow(
                f"{number}{part_letter(index)}",
                part.key.as_typed(),
                part.key.unit,
                question.points[index],
                question.problem.template,
            )
            for number, question in enumerate(questions, start=1)
            for index, part in enumerate(question.problem.parts)
        )
        asked = PackedTuple(outline_of(question.problem) for question in questions)
        digest = store_questions(self.folder, questions)
        return Draft(digest, fingerprints_of(questions), keys, asked, notices_of(questions))


@dataclass
class Revision:
    """`old` is the exam that the folder holds, if any. Nothing is written until `index` is called."""

    exam_file: Path
    settings: ExamSettings
    folder: Path
    old: IssuedExam | None
    students: Sequence[Student] | None
    versions: int | None
    force: bool
    # Whether papers that were issued are replaced, and the ids of those that are drawn, new or again.
    supersedes: bool = field(default=False, init=False)
    drawn: list[str] = field(default_factory=list, init=False)
    notices: list[str] = field(default_factory=list, init=False)

    def index(self, workers: Workers) -> Index:
        """Stores the questions of every new paper, and returns the index that is to name them."""
        issuer = Issuer(self.settings, self.exam_file.parent)
        with located(self.exam_file):
            files = template_files(self.settings, self.exam_file.parent)
        kept, changes = self._papers_to_keep(issuer, files)
        enrolment = enrol(self.students, self.versions, kept, keep_departed=not self.supersedes)
        self.notices += enrolment.notices
        if self.supersedes:
            kept = {name: entry for name, entry in kept.items() if name in enrolment.students}
        self.drawn = [name for name in enrolment.students if self.supersedes or name not in kept]
        # Some built-in templates have other parts and weights than they had in the first release.
        if self.old and self.old.index.default_policy == "legacy" and set(self.drawn) - kept.keys():
            classmates = map(self.old.paper, list(kept)[:_MAX_PAPERS_COMPARED])
            parts = issued_parts(classmates, self._known_parts(changes))
            issuer = Issuer(self.settings, self.exam_file.parent, parts)
        with located(self.exam_file):
            outline = issuer.outline(self._known_parts(changes) if kept else {})
            drafts = Drafter(self.folder, issuer, changes).draft_all(self.drawn, kept, workers)
        for draft in drafts.values():
            self.notices += draft.notices
            for known, asked in zip(outline, draft.asked, strict=True):
                known.update(asked)
        papers = self._entries(enrolment, kept, drafts)
        self.notices += check_settings(self.settings, sorted_outline(outline))
        self.notices += repeat_notices(self.settings, [entry.fingerprints for entry in papers])
        as_issued = self.old.index if self.old and not self.supersedes else None
        return Index(
            settings=self.settings,
            exam_file=_relative(self.exam_file, self.folder),
            template_files=files,
            heading=as_issued.heading if as_issued else heading_for(self.settings),
            notes=as_issued.notes if as_issued else notes_for(self.settings),
            outline=sorted_outline(outline),
            papers=papers,
            # Answers may have been marked already, so a new build never changes the policy.
            default_policy=self.old.index.default_policy if self.old else DEFAULT_POLICY,
            # Papers without codes may have been handed out, so they get codes only when that is forced.
            page_codes=self.force or not self.old or self.old.index.page_codes,
        )

    def _papers_to_keep(
        self, issuer: Issuer, files: Mapping[str, str]
    ) -> tuple[dict[str, PaperEntry], Changes]:
        if not self.old:
            return {}, Changes()
        if bool(self.old.versions) != (self.students is None):
            before = "as versions" if self.old.versions else "to a roster"
            self._supersede([f"they were issued {before}"])
            return {}, Changes()
        changes = compare(self.old.settings, self.settings, self.old.index.template_files, files)
        with located(self.exam_file):
            would_alter = Drafter(self.folder, issuer, changes).would_alter(self.old)
        if would_alter:
            self._supersede(changes.descriptions)
        return self.old.entries, changes if would_alter else Changes()

    def _supersede(self, reasons: Sequence[str]) -> None:
        self.supersedes = True
        if self.force:
            return
        shown = [*reasons[:_MAX_CHANGES_SHOWN], *["…"] * (len(reasons) > _MAX_CHANGES_SHOWN)]
        raise InputError(
            f"{self.exam_file}: this build would change the papers already issued in {self.folder}:\n"
            + "".join(f"  - {reason}\n" for reason in shown)
            + "If they have not been handed out, add --force to issue them again. If they have, undo the "
            "change for this build. New points, tolerances and marking rules need only `probgen grade`."
        )

    def _known_parts(self, changes: Changes) -> dict[int, tuple[PartOutline, ...]]:
        """A problem that stays as issued never opens its template, which a newer probgen may have changed."""
        issued = self.old.index.outline[: len(self.settings.problems)] if self.old else ()
        return {position: asked for position, asked in enumerate(issued) if position not in changes.redrawn}

    def _entries(
        self, enrolment: Enrolment, kept: Mapping[str, PaperEntry], drafts: Mapping[str, Draft]
    ) -> tuple[PaperEntry, ...]:
        names = {entry.id: entry.file_name for entry in kept.values()}
        new_names = file_names(enrolment.students.keys() - names.keys(), names.values())
        if renamed := [
            f"{name} for {paper_id!r}" for paper_id, name in new_names.items() if name != paper_id
        ]:
            self.notices.append(
                f"Some ids cannot be the names of files, which are instead {join_names(renamed)}."
            )
        names |= new_names
        entries = []
        for paper_id, student in enrolment.students.items():
            stored = drafts.get(paper_id) or kept[paper_id]
            entries.append(
                PaperEntry(
                    id=paper_id,
                    student=student,
                    file_name=names[paper_id],
                    digest=stored.digest,
                    fingerprints=stored.fingerprints,
                    keys=stored.keys,
                )
            )
        return (*entries, *(entry.model_copy(update={"departed": True}) for entry in enrolment.departed))


def _relative(path: Path, folder: Path) -> str:
    target = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(target, folder.resolve())).as_posix()
    except ValueError:
        # On another of Windows' drives.
        return target.as_posix()
