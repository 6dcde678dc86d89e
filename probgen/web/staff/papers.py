"""The instructor's downloads: papers, solutions, private links, and papers with links as QR codes."""

import io
import re
from collections.abc import Mapping
from pathlib import Path
from zipfile import ZipFile

from fastapi import HTTPException, Request, Response

from probgen.common.errors import InputError
from probgen.documents.layouts import COMPACT, built_in_layout
from probgen.documents.merge_pdfs import join_for_printing
from probgen.documents.printing import Printer
from probgen.exams.build.outputs import BLANK_FILE, KEY_FILE, PRINT_FILE
from probgen.exams.copies import papers_with_links
from probgen.exams.record import IssuedExam
from probgen.web.courses.access import AS_INSTRUCTOR, staff_router
from probgen.web.exams.library import HostedExam
from probgen.web.forms import Form, PostedForm
from probgen.web.pages import download, origin_of, render
from probgen.web.staff.exams import EXAM, ClassStatusDep, ExamDep

# Each zip is made from the exam's folder of the same name.
FILES = {
    PRINT_FILE: "All papers, to print",
    "papers.zip": "Each paper as a file of its own",
    "solutions.zip": "A worked solution for each paper",
    KEY_FILE: "The answers",
    BLANK_FILE: "A sheet for typing in answers from paper",
}
_ORIGIN = re.compile(r"https?://(?:[\w.-]{1,253}|\[[0-9a-f:.]+\])(?::[0-9]{1,5})?", re.IGNORECASE)
_THIS_MACHINE = re.compile(r"https?://(?:localhost|127\.[0-9.]+|\[::1\])(?::[0-9]+)?")

router = staff_router(EXAM)


def is_local(origin: str) -> bool:
    return bool(_THIS_MACHINE.fullmatch(origin))


def checked_origin(form: Form) -> str:
    if not _ORIGIN.fullmatch(origin := form.line("origin").rstrip("/")):
        raise InputError(
            "The address should be like https://exams.example.edu, with nothing after the name or port."
        )
    return origin


@router.get("/papers")
def papers_page(request: Request, exam: ExamDep) -> Response:
    return _page(request, exam, origin_of(request))


@router.get("/papers/{name}")
def built_file(exam: ExamDep, name: str) -> Response:
    if name not in _present(exam):
        raise HTTPException(404)
    path = _source(exam, name)
    return download(zipped(path) if path.is_dir() else path.read_bytes(), name)


@router.post("/links", dependencies=AS_INSTRUCTOR)
def links_file(request: Request, class_status: ClassStatusDep, form: PostedForm) -> Response:
    try:
        origin = checked_origin(form)
    except InputError as error:
        return _page(request, class_status.exam, form.line("origin"), str(error))
    if form.line("as") == "papers":
        return download(
            _papers_with_qr_codes(class_status.exam.issued, class_status.links(origin)),
            "papers-with-links.pdf",
        )
    return download(class_status.links_csv(origin), "links.csv")


def _page(request: Request, exam: HostedExam, origin: str, error: str = "") -> Response:
    return render(
        request,
        "staff/papers",
        400 if error else 200,
        exam=exam,
        files=_present(exam),
        origin=origin,
        is_local=is_local(origin),
        error=error,
    )


def _source(exam: HostedExam, name: str) -> Path:
    return exam.issued.folder / name.removesuffix(".zip")


def _present(exam: HostedExam) -> dict[str, str]:
    return {name: purpose for name, purpose in FILES.items() if _source(exam, name).exists()}


def zipped(folder: Path) -> bytes:
    content = io.BytesIO()
    with ZipFile(content, "w", strict_timestamps=False) as archive:
        for path in sorted(folder.iterdir()):
            if path.is_file() and not path.name.startswith("."):
                archive.write(path, f"{folder.name}/{path.name}")
    return content.getvalue()


def _papers_with_qr_codes(exam: IssuedExam, links: Mapping[str, str]) -> bytes:
    """Print the papers with QR codes in memory, so that no private link is saved in the exam's folder."""
    return join_for_printing(list(papers_with_links(exam, _printer(exam), links)))


def _printer(exam: IssuedExam) -> Printer:
    if not exam.settings.layout:
        return Printer()
    if exam.settings.layout == COMPACT:
        return Printer("typst", built_in_layout("typst", COMPACT))
    if exam.exam_file is None:
        raise InputError(f"The exam's layout, {exam.settings.layout}, cannot be found. Build the exam again.")
    layout = exam.exam_file.parent / exam.settings.layout
    return Printer("latex" if ".tex" in layout.suffixes else "typst", layout)
