"""The whole of `probgen scan`: keeps the files, reads the pages that are new, and lists what it found."""

import re
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from probgen.classfiles.rosters import read_roster
from probgen.classfiles.students import StudentFinder, clean_identifier
from probgen.classfiles.writing import Value, csv_bytes
from probgen.common.errors import InputError, install_command, join_names, located
from probgen.common.files import write_atomically
from probgen.common.parallel import Workers
from probgen.exams.copies import BOXES_FILE, Copies, boxes_csv, compiled_copies
from probgen.exams.grading.store import SCANS, STORE, content_of
from probgen.exams.output_files import Manifest
from probgen.exams.record import (
    IssuedExam,
    digest_of,
    digest_of_file,
    lock_folder,
    open_exam,
    remove_partial_files,
)
from probgen.exams.scanning.placing import ADVICE, PlacedPage, Scans
from probgen.exams.scanning.store import (
    FILES,
    PAGES,
    Assignment,
    GivenFile,
    ScannedPage,
    Stack,
    Status,
    readings_file,
    scans_lock,
)

SCANS_FILE, MISSING_FILE = "scans.csv", "missing.csv"
INSTALL = f"Scanning needs more packages. Install them with: {install_command('scan')}"
NO_CODES = (
    "These papers were printed by an earlier probgen. They have no page codes, so they cannot be scanned."
)
MAX_PAGES_SHOWN = 20
_EXTRA = ("cv2", "onnxruntime", "PIL", "pillow_heif", "rapidocr", "zxingcpp")
_OWN_OUTPUT = (STORE.name, "papers", "papers.pdf", "solutions", "feedback", "superseded")
_PAGE = re.compile(r"([A-Za-z]*) ?([0-9]{1,3})")

Warn = Callable[[str], None]


@dataclass(frozen=True)
class ScanOptions:
    roster: Path | None = None
    # Each is a file, its page, a student, and a page of their paper.
    assign: Sequence[tuple[str, int, str, str]] = ()
    ignore: Sequence[tuple[str, int]] = ()


def can_scan() -> bool:
    try:
        return all(map(find_spec, _EXTRA))
    except ImportError:
        return False


def scan_exam(folder: Path, paths: Sequence[Path], options: ScanOptions, warn: Warn) -> Scans:
    """With no `paths`, it finishes whatever an earlier run left unread."""
    exam = open_exam(folder)
    if not exam.index.page_codes:
        raise InputError(
            f"{folder}: {NO_CODES} To type the answers in quickly, run `probgen serve {folder}` and open "
            "the exam's Scans page."
        )
    if not can_scan():
        raise InputError(INSTALL)
    if options.roster and not exam.versions:
        raise InputError("--roster is for an exam in versions. These papers already name their students.")
    with scans_lock(folder):
        stack = Stack.load(folder)
        if not (paths or stack.files):
            raise InputError(f"{folder}: holds no scans yet. Give the scanned files after the folder.")
        if options.roster:
            roster = read_roster(options.roster)
            for notice in roster.notices:
                warn(notice)
            stack = stack.model_copy(update={"roster": roster.students})
        remove_partial_files(folder, (SCANS, FILES, PAGES))
        _measure_sources(exam)
        _with_files(folder, stack, paths, warn).save(folder)
        scans = _read_pages(exam)
        if options.assign or options.ignore:
            scans = _assign(scans, _assignments(scans, options))
        if exam.versions and not stack.roster:
            warn("There is no roster to match names against, so no page has a student. Add --roster FILE.")
        return scans


def assign_page(exam: IssuedExam, page_id: str, assignment: Assignment) -> None:
    if not can_scan():
        raise InputError(INSTALL)
    with scans_lock(exam.folder, patience=5):
        _assign(Scans(exam), {page_id: assignment})


