"""Prints the files of an exam's folder that are missing or no longer match its record."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from probgen.classfiles.writing import Value, csv_bytes
from probgen.common.files import write_atomically
from probgen.common.parallel import Workers
from probgen.documents.layouts import Engine
from probgen.documents.merge_pdfs import print_file
from probgen.documents.printing import Printer
from probgen.exams.copies import BOXES_FILE, Copies, Copy, boxes_csv, compiled_copies
from probgen.exams.key_file import PRINTED_KEY_FILE, papers_digest
from probgen.exams.output_files import (
    FileDigests,
    Manifest,
    Written,
    stream_keeping_edits,
    write_keeping_edits,
)
from probgen.exams.record import IssuedExam, PaperEntry, PaperStore, digest_of, digest_of_file

Format = Literal["pdf", "tex"]

PRINT_FILE = "papers.pdf"
KEY_FILE = "key.csv"
BLANK_FILE = "responses-blank.csv"
# The manifest is saved this often, so that an interrupted build need not start again from its first paper.
_PAPERS_BETWEEN_SAVES = 250
_NO_BOXES = (
    "The layout does not say where its answer boxes are, so `probgen scan` cannot read these papers. "
    "To scan them, wrap each box in `scanned`, as the built-in layout does."
)
_NO_CODES = (
    "These papers were first printed by an earlier probgen, so they are left as they are. They have no page "
    "codes, and cannot be scanned. If they have not been handed out, add --force to print them again."
)


class PrintJob(NamedTuple):
    """One file to print. `stamp` has its new digests, except for that of its bytes."""

    entry: PaperEntry
    link: str
    name: str
    stamp: FileDigests


class Printed(NamedTuple):
    stamp: FileDigests
    is_new: bool
    notices: list[str]
    copies: dict[str, Copy]


@dataclass(frozen=True)
class PaperPrinter:
    store: PaperStore
    format: Format
    engine: Engine
    layout: Path | None
    page_codes: bool
    answer_sheet: bool

    @cached_property
    def _printer(self) -> Printer:
        return Printer(self.engine, self.layout)

    def __call__(self, job: PrintJob) -> Printed:
        is_worked = job.name.startswith("solutions/")
        paper = self.store.paper(job.entry)
        if not is_worked:
            paper = replace(paper, link=job.link, answer_sheet=self.answer_sheet)
        notices, copies = self._printer.warnings(paper), {}
        # With no style it is printed again next time, when the missing font may have been installed.
        style = "" if notices else job.stamp.style
        if self.page_codes and not is_worked:
            coded = self._printer.coded(paper, as_source=self.format == "tex")
            content, copies[coded.code] = coded.content, Copy.of(job.entry, coded)
            if coded.pages and not any(page.boxes for page in coded.pages):
                notices.append(_NO_BOXES)
        elif self.format == "pdf":
            content = self._printer.pdf(paper, is_worked)
        else:
            content = self._printer.source(paper, is_worked).encode()
        written = write_keeping_edits(self.store.folder, job.name, content, job.stamp.digest)
        notices += filter(None, [written.notice])
        # LaTeX source cannot hold a picture, so it names a file beside it.
        pictures = (question.problem.figure.picture for question in paper.questions if self.format == "tex")
        for picture in filter(None, pictures):
            if not (path := (self.store.folder / job.name).with_name(picture.file_name)).exists():
                write_atomically(path, picture.content)
        return Printed(
            job.stamp._replace(digest=written.digest, style=style), written.is_new, notices, copies
        )


@dataclass(frozen=True)
class PrintSettings:
    """What a build is to print. `style` changes with the engine and the layout."""

    format: Format
    engine: Engine
    layout: Path | None
    style: str
    solutions: bool
    # None leaves any QR codes as they are.
    links: Mapping[str, str] | None


class Outputs:
    def __init__(self, exam: IssuedExam, manifest: Manifest, printing: PrintSettings) -> None:
        self._exam = exam
        self._manifest = manifest
        self._printing = printing
        self._present = [entry for entry in exam.index.papers if not entry.departed]
        wording = [asdict(exam.heading), exam.index.notes]
        self._contents = {
            entry.id: digest_of([wording, entry.id, entry.student and entry.student.name, entry.digest])
            for entry in exam.index.papers
        }
        self._copies = Copies.load(exam.folder)
        self._saved_copies = self._copies_now()
        self.written: list[str] = []
        self.notices: list[str] = []

    def update(self, workers: Workers) -> None:
        try:
            self._print_papers(workers)
            self._write(KEY_FILE, csv_bytes(self._key_rows()))
            if self._manifest.stamp(PRINTED_KEY_FILE).content not in ("", papers_digest(self._exam)):
                self._remove_outdated([PRINTED_KEY_FILE])
            self._write_blank()
            self._remove_outdated_papers()
            self._write_boxes()
            self._join_papers()
        finally:
            self._save()

    def _save(self) -> None:
        """The codes come first, so that no paper counts as printed unless its code is on record."""
        if (copies := self._copies_now()) != self._saved_copies:
            self._copies.save(self._exam.folder)
            self._saved_copies = copies
        self._manifest.save()

    def _copies_now(self) -> tuple[dict[str, Copy], dict[str, str]]:
        return dict(self._copies.by_code), dict(self._copies.latest)

    def _write_boxes(self) -> None:
        if not self._exam.index.page_codes:
            self.notices.append(_NO_CODES)
            return
        if self._printing.format == "tex":
            self._copies.by_code.update(compiled_copies(self._exam, self._copies, compile_missing=False))
        self._write(BOXES_FILE, boxes_csv(self._exam, self._copies))

    def _print_papers(self, workers: Workers) -> None:
        printing = self._printing
        style = printing.format, printing.engine, printing.layout
        index = self._exam.index
        printer = PaperPrinter(self._exam.store, *style, index.page_codes, index.settings.answer_sheet)
        # Typst keeps its work on only the last ten files, so alike files are printed one after another.
        places = ("papers", "solutions") if printing.solutions else ("papers",)
        jobs = [job for place in places for entry in index.papers if (job := self._job(entry, place))]
        results = zip(workers.map(printer, jobs, "Printing papers"), jobs, strict=True)
        for done, (printed, job) in enumerate(results, start=1):
            self._manifest.files[job.name] = printed.stamp
            self.written += [job.name] * printed.is_new
            self.notices += printed.notices
            for code, copy in printed.copies.items():
                self._copies.add(code, copy)
                self._copies.latest[copy.paper_id] = code
            if done % max(_PAPERS_BETWEEN_SAVES, len(jobs) // 10) == 0:
                self._save()

    def _job(self, entry: PaperEntry, place: str) -> PrintJob | None:
        printing = self._printing
        link = (printing.links or {}).get(entry.id, "")
        name = f"{place}/{entry.file_name}.{printing.format}"
        last = self._manifest.stamp(name)
        link_digest = digest_of(link) if link and place == "papers" else ""
        wanted = FileDigests(self._contents[entry.id], printing.style, link_digest, last.digest)
        is_current = last == (wanted._replace(link=last.link) if printing.links is None else wanted)
        if place == "papers" and self._exam.index.page_codes:
            is_current = is_current and entry.id in self._copies.latest
        elif place == "papers":
            is_current = last.content == wanted.content and link_digest in ("", last.link)
        if is_current and self._manifest.is_untouched(name):
            return None
        # Source is there to be edited, so an edit stays for as long as the paper itself is the same.
        if printing.format == "tex" and last.content == wanted.content and self._was_edited(name):
            self.notices.append(f"{self._exam.folder / name} was edited by hand, and is left as it is.")
            return None
        return PrintJob(entry, link, name, wanted)

    def _was_edited(self, name: str) -> bool:
        return digest_of_file(self._exam.folder / name) not in ("", self._manifest.stamp(name).digest)

    def _key_rows(self) -> Iterator[list[Value]]:
        yield ["student_id", "part", "value", "unit", "points", "template", "name"]
        for entry in self._exam.index.papers:
            # A part that a person marks has no key.
            for row in filter(lambda row: row.value, entry.keys):
                yield [entry.id, *row, entry.student.name if entry.student else ""]

    def _write_blank(self) -> None:
        columns = self._exam.columns
        if self._exam.versions:
            content = csv_bytes([["student_id", "version", *columns]])
        else:
            rows = ([entry.id, *[""] * len(columns)] for entry in self._present)
            content = csv_bytes([["student_id", *columns], *rows])
        path, digest = self._exam.folder / BLANK_FILE, digest_of(content)
        if not self._was_edited(BLANK_FILE) or digest_of_file(path) == digest:
            self._write(BLANK_FILE, content)
        elif digest != self._manifest.stamp(BLANK_FILE).digest:
            self.notices.append(
                f"{path} has been typed into, so it is left as it is, without this build's students and "
                "parts. Rename it and build again for a new one."
            )

    def _remove_outdated_papers(self) -> None:
        """Such as the solutions to an earlier issue, when this build prints none."""
        content = {entry.file_name: self._contents[entry.id] for entry in self._exam.index.papers}
        stale = [
            name
            for name, stamp in self._manifest.files.items()
            if "/" in name and content.get(name.partition("/")[2].rpartition(".")[0]) != stamp.content
        ]
        self._remove_outdated(stale)

    def _join_papers(self) -> None:
        names = [f"papers/{entry.file_name}.pdf" for entry in self._present]
        content = digest_of([self._contents[entry.id] for entry in self._present])
        last = self._manifest.stamp(PRINT_FILE)
        if self._printing.format == "tex":
            self._remove_outdated([PRINT_FILE] if last.content not in ("", content) else [])
            return
        style = digest_of([self._manifest.stamp(name).digest for name in names])
        if (last.content, last.style) != (content, style) or not self._manifest.is_untouched(PRINT_FILE):
            pieces = print_file([self._exam.folder / name for name in names])
            written = stream_keeping_edits(self._exam.folder, PRINT_FILE, pieces, last.digest)
            self._record(PRINT_FILE, written, FileDigests(content, style))

    def _write(self, name: str, content: bytes) -> None:
        self._record(
            name,
            write_keeping_edits(self._exam.folder, name, content, self._manifest.stamp(name).digest),
            FileDigests(),
        )

    def _record(self, name: str, written: Written, stamp: FileDigests) -> None:
        self._manifest.files[name] = stamp._replace(digest=written.digest)
        self.written += [name] * written.is_new
        self.notices += filter(None, [written.notice])

    def _remove_outdated(self, names: list[str]) -> None:
        self.notices += filter(None, [self._manifest.remove_outdated(name) for name in names])
        if names:
            others = f" and {len(names) - 1} more" if len(names) > 1 else ""
            self.notices.append(f"Removed {names[0]}{others}, which no longer matched the issued papers.")
