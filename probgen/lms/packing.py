"""Files for other systems, which come out the same byte for byte whenever they are made."""

import io
import re
import zipfile
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined, Template

# In every export, so that one can be told from a file that must not be replaced.
SIGNATURE = "Exported by probgen"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PACKED_ALREADY = (".png", ".gz", ".whl")
_UNIX = 3


class Export(NamedTuple):
    content: bytes
    summary: str
    notices: list[str]


def zipped(members: Mapping[str, bytes]) -> bytes:
    """A member that starts with `#!` is executable."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.comment = SIGNATURE.encode()
        for name, content in members.items():
            member = zipfile.ZipInfo(name)
            member.create_system = _UNIX
            member.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            method = zipfile.ZIP_STORED if name.endswith(_PACKED_ALREADY) else zipfile.ZIP_DEFLATED
            archive.writestr(member, content, method)
    return output.getvalue()


def shipped_text(name: str) -> str:
    """A file of templates/lms, with Unix line ends however it was checked out."""
    return (files("probgen.templates") / "lms" / name).read_text(encoding="utf-8")


def write_xml(layout: str, **variables: object) -> bytes:
    """Everything that the layout prints is text to XML, HTML included."""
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
    return environment.from_string(shipped_text(name))
