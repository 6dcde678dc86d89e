"""The instructor's catalogue and previews. Picks and filters are kept in the URL, so Back always works."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Self
from urllib.parse import urlencode

from fastapi import Depends, HTTPException, Query, Request, Response
from starlette.datastructures import QueryParams

from probgen.documents.paper import part_letters
from probgen.graphics.svg import to_svg
from probgen.practice.selection import topics_of
from probgen.problems import LEVELS, catalogue
from probgen.problems.catalogue import Entry
from probgen.problems.format.loading import load_template
from probgen.problems.preview import one_variant
from probgen.problems.record import Problem
from probgen.web.answer_boxes import AnswerBox
from probgen.web.authoring import trials
from probgen.web.authoring.own_problems import FAMILY, OwnProblems
from probgen.web.courses.access import InstructorDep, instructor_router
from probgen.web.pages import render
from probgen.web.site import SiteDep

MINUTES = ("8", "10", "12", "15")

router = instructor_router("/catalogue")


def _own_problems(site: SiteDep, member: InstructorDep) -> OwnProblems:
    return OwnProblems.of(site, member.course)


OwnProblemsDep = Annotated[OwnProblems, Depends(_own_problems)]


@dataclass(frozen=True)
class CatalogueQuery:
    picks: tuple[str, ...]
    find: str
    topic: str
    level: str
    minutes: str
    course: str

    @classmethod
    def of(cls, query: QueryParams, entries: Sequence[Entry]) -> Self:
        def known(name: str, options: list[str] | tuple[str, ...]) -> str:
            return query[name] if query.get(name) in options else ""

        ids = {entry.id for entry in entries}
        return cls(
            tuple(name for name in dict.fromkeys(query.getlist("pick")) if name in ids),
            query.get("find", "").strip()[:100],
            known("topic", topics_of(entries)),
            known("level", LEVELS),
            known("minutes", MINUTES),
            query.get("course", ""),
        )

    def shows(self, entry: Entry) -> bool:
        return (
            self.level in ("", entry.level)
            and self.topic in ("", *entry.topics)
            and entry.minutes <= int(self.minutes or entry.minutes)
            and entry.matches(self.find)
        )

    def query(self, add: str = "", remove: str = "") -> str:
        picks = [name for name in (*self.picks, add) if name not in ("", remove)]
        filters = {"find": self.find, "topic": self.topic, "level": self.level, "minutes": self.minutes}
        filters["course"] = self.course
        return urlencode({"pick": picks} | {name: text for name, text in filters.items() if text}, doseq=True)


@router.get("")
def catalogue_page(request: Request, own: OwnProblemsDep) -> Response:
    everything = own.entries()
    browsing = CatalogueQuery.of(request.query_params, everything)
    entries = list(filter(browsing.shows, everything))
    return render(
        request,
        "staff/catalogue",
        browsing=browsing,
        chapters=catalogue.by_chapter(entries),
        shown=[entry.id for entry in entries],
        total=len(everything),
        topics=topics_of(everything),
        levels=LEVELS,
        minutes=MINUTES,
    )


@router.get("/{family}/{scenario}")
def preview_page(
    request: Request,
    own: OwnProblemsDep,
    family: str,
    scenario: str,
    variant: Annotated[int, Query(ge=1, lt=2**31)] = 1,
    units: str = "",
) -> Response:
    if own_problem := own.ready().get(f"{family}/{scenario}"):
        entry, shown = own_problem.entry, own_problem.preview(variant, units)
    else:
        entry = _entry(family, scenario)
        systems = load_template(entry.id).systems
        _, problem = one_variant(entry.id, str(variant), units if units in systems else None, (), ())
        shown = trials.Preview(problem, systems)
    return render(
        request,
        "staff/preview",
        browsing=CatalogueQuery.of(request.query_params, own.entries()),
        entry=entry,
        problem=shown.problem,
        is_own=own_problem is not None,
        boxes=boxes_of(shown.problem),
        variant=variant,
        systems=shown.systems,
    )


@router.get("/{family}/{scenario}/figure.svg")
def figure(own: OwnProblemsDep, family: str, scenario: str) -> Response:
    if family == FAMILY and (problem := own.all().get(scenario)) and not problem.check.error:
        return Response(problem.figure, media_type="image/svg+xml")
    entry = _entry(family, scenario)
    picture = _picture(entry.id, catalogue.path_of(entry.id).stat().st_mtime_ns)
    return Response(picture, media_type="image/svg+xml", headers={"Cache-Control": "private, max-age=86400"})


def boxes_of(problem: Problem) -> list[AnswerBox]:
    letters = part_letters(problem)
    return [AnswerBox.of(part, part.name, letters[part.name]) for part in problem.parts]


@cache
def _picture(template_id: str, modified: int) -> str:
    return to_svg(one_variant(template_id, "1", None, (), ())[1].figure)


def _entry(family: str, scenario: str) -> Entry:
    for entry in catalogue.entries():
        if entry.id == f"{family}/{scenario}":
            return entry
    raise HTTPException(404, "The catalogue has no such problem.")
