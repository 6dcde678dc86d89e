"""Rosters that have been uploaded. A browser cannot refill a file field, so they are kept for a while."""

import re
import time
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from probgen.classfiles.rosters import read_roster
from probgen.common.errors import InputError
from probgen.common.files import write_whole
from probgen.web.forms import Form
from probgen.web.site import Site

KEPT_SECONDS = 24 * 3600
MAX_NAME = 100


@dataclass(frozen=True)
class Upload:
    path: Path
    # As the instructor knows it. It is shown, and never used as a path.
    name: str
    students: int
    notices: tuple[str, ...]


def roster_in(form: Form, site: Site) -> Upload | None:
    """The file that the form brings, or else the one that it brought before."""
    folder = site.data / "uploads"
    _sweep(folder)
    if file := form.file("roster"):
        content = file.file.read()
        path, name = folder / sha256(content).hexdigest(), file.filename or ""
        write_whole(path, content)
    elif re.fullmatch("[0-9a-f]{64}", form.line("kept")):
        path, name = folder / form.line("kept"), form.line("kept_name")
        if not path.exists():
            raise InputError("The roster was uploaded too long ago. Choose it again.")
    else:
        return None
    return _read(path, name[:MAX_NAME])


def _read(path: Path, name: str) -> Upload:
    try:
        roster = read_roster(path)
    except InputError as error:
        path.unlink(missing_ok=True)
        raise InputError(str(error).replace(str(path), name)) from None
    notices = tuple(notice.replace(str(path), name) for notice in roster.notices)
    return Upload(path, name, len(roster.students), notices)


def _sweep(folder: Path) -> None:
    for path in folder.glob("*"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - KEPT_SECONDS:
                path.unlink()
