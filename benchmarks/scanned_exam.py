"""Pastes real handwriting into built papers, distorts the pages, and runs `probgen scan` and `grade`.

    python -m benchmarks.scanned_exam FOLDER [--writers tuning|held-out] [--students 60]

docs/scanning-accuracy.md describes the method and the files that FOLDER must hold.
"""

import csv
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib.resources import files
from pathlib import Path
from random import Random

import click
import cv2
import numpy as np
import psutil

from benchmarks.scanned_pages import DISTORTIONS, encoded
from probgen.classfiles.writing import csv_bytes
from probgen.exams.scanning.samples import PIXELS_PER_MM, filled_pages
from probgen.scans.files import Grey

# The share of a class's answers that stand in each relation to their key.
MIX = {"right": 0.6, "blank": 0.05, "near": 0.07, "digit": 0.07, "sign": 0.04, "place": 0.04, "far": 0.13}

Hand = dict[str, list[Grey]]


def hands(folder: Path, held_out: bool) -> list[Hand]:
    """Each writer's symbols. One that a writer lacks is borrowed from the others in the same half."""
    glyphs = np.load(folder / "glyphs.npz")
    own: defaultdict[str, Hand] = defaultdict(lambda: defaultdict(list))
    pooled: Hand = defaultdict(list)
    for image, label, writer in zip(glyphs["images"], glyphs["labels"], glyphs["writers"], strict=True):
        if zlib.crc32(writer.encode()) % 2 == held_out:
            own[writer][str(label)].append(image)
            pooled[str(label)].append(image)
    return [{**pooled, **hand} for hand in own.values() if sum(map(str.isdigit, hand)) >= 4]


def composed(hand: Hand, text: str, _height: int, random: Random) -> Grey:
    pieces = []
    for character in text:
        glyph = random.choice(hand[character])
        columns = np.flatnonzero(glyph.min(axis=0) < 200)
        pieces.append(
            np.pad(
                glyph[:, columns[0] : columns[-1] + 1],
                ((0, 0), (2, random.randint(1, 7))),
                constant_values=255,
            )
        )
    line = np.hstack(pieces)
    zoom = random.uniform(8, 11.5) * PIXELS_PER_MM / len(line)
    sized = cv2.resize(line, None, fx=zoom, fy=zoom)
    # From pale pencil to black pen.
    return np.asarray(255 - (255 - sized) * random.uniform(0.6, 1), np.uint8)


def answer(key: str, random: Random) -> str:
    try:
        value = float(key)
    except ValueError:
        return key
    relation = random.choices(list(MIX), list(MIX.values()))[0]
    factors = {
        "near": 1 + random.choice([-1, 1]) * random.uniform(0.02, 0.05),
        "sign": -1,
        "place": random.choice([0.1, 10]),
        "far": random.choice([random.uniform(0.2, 0.8), random.uniform(1.3, 4)]),
    }
    text = f"{float(f'{value * factors.get(relation, 1):.{random.choice([3, 3, 4])}g}'):.10g}"
    if relation == "digit":
        at = random.choice([at for at, character in enumerate(text) if character.isdigit()])
        return text[:at] + random.choice("123456789".replace(text[at], "")) + text[at + 1 :]
    return "" if relation == "blank" else text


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


def sit(out: Path, writers: list[Hand], stack: Path) -> dict[str, tuple[str, str, str]]:
    """Write the pages and the typed truth. Returns each file's student, page and distortion."""
    random, pages = Random(1), {}
    written: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for row in rows_of(out / "key.csv"):
        written[row["student_id"]][row["part"]] = answer(row["value"], random)
    stack.mkdir()
    for who, answers in written.items():
        pen = partial(composed, random.choice(writers))
        for number, page in enumerate(filled_pages(out, who, answers, random, pen), 1):
            distortion = random.choice(list(DISTORTIONS))
            suffix, content = encoded(DISTORTIONS[distortion](page, random))
            name = f"{random.getrandbits(48):012x}{suffix}"
            (stack / name).write_bytes(content)
            pages[name] = who, str(number), distortion
    columns = sorted({column for answers in written.values() for column in answers})
    truth = ([who, *(answers.get(column, "") for column in columns)] for who, answers in written.items())
    (out.parent / "truth.csv").write_bytes(csv_bytes([["student_id", *columns], *truth]))
    return pages


def compare(out: Path, typed: Path, pages: dict[str, tuple[str, str, str]]) -> None:
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for row in rows_of(out / "scans.csv"):
        *place, distortion = pages[row["file"]]
        for name in (distortion, "all"):
            counts[name].update(pages=1, placed=int([row["student_id"], row["page"]] == place))
    distortions = {(who, page): distortion for who, page, distortion in pages.values()}
    on_page = {(row["student_id"], row["part"]): row["page"] for row in rows_of(out / "boxes.csv")}
    for row, truth in zip(rows_of(out / "marks.csv"), rows_of(typed / "marks.csv"), strict=True):
        is_settled = row["verdict"] not in ("review", "unreadable")
        is_wrong = is_settled and row["points"] != truth["points"]
        for name in (distortions[row["student_id"], on_page[row["student_id"], row["part"]]], "all"):
            counts[name].update(boxes=1, settled=int(is_settled), wrong=int(is_wrong))
    click.echo("| pages | count | placed rightly | boxes | settled | of those, marked differently |")
    click.echo("| --- " * 6 + "|")
    for name in filter(counts.__contains__, (*DISTORTIONS, "all")):
        it = counts[name]
        settled = f"{it['settled'] / max(1, it['boxes']):.1%}"
        click.echo(f"| {name} | {it['pages']} | {it['placed']} | {it['boxes']} | {settled} | {it['wrong']} |")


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
        pages = sit(out, hands(folder, writers == "held-out"), work / "stack")
        start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
        peak = probgen("scan", out, work / "stack")
        seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        probgen("grade", out, "--no-feedback")
        probgen("grade", typed, work / "truth.csv", "--no-feedback")
        compare(out, typed, pages)
    used = (sum(after[:2]) - sum(before[:2])) / len(pages)
    click.echo(f"{len(pages) / seconds:.1f} pages a second; {used:.2f} s of processor time a page")
    click.echo(f"Peak memory of the largest process: {peak:.0f} MB")


if __name__ == "__main__":
    main()
