"""A wheel of the probgen that is running, made from its installed files with no build tools."""

import csv
import io
import tomllib
from base64 import urlsafe_b64encode
from hashlib import sha256
from importlib import metadata, resources
from pathlib import Path
from typing import NamedTuple

from probgen.lms.packing import zipped

_PACKAGES = ("graders", "probgen", "probgen.templates")
_WHEEL = b"Wheel-Version: 1.0\nGenerator: probgen\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_ENTRY_POINTS = b"[console_scripts]\nprobgen = probgen.cli:main\n"


class _Project(NamedTuple):
    version: str
    python: str
    requirements: list[str]


def make_wheel() -> tuple[str, bytes]:
    """Its file name, and its content."""
    project = _project()
    name = f"probgen-{project.version}"
    lines = [
        *("Metadata-Version: 2.1", "Name: probgen", f"Version: {project.version}"),
        f"Requires-Python: {project.python}",
        *(f"Requires-Dist: {requirement}" for requirement in project.requirements),
    ]
    members = dict(sorted(member for package in _PACKAGES for member in _files_of(package).items()))
    members[f"{name}.dist-info/METADATA"] = "".join(f"{line}\n" for line in lines).encode()
    members[f"{name}.dist-info/WHEEL"] = _WHEEL
    members[f"{name}.dist-info/entry_points.txt"] = _ENTRY_POINTS
    record = f"{name}.dist-info/RECORD"
    members[record] = _record(members, record)
    return f"{name}-py3-none-any.whl", zipped(members)


def _project() -> _Project:
    """An editable install's metadata dates from when it was installed, so its source is asked instead."""
    source = _folder("probgen").parent / "pyproject.toml"
    table = tomllib.loads(source.read_text(encoding="utf-8")).get("project", {}) if source.is_file() else {}
    if table.get("name") == "probgen":
        return _Project(table["version"], table["requires-python"], table["dependencies"])
    installed = metadata.distribution("probgen")
    needed = [requirement for requirement in installed.requires or () if "extra ==" not in requirement]
    return _Project(installed.version, installed.metadata["Requires-Python"], needed)


def _folder(package: str) -> Path:
    return Path(str(resources.files(package)))


def _files_of(package: str) -> dict[str, bytes]:
    folder = _folder(package)
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {
        f"{package.replace('.', '/')}/{path.as_posix()}": (folder / path).read_bytes()
        for path in paths
        if not any(name.startswith(".") or name == "__pycache__" for name in path.parts)
    }


def _record(members: dict[str, bytes], own_name: str) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    for name, content in members.items():
        digest = urlsafe_b64encode(sha256(content).digest()).decode().rstrip("=")
        writer.writerow((name, f"sha256={digest}", len(content)))
    writer.writerow((own_name, "", ""))
    return output.getvalue().encode()
