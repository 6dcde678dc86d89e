"""Printing one paper's files from the record, in whichever process is given the job.

Bringing the files in an exam's folder into line with its record.
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from probgen.classfiles.writing import Value, csv_bytes
from probgen.common.parallel import Workers
from probgen.documents.layouts import Engine
from probgen.documents.merge_pdfs import print_file
from probgen.documents.printing import Printer
from probgen.exams.output_files import (
    FileDigests,
    Manifest,
    Written,
    stream_keeping_edits,
    write_keeping_edits,
)
from probgen.exams.record import IssuedExam, PaperEntry, PaperStore, digest_of, digest_of_file

Format = Literal["pdf", "tex"]


class PrintJob(NamedTuple):
    """The files wanted of one paper. Each stamp is the new one, but with the digest of the last build's."""

    entry: PaperEntry
    link: str
    files: dict[str, FileDigests]


class Printed(NamedTuple):
    files: dict[str, FileDigests]
    written: list[str]
    notices: list[str]


@dataclass(frozen=True)
class PaperPrinter:
    shelf: PaperStore
    format: Format
    engine: Engine
    layout: Path | None

    @cached_property
    def _printer(self) -> Printer:
        return Printer(self.engine, self.layout)

    def __call__(self, order: PrintJob) -> Printed:
        paper = self.shelf.paper(order.entry)
        warnings = self._printer.warnings(paper)
        printed = Printed({}, [], list(warnings))
        for name, stamp in order.files.items():
            is_worked = name.startswith("solutions/")
            shown = paper if is_worked else replace(paper, link=order.link)
            if self.format == "pdf":
                content = self._printer.pdf(shown, is_worked)
            else:
                content = self._printer.source(shown, is_worked).encode()
            written = write_keeping_edits(self.shelf.folder, name, content, stamp.digest)
            # With no style it is printed again next time, when the missing font may have been installed.
            printed.files[name] = stamp._replace(digest=written.digest, style="" if warnings else stamp.style)
            printed.written.extend([name] * written.is_new)
            printed.notices.extend(filter(None, [written.notice]))
        return printed


PRINT_FILE = "papers.pdf"
KEY_FILE = "key.csv"
BLANK_FILE = "responses-blank.csv"
# So that a large build which is killed need not start again from its first paper.
_PAPERS_BETWEEN_SAVES = 250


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
    def __init__(self, exam: IssuedExam, ledger: Manifest, printing: PrintSettings) -> None:
        self._exam = exam
        self._ledger = ledger
        self._printing = printing
        self._present = [entry for entry in exam.index.papers if not entry.departed]
        wording = [asdict(exam.heading), exam.index.notes]
        self._says = {
            entry.id: digest_of([wording, entry.id, entry.student and entry.student.name, entry.digest])
            for entry in exam.index.papers
        }
        self.written: list[str] = []
        self.notices: list[str] = []

    def update(self, workers: Workers) -> None:
        try:
            self._print_papers(workers)
            self._write(KEY_FILE, csv_bytes(self._key_rows()))
            self._write_blank()
            self._retire_stale_papers()
            self._join_papers()
        finally:
            self._ledger.save()

    def _print_papers(self, workers: Workers) -> None:
        printing = self._printing
        press = PaperPrinter(self._exam.shelf, printing.format, printing.engine, printing.layout)
        orders = [order for order in map(self._order, self._exam.index.papers) if order.files]
        for done, printed in enumerate(workers.map(press, orders, "Printing papers"), start=1):
            self._ledger.stamps |= printed.files
            self.written += printed.written
            self.notices += printed.notices
            if done % max(_PAPERS_BETWEEN_SAVES, len(orders) // 20) == 0:
                self._ledger.save()

    def _order(self, entry: PaperEntry) -> PrintJob:
        printing = self._printing
        link = (printing.links or {}).get(entry.id, "")
        files = {}
        for place in ("papers", "solutions") if printing.solutions else ("papers",):
            name = f"{place}/{entry.file_name}.{printing.format}"
            last = self._ledger.stamp(name)
            link_digest = digest_of(link) if link and place == "papers" else ""
            wanted = FileDigests(self._says[entry.id], printing.style, link_digest, last.digest)
            is_current = last == (wanted._replace(link=last.link) if printing.links is None else wanted)
            if is_current and self._ledger.is_untouched(name):
                continue
            # Source is there to be edited, so an edit stays for as long as the paper itself is the same.
            if printing.format == "tex" and last.says == wanted.says and self._was_edited(name):
                self.notices.append(f"{self._exam.folder / name} was edited by hand, and is left as it is.")
            else:
                files[name] = wanted
        return PrintJob(entry, link, files)

    def _was_edited(self, name: str) -> bool:
        return digest_of_file(self._exam.folder / name) not in ("", self._ledger.stamp(name).digest)

    def _key_rows(self) -> Iterator[list[Value]]:
        yield ["student_id", "part", "value", "unit", "points", "template", "name"]
        for entry in self._exam.index.papers:
            for row in entry.keys:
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
        elif digest != self._ledger.stamp(BLANK_FILE).digest:
            self.notices.append(
                f"{path} has been typed into, so it is left as it is, without this build's students and "
                "parts. Rename it and build again for a new one."
            )

    def _retire_stale_papers(self) -> None:
        """Such as the solutions to an earlier issue, when this build prints none."""
        says = {entry.file_name: self._says[entry.id] for entry in self._exam.index.papers}
        stale = [
            name
            for name, stamp in self._ledger.stamps.items()
            if "/" in name and says.get(name.partition("/")[2].rpartition(".")[0]) != stamp.says
        ]
        self._retire(stale)

    def _join_papers(self) -> None:
        names = [f"papers/{entry.file_name}.pdf" for entry in self._present]
        says = digest_of([self._says[entry.id] for entry in self._present])
        last = self._ledger.stamp(PRINT_FILE)
        if self._printing.format == "tex":
            self._retire([PRINT_FILE] if last.says not in ("", says) else [])
            return
        style = digest_of([self._ledger.stamp(name).digest for name in names])
        if (last.says, last.style) != (says, style) or not self._ledger.is_untouched(PRINT_FILE):
            pieces = print_file([self._exam.folder / name for name in names])
            written = stream_keeping_edits(self._exam.folder, PRINT_FILE, pieces, last.digest)
            self._record(PRINT_FILE, written, FileDigests(says, style))

    def _write(self, name: str, content: bytes) -> None:
        self._record(
            name,
            write_keeping_edits(self._exam.folder, name, content, self._ledger.stamp(name).digest),
            FileDigests(),
        )

    def _record(self, name: str, written: Written, stamp: FileDigests) -> None:
        self._ledger.stamps[name] = stamp._replace(digest=written.digest)
        self.written += [name] * written.is_new
        self.notices += filter(None, [written.notice])

    def _retire(self, names: list[str]) -> None:
        self.notices += filter(None, [self._ledger.retire(name) for name in names])
        if names:
            others = f" and {len(names) - 1} more" if len(names) > 1 else ""
            self.notices.append(f"Removed {names[0]}{others}, which no longer matched the issued papers.")