def assignment_for(scans: Scans, page: PlacedPage, who: str, which: str) -> Assignment:
    """`which` is a page of the student's paper, such as "3", or with its version, as in "B3"."""
    exam, who = scans.exam, clean_identifier(who)
    student = StudentFinder(scans.students.values()).find(who)
    if not student and (scans.students or not who):
        raise InputError(f"No one student on the roster has the id '{who[:40]}'.")
    student_id = student.id if student else who
    if not (named := _PAGE.fullmatch(which.strip())):
        raise InputError(f"'{which[:40]}' is not a page of the paper. Give its number, such as 2.")
    paper_id, number = student_id, int(named[2])
    if exam.versions:
        others = [it.paper_id for it in scans.by_student.get(student_id, ()) if it.id != page.id]
        paper_id = named[1].upper() or page.paper_id or next(iter(others), "")
        if paper_id not in exam.versions:
            raise InputError(f"Give the version with the page, such as {exam.versions[0]}{number}.")
        if any(
            it.is_assigned and it.paper_id != paper_id
            for it in scans.by_student.get(student_id, ())
            if it.id != page.id
        ):
            raise InputError(
                f"{student_id} has been given pages of version {others[0]}, and this is {paper_id}."
            )
    was_coded = page.paper_id and not page.is_assigned
    if was_coded and (page.paper_id, page.scan.page) != (paper_id, number):
        raise InputError(
            f"Its code says that it is page {page.scan.page} of paper {page.paper_id}, "
            "so it cannot be marked as another page."
        )
    copy = scans.copies.by_code.get(scans.copies.latest.get(paper_id, ""))
    if not was_coded and not (copy and 1 <= number <= len(copy.pages)):
        raise InputError(f"The paper of {student_id} has no page {number}.")
    return Assignment(student_id, paper_id, number)


def _assignments(scans: Scans, options: ScanOptions) -> dict[str, Assignment]:
    assignments = {_find(scans, name, number).id: Assignment() for name, number in options.ignore}
    for name, number, who, which in options.assign:
        page = _find(scans, name, number)
        with located(page.label):
            assignments[page.id] = assignment_for(scans, page, who, which)
    return assignments


def _find(scans: Scans, name: str, number: int) -> PlacedPage:
    """A scanner gives many files the same name. The latest one with a page that is unplaced is meant."""
    for wanted in (name, Path(name).name):
        if pages := [page for page in scans.pages if (page.file.name, page.number) == (wanted, number)]:
            return max(reversed(pages), key=lambda page: page.status in ADVICE)
    raise InputError(f"{SCANS_FILE} lists no page {number} of a file '{name}'.")


def _assign(scans: Scans, assignments: dict[str, Assignment]) -> Scans:
    stack = scans.stack.model_copy(update={"assignments": scans.stack.assignments | assignments})
    stack.save(scans.exam.folder)
    return _read_pages(scans.exam)


def _measure_sources(exam: IssuedExam) -> None:
    """Find the boxes of papers that were built as LaTeX source."""
    if not any((exam.folder / "papers").glob("*.tex")):
        return
    with lock_folder(exam.folder, patience=30):
        copies, manifest = Copies.load(exam.folder), Manifest(exam.folder)
        copies.by_code.update(compiled_copies(exam, copies, compile_missing=True))
        copies.save(exam.folder)
        content = boxes_csv(exam, copies)
        write_atomically(exam.folder / BOXES_FILE, content)
        manifest.files[BOXES_FILE] = manifest.stamp(BOXES_FILE)._replace(digest=digest_of(content))
        manifest.save()


def _with_files(folder: Path, stack: Stack, paths: Sequence[Path], warn: Warn) -> Stack:
    """Keep a copy of each file, once all of them have passed the limits."""
    from probgen.scans.files import find_files

    own = [(folder / name).resolve() for name in _OWN_OUTPUT]
    unpacked = folder / SCANS / ".unpacked"
    unpacked.mkdir(exist_ok=True)
    given = []
    try:
        for file in find_files(
            paths, unpacked, lambda path: any(map(path.resolve().is_relative_to, own)), warn
        ):
            given.append(GivenFile(file.name, digest_of_file(file.path)[:20] + file.suffix, file.pages))
            if not (copy := folder / FILES / given[-1].kept).exists():
                with file.path.open("rb") as original:
                    write_atomically(copy, iter(lambda: original.read(1 << 20), b""), durable=True)
    finally:
        shutil.rmtree(unpacked, ignore_errors=True)
    return stack.model_copy(update={"files": tuple(dict.fromkeys([*stack.files, *given]))})


