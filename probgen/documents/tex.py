"""Running TeX on a finished source, in a folder of its own."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from probgen.errors import InputError

# LuaLaTeX's first run on a machine indexes every font.
MAX_SECONDS = 300
MAX_RUNS = 3

_SETTINGS = {"openout_any": "p", "SOURCE_DATE_EPOCH": "0", "max_print_line": "1000"}


def run_tex(program: str, source: str, inputs: Path | None = None) -> bytes:
    """`inputs` is one more folder in which to look for files."""
    if not (executable := shutil.which(program)):
        raise InputError(
            f"{program} is not installed. Install TeX, or use the typst engine: it needs no TeX."
        )
    environment = {**os.environ, **_SETTINGS}
    if program == "pdflatex":
        # LuaLaTeX's font loader cannot work under this rule.
        environment["openin_any"] = "p"
    if inputs:
        environment["TEXINPUTS"] = os.pathsep.join([".", str(inputs), os.environ.get("TEXINPUTS", "")])
    with tempfile.TemporaryDirectory(prefix="probgen-") as name:
        folder = Path(name)
        (folder / "paper.tex").write_bytes(source.encode())
        for _ in range(MAX_RUNS):
            if "Rerun to get" not in _run_once(executable, folder, environment):
                break
        if not (folder / "paper.pdf").exists():
            raise InputError(f"{program} wrote no pages.")
        return (folder / "paper.pdf").read_bytes()


def _run_once(executable: str, folder: Path, environment: dict[str, str]) -> str:
    command = [executable, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    program = Path(executable).stem
    try:
        run = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=MAX_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{program} did not finish a paper in {MAX_SECONDS} seconds.") from None
    log = run.stdout.decode(errors="replace")
    if run.returncode:
        cause = re.search(r"^! (.+?)\s*$", log, re.MULTILINE)
        place = re.search(r"^l\.\d+ (.+?)\s*$", log, re.MULTILINE)
        said = cause[1].rstrip(".") if cause else f"it stopped with status {run.returncode}"
        raise InputError(f"{program} cannot typeset the page: {said}{f', at: {place[1]}' if place else '.'}")
    return log
