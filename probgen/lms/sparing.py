"""What `--out` must never replace."""

from pathlib import Path

from probgen.common.errors import InputError
from probgen.exams.build.outputs import BLANK_FILE, KEY_FILE, PRINT_FILE
from probgen.exams.grading import outputs as grading
from probgen.exams.grading.store import STORE
from probgen.exams.record import RECORD

_EXAM_FILES = (KEY_FILE, BLANK_FILE, PRINT_FILE, *grading.NAMES, RECORD, STORE)


def spare_exam_files(out: Path, folder: Path) -> None:
    """Whatever their case, since Windows and macOS ignore it."""
    target = Path(str(out.resolve()).casefold())
    if any(target.is_relative_to(str((folder / name).resolve()).casefold()) for name in _EXAM_FILES):
        raise InputError(f"{out}: is one of the exam's own files. Give --out another name.")
