"""Building and grading a large class, against a small one."""

from collections.abc import Iterator

from benchmarks.course import MANNERS, Course
from benchmarks.table import Row

MEMORY_LIMIT_MEGABYTES = 1000


def against_small_class(small: Course, large: Course, *, has_targets: bool = True) -> Iterator[Row]:
    work = f"{large.students:,} students, building and grading"
    small_seconds, large_seconds = (one.first_build.seconds + one.grading.seconds for one in (small, large))
    manners = ", ".join(f"{share:.0%} {manner}" for manner, share in MANNERS.items())
    method = (
        f"`build --no-solutions` took {small.first_build.seconds:.1f} s for {small.students:,} students and "
        f"{large.first_build.seconds:.1f} s for {large.students:,}; `grade --no-feedback` took "
        f"{small.grading.seconds:.1f} s and {large.grading.seconds:.1f} s."
    )
    method += f" The answers are made up: {manners}." * has_targets
    against = f"{small.students:,} students"
    yield Row(work, against, small_seconds, large_seconds, 11 if has_targets else None, method=method)
    building, grading = (usage.peak_bytes / 1e6 for usage in (large.first_build, large.grading))
    method = (
        f"Memory is the peak of the resident sizes of all processes together, sampled five times a second: "
        f"{building:,.0f} MB in building and {grading:,.0f} MB in grading for {large.students:,} students."
    )
    peak, target = max(building, grading), 1 if has_targets else None
    yield Row(f"{work}: memory", "the limit", MEMORY_LIMIT_MEGABYTES, peak, target, "MB", method=method)
