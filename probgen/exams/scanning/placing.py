"""Sorts the pages that have been read into each student's script, and says what is missing or unplaced."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from probgen.classfiles.answer_tables import Answer
from probgen.classfiles.students import Student
from probgen.common.page_geometry import ID_BOX, NAME_BOX, Rectangle
from probgen.exams.copies import Copies, Copy
from probgen.exams.grading.results import PagePicture
from probgen.exams.grading.scanned import ScannedAnswer, ScannedScript
from probgen.exams.record import IssuedExam
from probgen.exams.scanning.store import GivenFile, ScannedPage, Stack, Status, picture_file, readings_file
from probgen.scans.settling import BoxReading

WORK_BENEATH = "The box is empty, but there is working for this problem."
ADVICE = {
    Status.NO_CODE: "No page code could be read. Scan it again, or assign it by hand.",
    Status.OTHER_EXAM: "Its code is not one of this exam's.",
    Status.OLD_PAPER: "It is from a paper that has since been issued again. Scan it into the old record.",
    Status.UNKNOWN_STUDENT: "The name and id do not clearly match one student. Assign it by hand.",
    Status.DAMAGED: "It cannot be opened. Copy it or scan it again.",
    Status.NOT_READ: "Scanning stopped before this page. Run `probgen scan` again.",
}
# A page is given to a student if the id and the name both point to them, and one of the two is sure.
_SURE, _LIKELY = 0.97, 0.5
_BLANK = BoxReading(())


@dataclass(frozen=True)
class PlacedPage:
    """One page of one file. `student_id` is empty unless the status is read or duplicate."""

    file: GivenFile
    number: int
    scan: ScannedPage
    status: Status
    student_id: str = ""
    paper_id: str = ""
    is_assigned: bool = False

    @property
    def id(self) -> str:
        return self.file.page_id(self.number)

    @property
    def label(self) -> str:
        return f"{self.file.name}, page {self.number}" if self.file.pages > 1 else self.file.name


class Scans:
    """All that has been scanned for an exam, as it stood when this was made."""

    def __init__(self, exam: IssuedExam) -> None:
        self.exam, self.stack = exam, Stack.load(exam.folder)
        self.copies = Copies.load(exam.folder) if self.stack.files else Copies()
        self.students = {student.id: student for student in exam.students or self.stack.roster}
        pages = [self._place(file, n) for file in self.stack.files for n in range(1, file.pages + 1)]
        self.pages = _without_duplicates(_without_clashes(pages) if exam.versions else pages)

    @cached_property
    def by_id(self) -> dict[str, PlacedPage]:
        return {page.id: page for page in reversed(self.pages)}

    @cached_property
    def unplaced(self) -> list[PlacedPage]:
        return [page for page in self.pages if page.status in ADVICE]

    @cached_property
    def by_student(self) -> dict[str, list[PlacedPage]]:
        """In the order of the roster, and then of the pages."""
        pages = defaultdict(list)
        for page in sorted(self.pages, key=lambda page: (page.student_id, page.scan.page)):
            if page.status == Status.READ:
                pages[page.student_id].append(page)
        return {who: pages[who] for who in dict.fromkeys([*self.students, *pages]) if who in pages}

    @cached_property
    def absent(self) -> list[Student]:
        known = self.by_student.keys() | self.exam.departed
        return [student for student in self.students.values() if student.id not in known]

    @cached_property
    def missing(self) -> dict[str, list[int]]:
        """For each student with some pages, the others. With an answer sheet, only that is needed."""
        missing = {}
        for who, pages in self.by_student.items():
            copy, present = self._copy(pages[0]), {page.scan.page for page in pages}
            missing[who] = [
                number
                for number, page in enumerate(copy.pages, 1)
                if number not in present and (not copy.answer_sheet or any(it.is_answer for it in page.boxes))
            ]
        return {who: numbers for who, numbers in missing.items() if numbers}

    @cached_property
    def scripts(self) -> dict[str, ScannedScript]:
        return {
            who: ScannedScript(
                self.student(who), pages[0].paper_id, self._answers(pages), tuple(map(self.picture, pages))
            )
            for who, pages in self.by_student.items()
        }

    def student(self, student_id: str) -> Student:
        return self.students.get(student_id, Student(student_id, ""))

    def picture(self, page: PlacedPage) -> PagePicture:
        geometry = self._copy(page).pages[page.scan.page - 1]
        places: dict[str, Rectangle] = {name: box.place for name, box in page.scan.boxes.items()}
        file = picture_file(page.id).as_posix()
        return PagePicture(page.id, file, page.scan.page, geometry.width, geometry.height, places)

    def likely_writers(self, scan: ScannedPage) -> list[tuple[str, float, float]]:
        """Ids, each with its probability by the id that was written and by the name, likeliest first."""
        by_id, by_name = (
            dict(scan.boxes[box].reading.candidates) if box in scan.boxes else {}
            for box in (ID_BOX, NAME_BOX)
        )
        if not self.students:
            return [(written, probability, 0.0) for written, probability in by_id.items()]
        likely = [(it.id, by_id.get(it.id, 0.0), by_name.get(it.name, 0.0)) for it in self.students.values()]
        return sorted((each for each in likely if sum(each[1:])), key=lambda each: -sum(each[1:]))

    def _copy(self, page: PlacedPage) -> Copy:
        return self.copies.by_code[page.scan.code]

    def _place(self, file: GivenFile, number: int) -> PlacedPage:
        scan = ScannedPage.load(self.exam.folder, readings_file(file.page_id(number)))
        page = PlacedPage(file, number, scan, scan.status)
        assigned = self.stack.assignments.get(page.id)
        if assigned and not assigned.student_id:
            return replace(page, status=Status.IGNORED, is_assigned=True)
        if scan.status != Status.READ:
            return page
        copy = self.copies.by_code.get(scan.code)
        if not (copy and scan.page <= len(copy.pages) and copy.is_of(self.exam)):
            return replace(page, status=Status.OLD_PAPER)
        who = copy.paper_id
        if self.exam.versions:
            who = assigned.student_id if assigned else self._writer(scan)
        status = Status.READ if who else Status.UNKNOWN_STUDENT
        if not who and copy.answer_sheet and not any(it.is_answer for it in copy.pages[scan.page - 1].boxes):
            # Students are asked to sign only the answer sheet.
            status = Status.IGNORED
        return PlacedPage(file, number, scan, status, who, copy.paper_id, bool(assigned))

    def _writer(self, scan: ScannedPage) -> str:
        """Classmates' ids often differ by one digit, so an id alone is not enough."""
        likely = self.likely_writers(scan)
        if not (self.students and likely) or any(
            scan.boxes[it].reading.doubt for it in scan.boxes.keys() & {ID_BOX}
        ):
            return ""
        who, by_id, by_name = likely[0]
        if not self.students[who].name:
            return who if by_id >= 0.99 else ""
        return who if max(by_id, by_name) >= _SURE and min(by_id, by_name) >= _LIKELY else ""

    def _answers(self, pages: list[PlacedPage]) -> Mapping[str, Answer]:
        worked = {problem for page in pages for problem in page.scan.worked}
        readings = {name: box.reading for page in pages for name, box in page.scan.boxes.items()}
        printed_on = {
            box.name: number
            for number, page in enumerate(self._copy(pages[0]).pages, 1)
            for box in page.boxes
        }
        answers: dict[str, Answer] = {}
        for column in (row.part for row in self.exam.entries[pages[0].paper_id].keys):
            if (reading := readings.get(column)) is None:
                number = printed_on.get(column)
                doubt = f"Page {number} has not been scanned." if number else "This part has no box to scan."
                answers[column] = Answer("", "", doubt)
            else:
                has_work = reading == _BLANK and int(column[:-1]) in worked
                answers[column] = ScannedAnswer(
                    "", "", reading=BoxReading((), WORK_BENEATH) if has_work else reading
                )
        return answers


