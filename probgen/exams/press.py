"""Printing one paper's files from the record, in whichever process is given the job."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from probgen.documents.layouts import Engine
from probgen.documents.printing import Printer
from probgen.exams.ledger import Stamp, write_sparing
from probgen.exams.record import Entry, Shelf

Format = Literal["pdf", "tex"]


class Order(NamedTuple):
    """The files wanted of one paper. Each stamp is the new one, but with the digest of the last build's."""

    entry: Entry
    link: str
    files: dict[str, Stamp]


class Printed(NamedTuple):
    files: dict[str, Stamp]
    written: list[str]
    notices: list[str]


@dataclass(frozen=True)
class Press:
    shelf: Shelf
    format: Format
    engine: Engine
    layout: Path | None

    @cached_property
    def _printer(self) -> Printer:
        return Printer(self.engine, self.layout)

    def __call__(self, order: Order) -> Printed:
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
            written = write_sparing(self.shelf.folder, name, content, stamp.digest)
            # With no style it is printed again next time, when the missing font may have been installed.
            printed.files[name] = stamp._replace(digest=written.digest, style="" if warnings else stamp.style)
            printed.written.extend([name] * written.is_new)
            printed.notices.extend(filter(None, [written.notice]))
        return printed
