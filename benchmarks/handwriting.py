"""How many boxes of real handwriting are settled, and how many of those get a wrong mark.

    python -m benchmarks.handwriting FOLDER [--writers tuning|held-out] [--boxes 600]

docs/scanning.md describes the method and the two files that FOLDER must hold.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

import click
import cv2
import numpy as np

from benchmarks.scanned_boxes import DEVICES, SCALE, Picture, empty_box, scan, write
from benchmarks.writers import Writers, composed
from graders.kinds import NumberKey
from graders.marks import Rules
from probgen.scans.reading import BoxReader
from probgen.scans.settling import settle

# The share of a class's answers that stand in each relation to their key.
MIX = {"right": 0.6, "2 to 5% out": 0.08, "digit": 0.07, "sign": 0.05, "place": 0.05, "far": 0.15}
NEAR_MISSES = ("digit", "sign", "place")
UNIT = "kN"
# Marks that wait for a person even when the text is sure, as for "24,500".
WAITING = (("review", 0.0), ("unreadable", 0.0))


class Box(NamedTuple):
    crop: Picture
    truth: str
    source: str
    device: str


def boxes(writers: Writers, count: int) -> Iterator[Box]:
    """Whole numbers as they were written alternate with numbers composed from single symbols."""
    for index in range(count):
        random = Random(index)
        if index % 2:
            truth = _number(random)
            writing = composed(random.choice(writers.hands), truth, random)
        else:
            writing, truth = writers.numbers[index // 2 % len(writers.numbers)]
        device = random.choice(DEVICES)
        yield Box(_in_box(writing, device, random), truth, "composed" if index % 2 else "whole", device)


def _number(random: Random) -> str:
    text = str(random.randrange(100, random.choice([1000, 1000, 10_000])))
    place = random.randint(0, len(text))
    if random.random() < 0.1:
        text = f"{text[0]}.{text[1:]}e{random.choice(['', '-'])}{random.randint(1, 9)}"
    elif place < len(text):
        text = f"{text[:place] or 0}.{text[place:]}"
    return "-" * (random.random() < 0.3) + text


def _in_box(writing: Picture, device: str, random: Random) -> Picture:
    rows = np.flatnonzero(writing.min(axis=1) < 200)
    writing = np.pad(writing[rows[0] : rows[-1] + 1], ((0, 0), (8, 8)), constant_values=255)
    zoom = min(random.uniform(4.5, 9) / len(writing), 42 / writing.shape[1]) * SCALE
    sized = np.asarray(cv2.resize(writing, None, fx=zoom, fy=zoom), np.uint8)
    height, width = np.array(sized.shape) / SCALE
    # Some writing touches the outline.
    x, y = random.uniform(0, min(45 - width, 15)), random.uniform(0, 12.4 - height)
    return scan(write(empty_box(), sized, x, y), random, device, UNIT)


def key_for(truth: str, relation: str, random: Random) -> float:
    value = float(truth) or 0.001 * (relation != "right")
    if relation == "digit":
        place = random.choice([index for index, character in enumerate(truth) if character.isdigit()])
        return float(
            truth[:place] + random.choice("0123456789".replace(truth[place], "")) + truth[place + 1 :]
        )
    factors = {
        "right": 1 + random.uniform(-0.004, 0.004),
        "2 to 5% out": 1 + random.choice([-1, 1]) * random.uniform(0.02, 0.05),
        "sign": -1,
        "place": random.choice([0.1, 10]),
        "far": random.choice([random.uniform(0.2, 0.8), random.uniform(1.3, 4)]),
    }
    return value * factors[relation]


def outcome_for(key: float) -> Callable[[str], Hashable]:
    def outcome(text: str) -> Hashable:
        mark = NumberKey(key, UNIT, signed=True, scale=0.01).mark(text, Rules())
        return mark.verdict, mark.credit

    return outcome


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--writers", type=click.Choice(["tuning", "held-out"]), default="tuning")
@click.option("--boxes", "count", type=click.IntRange(min=2), default=600)
def main(folder: Path, writers: str, count: int) -> None:
    cv2.setNumThreads(1)
    reader, random, seconds = BoxReader(), Random(0), 0.0
    rows: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    totals: Counter[str] = Counter()
    for box in boxes(Writers(folder, writers), count):
        start = time.process_time()
        reading = reader.read_number(box.crop, UNIT)
        seconds += time.process_time() - start
        for relation, share in MIX.items():
            outcome = outcome_for(key_for(box.truth, relation, random))
            settled = settle(reading, outcome)
            # The labels have a point wherever a comma was written.
            typed = box.truth.replace(".", ",") if "," in settled.text else box.truth
            is_settled = not settled.doubt and outcome(settled.text) not in WAITING
            is_wrong = is_settled and outcome(settled.text) != outcome(typed)
            for name in ("all", box.source, box.device):
                rows[name]["boxes"] += share
                rows[name]["settled"] += share * is_settled
                rows[name]["wrong"] += share * is_wrong
            totals["made right"] += (
                relation in NEAR_MISSES and is_wrong and outcome(settled.text) == ("right", 1.0)
            )
        if (alone := settle(reading, str)).is_exact:
            totals["exact"] += 1
            totals["misread"] += alone.text.replace(",", ".") != box.truth
    click.echo("| boxes | count | settled | of those, marked wrongly |\n| --- | --- | --- | --- |")
    for name in filter(rows.__contains__, ("all", "whole", "composed", *DEVICES)):
        total, sure, wrong = (rows[name][column] for column in ("boxes", "settled", "wrong"))
        click.echo(f"| {name} | {total:.0f} | {sure / total:.1%} | {wrong / (sure or 1):.2%} |")
    click.echo(f"Near misses marked right: {totals['made right']} of {len(NEAR_MISSES) * count}")
    click.echo(f"Called exact: {totals['exact']}, of which {totals['misread']} were misread")
    click.echo(f"Processor time: {1000 * seconds / count:.0f} ms a box")


if __name__ == "__main__":
    main()