def _without_clashes(pages: list[PlacedPage]) -> list[PlacedPage]:
    """A person must look if one student seems to have sat two versions, or to have written a page twice."""
    by_student = defaultdict(list)
    for page in pages:
        if page.student_id:
            by_student[page.student_id].append(page)
    doubtful = {page.id for own in by_student.values() for page in _clashing(own)}
    return [
        replace(page, status=Status.UNKNOWN_STUDENT, student_id="") if page.id in doubtful else page
        for page in pages
    ]


def _clashing(own: list[PlacedPage]) -> Iterator[PlacedPage]:
    votes = Counter(page.paper_id for page in [page for page in own if page.is_assigned] or own)
    version = votes.most_common(1)[0][0]
    for page in own:
        rivals = [other for other in own if (other.paper_id, other.scan.page) == (version, page.scan.page)]
        differs = not page.is_assigned and any(_differ(page.scan, other.scan) for other in rivals)
        if differs or page.paper_id != version:
            yield page


def _differ(one: ScannedPage, other: ScannedPage) -> bool:
    def sure(page: ScannedPage) -> dict[str, str]:
        tops = {name: box.reading.candidates[0] for name, box in page.boxes.items() if box.reading.candidates}
        return {name: text for name, (text, probability) in tops.items() if probability >= _SURE}

    first, second = sure(one), sure(other)
    return any(first[name] != second[name] for name in first.keys() & second.keys())


def _without_duplicates(pages: list[PlacedPage]) -> list[PlacedPage]:
    """The best scan of each page counts, whatever the order in which they came."""
    best: dict[tuple[str, int], PlacedPage] = {}
    for page in sorted(pages, key=lambda page: (-page.scan.quality, page.id)):
        best.setdefault((page.student_id, page.scan.page), page)
    return [
        replace(page, status=Status.DUPLICATE)
        if page.student_id and best[page.student_id, page.scan.page] is not page
        else page
        for page in pages
    ]
