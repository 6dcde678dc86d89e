"""`probgen key`: the printed answer key of an exam that has been built."""

from collections.abc import Callable
from pathlib import Path

from probgen.common.files import write_atomically
from probgen.documents.answer_key import answer_key_pdf
from probgen.documents.layouts import Engine
from probgen.documents.paper import Heading, Paper
from probgen.documents.printing import Printer
from probgen.exams.output_files import FileDigests, Manifest
from probgen.exams.record import IssuedExam, digest_of, lock_folder, open_exam

PRINTED_KEY_FILE = "key.pdf"


def write_key(folder: Path, out: Path | None, engine: Engine, warn: Callable[[str], None]) -> Path:
    exam, printer = open_exam(folder), Printer(engine)
    pdf = answer_key_pdf(exam.heading, map(exam.paper, exam.paper_ids), engine)
    for student in exam.students:
        for warning in printer.warnings(Paper(Heading(""), (), student.id, student.name)):
            warn(warning)
    path = out or folder / PRINTED_KEY_FILE
    with lock_folder(folder):
        write_atomically(path, pdf)
        # The manifest lets a later build remove a key that no longer matches the papers.
        if path.resolve() == (folder / PRINTED_KEY_FILE).resolve():
            manifest = Manifest(folder)
            manifest.files[PRINTED_KEY_FILE] = FileDigests(papers_digest(exam), digest=digest_of(pdf))
            manifest.save()
    return path


def papers_digest(exam: IssuedExam) -> str:
    return digest_of(sorted((entry.id, entry.digest) for entry in exam.index.papers))
