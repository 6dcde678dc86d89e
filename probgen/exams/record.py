"""The exam record: all that was issued, so that marking and reprinting need no templates and no seed.

`record/exam.json` is the index. It names each paper's file of questions by the hash of its content.
Those files never change, so replacing the index changes the whole record at once, and an interrupted run
leaves either the old record or the new one.

Format 2 only adds fields to format 1. The default of each is what format 1 meant, so both load alike.
"""

import json
import shutil
import zlib
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from hashlib import file_digest, sha256
from itertools import count
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar

from filelock import FileLock, Timeout
from msgspec import Struct
from pydantic import Field

from graders.kinds.base import AnswerKind
from graders.marks import Policy
from probgen.classfiles.students import Student
from probgen.common.errors import InputError, located, refuse_newer
from probgen.common.files import flush_to_disk, read_bytes, write_atomically
from probgen.common.packed import Packed, PackedTuple, for_json
from probgen.common.schemas import Schema
from probgen.documents.paper import Heading, Paper, Question
from probgen.exams.scheme import PartOutline
from probgen.exams.settings import ExamSettings
from probgen.problems.record import from_json, to_json

Stored = TypeVar("Stored")

FORMAT = 2
DIGEST_LENGTH = 32
RECORD = Path("record")
INDEX = RECORD / "exam.json"
QUESTIONS = RECORD / "papers"
MAX_INDEX_BYTES = 500_000_000
MAX_PAPER_BYTES = 50_000_000
SUPERSEDED = "superseded"
LOCK_FILE = ".lock"

_dumps = partial(json.dumps, separators=(",", ":"), default=for_json)


def digest_of(content: Any) -> str:
    """The hash of bytes, or of anything that JSON can hold. Stored files depend on it, so it is fixed."""
    if not isinstance(content, bytes):
        content = json.dumps(content, separators=(",", ":"), sort_keys=True, default=str).encode()
    return sha256(content).hexdigest()[:DIGEST_LENGTH]


def digest_of_file(path: Path) -> str:
    """The `digest_of` its bytes, or an empty string if there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()[:DIGEST_LENGTH]


class KeyRow(NamedTuple):
    """A row of key.csv. It is in the index so that adding one student does not open every paper."""

    part: str
    value: str
    unit: str
    points: float
    template: str


class PaperEntry(Schema):
    """One issued paper. `id` is its student's id, or its version's letter."""

    id: str
    student: Student | None
    # The name of its printed files, which is the id wherever the id can be a file's name.
    file_name: Annotated[str, Field(pattern=r"^[^./\\:][^/\\:]*$")]
    digest: Annotated[str, Field(pattern="^[0-9a-f]+$")]
    fingerprints: tuple[str, ...]
    keys: PackedTuple[KeyRow]
    departed: bool = False


class Index(Schema):
    settings: ExamSettings
    # Relative to the exam's folder, so that the two can move together.
    exam_file: str | None
    # A hash of each template that the exam file names by its path.
    template_files: dict[str, str]
    heading: Heading
    notes: tuple[str, ...]
    # For each problem, every part that it has on any paper. Later settings are checked against this.
    outline: tuple[tuple[PartOutline, ...], ...]
    papers: tuple[PaperEntry, ...]
    # The marking policy for as long as the instructor names none.
    default_policy: Policy = "legacy"
    # Whether the papers are printed with the codes that scanning needs.
    page_codes: bool = False


@dataclass(frozen=True)
class IssuedExam:
    folder: Path
    index: Index

    @property
    def heading(self) -> Heading:
        return self.index.heading

    @property
    def settings(self) -> ExamSettings:
        """The exam file as it was last built."""
        return self.index.settings

    @property
    def exam_file(self) -> Path | None:
        """Where the exam file was when it was built. It may have changed or gone since."""
        return (self.folder.resolve() / self.index.exam_file).resolve() if self.index.exam_file else None

    @cached_property
    def entries(self) -> dict[str, PaperEntry]:
        return {entry.id: entry for entry in self.index.papers}

    @cached_property
    def paper_ids(self) -> tuple[str, ...]:
        return tuple(self.entries)

    @cached_property
    def students(self) -> tuple[Student, ...]:
        """In the roster's order, then those who have left it."""
        return tuple(entry.student for entry in self.index.papers if entry.student)

    @cached_property
    def versions(self) -> tuple[str, ...]:
        return tuple(entry.id for entry in self.index.papers if not entry.student)

    @cached_property
    def departed(self) -> frozenset[str]:
        return frozenset(entry.id for entry in self.index.papers if entry.departed)

    @cached_property
    def by_hand(self) -> set[str]:
        """The columns of the parts that a person marks. They have no key."""
        return {row.part for entry in self.index.papers for row in entry.keys if not row.value}

    @cached_property
    def columns(self) -> tuple[str, ...]:
        labels = {row.part for entry in self.index.papers for row in entry.keys}
        return tuple(sorted(labels, key=lambda label: (int(label[:-1]), label[-1])))

    def paper(self, paper_id: str) -> Paper:
        if paper_id not in self.entries:
            raise InputError(f"{self.folder}: no paper was issued for '{paper_id}'.")
        return self.store.paper(self.entries[paper_id])

    @property
    def store(self) -> "PaperStore":
        return PaperStore(self.folder, self.heading, self.index.notes)


