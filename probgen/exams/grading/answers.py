"""What students typed, kept from every file that has been graded. Marks are always derived from this."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from pydantic import Field

from probgen.classfiles.answer_tables import Answer, Responses, Submission, Unmatched
from probgen.classfiles.students import Student, StudentFinder
from probgen.common.errors import join_names
from probgen.common.files import write_atomically
from probgen.common.schemas import Schema
from probgen.exams.grading.store import ANSWERS, STORE, Stored, content_of, now
from probgen.exams.record import digest_of

RECEIVED = STORE / "received"
_LONGEST_NAME = 60
_KEYBOARD = "typed in on the site"


class StudentAnswers(Schema):
    """One student's answers, by column."""

    student_id: str
    name: str = ""
    version: str = ""
    typed: dict[str, str]
    doubts: dict[str, str] = Field(default_factory=dict)
    # The file that gave each answer, as its place in `SavedAnswers.sources`.
    sources: dict[str, int]

    @property
    def student(self) -> Student:
        return Student(self.student_id, self.name)

    @property
    def answers(self) -> dict[str, Answer]:
        return {column: Answer(text, "", self.doubts.get(column, "")) for column, text in self.typed.items()}


class SavedAnswers(Stored):
    PATH = ANSWERS
    IF_DAMAGED = f"Delete it and grade your files of responses again; copies are in {RECEIVED}."

    sources: tuple[str, ...] = ()
    sittings: tuple[StudentAnswers, ...] = ()
    # Each sitting that a later file changed or removed, and when.
    replaced: tuple[tuple[str, StudentAnswers], ...] = ()
    # Rows of the latest file that belong to nobody.
    unmatched: tuple[Unmatched, ...] = ()


def merge_responses(
    kept: SavedAnswers,
    responses: Responses,
    path: Path,
    *,
    by_hand: Collection[str],
    afresh: bool,
    warn: Callable[[str], None],
) -> SavedAnswers:
    """The file's answers over those that are kept. Students whom it leaves out keep theirs."""
    sources = tuple(dict.fromkeys([*kept.sources, str(path.resolve())]))
    source = sources.index(str(path.resolve()))
    before = {sitting.student_id: sitting for sitting in kept.sittings}
    submissions = list(_under_known_ids(responses.submissions, kept))
    in_file = {submission.student.id for submission in submissions}
    removed = [
        key for key in (before if afresh else _deleted_from(source, kept, in_file)) if key not in in_file
    ]
    answered = _answered_columns(submissions, by_hand)

    after = {key: sitting for key, sitting in before.items() if key not in removed}
    for submission in submissions:
        earlier = None if afresh else before.get(submission.student.id)
        after[submission.student.id] = _sitting(submission, source, earlier, answered)
    changed = [key for key in before if key in after and _replaces(after[key], before[key])]

    def names(keys: Collection[str]) -> str:
        return join_names(before[key].student.label for key in keys)

    history = f"Their earlier answers are still in {ANSWERS}."
    if changed:
        warn(f"{path} replaces earlier answers of {names(changed)}. {history}")
    if removed:
        warn(f"{path} no longer has {names(removed)}, who now count as absent. {history}")
    if others := [key for key in after if key not in in_file]:
        warn(f"{path} has nothing for {names(others)}. Their earlier answers stand; --replace drops them.")
    if partly := [row.student.id for row in submissions if _holds_more(after[row.student.id], row)]:
        warn(f"{path} leaves out parts that {names(partly)} answered earlier; those answers stand.")
    replaced = [(now(), before[key]) for key in (*changed, *removed)]
    return SavedAnswers(
        sources=sources,
        sittings=tuple(after.values()),
        replaced=(*kept.replaced, *replaced),
        unmatched=responses.unmatched,
    )


