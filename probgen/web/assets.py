"""The style sheets, scripts and icon. An address changes with the content, so browsers may keep them."""

from functools import cache
from hashlib import sha256
from importlib.resources import files

from fastapi import APIRouter, HTTPException, Response

from probgen.documents import html

_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}

router = APIRouter()


@router.get("/static/{name}")
async def asset(name: str) -> Response:
    if name not in _assets():
        raise HTTPException(404)
    media_type = _MEDIA_TYPES[name.rpartition(".")[2]]
    return Response(_assets()[name], media_type=media_type, headers={"Cache-Control": "max-age=86400"})


@cache
def asset_address(name: str) -> str:
    return f"/static/{name}?{sha256(_assets()[name]).hexdigest()[:8]}"


@cache
def _assets() -> dict[str, bytes]:
    listed = (files("probgen.templates") / "web" / "static").iterdir()
    assets = {file.name: file.read_bytes() for file in listed if file.name.rpartition(".")[2] in _MEDIA_TYPES}
    return assets | {"site.css": html.STYLE.encode() + assets["site.css"]}
