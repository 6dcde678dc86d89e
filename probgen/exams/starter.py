"""The files that a new exam starts from."""

import json
import random
import secrets
from collections import deque
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from probgen.common.errors import InputError, suggestion
from probgen.common.files import write_atomically
from probgen.documents.layouts import Engine, built_in_layout
from probgen.exams.settings import MAX_PROBLEMS
from probgen.problems import LEVELS
from probgen.problems.catalogue import Entry, entries, selected

EXAM_FILE = "exam.toml"
ROSTER_FILE = "roster.csv"


def write_starter(folder: Path, layout: Engine | None = None, problems: Sequence[Entry] = ()) -> list[Path]:
    """Returns the files written. An exam that has been started can only be given a layout."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder for the exam.")
    original = built_in_layout(layout) if layout else None
    if problems and (folder / EXAM_FILE).exists():
        raise InputError(f"{folder / EXAM_FILE}: already exists, and is left as it is. Name another folder.")
    contents = {} if (folder / EXAM_FILE).exists() else _exam_and_roster(original, problems)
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


def draft_problems(topics: Sequence[str], minutes: int) -> list[Entry]:
    """Problems that fill about this long, taking the topics in turn, and ordered from easy to hard."""
    pools = [selected(None, None, (), None, topic.replace("-", " ")) for topic in topics or [""]]
    for topic, pool in zip(topics, pools, strict=False):
        if not pool:
            known = sorted({name for entry in entries() for name in entry.topics})
            raise InputError(f"--topic: no template matches '{topic}'. {suggestion(topic, known)}")
    chosen: list[Entry] = []

    def rank(entry: Entry) -> tuple[int, float]:
        """Prefers a family that the exam does not have yet."""
        family = entry.id.partition("/")[0]
        return sum(other.id.startswith(f"{family}/") for other in chosen), random.random()

    queue = deque(pools)
    while queue and len(chosen) < MAX_PROBLEMS:
        pool, left = queue.popleft(), minutes - sum(entry.minutes for entry in chosen)
        # Time is kept for the shortest problem of each topic that has none yet.
        waiting = list(queue)[: max(0, len(pools) - len(chosen) - 1)]
        room = left - sum(min(entry.minutes for entry in other) for other in waiting)
        if fitting := [entry for entry in pool if entry not in chosen and entry.minutes <= room]:
            chosen.append(min(fitting, key=rank))
            queue.append(pool)
        elif not set(pool) & set(chosen):
            least = sum(min(entry.minutes for entry in each) for each in pools)
            raise InputError(f"--minutes: one problem on each topic takes at least {least} minutes.")
    return sorted(chosen, key=lambda entry: (LEVELS.index(entry.level), entry.minutes))


def _exam_and_roster(layout: Path | None, problems: Sequence[Entry]) -> dict[str, str]:
    starter = files("probgen.templates") / "starter"
    exam, roster = ((starter / name).read_text(encoding="utf-8") for name in (EXAM_FILE, ROSTER_FILE))
    if problems:
        total = sum(entry.minutes for entry in problems)
        exam = (
            exam.partition("# `probgen list` names")[0]
            + f"# These take about {total} minutes, and each is worth a point a minute.\n"
        )
        for entry in problems:
            about = " ".join(f"{entry.title}: {entry.level}.".split())
            name = json.dumps(entry.id, ensure_ascii=False)
            exam += f"\n[[problem]]\n# {about}\ntemplate = {name}\npoints = {entry.minutes}\n"
    if layout:
        exam = exam.replace('# layout = "paper.typ.j2"', f'layout = "{layout.name}"  ')
    return {EXAM_FILE: exam.replace("SEED", secrets.token_hex(16)), ROSTER_FILE: roster}


def _quoted(path: Path) -> str:
    """Double quotes mean the same to every usual shell."""
    return f'"{path}"' if set(str(path)) & set(" '&();") else str(path)
