"""What an LMS says in a launch or a roster, and what its roles mean here."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import AfterValidator, AliasPath, BaseModel, BeforeValidator, Field

from probgen.classfiles.students import tidy
from probgen.web.courses.accounts import MAX_TEXT, Role
from probgen.web.lti.outgoing import checked_url

CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
DEEP_LINKING = "https://purl.imsglobal.org/spec/lti-dl/claim/"
_GRADES = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
_ROSTER = "https://purl.imsglobal.org/spec/lti-nrps/claim/namesroleservice"
# The custom parameter of a link that says which exam it opens.
EXAM_PARAMETER = "probgen_exam"

STUDENT, NO_ROLE = "student", ""
# Roles in the institution or the system do not match, because they say nothing about this course.
_COURSE_ROLE = re.compile(r"(?:https?://purl\.imsglobal\.org/vocab/lis/v2/membership[#/])?(\w+)(?:#(\w+))?")


def _text(value: object) -> str:
    """An LMS gives null, or the name of its own variable, for what it may not or cannot tell."""
    is_known = isinstance(value, str | int) and not re.match(r"\$[A-Z]\w+\.", str(value))
    return "".join(filter(str.isprintable, tidy(str(value))))[:MAX_TEXT] if is_known else ""


def _id(value: object) -> object:
    return str(value) if type(value) is int else value


Text = Annotated[str, BeforeValidator(_text)]
Id = Annotated[str, Field(pattern=r"^[^\x00-\x1f]{1,255}$"), BeforeValidator(_id)]
Url = Annotated[str, AfterValidator(checked_url)]
OptionalUrl = Annotated[
    str, BeforeValidator(lambda url: url or ""), AfterValidator(lambda url: url and checked_url(url))
]


@dataclass(frozen=True)
class Person:
    subject: str
    role: str
    name: str
    email: str
    # Their id in the institution's records.
    sourced_id: str


class _Named(BaseModel):
    name: Text = ""
    given_name: Text = ""
    family_name: Text = ""
    email: Text = ""

    def _person(self, subject: str, roles: Iterable[str], sourced_id: str) -> Person:
        name = self.name or _text(f"{self.given_name} {self.family_name}")
        return Person(subject, role_among(roles), name, self.email, sourced_id)


class DeepLinkSettings(BaseModel):
    deep_link_return_url: Url
    accept_types: list[str]
    accept_lineitem: bool | None = None
    data: object = None


class Launch(_Named):
    sub: Id
    version: Literal["1.3.0"] = Field(validation_alias=f"{CLAIM}version")
    kind: Literal["LtiResourceLinkRequest", "LtiDeepLinkingRequest"] = Field(
        validation_alias=f"{CLAIM}message_type"
    )
    deployment: Id = Field(validation_alias=f"{CLAIM}deployment_id")
    roles: list[str] = Field(validation_alias=f"{CLAIM}roles")
    context: Id = Field(validation_alias=AliasPath(f"{CLAIM}context", "id"))
    title: Text = Field("", validation_alias=AliasPath(f"{CLAIM}context", "title"))
    resource_link: Text = Field("", validation_alias=AliasPath(f"{CLAIM}resource_link", "id"))
    sourced_id: Text = Field("", validation_alias=AliasPath(f"{CLAIM}lis", "person_sourcedid"))
    exam_id: Text = Field("", validation_alias=AliasPath(f"{CLAIM}custom", EXAM_PARAMETER))
    line_item_url: OptionalUrl = Field("", validation_alias=AliasPath(_GRADES, "lineitem"))
    line_items_url: OptionalUrl = Field("", validation_alias=AliasPath(_GRADES, "lineitems"))
    roster_url: OptionalUrl = Field("", validation_alias=AliasPath(_ROSTER, "context_memberships_url"))
    deep_link: DeepLinkSettings | None = Field(None, validation_alias=f"{DEEP_LINKING}deep_linking_settings")

    @property
    def person(self) -> Person:
        return self._person(self.sub, self.roles, self.sourced_id)


class RosterEntry(_Named):
    user_id: Id
    roles: list[str]
    status: Text = ""
    lis_person_sourcedid: Text = ""

    @property
    def person(self) -> Person:
        roles = self.roles if self.status in ("", "Active") else []
        return self._person(self.user_id, roles, self.lis_person_sourcedid)


class RosterPage(BaseModel):
    members: list[RosterEntry]


def role_among(roles: Iterable[str]) -> str:
    matches = filter(None, map(_COURSE_ROLE.fullmatch, roles))
    pairs = [(match[1].lower(), (match[2] or "").lower()) for match in matches]
    main = {role for role, _ in pairs}
    # Canvas calls an assistant an instructor too. Open edX calls a student who helps in a forum an assistant.
    if any(role.startswith("teachingassistant") or role == "grader" for pair in pairs for role in pair):
        return STUDENT if "learner" in main else Role.ASSISTANT
    if main & {"instructor", "administrator"}:
        return Role.INSTRUCTOR
    return STUDENT if "learner" in main else NO_ROLE
