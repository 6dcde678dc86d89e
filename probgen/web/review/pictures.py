"""Pictures of scanned pages and of single boxes."""

import io

from fastapi import HTTPException, Response

from probgen.common.errors import InputError
from probgen.common.page_geometry import ID_BOX, NAME_BOX, Rectangle
from probgen.exams.grading.store import content_of
from probgen.exams.scanning.placing import PlacedPage
from probgen.exams.scanning.run import INSTALL, can_scan
from probgen.exams.scanning.store import picture_file
from probgen.web.courses.access import staff_router
from probgen.web.exams.library import HostedExam
from probgen.web.staff.exams import EXAM, ExamDep

SCANS = f"{EXAM}/scans"
_CROP_MARGIN_MM, _FOOTER_MM = 3.5, 20

router = staff_router(SCANS)


def find_page(exam: HostedExam, page_id: str) -> PlacedPage:
    if page := exam.scans.by_id.get(page_id):
        return page
    raise HTTPException(404, "No such page has been scanned.")


@router.get("/pictures/{page_id}")
def picture(exam: ExamDep, page_id: str, box: str = "", names: str = "") -> Response:
    page = find_page(exam, page_id)
    jpeg = content_of(exam.issued.folder / picture_file(page.id))
    if not jpeg or ((box or names) and not page.paper_id) or (box and box not in page.scan.boxes):
        raise HTTPException(404)
    if not (box or names):
        return Response(jpeg, media_type="image/jpeg")
    if not can_scan():
        raise InputError(INSTALL)
    from PIL import Image

    size, content = exam.scans.picture(page), io.BytesIO()
    image: Image.Image = Image.open(io.BytesIO(jpeg))

    def pixels(area: Rectangle) -> tuple[int, int, int, int]:
        left, top, width, height = (round(length * image.width / size.width) for length in area)
        return left, top, left + width, top + height

    if box:
        # A choice's labels stand to the right of its squares.
        place = size.places[box].grown(_CROP_MARGIN_MM)
        reach = min(
            35 if place.height < 15 else 10 if place.height < 20 else 0, size.width - place.x - place.width
        )
        image = image.crop(pixels(place._replace(width=place.width + reach)))
    else:
        image.paste(215, pixels(Rectangle(0, 0, size.width, _heading_height(exam, page))))
        image.paste(215, pixels(Rectangle(0, size.height - _FOOTER_MM, size.width, _FOOTER_MM)))
    image.save(content, "JPEG", quality=85)
    return Response(content.getvalue(), media_type="image/jpeg")


def _heading_height(exam: HostedExam, page: PlacedPage) -> float:
    """How much of the top of a page may show a name. A printed name is somewhere above the first box."""
    copy = exam.scans.copies.by_code[page.scan.code]
    boxes = copy.pages[page.scan.page - 1].boxes
    if written := [box.inside for box in boxes if box.name in (NAME_BOX, ID_BOX)]:
        return max(box.y + box.height for box in written) + _CROP_MARGIN_MM
    is_headed = page.scan.page == 1 or (copy.answer_sheet and any(box.is_answer for box in boxes))
    return min((box.inside.y - 2 for box in boxes), default=80) if is_headed else 0
