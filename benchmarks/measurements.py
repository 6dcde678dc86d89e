"""The measurements. Each times probgen against a baseline in the same run, and yields rows of the table."""

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from statistics import mean, median

import pint

from benchmarks.course import ANSWER_SHARES, EXAM_FILE, Course
from benchmarks.processes import PROBGEN, run
from benchmarks.table import Row, markdown
from graders.kinds import NumberKey
from graders.marks import Rules
from probgen.common.parallel import core_count
from probgen.documents.printing import Printer
from probgen.documents.typst_engine import as_evaluated
from probgen.exams.record import open_exam

PDFLATEX_SAMPLE = 10

MAX_PAPERS = 300
WRONG_SHARE = 0.3
ROUNDS = 5

FAMILIES = ("compound-column", "three-pillar-platform", "thermal-rail", "fixed-end-bar")

MEMORY_LIMIT_MEGABYTES = 1000


def against_pdflatex(course: Course) -> Iterator[Row]:
    """Compare a build with running pdflatex on each paper."""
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


def typst_alone(course: Course, built: Path, *, solutions: bool) -> float:
    """The seconds that Typst takes over the finished sources of an exam, without probgen."""
    exam, printer, sources = open_exam(built), Printer(), course.scratch / "sources"
    sources.mkdir()
    for paper_id in exam.paper_ids:
        paper = exam.paper(paper_id)
        source = printer.coded(paper, as_source=True).content.decode()
        (sources / f"paper-{paper_id}.typ").write_text(as_evaluated(source), "utf-8")
        if solutions:
            source = printer.source(paper, worked=True)
            (sources / f"solution-{paper_id}.typ").write_text(as_evaluated(source), "utf-8")
    script = Path(__file__).resolve().with_name("typst_alone.py")
    seconds = run(sys.executable, script, sources, str(core_count()), folder=course.scratch).seconds
    shutil.rmtree(sources)
    return seconds


def against_typst(course: Course) -> Iterator[Row]:
    """Compare a build with Typst compiling the same sources on its own."""
    alone = typst_alone(course, course.built(), solutions=False)
    method = (
        "Typst alone is given the source of every paper, with its page codes, in as many processes. "
        "Each keeps one compiler and its caches. It writes each PDF, but no print file."
    )
    work = f"{course.students:,} papers as PDFs, with the print file"
    yield Row(work, "Typst alone", alone, course.first_build.seconds, 1.5, method=method)


def mixed_final(course: Course) -> Iterator[Row]:
    """Compare a mixed exam with the axial exam, for each problem."""
    seconds = []
    for exam_file in (EXAM_FILE, EXAM_FILE.with_name("final.toml")):
        out = course.scratch / exam_file.stem
        command, _, *options, _ = course.build_arguments(out, course.students)
        build = run(*PROBGEN, command, exam_file, *options, folder=course.scratch)
        seconds.append(build.seconds / len(open_exam(out).settings.problems))
        shutil.rmtree(out)
    method = "The mixed exam has six problems and the axial exam has four. Both are built with solutions."
    axial, mixed = seconds
    yield Row("a mixed final exam, for each problem", "the axial exam", axial, mixed, 1.5, method=method)


def one_more_student(course: Course) -> Iterator[Row]:
    """Compare a rebuild for one more student with the first build."""
    again = course.build_with_one_more()
    work = "building again after adding one student"
    yield Row(work, "the first build", course.first_build.seconds, again.seconds, 0.2)


def against_pint(course: Course) -> Iterator[Row]:
    """Compare reading and marking an answer with pint's parser."""
    exam, random, rules = open_exam(course.built()), Random(1), Rules()
    questions = (question for name in exam.paper_ids[:MAX_PAPERS] for question in exam.paper(name).questions)
    every_key = (part.key for question in questions for part in question.problem.parts)
    keys = [key for key in every_key if isinstance(key, NumberKey) and key.unit and not key.multiple]
    # pint refuses to multiply a number by "°C".
    keys = [key for key in keys if "°" not in key.unit]
    registry: pint.UnitRegistry[float] = pint.UnitRegistry()
    theirs, ours = [], []
    for _ in range(ROUNDS):
        answers = [(_typed(key, random), key) for key in keys]
        theirs.append(_microseconds_each(lambda text, _: registry.parse_expression(text), answers))
        ours.append(_microseconds_each(lambda text, key: key.mark(text, rules), answers))
    method = (
        f'Answers such as "{answers[0][0]}" to {len(keys):,} of the class\'s keys, {WRONG_SHARE:.0%} of them '
        f"wrong, in one process. The best of {ROUNDS} rounds counts for each, with new digits in every round."
    )
    work = "reading and marking an answer"
    yield Row(work, "pint only parsing it", min(theirs), min(ours), 5, "µs", faster=True, method=method)


