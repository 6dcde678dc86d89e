"""The class report: one HTML page that needs no other file."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template

from probgen.documents.paper import Heading
from probgen.exams.grading.results import StudentResult, format_points
from probgen.exams.reports import collusion, plots, statistics

WEAK_DISCRIMINATION = 0.2
# Below this many students, the correlations are mostly noise and the page says so.
STEADY_CLASS = 30
MAX_MISTAKES_SHOWN = 12


def class_report(heading: Heading, results: Sequence[StudentResult]) -> str:
    present = [result for result in results if not result.absent]
    scores = statistics.scores(present) if present else None
    parts = statistics.part_statistics(present)
    return _template().render(
        heading=heading,
        absent=len(results) - len(present),
        to_review=sum(result.to_review for result in present),
        scores=scores,
        histogram=plots.histogram(scores) if scores else None,
        parts=parts,
        scatter=plots.scatter(parts, WEAK_DISCRIMINATION),
        mistakes=statistics.common_mistakes(present)[:MAX_MISTAKES_SHOWN],
        matches=collusion.matches(present),
        few_papers=len({result.paper_id for result in present}) < collusion.FEW_PAPERS,
        flag_below=collusion.FLAG_BELOW,
        weak=WEAK_DISCRIMINATION,
        steady=len(present) >= STEADY_CLASS,
        frame=plots,
    )


def _odds(chance: float) -> str:
    if chance < 1e-6:
        return "under 1 in a million"
    return "better than even" if chance > 0.5 else f"1 in {float(f'{1 / chance:.2g}'):,.0f}"


def _percent(share: float) -> str:
    return "<1%" if 0 < share <= 0.005 else f"{share:.0%}"


def _two_places(value: float | None) -> str:
    return "–" if value is None else f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "points": format_points,
        "odds": _odds,
        "percent": _percent,
        "two_places": _two_places,
    }
    folder = files("probgen.templates") / "reports"
    style = (folder / "class.css").read_text(encoding="utf-8")
    return environment.from_string((folder / "class.html.j2").read_text(encoding="utf-8"), {"style": style})
