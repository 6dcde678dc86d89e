"""The part of the record that says, for each page code, whose paper it is on and where its boxes are.

A paper that is printed again in another layout gets a new code. The old one stays on record, because the
old copy may be the one that was handed out.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import Field

from probgen.classfiles.writing import Value, csv_bytes
from probgen.common.errors import InputError, located
from probgen.common.files import read_bytes
from probgen.common.packed import PackedTuple
from probgen.common.page_geometry import PageGeometry
from probgen.documents.printing import CodedPaper, Printer, measure
from probgen.exams.grading.store import Stored
from probgen.exams.record import MAX_PAPER_BYTES, RECORD, IssuedExam, PaperEntry, digest_of, lock_folder

BOXES_FILE = "boxes.csv"


@dataclass(frozen=True)
class Copy:
    """One printed form of a paper. LaTeX source has no `pages` until it has been compiled."""

    paper_id: str
    questions: str
    answer_sheet: bool
    pages: PackedTuple[PageGeometry]

    @classmethod
    def of(cls, entry: PaperEntry, printed: CodedPaper) -> "Copy":
        return cls(entry.id, questions_digest(entry), printed.answer_sheet, PackedTuple(printed.pages))

    def is_of(self, exam: IssuedExam) -> bool:
        """False once the paper has been issued again with other questions."""
        entry = exam.entries.get(self.paper_id)
        return entry is not None and questions_digest(entry) == self.questions


class Copies(Stored):
    PATH = RECORD / "copies.json"
    IF_DAMAGED = "Restore it from a backup, or delete it and build again with the same layout."

    by_code: dict[str, Copy] = Field(default_factory=dict)
    # For each paper, the code of the copy in the folder `papers`.
    latest: dict[str, str] = Field(default_factory=dict)

    def add(self, code: str, copy: Copy) -> None:
        if copy.pages or code not in self.by_code:
            self.by_code[code] = copy


def questions_digest(entry: PaperEntry) -> str:
    """It leaves out the points, which do not change what an answer means."""
    return digest_of([entry.fingerprints, [row[:3] for row in entry.keys]])[:12]


def boxes_csv(exam: IssuedExam, copies: Copies) -> bytes:
    def rows() -> Iterator[list[Value]]:
        yield ["student_id", "part", "page", "x", "y", "width", "height", "option"]
        for paper_id in filter(copies.latest.__contains__, exam.paper_ids):
            for number, page in enumerate(copies.by_code[copies.latest[paper_id]].pages, 1):
                for box in filter(lambda box: box.is_answer, page.boxes):
                    yield [paper_id, box.name, number, *box.inside, box.option]

    return csv_bytes(rows())


def compiled_copies(exam: IssuedExam, copies: Copies, *, compile_missing: bool) -> dict[str, Copy]:
    """Measure the papers that were built as LaTeX source, from the PDF that was compiled beside each."""
    measured = {}
    for paper_id, code in copies.latest.items():
        copy = copies.by_code[code]
        if not copy.is_of(exam):
            continue
        source = exam.folder / "papers" / f"{exam.entries[paper_id].file_name}.tex"
        pdf = source.with_suffix(".pdf")
        if not source.is_file():
            continue
        with located(source):
            if pdf.is_file():
                content = read_bytes(pdf, MAX_PAPER_BYTES)
            elif compile_missing and not copy.pages:
                content = _compiled(exam, source)
            else:
                continue
        # A damaged PDF stops a scan, which needs it, but not a build.
        with located(pdf) if compile_missing else suppress(InputError):
            # A PDF that was compiled from an earlier source has another code.
            if pages := measure(content, exam.paper(paper_id), code):
                measured[code] = replace(copy, pages=PackedTuple(pages))
    return measured


def _compiled(exam: IssuedExam, source: Path) -> bytes:
    from probgen.documents.latex_engine import LatexEngine

    text = read_bytes(source, MAX_PAPER_BYTES).decode(errors="replace")
    try:
        return LatexEngine(exam.exam_file.parent if exam.exam_file else None).pdf(text)
    except InputError as error:
        raise InputError(
            f"the places of its boxes are not known until it is compiled. Put the PDF that you printed "
            f"beside it, as {source.with_suffix('.pdf').name}. It could not be compiled here: {error}"
        ) from None


def papers_with_links(exam: IssuedExam, printer: Printer, links: Mapping[str, str]) -> Iterator[bytes]:
    """Print each paper with its student's link, and put its code on record so that it can be scanned."""
    new = {}
    for paper_id, link in links.items():
        paper = replace(exam.paper(paper_id), link=link, answer_sheet=exam.settings.answer_sheet)
        printed = printer.coded(paper)
        new[printed.code] = Copy.of(exam.entries[paper_id], printed)
        yield printed.content
    with lock_folder(exam.folder, patience=30):
        copies = Copies.load(exam.folder)
        copies.by_code.update(new)
        copies.save(exam.folder)
