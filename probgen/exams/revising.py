"""Working out the record that a build should leave: what stays as issued, and what is new."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from probgen.errors import InputError, located
from probgen.exams.changes import Changes, compare
from probgen.exams.drafting import Draft, Drafter
from probgen.exams.enrolment import Enrolment, enrol, listed
from probgen.exams.issuing import Issuer, in_order, repeat_notices
from probgen.exams.naming import file_names
from probgen.exams.record import Entry, Index, IssuedExam
from probgen.exams.scheme import Asked, check_settings, heading_for, notes_for
from probgen.exams.settings import ExamSettings
from probgen.exams.sources import template_files
from probgen.parallel import Workers
from probgen.tables.students import Student

_MOST_CHANGES_SHOWN = 12


@dataclass
class Revision:
    """Made for a folder's `old` exam, if it has one. Nothing is written until `index` is called."""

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
        kept, changes = self._what_is_kept(issuer, files)
        enrolment = enrol(self.students, self.versions, kept, keep_departed=not self.supersedes)
        self.notices += enrolment.notices
        if self.supersedes:
            kept = {name: entry for name, entry in kept.items() if name in enrolment.sitters}
        self.drawn = [name for name in enrolment.sitters if self.supersedes or name not in kept]
        with located(self.exam_file):
            outline = issuer.outline(self._known_parts(changes) if kept else {})
            drafts = Drafter(self.folder, issuer, changes).draft_all(self.drawn, kept, workers)
        for draft in drafts.values():
            self.notices += draft.notices
            for known, asked in zip(outline, draft.asked, strict=True):
                known.update(asked)
        papers = self._entries(enrolment, kept, drafts)
        self.notices += check_settings(self.settings, in_order(outline))
        self.notices += repeat_notices(self.settings, [entry.fingerprints for entry in papers])
        as_issued = self.old.index if self.old and not self.supersedes else None
        return Index(
            settings=self.settings,
            exam_file=_relative(self.exam_file, self.folder),
            template_files=files,
            heading=as_issued.heading if as_issued else heading_for(self.settings),
            notes=as_issued.notes if as_issued else notes_for(self.settings),
            outline=in_order(outline),
            papers=papers,
        )

    def _what_is_kept(self, issuer: Issuer, files: Mapping[str, str]) -> tuple[dict[str, Entry], Changes]:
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
        shown = [*reasons[:_MOST_CHANGES_SHOWN], *["…"] * (len(reasons) > _MOST_CHANGES_SHOWN)]
        raise InputError(
            f"{self.exam_file}: this build would change the papers already issued in {self.folder}:\n"
            + "".join(f"  - {reason}\n" for reason in shown)
            + "If they have not been handed out, add --force to issue them again. If they have, undo the "
            "change for this build. New points, tolerances and marking rules need only `probgen grade`."
        )

    def _known_parts(self, changes: Changes) -> dict[int, tuple[Asked, ...]]:
        """A problem that stays as issued never opens its template, which a newer probgen may have changed."""
        issued = self.old.index.outline[: len(self.settings.problems)] if self.old else ()
        return {position: asked for position, asked in enumerate(issued) if position not in changes.redrawn}

    def _entries(
        self, enrolment: Enrolment, kept: Mapping[str, Entry], drafts: Mapping[str, Draft]
    ) -> tuple[Entry, ...]:
        names = {entry.id: entry.file_name for entry in kept.values()}
        new_names = file_names(enrolment.sitters.keys() - names.keys(), names.values())
        if renamed := [
            f"{name} for {paper_id!r}" for paper_id, name in new_names.items() if name != paper_id
        ]:
            self.notices.append(
                f"Some ids cannot be the names of files, which are instead {listed(renamed)}."
            )
        names |= new_names
        entries = []
        for paper_id, student in enrolment.sitters.items():
            stored = drafts.get(paper_id) or kept[paper_id]
            entries.append(
                Entry(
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