@dataclass(frozen=True)
class PaperStore:
    """Opens papers without the index, which is too large to send to every worker process."""

    folder: Path
    heading: Heading
    notes: tuple[str, ...]

    def paper(self, entry: PaperEntry) -> Paper:
        paper = Paper(self.heading, load_questions(self.folder, entry.digest), notes=self.notes)
        if entry.student:
            return replace(paper, student_id=entry.id, student_name=entry.student.name)
        return replace(paper, version=entry.id)


def open_exam(folder: Path) -> IssuedExam:
    path = folder / INDEX
    if not path.is_file():
        raise InputError(f"{folder}: holds no built exam ({INDEX} is missing). Run `probgen build` first.")
    content = read_bytes(path, MAX_INDEX_BYTES)
    try:
        stored = json.loads(content, object_hook=_with_keys_packed)
        return IssuedExam(folder, Index.model_validate(checked_content(path, stored, FORMAT, "exam")))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise damaged_error(path) from None


def _with_keys_packed(stored: dict[str, Any]) -> dict[str, Any]:
    """Packs each paper's keys as they are read, so that the whole class's are never in memory at once.

    They are checked later, with the rest, because a newer format may store them differently.
    """
    if isinstance(stored.get("keys"), list) and isinstance(stored.get("fingerprints"), list):
        stored["keys"] = Packed(stored["keys"])
    return stored


def index_bytes(index: Index) -> bytes:
    return with_checksum(FORMAT, "exam", index.model_dump(by_alias=True))


def with_checksum(version: int, name: str, content: Any) -> bytes:
    """A stored file, which holds `content` under `name`."""
    return _dumps({"format": version, "checksum": _checksum(content), name: content}).encode() + b"\n"


def checked_content(path: Path, stored: Any, newest: int, name: str) -> Any:
    """What `with_checksum` stored. Damage raises `ValueError`, `KeyError` or `TypeError`."""
    with located(path):
        refuse_newer(stored["format"], newest)
    if stored["format"] not in range(1, newest + 1) or stored["checksum"] != _checksum(stored[name]):
        raise ValueError
    return stored[name]


def _checksum(content: Any) -> str:
    """The `digest_of` the content as it is when unpacked."""
    return digest_of(_dumps(content, sort_keys=True).encode())


def store_questions(folder: Path, questions: Sequence[Question]) -> str:
    """Returns the digest by which `load_questions` finds them. They are not durable until `commit`."""
    packer = zlib.compressobj(level=3, wbits=31)
    packed = packer.compress(to_json(questions)) + packer.flush()
    digest = digest_of(packed)
    # A file that the saved index names must not be replaced by one that a power cut could lose.
    if digest_of_file(path := folder / questions_file(digest)) != digest:
        write_atomically(path, packed)
    return digest


