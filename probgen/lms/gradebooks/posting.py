"""From a graded exam's folder to the file for its gradebook."""

from dataclasses import replace
from pathlib import Path

from probgen.classfiles.students import Student
from probgen.common.errors import InputError
from probgen.common.files import write_whole
from probgen.exams.grading.regrading import read_totals
from probgen.exams.record import open_exam
from probgen.lms.gradebooks.filling import Filled, fill_gradebook
from probgen.lms.sparing import spare_exam_files


def write_gradebook(folder: Path, export: Path, out: Path, column: str | None, *, alone: bool) -> Filled:
    """`column` is the exam's title unless it is given."""
    if out.exists() and export.exists() and out.samefile(export):
        raise InputError(f"{out}: is the exported file, which is never overwritten. Give --out another name.")
    spare_exam_files(out, folder)
    exam = open_exam(folder)
    students = {student.id: student for student in exam.students}
    totals = {
        students.get(student_id, Student(student_id, total.name)): total
        for student_id, total in read_totals(folder).items()
    }
    filled = fill_gradebook(export, totals, exam.heading.title if column is None else column, alone=alone)
    write_whole(out, filled.content)
    suffixes = filled.file_format.suffixes
    if out.suffix.lower() in suffixes:
        return filled
    notice = f"{out}: {filled.system} expects this file's name to end in {' or '.join(suffixes)}."
    return replace(filled, notices=(*filled.notices, notice))
