import time
from contextlib import suppress

import pytest

from probgen.web.lti import outgoing
from tests.web.courses.people import FIRST, shown_link
from tests.web.lti.launches import TAB, launch, register
from tests.web.lti.lms import SPEC, LoopbackServer
from tests.web.pages import send_form, words


def new_link(owner):
    return shown_link(send_form(owner, owner.get("/instructor/lms"), action="/link"))


def start(client, link, lms, token="permit", **options):
    address = outgoing.with_query(
        link, openid_configuration=f"{lms.url}/configuration", registration_token=token
    )
    return client.get(address, **options)


@pytest.mark.parametrize("audience", [None, "https://audience.example.edu/token"])
def test_a_registration_link_registers_one_lms(unregistered, instructor, client, audience):
    lms, link = unregistered, new_link(instructor)
    lms.audience = audience
    assert "answered 401" in words(send_form(client, start(client, link, lms, "wrong")))
    page = start(client, link, lms)
    assert "is registered" in words(send_form(client, page))
    assert lms.registration["redirect_uris"] == ["http://testserver/lti/launch"]
    assert f"{SPEC}lti-ags/scope/score" in lms.registration["scope"].split()
    assert send_form(client, page).status_code == 403
    course = send_form(client, launch(client, lms, "teacher"), {"time_zone": "UTC"})
    assert "Sample Student 03" in words(client.get(f"{course.url.path}/students"))


def test_nobody_but_the_owner_lets_an_lms_register(unregistered, instructor, client):
    lms, fields = unregistered, {"openid_configuration": f"{unregistered.url}/configuration"}
    for link in ("/lti/register", "/lti/register?invitation=guess"):
        assert start(client, link, lms).status_code == 403
    assert start(instructor, "/lti/register", lms, headers={"Sec-Fetch-Dest": "iframe"}).status_code == 403
    assert [it.post("/lti/register", data=fields).status_code for it in (client, instructor)] == [403, 403]
    assert lms.requests == []
    assert "is registered" in words(send_form(instructor, start(instructor, "/lti/register", lms)))


def test_an_lms_cannot_register_as_another(unregistered, instructor, client):
    lms = unregistered
    lms.faults["/configuration"] = lambda it: (
        200,
        lms._configuration(it)[1] | {"issuer": "https://example.edu"},
    )
    assert "another host" in words(send_form(client, start(client, new_link(instructor), lms)))
    assert lms.registration is None


def test_pasted_values_are_checked_and_kept_on_the_page(lms, instructor):
    page = register(instructor, lms.values | {"client_id": "typed", "keys_url": "ftp://localhost"})
    assert "public keys address should start with https://" in words(page) and 'value="typed"' in page.text
    assert "registered already" in words(register(instructor, lms.values))


def test_removing_an_lms_signs_its_staff_out_and_keeps_the_course(lms, teacher, instructor):
    send_form(instructor, instructor.get("/instructor/lms"), {"sure": "on"}, "/remove")
    assert teacher.get(FIRST).url.path == "/instructor/sign-in"
    assert "Not connected" in words(instructor.get(TAB))
    assert "Sample Student 03" in words(instructor.get(f"{FIRST}/students"))


def test_what_the_site_publishes(client):
    (key,) = client.get("/lti/jwks").json()["keys"]
    assert key.keys() == {"kty", "n", "e", "kid", "alg", "use"}
    assert client.get("/lti/jwks").json()["keys"] == [key]
    canvas = client.get("/lti/canvas.json").json()
    assert canvas["oidc_initiation_url"] == "http://testserver/lti/login"
    placements = {
        it["placement"]: it["message_type"] for it in canvas["extensions"][0]["settings"]["placements"]
    }
    assert placements["assignment_selection"] == "LtiDeepLinkingRequest"


@pytest.mark.parametrize(
    "url",
    [
        "http://example.edu",
        "http://localhost.example.edu",
        "http://localhost@example.edu",
        "file:///a",
        "https://",
    ],
)
def test_an_address_must_be_https(url):
    with pytest.raises(ValueError):
        outgoing.checked_url(url)


class Misbehaving(LoopbackServer):
    def answer(self, request):
        if request.route != "/slow":
            return {"/large": (200, "x" * 2000), "/moved": (302, "", {"Location": "/"})}.get(
                request.route, (200, "")
            )
        with suppress(OSError):
            request.wfile.write(b"HTTP/1.0 200 OK\r\nX: ")
            for _ in range(200):
                request.wfile.write(b"x")
                time.sleep(0.02)
        return None


@pytest.mark.parametrize(("path", "cause"), [("/slow", "within"), ("/large", "more than"), ("/moved", "302")])
def test_a_request_has_limits(monkeypatch, path, cause):
    monkeypatch.setattr(outgoing, "MAX_REPLY_BYTES", 1000)
    if path == "/slow":
        monkeypatch.setattr(outgoing, "TIMEOUT_SECONDS", 0.5)
    with Misbehaving() as server, pytest.raises(outgoing.PlatformError, match=cause):
        outgoing.send("GET", server.url + path)