def with_typed_in(
    kept: SavedAnswers, student: Student, version: str, typed: Mapping[str, str]
) -> SavedAnswers:
    """One student's answers as they were typed in on the site. An empty one erases what was there."""
    sources = tuple(dict.fromkeys([*kept.sources, _KEYBOARD]))
    sittings = {sitting.student_id: sitting for sitting in kept.sittings}
    earlier, source = sittings.get(student.id), sources.index(_KEYBOARD)
    row = Submission(student, {column: Answer(text, "") for column, text in typed.items()}, version)
    erasable = earlier and earlier.model_copy(
        update={"sources": earlier.sources | dict.fromkeys(typed, source)}
    )
    sittings[student.id] = _sitting(row, source, erasable, typed.keys())
    replaced = [(now(), earlier)] if earlier and _replaces(sittings[student.id], earlier) else []
    return kept.model_copy(
        update={
            "sources": sources,
            "sittings": tuple(sittings.values()),
            "replaced": (*kept.replaced, *replaced),
        }
    )


def keep_copy(path: Path, folder: Path) -> None:
    """Of a file of responses, byte for byte."""
    if content := content_of(path):
        copy = folder / RECEIVED / f"{digest_of(content)[:8]}-{path.name[-_LONGEST_NAME:]}"
        if not copy.exists() and path.resolve().parent != copy.resolve().parent:
            write_atomically(copy, content, durable=True)


def _under_known_ids(submissions: Collection[Submission], kept: SavedAnswers) -> Iterator[Submission]:
    """With versions there is no roster, so "42" in a later file is matched to an earlier "0042"."""
    in_file = {submission.student.id for submission in submissions}
    finder = StudentFinder(sitting.student for sitting in kept.sittings if sitting.student_id not in in_file)
    for submission in submissions:
        known = finder.find(submission.student.id) if submission.version else None
        yield replace(submission, student=replace(submission.student, id=known.id)) if known else submission


def _deleted_from(source: int, kept: SavedAnswers, in_file: Collection[str]) -> list[str]:
    """A file that keeps half of its students was corrected. Any other is new, under an old name."""
    earlier = [sitting.student_id for sitting in kept.sittings if {*sitting.sources.values()} == {source}]
    gone = [student_id for student_id in earlier if student_id not in in_file]
    return gone if 2 * len(gone) <= len(earlier) else []


def _answered_columns(submissions: Collection[Submission], by_hand: Collection[str]) -> set[str]:
    """The columns of each problem that somebody answers. A part that is marked by hand counts by itself."""

    def group(column: str) -> str:
        return column if column in by_hand else column[:-1]

    cells = [(column, given.text.strip()) for row in submissions for column, given in row.answers.items()]
    filled = {group(column) for column, text in cells if text}
    return {column for column, _ in cells if group(column) in filled}


def _sitting(
    row: Submission, source: int, earlier: StudentAnswers | None, answered: Collection[str]
) -> StudentAnswers:
    """Markers may each fill in one problem of the blank sheet, so an empty problem or row erases nothing."""
    answers, sources = (earlier.answers, dict(earlier.sources)) if earlier else ({}, {})
    is_empty = not any(answer.text.strip() for answer in row.answers.values())
    for column, answer in row.answers.items():
        if (column in answered and not is_empty) or sources.get(column) == source:
            answers[column], sources[column] = answer, source
    answers = {column: answer for column, answer in answers.items() if answer.text.strip() or answer.doubt}
    return StudentAnswers(
        student_id=row.student.id,
        name=row.student.name or (earlier.name if earlier else ""),
        version=row.version,
        typed={column: answer.text for column, answer in answers.items()},
        doubts={column: answer.doubt for column, answer in answers.items() if answer.doubt},
        sources={column: sources[column] for column in answers},
    )


def _replaces(after: StudentAnswers, before: StudentAnswers) -> bool:
    return after.version != before.version or not before.typed.items() <= after.typed.items()


def _holds_more(sitting: StudentAnswers, row: Submission) -> bool:
    return any(
        column not in row.answers or row.answers[column].text != text
        for column, text in sitting.typed.items()
    )
