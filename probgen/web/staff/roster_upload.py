"""A roster that is uploaded or pasted on the site, with the instructor's choices on how to read it."""

import json
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from probgen.classfiles.roster_columns import Columns
from probgen.classfiles.rosters import COLUMN_ADVICE, KEEP_ADVICE, Preview, preview_roster, read_roster
from probgen.classfiles.sheets import MAX_ROWS
from probgen.classfiles.students import Student
from probgen.classfiles.writing import excel_csv_bytes
from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.web.courses import students
from probgen.web.courses.courses import Course
from probgen.web.forms import Form, hashed
from probgen.web.site import Site
from probgen.web.staff.builds import ROSTER, ROSTER_CHOICES

KEPT_SECONDS = 24 * 3600
MAX_NAME = 100
_COLUMN = re.compile("[A-Z]|none")


@dataclass(frozen=True)
class Choices:
    """Columns are given by letter. An empty one is left for probgen to find."""

    id_column: str = ""
    name_column: str = ""
    last_name_column: str = ""
    first_row: int | None = None
    keep_dropped: bool = False

    @property
    def columns(self) -> Columns:
        names = tuple(filter(None, (self.name_column, self.last_name_column)))
        return Columns(self.id_column, names, self.first_row)

    @property
    def flags(self) -> list[str]:
        values = [("id-column", self.id_column), ("first-row", self.first_row)]
        values += [("name-column", name) for name in self.columns.names]
        return [f"--{flag}={value}" for flag, value in values if value] + [
            "--keep-dropped"
        ] * self.keep_dropped


@dataclass(frozen=True)
class Upload:
    """A file that is a table. If it has a `fault`, other choices may still make it a roster."""

    path: Path
    # The uploaded file's name. It is only displayed, and never used as a path.
    name: str
    preview: Preview
    choices: Choices
    students: tuple[Student, ...] = ()
    dropped: int = 0
    notices: tuple[str, ...] = ()
    fault: str = ""
    sections: Mapping[str, str] = field(default_factory=dict)

    @property
    def layout(self) -> str:
        return _layout(self.preview)

    @property
    def fingerprint(self) -> str:
        """Changes with the file or with the way in which it is read."""
        return hashed(self.path.name, *self.choices.flags)

    def files(self) -> dict[str, bytes]:
        """Return the files that a build's workspace needs, or refuse a roster that has a fault."""
        if self.fault:
            raise InputError(self.fault)
        return {
            ROSTER: self.path.read_bytes(),
            ROSTER_CHOICES: json.dumps(asdict(self.choices)).encode(),
        }


def roster_in(form: Form, site: Site, course: Course, workspace: Path | None = None) -> Upload | None:
    """Return the roster sent with this form, or else the one kept from an earlier post or in `workspace`."""
    folder = course.folder(site) / "uploads"
    _delete_expired(folder)
    file, pasted = form.file("roster"), form.text("pasted")
    if file and pasted.strip():
        raise InputError("Either choose a file or paste the class, but not both.")
    if form.line("action") == "course-roster":
        content = _roster_file(site, course)
        path, name = folder / sha256(content).hexdigest(), "the course’s roster"
        write_atomically(path, content)
    elif file or pasted.strip():
        content = file.file.read() if file else pasted.encode(errors="replace")
        path, name = folder / sha256(content).hexdigest(), (file and file.filename) or "the pasted list"
        write_atomically(path, content)
    elif re.fullmatch("[0-9a-f]{64}", form.line("kept")):
        path, name = folder / form.line("kept"), form.line("kept_name")
        if not path.exists():
            raise InputError("The roster was uploaded too long ago. Choose it again.")
    elif workspace and "layout" in form:
        return _read(workspace / ROSTER, ROSTER, form)
    else:
        return None
    try:
        return _read(path, name[:MAX_NAME], form)
    except InputError:
        path.unlink(missing_ok=True)
        raise


def roster_of(workspace: Path) -> Upload | None:
    """Return the roster that an exam was last built from."""
    choices = Choices()
    with suppress(OSError, ValueError, TypeError):
        choices = Choices(**json.loads((workspace / ROSTER_CHOICES).read_bytes()))
    with suppress(InputError):
        return _checked(Upload(workspace / ROSTER, ROSTER, preview_roster(workspace / ROSTER), choices))
    return None


def without_flags(message: str) -> str:
    """Remove the advice that is meant for the command line."""
    return message.partition("\n")[0].replace(KEEP_ADVICE, "").replace(COLUMN_ADVICE, "")


def _roster_file(site: Site, course: Course) -> bytes:
    with site.database.reading() as connection:
        rows = [
            (it.student_id, it.name, it.email) for it in students.roster(connection, course.id) if it.active
        ]
    if not rows:
        raise InputError("This course has no students yet. Upload a roster, or paste the class.")
    return excel_csv_bytes([("student_id", "name", "email"), *rows])


def _layout(preview: Preview) -> str:
    return hashed(*preview.headings)


def _read(path: Path, name: str, form: Form) -> Upload:
    try:
        preview = preview_roster(path)
    except InputError as error:
        raise InputError(str(error).replace(str(path), name)) from None
    choices = Choices(keep_dropped="keep_dropped" in form)
    # The columns carry over to a newer copy of the list, so that its students keep their ids.
    if form.line("layout") == _layout(preview):
        letters = (form.line(name) for name in ("id_column", "name_column", "last_name_column"))
        id_column, first, last = (text if _COLUMN.fullmatch(text) else "" for text in letters)
        first_row = form.count("first_row", "The first student's row", 1, MAX_ROWS)
        choices = Choices(id_column, first, last, first_row, choices.keep_dropped)
    return _checked(Upload(path, name, preview, choices))


def _checked(upload: Upload) -> Upload:
    def shown(message: str) -> str:
        return without_flags(message.replace(str(upload.path), upload.name))

    try:
        roster = read_roster(upload.path, upload.choices.columns, keep_dropped=upload.choices.keep_dropped)
    except InputError as error:
        return replace(upload, fault=shown(str(error)))
    notices = tuple(map(shown, roster.notices))
    return replace(
        upload,
        students=roster.students,
        dropped=len(roster.dropped),
        notices=notices,
        sections=roster.sections,
    )


def _delete_expired(folder: Path) -> None:
    for path in folder.glob("*"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - KEPT_SECONDS:
                path.unlink()
