"""Registering an LMS, by the dynamic flow or by pasted values, and what the site publishes about itself."""

import secrets
from dataclasses import asdict, fields
from urllib.parse import urlsplit

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse
from pydantic import AliasPath, BaseModel, Field
from sqlalchemy import delete, select

from probgen.common.errors import InputError
from probgen.web.courses.access import AS_OWNER, signed_in_user
from probgen.web.courses.accounts import OWNER, checked_text
from probgen.web.forms import Form, LinkForm, PostedForm, check_token
from probgen.web.lti import outgoing, tokens
from probgen.web.lti.contexts import disconnect
from probgen.web.lti.messages import Id, Text, Url
from probgen.web.lti.outgoing import checked_url, host_of
from probgen.web.lti.platforms import Platform, platform_by_id, platforms, save_platform
from probgen.web.lti.services import SCOPES
from probgen.web.lti.staff_launch import is_framed
from probgen.web.lti.tickets import REGISTRATIONS
from probgen.web.middleware import POLICY
from probgen.web.pages import origin_of, redirect, render
from probgen.web.site import Site, SiteDep
from probgen.web.storage.tables import lti_accounts, lti_courses, lti_platforms, sign_ins

NAME, DESCRIPTION = "probgen", "Homework, quizzes and exams in mechanics of materials"
PAGE = "/instructor/lms"
NEEDS_LINK = "Registering an LMS needs a new registration link from the site’s owner. Each link works once."
_TOOL = "https://purl.imsglobal.org/spec/lti-tool-configuration"
_PLACEMENTS = {
    "LtiResourceLinkRequest": ["course_navigation"],
    "LtiDeepLinkingRequest": ["assignment_selection", "link_selection"],
}
URL_LABELS = {
    "login_url": "Authentication address",
    "token_url": "Access token address",
    "keys_url": "Public keys address",
}

router = APIRouter(prefix="/lti")
owner_router = APIRouter(prefix=PAGE, dependencies=AS_OWNER)


class _Configuration(BaseModel):
    issuer: Url
    authorization_endpoint: Url
    token_endpoint: Url
    jwks_uri: Url
    registration_endpoint: Url
    authorization_server: Text = ""
    product: Text = Field(
        "",
        validation_alias=AliasPath(
            "https://purl.imsglobal.org/spec/lti-platform-configuration", "product_family_code"
        ),
    )


class _Registered(BaseModel):
    client_id: Id
    deployment: Text = Field("", validation_alias=AliasPath(_TOOL, "deployment_id"))
    # Canvas puts it here.
    deployment_id: Text = ""


@router.get("/jwks")
def public_keys(site: SiteDep) -> Response:
    return JSONResponse({"keys": [tokens.public_key(site)]})


@router.get("/canvas.json")
def canvas_configuration(request: Request) -> Response:
    origin = origin_of(request)
    placements = [
        {"placement": placement, "message_type": kind, "target_link_uri": f"{origin}/lti/launch"}
        for kind, names in _PLACEMENTS.items()
        for placement in names
    ]
    extension = {
        "platform": "canvas.instructure.com",
        "domain": urlsplit(origin).netloc,
        "privacy_level": "public",
        "settings": {"text": NAME, "selection_width": 800, "selection_height": 640, "placements": placements},
    }
    return JSONResponse(
        {
            "title": NAME,
            "description": DESCRIPTION,
            "oidc_initiation_url": f"{origin}/lti/login",
            "target_link_uri": f"{origin}/lti/launch",
            "public_jwk_url": f"{origin}/lti/jwks",
            "scopes": SCOPES,
            "extensions": [extension],
            "custom_fields": {},
        }
    )


@router.get("/register")
def registration_page(request: Request, site: SiteDep) -> Response:
    """Nothing is fetched until the button is pressed, so a mail scanner cannot spend the link."""
    given = request.query_params
    is_invited = _check_permission(request, site, given.get("invitation", ""))
    address = given.get("openid_configuration", "")
    if not address:
        raise HTTPException(400, "Paste this link into your LMS, where it asks for a registration address.")
    host = host_of(_configuration_url(address))
    page = render(request, "lti/register", host=host, given=given, is_invited=is_invited)
    if not is_invited:
        page.headers["Content-Security-Policy"] = POLICY
    return page


@router.post("/register")
def register(request: Request, site: SiteDep, form: LinkForm) -> Response:
    is_invited = _check_permission(request, site, form.line("invitation"))
    if not is_invited:
        check_token(request, form)
    address = _configuration_url(form.line("openid_configuration"))
    try:
        platform = _register(origin_of(request), address, form.line("registration_token"))
        if is_invited and REGISTRATIONS.spend(site, form.line("invitation")) is None:
            raise HTTPException(403, NEEDS_LINK)
        save_platform(site, platform)
    except InputError as error:
        raise HTTPException(400, f"The LMS was not registered. {error}") from None
    return render(request, "lti/registered", platform=platform)


@owner_router.get("")
def platforms_page(request: Request, site: SiteDep) -> Response:
    return _platforms_page(request, site)


@owner_router.post("/link")
def make_link(request: Request, site: SiteDep, _form: PostedForm) -> Response:
    link = f"{origin_of(request)}/lti/register?invitation={REGISTRATIONS.issue(site)}"
    return _platforms_page(request, site, link=link)


