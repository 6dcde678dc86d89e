"""Keeping a layout from reading files outside its own folder."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from functools import cache, lru_cache
from multiprocessing.util import Finalize
from pathlib import Path

from probgen.common.errors import InputError
from probgen.documents import fonts

# What TeX Live's file library prints for each file that it opens, when KPATHSEA_DEBUG is 4.
_OPENED = re.compile(r"kdebug:fopen\((.+), r[b+]*\) => (?!0x0\s*$|\(nil\)|0+\s*$)", re.MULTILINE)
_RECORDED = re.compile(r"^INPUT (.+?)\r?$", re.MULTILINE)


@lru_cache(maxsize=8)
def without_outward_links(folder: Path) -> Path:
    """Return `folder`, or a temporary mirror of it if a link in it leads outside.

    Both engines check only the names of files, so they would follow such a link.
    """
    links = {path: Path(os.path.realpath(path)) for path in _links(folder)}
    outward = [path for path, target in links.items() if not target.is_relative_to(folder)]
    if not outward:
        return folder
    mirror = Path(tempfile.mkdtemp(prefix="probgen-layout-"))
    # Unlike atexit, this also runs in a worker process.
    Finalize(None, shutil.rmtree, (mirror, True), exitpriority=0)
    holders = {parent for path in links for parent in path.parents if parent.is_relative_to(folder)}
    try:
        for holder in sorted(holders):
            (mirror / holder.relative_to(folder)).mkdir(exist_ok=True)
            for path in set(holder.iterdir()) - holders - set(outward):
                target = mirror / links[path].relative_to(folder) if path in links else path
                (mirror / path.relative_to(folder)).symlink_to(target, path.is_dir())
    except OSError:
        raise InputError(
            f"{outward[0]}: is a link that leads outside the layout's folder. Remove it, or move the "
            "layout to a folder of its own."
        ) from None
    return mirror


def _links(folder: Path) -> list[Path]:
    """Find symbolic links and, on Windows, junctions."""
    found, waiting = [], [folder]
    while waiting:
        try:
            with os.scandir(waiting.pop()) as entries:
                for entry in entries:
                    path = Path(entry.path)
                    if entry.is_symlink() or (os.name == "nt" and entry.is_dir() and path.resolve() != path):
                        found.append(path)
                    elif entry.is_dir():
                        waiting.append(path)
        except OSError:
            continue
    return found


@cache
def tex_installation(executable: str) -> tuple[Path, ...]:
    """Return the folders and files that belong to TeX itself."""
    program = Path(executable)
    found = [each for each in program.resolve().parents if each.name.casefold().startswith("miktex")]
    if found:
        homes = filter(None, map(os.environ.get, ("APPDATA", "LOCALAPPDATA", "PROGRAMDATA")))
        found += [Path(home, "MiKTeX") for home in homes]
    if kpsewhich := shutil.which("kpsewhich", path=program.parent) or shutil.which("kpsewhich"):
        for question in (["-expand-braces=$TEXMF"], ["-all", "texmf.cnf"]):
            answer = subprocess.run([kpsewhich, *question], capture_output=True, check=False).stdout
            names = re.split(f"[\r\n{os.pathsep}]", os.fsdecode(answer))
            found += [path for name in names if (path := Path(name.removeprefix("!!"))).is_absolute()]
    return tuple(found)


def font_folders() -> list[Path]:
    folders = {Path(font.path).parent for font in fonts.system_fonts().fonts() if font.path}
    return sorted(folder for folder in folders if not folders & set(folder.parents))


def refuse_outside_reads(record: str, trace: str, allowed: Iterable[Path]) -> None:
    """Refuse a run of TeX that opened a file outside the `allowed` folders.

    TeX's own restriction, openin_any, does not cover every command, and some distributions ignore it. So this
    checks what was opened: `record` is the file that -recorder writes, and `trace` is the standard error.
    """
    roots = [Path(os.path.normpath(root)) for root in allowed]
    for name in {*_RECORDED.findall(record), *_OPENED.findall(trace)}:
        path = Path(os.path.normpath(name))
        is_local = not path.anchor and ".." not in path.parts
        if not (is_local or any(map(path.is_relative_to, roots))):
            raise InputError(
                f"reads {name}, which is outside the layout's folder. Copy that file into the folder."
            )
