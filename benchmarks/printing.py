"""Building a class's papers, against the typesetters alone and against building again."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from benchmarks.course import Course
from benchmarks.processes import run
from benchmarks.table import Row
from probgen.common.parallel import core_count
from probgen.documents.printing import Printer
from probgen.documents.typst_engine import as_evaluated
from probgen.exams.record import open_exam

PDFLATEX_SAMPLE = 10


def against_pdflatex(course: Course) -> Iterator[Row]:
    if not shutil.which("pdflatex"):
        print("pdflatex is not installed, so its line is left out.", file=sys.stderr)
        return
    exam, printer, seconds = open_exam(course.built()), Printer("latex"), []
    sample = exam.paper_ids[:PDFLATEX_SAMPLE]
    for paper_id in (sample[0], *sample):
        (course.scratch / "paper.tex").write_text(printer.source(exam.paper(paper_id)), "utf-8")
        seconds.append(
            run("pdflatex", "-interaction=nonstopmode", "paper.tex", folder=course.scratch).seconds
        )
    each, build = mean(seconds[1:]), course.first_build
    method = (
        "The build is the whole of `probgen build --no-solutions` into a new folder, and took "
        f"{build.cpu_seconds:.1f} s of CPU time. pdflatex makes one pass over each paper, one paper at a "
        f"time, on one core. It was timed on {len(sample)} papers after one to warm up, at {each:.2f} s "
        f"each, and scaled to the class. On every core it would be up to {core_count()} times faster."
    )
    work = f"{course.students:,} papers as PDFs, with the print file"
    yield Row(work, "pdflatex", each * course.students, build.seconds, 30, faster=True, method=method)


def against_typst(course: Course) -> Iterator[Row]:
    exam, printer, sources = open_exam(course.built()), Printer(), course.scratch / "sources"
    sources.mkdir()
    for paper_id in exam.paper_ids:
        (sources / f"{paper_id}.typ").write_text(as_evaluated(printer.source(exam.paper(paper_id))), "utf-8")
    script = Path(__file__).resolve().with_name("typst_alone.py")
    alone = run(sys.executable, script, sources, str(core_count()), folder=course.scratch)
    method = (
        "Typst alone is given the very text that probgen gives it, for every paper, in as many processes. "
        "Each keeps one compiler and its caches. It writes each PDF, but no print file."
    )
    work = f"{course.students:,} papers as PDFs, with the print file"
    yield Row(work, "Typst alone", alone.seconds, course.first_build.seconds, 1.5, method=method)


def one_more_student(course: Course) -> Iterator[Row]:
    again = course.build_with_one_more()
    work = "building again after adding one student"
    yield Row(work, "the first build", course.first_build.seconds, again.seconds, 0.2)