def _typed(key: NumberKey, random: Random) -> str:
    factor = random.uniform(0.4, 2.5) if random.random() < WRONG_SHARE else random.uniform(0.995, 1.005)
    return f"{key.value * factor:.5g} {key.unit}"


def _microseconds_each(
    work: Callable[[str, NumberKey], object], answers: list[tuple[str, NumberKey]]
) -> float:
    started = time.perf_counter()
    for text, key in answers:
        work(text, key)
    return 1e6 * (time.perf_counter() - started) / len(answers)


def against_numpy(course: Course, rounds: int) -> Iterator[Row]:
    """Compare the command's start-up time with importing numpy."""
    commands = {"numpy": (sys.executable, "-c", "import numpy"), "help": (*PROBGEN, "--help")}
    commands |= {family: (*PROBGEN, "show", family) for family in FAMILIES}
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(1 + rounds):
        for name, command in commands.items():
            seconds[name].append(run(*command, folder=course.scratch).seconds)
    typical = {name: 1000 * median(times[1:]) for name, times in seconds.items()}
    slowest = max(FAMILIES, key=typical.__getitem__)
    method = (
        f"Start-up is the median of {rounds} runs of each command in turn, after one to warm up. "
        "`show` is timed on each of the four families, and the slowest counts."
    )
    against = '`python -c "import numpy"`'
    yield Row("`probgen --help`", against, typical["numpy"], typical["help"], 1.5, "ms", method=method)
    yield Row(f"`probgen show {slowest}`", against, typical["numpy"], typical[slowest], 4, "ms")


def against_small_class(small: Course, large: Course, *, has_targets: bool = True) -> Iterator[Row]:
    """Compare building and grading a large class with a small one."""
    work = f"{large.students:,} students, building and grading"
    small_seconds, large_seconds = (one.first_build.seconds + one.grading.seconds for one in (small, large))
    shares = ", ".join(f"{share:.0%} {kind}" for kind, share in ANSWER_SHARES.items())
    method = (
        f"`build --no-solutions` took {small.first_build.seconds:.1f} s for {small.students:,} students and "
        f"{large.first_build.seconds:.1f} s for {large.students:,}; `grade --no-feedback` took "
        f"{small.grading.seconds:.1f} s and {large.grading.seconds:.1f} s."
    )
    method += f" The answers are made up: {shares}." * has_targets
    against = f"{small.students:,} students"
    yield Row(work, against, small_seconds, large_seconds, 11 if has_targets else None, method=method)
    building, grading = (usage.peak_bytes / 1e6 for usage in (large.first_build, large.grading))
    method = (
        f"Memory is the peak of the resident sizes of all processes together, sampled five times a second: "
        f"{building:,.0f} MB in building and {grading:,.0f} MB in grading for {large.students:,} students, "
        f"and {small.first_build.peak_bytes / 1e6:,.0f} MB and {small.grading.peak_bytes / 1e6:,.0f} MB "
        f"for {small.students:,}."
    )
    peak, target = max(building, grading), 1 if has_targets else None
    yield Row(f"{work}: memory", "the limit", MEMORY_LIMIT_MEGABYTES, peak, target, "MB", method=method)


def profiles(course: Course) -> Iterator[str]:
    """Yield tables of CPU time by stage, for building, grading and showing a problem."""
    out, students = course.scratch / "profiled", course.students
    yield _profile(
        course, f"`probgen build` for {students:,} students", course.build_arguments(out, students)
    )
    grading = ["grade", str(out), str(course.responses()), "--no-feedback"]
    yield _profile(course, f"`probgen grade` for {students:,} students", grading)
    yield _profile(course, "`probgen show fixed-end-bar`", ["show", "fixed-end-bar"])


def _profile(course: Course, title: str, arguments: list[str]) -> str:
    script, result = Path(__file__).resolve().with_name("stages.py"), course.scratch / "stages.json"
    run(sys.executable, script, result, *arguments, folder=course.scratch)
    seconds: dict[str, float] = json.loads(result.read_text("utf-8"))
    total = sum(seconds.values())
    stages = sorted(seconds, key=seconds.__getitem__, reverse=True)
    rows = ([stage, f"{seconds[stage]:.2f} s", f"{seconds[stage] / total:.0%}"] for stage in stages)
    table = markdown(("stage", "CPU time", "share"), rows)
    return f"{title}, sampled in one process ({total:.1f} s):\n\n{table}"
