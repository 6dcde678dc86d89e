"""Pastes real handwriting into built papers, distorts the pages, and runs `probgen scan` and `grade`.

    python -m benchmarks.scanned_exam FOLDER [--writers tuning|held-out] [--students 60]

docs/scanning.md describes the method and the files that FOLDER must hold.
"""

import csv
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from random import Random
from typing import NamedTuple

import click
import cv2
import numpy as np
import psutil

from benchmarks.scanned_pages import DISTORTIONS, encoded
from benchmarks.writers import Writers, composed
from probgen.classfiles.writing import csv_bytes
from probgen.exams.scanning.samples import PIXELS_PER_MM, filled_pages
from probgen.scans.files import Grey

# The share of a class's answers that stand in each relation to their key. An unrelated answer is a whole
# number as one person wrote it, and the others are composed from single symbols.
MIX = {
    "right": 0.6, "blank": 0.05, "2 to 5% out": 0.07, "one digit out": 0.07, "wrong sign": 0.04,
    "point misplaced": 0.04, "unrelated": 0.13,
}  # fmt: skip


class Sitting(NamedTuple):
    # By file: the student, the page and the distortion.
    pages: dict[str, tuple[str, str, str]]
    # By student and part.
    relations: dict[tuple[str, str], str]


def answer(key: float, relation: str, random: Random) -> str:
    factors = {
        "2 to 5% out": 1 + random.choice([-1, 1]) * random.uniform(0.02, 0.05),
        "wrong sign": -1,
        "point misplaced": random.choice([0.1, 10]),
    }
    text = f"{float(f'{key * factors.get(relation, 1):.{random.choice([3, 3, 4])}g}'):.10g}"
    if relation == "one digit out":
        at = random.choice([at for at, character in enumerate(text) if character.isdigit()])
        return text[:at] + random.choice("123456789".replace(text[at], "")) + text[at + 1 :]
    return "" if relation == "blank" else text


def pen(pictures: dict[str, Grey], text: str, _height: int, random: Random) -> Grey:
    zoom = random.uniform(8, 11.5) * PIXELS_PER_MM / len(pictures[text])
    sized = cv2.resize(pictures[text], None, fx=zoom, fy=zoom)
    # From pale pencil to black pen.
    return np.asarray(255 - (255 - sized) * random.uniform(0.6, 1), np.uint8)


def probgen(*words: object) -> float:
    """Run the command, and return the peak memory of its largest process in MB."""
    command = [sys.executable, "-m", "probgen", *map(str, words)]
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, *(it.memory_info().rss for it in [process, *process.children()]))
            time.sleep(0.1)
    if process.returncode:
        raise click.ClickException(f"probgen {words[0]} failed.")
    return peak / 1e6


def rows_of(path: Path) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from csv.DictReader(file)


def sit(out: Path, writers: Writers, stack: Path) -> Sitting:
    """Write the pages and the typed truth."""
    random, sitting = Random(1), Sitting({}, {})
    written: defaultdict[str, dict[str, str]] = defaultdict(dict)
    stack.mkdir()
    for who, rows in groupby(rows_of(out / "key.csv"), lambda row: row["student_id"]):
        hand, pictures = random.choice(writers.hands), {}
        for row in rows:
            text, relation = row["value"], random.choices(list(MIX), list(MIX.values()))[0]
            if text.isalpha():
                relation = "ticked"
            elif relation == "unrelated":
                picture, text = random.choice(writers.numbers)
                pictures[text] = picture
            elif text := answer(float(text), relation, random):
                pictures[text] = composed(hand, text, random)
            written[who][row["part"]], sitting.relations[who, row["part"]] = text, relation
        for number, page in enumerate(
            filled_pages(out, who, written[who], random, partial(pen, pictures)), 1
        ):
            distortion = random.choice(list(DISTORTIONS))
            suffix, content = encoded(DISTORTIONS[distortion](page, random))
            name = f"{random.getrandbits(48):012x}{suffix}"
            (stack / name).write_bytes(content)
            sitting.pages[name] = who, str(number), distortion
    columns = sorted({column for answers in written.values() for column in answers})
    truth = ([who, *(answers.get(column, "") for column in columns)] for who, answers in written.items())
    (out.parent / "truth.csv").write_bytes(csv_bytes([["student_id", *columns], *truth]))
    return sitting


def compare(out: Path, typed: Path, sitting: Sitting) -> None:
    placed = [
        [it["student_id"], it["page"]] == [*sitting.pages[it["file"]][:2]]
        for it in rows_of(out / "scans.csv")
    ]
    click.echo(f"Pages placed rightly: {sum(placed)} of {len(sitting.pages)}")
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    distortions = {(who, page): distortion for who, page, distortion in sitting.pages.values()}
    on_page = {(row["student_id"], row["part"]): row["page"] for row in rows_of(out / "boxes.csv")}
    for row, truth in zip(rows_of(out / "marks.csv"), rows_of(typed / "marks.csv"), strict=True):
        box = row["student_id"], row["part"]
        is_settled = row["verdict"] not in ("review", "unreadable")
        differs = is_settled and row["points"] != truth["points"]
        made_right = differs and row["verdict"] == "right"
        for name in (distortions[box[0], on_page[box]], sitting.relations[box], "all"):
            counts[name].update(boxes=1, settled=int(is_settled), differs=int(differs), right=int(made_right))
    click.echo("| boxes | count | settled | of those, marked differently | of those, marked right |")
    click.echo("| --- " * 5 + "|")
    for name in filter(counts.__contains__, (*DISTORTIONS, *MIX, "ticked", "all")):
        it = counts[name]
        settled = it["settled"] / it["boxes"]
        click.echo(f"| {name} | {it['boxes']} | {settled:.1%} | {it['differs']} | {it['right']} |")


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--writers", type=click.Choice(["tuning", "held-out"]), default="tuning")
@click.option("--students", type=click.IntRange(min=1), default=60)
@click.option("--keep", type=click.Path(path_type=Path), help="A new folder in which to leave the files.")
def main(folder: Path, writers: str, students: int, keep: Path | None) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        work = keep or Path(temporary)
        work.mkdir(exist_ok=True)
        out, typed, roster = work / "out", work / "typed", work / "roster.csv"
        roster.write_bytes(
            csv_bytes([["student_id", "name"], *([str(1000 + n), "Sample"] for n in range(students))])
        )
        exam = files("probgen.templates") / "demo" / "exam.toml"
        probgen("build", exam, "--roster", roster, "--out", out, "--no-solutions")
        shutil.copytree(out, typed)
        sitting = sit(out, Writers(folder, writers), work / "stack")
        start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
        peak = probgen("scan", out, work / "stack")
        seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        probgen("grade", out, "--no-feedback")
        probgen("grade", typed, work / "truth.csv", "--no-feedback")
        compare(out, typed, sitting)
    used = (sum(after[:2]) - sum(before[:2])) / len(sitting.pages)
    click.echo(f"{len(sitting.pages) / seconds:.1f} pages a second; {used:.2f} s of processor time a page")
    click.echo(f"Peak memory of the largest process: {peak:.0f} MB")


if __name__ == "__main__":
    main()
