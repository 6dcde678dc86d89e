"""The files that a new exam starts from."""

import secrets
from importlib.resources import files
from pathlib import Path

from probgen.common.errors import InputError
from probgen.common.files import write_atomically
from probgen.documents.layouts import Engine, built_in_layout

EXAM_FILE = "exam.toml"
ROSTER_FILE = "roster.csv"


def write_starter(folder: Path, layout: Engine | None = None) -> list[Path]:
    """Returns the files written. An exam that has been started can only be given a layout."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder for the exam.")
    original = built_in_layout(layout) if layout else None
    contents = {} if (folder / EXAM_FILE).exists() else _exam_and_roster(original)
    if original:
        contents[original.name] = original.read_text(encoding="utf-8")
    missing = {folder / name: text for name, text in contents.items() if not (folder / name).exists()}
    if not missing:
        raise InputError(f"{folder / EXAM_FILE}: already exists, and is left as it is. Name another folder.")
    for path, text in missing.items():
        write_atomically(path, text)
    return list(missing)


def next_steps(folder: Path, written: list[Path]) -> str:
    if folder / EXAM_FILE not in written:
        line = f'layout = "{written[0].name}"'
        return f"Wrote {written[0]}. To use it, put this near the top of {EXAM_FILE}:\n  {line}"
    exam, roster, out = (_quoted(folder / name) for name in (EXAM_FILE, ROSTER_FILE, "out"))
    return (
        f"Wrote {', '.join(map(str, written))}.\n"
        "Edit the exam, put your own class in the roster, then:\n"
        f"  probgen build {exam} --roster {roster} --out {out}"
    )


def _exam_and_roster(layout: Path | None) -> dict[str, str]:
    starter = files("probgen.templates") / "starter"
    exam, roster = ((starter / name).read_text(encoding="utf-8") for name in (EXAM_FILE, ROSTER_FILE))
    if layout:
        exam = exam.replace('# layout = "paper.typ.j2"', f'layout = "{layout.name}"  ')
    return {EXAM_FILE: exam.replace("SEED", secrets.token_hex(16)), ROSTER_FILE: roster}


def _quoted(path: Path) -> str:
    """Double quotes mean the same to every usual shell."""
    return f'"{path}"' if set(str(path)) & set(" '&();") else str(path)
