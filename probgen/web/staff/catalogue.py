"""The instructor's catalogue and previews. Picks and filters are kept in the URL, so Back always works."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Self
from urllib.parse import urlencode

from fastapi import HTTPException, Query, Request, Response
from starlette.datastructures import QueryParams

from probgen.documents.paper import part_letters
from probgen.graphics.svg import to_svg
from probgen.practice.selection import topics_of
from probgen.problems import LEVELS, catalogue
from probgen.problems.catalogue import Entry
from probgen.problems.format.loading import load_template
from probgen.problems.preview import one_variant
from probgen.web.answer_boxes import AnswerBox
from probgen.web.courses.access import instructor_router
from probgen.web.pages import render

MINUTES = ("8", "10", "12", "15")

router = instructor_router("/catalogue")


@dataclass(frozen=True)
class CatalogueQuery:
    picks: tuple[str, ...]
    find: str
    topic: str
    level: str
    minutes: str
    course: str

    @classmethod
    def of(cls, query: QueryParams) -> Self:
        def known(name: str, options: list[str] | tuple[str, ...]) -> str:
            return query[name] if query.get(name) in options else ""

        return cls(
            tuple(name for name in dict.fromkeys(query.getlist("pick")) if name in catalogue.template_ids()),
            query.get("find", "").strip()[:100],
            known("topic", topics_of(catalogue.entries())),
            known("level", LEVELS),
            known("minutes", MINUTES),
            query.get("course", ""),
        )

    def entries(self) -> list[Entry]:
        topics, minutes = [self.topic] if self.topic else [], int(self.minutes) if self.minutes else None
        return catalogue.selected(None, self.level or None, topics, minutes, self.find)

    def query(self, add: str = "", remove: str = "") -> str:
        picks = [name for name in (*self.picks, add) if name not in ("", remove)]
        filters = {"find": self.find, "topic": self.topic, "level": self.level, "minutes": self.minutes}
        filters["course"] = self.course
        return urlencode({"pick": picks} | {name: text for name, text in filters.items() if text}, doseq=True)


@router.get("")
def catalogue_page(request: Request) -> Response:
    browsing = CatalogueQuery.of(request.query_params)
    entries = browsing.entries()
    return render(
        request,
        "staff/catalogue",
        browsing=browsing,
        chapters=catalogue.by_chapter(entries),
        shown=[entry.id for entry in entries],
        total=len(catalogue.entries()),
        topics=topics_of(catalogue.entries()),
        levels=LEVELS,
        minutes=MINUTES,
    )


@router.get("/{family}/{scenario}")
def preview_page(
    request: Request,
    family: str,
    scenario: str,
    variant: Annotated[int, Query(ge=1, lt=2**31)] = 1,
    units: str = "",
) -> Response:
    entry = _entry(family, scenario)
    systems = load_template(entry.id).systems
    _, problem = one_variant(entry.id, str(variant), units if units in systems else None, (), ())
    letters = part_letters(problem)
    return render(
        request,
        "staff/preview",
        browsing=CatalogueQuery.of(request.query_params),
        entry=entry,
        problem=problem,
        boxes=[AnswerBox.of(part, part.name, letters[part.name]) for part in problem.parts],
        variant=variant,
        systems=systems,
    )


@router.get("/{family}/{scenario}/figure.svg")
def figure(family: str, scenario: str) -> Response:
    entry = _entry(family, scenario)
    picture = _picture(entry.id, catalogue.path_of(entry.id).stat().st_mtime_ns)
    return Response(picture, media_type="image/svg+xml", headers={"Cache-Control": "private, max-age=86400"})


@cache
def _picture(template_id: str, modified: int) -> str:
    return to_svg(one_variant(template_id, "1", None, (), ())[1].figure)


def _entry(family: str, scenario: str) -> Entry:
    for entry in catalogue.entries():
        if entry.id == f"{family}/{scenario}":
            return entry
    raise HTTPException(404, "The catalogue has no such problem.")
