"""Helpers that the exports share. The same input always gives the same bytes."""

import io
import re
import zipfile
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined, Template

from probgen.common.errors import InputError
from probgen.exams.build.outputs import BLANK_FILE, KEY_FILE, PRINT_FILE
from probgen.exams.grading import outputs as grading
from probgen.exams.grading.results import round_points
from probgen.exams.grading.store import STORE
from probgen.exams.record import RECORD

# Written into every export, to show that the file may be overwritten by a later export.
SIGNATURE = "Exported by probgen"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COMPRESSED = (".png", ".gz", ".whl")
_UNIX = 3

_EXAM_FILES = (KEY_FILE, BLANK_FILE, PRINT_FILE, *grading.NAMES, RECORD, STORE)


class Export(NamedTuple):
    content: bytes
    summary: str
    notices: list[str]


def zipped(members: Mapping[str, bytes]) -> bytes:
    """Make a zip archive with fixed timestamps. A member that starts with `#!` is marked executable."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.comment = SIGNATURE.encode()
        for name, content in members.items():
            member = zipfile.ZipInfo(name)
            member.create_system = _UNIX
            member.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            method = zipfile.ZIP_STORED if name.endswith(_COMPRESSED) else zipfile.ZIP_DEFLATED
            archive.writestr(member, content, method)
    return output.getvalue()


def template_text(name: str) -> str:
    """Read a file from templates/lms, with Unix line endings on every system."""
    return (files("probgen.templates") / "lms" / name).read_text(encoding="utf-8")


def write_xml(layout: str, **variables: object) -> bytes:
    """Render an XML template. Every value is escaped, including HTML."""
    return _layout(layout).render(variables, signature=SIGNATURE).encode()


def counted(count: float, noun: str) -> str:
    return f"{count:,g} {noun}{'' if count == 1 else 's'}"


@cache
def _layout(name: str) -> Template:
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: _NOT_IN_XML.sub(" ", str(value)),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.from_string(template_text(name))


def protect_exam_files(out: Path, folder: Path) -> None:
    """Refuse to write over one of the exam's own files. Case is ignored, as on Windows and macOS."""
    target = Path(str(out.resolve()).casefold())
    if any(target.is_relative_to(str((folder / name).resolve()).casefold()) for name in _EXAM_FILES):
        raise InputError(f"{out}: is one of the exam's own files. Give --out another name.")


def scaled(points: float, own_maximum: float, maximum: float) -> float:
    """Scale points up to `maximum` if the student's own paper was worth less than that."""
    return round_points(points * maximum / own_maximum) if 0 < own_maximum < maximum else points