@owner_router.post("")
def paste_values(request: Request, site: SiteDep, form: PostedForm) -> Response:
    typed = {field.name: form.line(field.name) for field in fields(Platform)}
    known = platform_by_id(site, typed["id"])
    typed["id"] = known.id if known else ""
    try:
        save_platform(site, _pasted(typed))
    except InputError as error:
        return _platforms_page(request, site, error=str(error), typed=typed)
    return redirect(f"{PAGE}?saved")


@owner_router.post("/remove")
def remove_platform(site: SiteDep, form: PostedForm) -> Response:
    platform_id = _platform_in(site, form).id
    connected = select(lti_courses.c.course_id).where(lti_courses.c.platform_id == platform_id)
    own = lti_accounts.c.platform_id == platform_id
    with site.database.writing() as connection:
        for course_id in connection.scalars(connected).all():
            disconnect(connection, course_id)
        account_ids = select(lti_accounts.c.account_id).where(own)
        connection.execute(delete(sign_ins).where(sign_ins.c.account_id.in_(account_ids)))
        connection.execute(delete(lti_accounts).where(own))
        connection.execute(delete(lti_platforms).where(lti_platforms.c.id == platform_id))
    return redirect(PAGE)


def _platform_in(site: Site, form: Form) -> Platform:
    if "sure" not in form or (platform := platform_by_id(site, form.line("id"))) is None:
        raise InputError("Nothing was removed. Go back, and tick the box to confirm.")
    return platform


def _check_permission(request: Request, site: Site, invitation: str) -> bool:
    """Return True for the holder of a registration link, and False for the owner. Refuse anyone else."""
    if REGISTRATIONS.read(site, invitation) is not None:
        return True
    if is_framed(request) or signed_in_user(request, site) != OWNER:
        raise HTTPException(403, NEEDS_LINK)
    return False


def _configuration_url(address: str) -> str:
    try:
        return checked_url(address)
    except ValueError:
        raise HTTPException(
            400, "The LMS’s configuration needs an address that starts with https://."
        ) from None


def _register(origin: str, address: str, token: str) -> Platform:
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    given = outgoing.send("GET", address, headers).read(_Configuration)
    # Otherwise any server could register under another's name. Blackboard answers from a subdomain.
    if not f".{host_of(address)}".endswith(f".{host_of(given.issuer)}"):
        raise InputError(f"{host_of(address)} calls itself {given.issuer}, which is another host.")
    messages = [
        {"type": kind, "target_link_uri": f"{origin}/lti/launch", "label": NAME}
        | ({"placements": names} if given.product == "canvas" else {})
        for kind, names in _PLACEMENTS.items()
    ]
    request = {
        "application_type": "web",
        "response_types": ["id_token"],
        "grant_types": ["client_credentials", "implicit"],
        "token_endpoint_auth_method": "private_key_jwt",
        "client_name": NAME,
        "initiate_login_uri": f"{origin}/lti/login",
        "redirect_uris": [f"{origin}/lti/launch"],
        "jwks_uri": f"{origin}/lti/jwks",
        "scope": " ".join(SCOPES),
        _TOOL: {
            "domain": urlsplit(origin).netloc,
            "description": DESCRIPTION,
            "target_link_uri": f"{origin}/lti/launch",
            "claims": ["iss", "sub", "name", "given_name", "family_name", "email"],
            "messages": messages,
            "https://canvas.instructure.com/lti/privacy_level": "public",
        },
    }
    reply = outgoing.send("POST", given.registration_endpoint, headers, json=request).read(_Registered)
    return Platform(
        id=secrets.token_hex(6),
        name=f"{given.product.capitalize() or 'LMS'} at {host_of(address)}",
        issuer=given.issuer,
        client_id=reply.client_id,
        deployments=reply.deployment or reply.deployment_id,
        login_url=given.authorization_endpoint,
        token_url=given.token_endpoint,
        keys_url=given.jwks_uri,
        # Canvas gives a bare host name here, and takes the address of its token endpoint.
        audience=given.authorization_server if "://" in given.authorization_server else "",
    )


def _pasted(typed: dict[str, str]) -> Platform:
    for name, label in (("name", "The name"), ("issuer", "The issuer"), ("client_id", "The client id")):
        checked_text(typed[name], label)
    for name, label in URL_LABELS.items():
        try:
            checked_url(typed[name])
        except ValueError:
            raise InputError(f"The {label.lower()} should start with https://.") from None
    deployments = "\n".join(typed["deployments"].replace(",", " ").split())
    return Platform(**typed | {"id": typed["id"] or secrets.token_hex(6), "deployments": deployments})


def _platforms_page(
    request: Request, site: Site, link: str = "", error: str = "", typed: dict[str, str] | None = None
) -> Response:
    forms = {it.id: asdict(it) for it in platforms(site)} | {"": {it.name: "" for it in fields(Platform)}}
    return render(
        request,
        "lti/platforms",
        400 if error else 200,
        forms=forms | ({typed["id"]: typed} if typed else {}),
        opened=typed["id"] if typed else None,
        url_labels=URL_LABELS,
        origin=origin_of(request),
        link=link,
        error=error,
        saved="saved" in request.query_params,
    )