def load_questions(folder: Path, digest: str) -> tuple[Question, ...]:
    return _load(folder, digest, tuple[Question, ...])


def load_keys(folder: Path, digest: str) -> list[list[AnswerKind]]:
    """The keys of each problem. Skipping the figures and solutions makes this several times faster."""
    questions = _load(folder, digest, tuple[_KeyedQuestion, ...])
    return [[part.key for part in question.problem.parts] for question in questions]


def _load(folder: Path, digest: str, kind: type[Stored]) -> Stored:
    try:
        unpacked = zlib.decompressobj(wbits=31).decompress(packed_questions(folder, digest), MAX_PAPER_BYTES)
        return from_json(unpacked, kind)
    except (ValueError, RecursionError, zlib.error):
        raise damaged_error(folder / questions_file(digest)) from None


def packed_questions(folder: Path, digest: str) -> bytes:
    path = folder / questions_file(digest)
    packed = read_bytes(path, MAX_PAPER_BYTES) if path.exists() else b""
    if digest_of(packed) != digest:
        raise damaged_error(path)
    return packed


def questions_file(digest: str) -> Path:
    return QUESTIONS / f"{digest}.json.gz"


def damaged_error(path: Path) -> InputError:
    state = "damaged" if path.exists() else "missing, so the record is damaged"
    return InputError(
        f"{path}: is {state}. Restore the record folder from a backup, or issue the papers afresh with "
        "`probgen build --force` and compare them with those that were handed out."
    )


class _KeyedPart(Struct):
    key: AnswerKind


class _KeyedProblem(Struct):
    parts: tuple[_KeyedPart, ...]


class _KeyedQuestion(Struct):
    problem: _KeyedProblem


def commit(folder: Path, index: Index, drawn: Container[str]) -> None:
    """Saves the index, and deletes the questions that it omits.

    Its questions must be stored already. `drawn` are the ids of the papers whose questions are new.
    """
    flush_to_disk(folder / questions_file(entry.digest) for entry in index.papers if entry.id in drawn)
    content = index_bytes(index)
    if not (folder / INDEX).is_file() or (folder / INDEX).read_bytes() != content:
        write_atomically(folder / INDEX, content, durable=True)
    named = {questions_file(entry.digest).name for entry in index.papers}
    for path in (folder / QUESTIONS).glob("*.json.gz"):
        if path.name not in named:
            path.unlink()


def archive_record(folder: Path, exam: IssuedExam | None) -> Path:
    """Copy the record to a folder that can be graded like any other. `exam` is None if it cannot be read."""
    unfinished = folder / SUPERSEDED / ".unfinished"
    shutil.rmtree(unfinished, ignore_errors=True)
    # With the answers and decisions, so that the copy gives the same marks.
    for path in [*(folder / RECORD).rglob("*"), *(folder / "grading").rglob("*.json")]:
        if path.is_file():
            write_atomically(unfinished / path.relative_to(folder), path.read_bytes(), durable=True)
    if exam:
        # The exam file now describes other papers, so these keep the settings they were built with.
        write_atomically(
            unfinished / INDEX, index_bytes(exam.index.model_copy(update={"exam_file": None})), durable=True
        )
    unfinished.mkdir(parents=True, exist_ok=True)
    places = (folder / SUPERSEDED / str(number) for number in count(1))
    return unfinished.rename(next(place for place in places if not place.exists()))


def remove_partial_files(
    folder: Path, places: Iterable[str | Path] = ("", "papers", "solutions", RECORD, QUESTIONS)
) -> None:
    """Remove the half-written files of a run that was killed."""
    for place in places:
        for path in (folder / place).glob(".*.partial"):
            path.unlink(missing_ok=True)


@contextmanager
def lock_folder(folder: Path, *, patience: float = 0.0) -> Iterator[None]:
    """Allows one run at a time, waiting up to `patience` seconds. A killed run's lock is released."""
    lock = FileLock(folder / LOCK_FILE, timeout=patience)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder}: another probgen is working in this folder. Run this again when it has finished."
        ) from None
    try:
        yield
    finally:
        lock.release()
