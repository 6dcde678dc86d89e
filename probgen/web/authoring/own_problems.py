"""The folder that holds a course's templates and pictures.

A template can read only a picture in its own folder, and every name here is made by the site. So a template
reaches nothing outside its course.
"""

import json
import re
import unicodedata
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Self

from probgen.common.errors import InputError
from probgen.common.files import MAX_DATA_FILE_BYTES, read_data_file, write_atomically
from probgen.exams.output_files import file_names
from probgen.exams.record import digest_of
from probgen.graphics.svg import to_svg
from probgen.problems import catalogue
from probgen.problems.catalogue import Entry
from probgen.problems.format.error_lines import line_of
from probgen.problems.format.loading import picture_bytes
from probgen.web.authoring import trials
from probgen.web.authoring.trials import Busy, Preview, isolated
from probgen.web.courses.courses import Course
from probgen.web.site import Site

# The first half of each id, and the name of the folder in the course's folder and in an exam's workspace.
FAMILY = "this-course"
CHAPTER = "Your own problems"
PICTURE_KINDS = (".png", ".jpg", ".jpeg", ".svg", ".pdf")
MAX_FILES = 500
_NAME_LENGTH = 50


@dataclass(frozen=True)
class Check:
    """What the last check of a template found. `digest` is that of the text which was checked."""

    digest: str = ""
    error: str = "It has not been checked. Save it again."
    line: int | None = None
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class OwnProblem:
    path: Path

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def id(self) -> str:
        return f"{FAMILY}/{self.name}"

    @property
    def text(self) -> str:
        return self.path.read_bytes().decode(errors="replace")

    @property
    def digest(self) -> str:
        return digest_of(self.text)

    @property
    def entry(self) -> Entry:
        return catalogue.entry_of_file(self.id, self.path, CHAPTER)

    @property
    def check(self) -> Check:
        with suppress(OSError, ValueError, TypeError):
            if (check := Check(**json.loads(self._check_file.read_bytes()))).digest == self.digest:
                return check
        return Check()

    @property
    def figure(self) -> bytes:
        return self._figure_file.read_bytes()

    @property
    def picture(self) -> str:
        with suppress(InputError, LookupError, TypeError):
            return str(read_data_file(self.path)["picture"]["file"])
        return ""

    def save(self, text: str) -> None:
        """Text with errors is saved too, so that no work is lost."""
        content = text.replace("\r\n", "\n").encode(errors="replace")
        if len(content) > MAX_DATA_FILE_BYTES:
            raise InputError(f"A template may have at most {MAX_DATA_FILE_BYTES / 1e6:g} MB.")
        write_atomically(self.path, content, durable=True)

    def run_check(self, variant: int = 1, units: str = "") -> Preview | None:
        text, shown = self.text, None
        try:
            shown = self.preview(variant, units, check=True)
            write_atomically(self._figure_file, to_svg(shown.problem.figure))
            check = Check(digest_of(text), "", None, list(shown.warnings))
        except Busy:
            raise
        except InputError as error:
            check = Check(digest_of(text), str(error), line_of(str(error), text))
        write_atomically(self._check_file, json.dumps(asdict(check)))
        return shown

    def preview(self, variant: int, units: str, check: bool = False) -> Preview:
        try:
            return isolated(trials.preview, self.path.absolute(), variant, units, check)
        except InputError as error:
            error.args = (_for_the_site(str(error).replace(f"{self.path.absolute()}: ", "")),)
            raise

    def files(self) -> dict[str, bytes]:
        """What an exam needs. It keeps these copies, so later edits cannot change its papers."""
        files = {f"{FAMILY}/{self.path.name}": self.path.read_bytes()}
        if picture := self.picture:
            if picture not in OwnProblems(self.path.parent).pictures():
                raise InputError(f"{self.entry.title}: the course has no picture named '{picture}'.")
            files[f"{FAMILY}/{picture}"] = picture_bytes(self.path, picture)
        return files

    def delete(self) -> None:
        for path in (self.path, self._check_file, self._figure_file):
            path.unlink(missing_ok=True)

    @property
    def _check_file(self) -> Path:
        return self.path.parent / "checks" / f"{self.name}.json"

    @property
    def _figure_file(self) -> Path:
        return self._check_file.with_suffix(".svg")


@dataclass(frozen=True)
class OwnProblems:
    folder: Path

    @classmethod
    def of(cls, site: Site, course: Course) -> Self:
        return cls(course.folder(site) / FAMILY)

    def all(self) -> dict[str, OwnProblem]:
        return {path.stem: OwnProblem(path) for path in sorted(self.folder.glob("*.toml"))}

    def ready(self) -> dict[str, OwnProblem]:
        """Those that passed their check, by id. Only these can be set."""
        return {problem.id: problem for problem in self.all().values() if not problem.check.error}

    def entries(self) -> list[Entry]:
        """Everything that the course can set: its own problems, and then the catalogue."""
        return [*(problem.entry for problem in self.ready().values()), *catalogue.entries()]

    def add(self, title: str, text: str) -> OwnProblem:
        self._check_room()
        stem, taken = _plain_name(title) or "problem", self.all()
        names = (f"{stem}-{number}" if number > 1 else stem for number in range(1, MAX_FILES + 2))
        problem = OwnProblem(self.folder / f"{next(name for name in names if name not in taken)}.toml")
        problem.save(text)
        return problem

    def pictures(self) -> list[str]:
        return sorted(path.name for path in self.folder.glob("*") if path.suffix in PICTURE_KINDS)

    def add_picture(self, given_name: str, content: bytes) -> str:
        """A picture takes the place of one with the same name. Return its name."""
        given = PureWindowsPath(given_name)
        if given.suffix.lower() not in PICTURE_KINDS:
            raise InputError("A picture must be a PNG, JPEG, SVG or PDF file.")
        self._check_room()
        name = f"{_plain_name(given.stem) or 'picture'}{given.suffix.lower()}"
        try:
            picture = isolated(trials.picture, content)
        except Busy:
            raise
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        write_atomically(self.folder / name, content, durable=True)
        write_atomically(self.pixels_of(name), picture)
        return name

    def pixels_of(self, name: str) -> Path:
        """The picture as it is printed. Only this is ever served, because an SVG file may hold a script."""
        return self.folder / "checks" / f"{name}.pixels"

    def users_of(self, picture: str) -> list[OwnProblem]:
        return [problem for problem in self.all().values() if problem.picture == picture]

    def delete_picture(self, name: str) -> None:
        if users := self.users_of(name):
            raise InputError(
                f"{name} is used by “{users[0].entry.title}”. Take it out of that problem first."
            )
        for path in (self.folder / name, self.pixels_of(name)):
            path.unlink(missing_ok=True)

    def _check_room(self) -> None:
        if len(self.all()) + len(self.pictures()) >= MAX_FILES:
            raise InputError(f"A course may have {MAX_FILES} problems and pictures. Delete some first.")


def _plain_name(text: str) -> str:
    """Lower-case letters, digits and hyphens, which are safe in an address and on every system."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    name = "-".join(re.findall("[a-z0-9]+", letters))[:_NAME_LENGTH].rstrip("-")
    return name and file_names([name])[name]


def _for_the_site(message: str) -> str:
    """Reword the advice that is meant for the command line."""
    message = re.sub(r"\(In the variant of `probgen show` with --seed (\d+).*", r"(In variant \1.)", message)
    message = message.replace("Put the picture beside the template.", "Upload it under Pictures.")
    return message.replace("Start from `probgen copy`.", "Start from a copy of a built-in problem.")
