"""The Typst baseline: `python typst_alone.py FOLDER PROCESSES` compiles every source without probgen."""

import multiprocessing
import os
import sys
from pathlib import Path

import typst


def typeset(sources: list[Path]) -> None:
    compiler = typst.Compiler(font_paths=typst.Fonts(include_system_fonts=False))
    for source in sources:
        pdf = compiler.compile(input=source.read_bytes(), format="pdf")
        assert isinstance(pdf, bytes)
        source.with_suffix(".pdf").write_bytes(pdf)


if __name__ == "__main__":
    os.environ.setdefault("RAYON_NUM_THREADS", "1")
    every, processes = sorted(Path(sys.argv[1]).glob("*.typ")), int(sys.argv[2])
    with multiprocessing.get_context("spawn").Pool(processes) as pool:
        pool.map(typeset, [every[first::processes] for first in range(processes)], chunksize=1)
