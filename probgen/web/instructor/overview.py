"""The list of exams."""

from fastapi import Request, Response

from probgen.web.pages import render
from probgen.web.signing_in import instructor_router
from probgen.web.site import TheSite

router = instructor_router()


@router.get("")
def exams_page(request: Request, site: TheSite) -> Response:
    return render(request, "instructor/exams", exams=site.exams.all())