def _read_pages(exam: IssuedExam) -> Scans:
    from probgen.exams.scanning.reader import KnownCopy, PageJob, PageReader

    folder = exam.folder
    stack, copies = Stack.load(folder), Copies.load(folder)
    known = {}
    for code, copy in copies.by_code.items():
        entry = exam.entries[copy.paper_id] if copy.is_of(exam) else None
        pdf = f"papers/{entry.file_name}.pdf" if entry and copies.latest.get(entry.id) == code else ""
        known[code] = KnownCopy(copy, entry.digest if entry else "", pdf)
    roster = digest_of([(student.id, student.name) for student in stack.roster])
    jobs = {}
    for file in stack.files:
        for number in range(1, file.pages + 1):
            page_id = file.page_id(number)
            page, said = ScannedPage.load(folder, readings_file(page_id)), stack.assignments.get(page_id)
            assigned = None
            if said and said.paper_id in copies.latest:
                is_same = page.code in known and known[page.code].copy.paper_id == said.paper_id
                assigned = (page.code if is_same else copies.latest[said.paper_id], said.page)
            # A page of an unknown paper is tried again, in case the record has gained that paper.
            is_due = page.status in (Status.NOT_READ, Status.OTHER_EXAM, Status.OLD_PAPER)
            if is_due or page.basis != roster or assigned not in (None, (page.code, page.page)):
                jobs[page_id] = PageJob(page_id, file.kept, number, roster, assigned)
    with Workers() as workers:
        for _ in workers.map(PageReader(folder, known, stack.roster), list(jobs.values()), "Reading pages"):
            pass
    scans = Scans(exam)
    for name, rows in ((SCANS_FILE, _page_rows(scans)), (MISSING_FILE, _missing_rows(scans))):
        if (content := csv_bytes(rows)) != content_of(folder / name):
            write_atomically(folder / name, content)
    return scans


def _page_rows(scans: Scans) -> Iterator[list[Value]]:
    yield ["file", "file_page", "student_id", "page", "status", "paper", "note"]
    for page in scans.pages:
        note = ADVICE.get(page.status, "Assigned by hand." if page.is_assigned and page.student_id else "")
        place = [page.student_id, page.scan.page if page.paper_id else None]
        yield [page.file.name, page.number, *place, page.status.value, page.paper_id, note]


def _missing_rows(scans: Scans) -> Iterator[Sequence[Value]]:
    yield ["student_id", "name", "missing"]
    yield from ([who, scans.student(who).name, _pages(numbers)] for who, numbers in scans.missing.items())
    yield from ([student.id, student.name, "all pages"] for student in scans.absent)


def _pages(numbers: Sequence[int]) -> str:
    return f"page{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def scan_notices(scans: Scans) -> Iterator[str]:
    """What a grading of these scans leaves out."""
    if count := len(scans.unplaced):
        yield f"{count} of the scanned pages could not be placed. See {scans.exam.folder / SCANS_FILE}."
    if scans.missing:
        yield _missing_pages(scans)
    if scans.exam.versions and scans.absent:
        yield _absent(scans)


def _missing_pages(scans: Scans) -> str:
    lists = (f"{scans.student(who).label} {_pages(numbers)}" for who, numbers in scans.missing.items())
    return f"Missing pages: {join_names(lists)}. Their parts wait for you, and are not marked as blank."


def _absent(scans: Scans) -> str:
    return f"No pages from {join_names(student.label for student in scans.absent)}. They count as absent."


def summary_lines(scans: Scans) -> Iterator[str]:
    folder, counts = scans.exam.folder, Counter(page.status for page in scans.pages)
    students = len(scans.by_student)
    listed = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
    yield f"Pages so far: {listed}. They are from {students} student{'s' * (students != 1)}."
    if scans.unplaced:
        yield "These pages could not be placed:"
        for page in scans.unplaced[:MAX_PAGES_SHOWN]:
            label = "".join(letter if letter.isprintable() else "?" for letter in page.file.name)
            yield f"  {label}, page {page.number}: {ADVICE[page.status]}"
        if len(scans.unplaced) > MAX_PAGES_SHOWN:
            yield f"  … and the rest in {folder / SCANS_FILE}"
        yield f"Assign them with --assign, or in the browser: probgen serve {folder}"
    if scans.missing:
        yield _missing_pages(scans)
    if scans.absent:
        yield _absent(scans)
    yield f"Every page is listed in {folder / SCANS_FILE}. To mark the answers: probgen grade {folder}"
