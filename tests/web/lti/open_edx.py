"""The site against the platform side of Open edX, which is too large for the `test` extra. To run it:

pip install --target build/edx lti-consumer-xblock
PYTHONPATH=build/edx pytest tests/web/lti/open_edx.py

Its code makes the launches, checks the site's tokens, and reads and writes the services' messages. The HTTP
routes are the mock's, because its own need the whole of Open edX.
"""

import json
import time
from urllib.parse import parse_qsl

import django
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from django.conf import settings

from tests.web.courses.people import course_links
from tests.web.exam_client import ExamClient
from tests.web.lti.launches import connection_code, enter_code, register
from tests.web.lti.lms import CLIENT, DEPLOYMENT, SPEC, Lms, private_key
from tests.web.pages import Page, send_form, sign_in

ROLES = {"teacher": "instructor", "u1": "student", "u2": "student"}


class OpenEdx(Lms):
    def __enter__(self):
        apps = ["django.contrib.auth", "django.contrib.contenttypes", "config_models", "lti_consumer"]
        settings.configure(INSTALLED_APPS=apps, PLATFORM_NAME="Sample", USE_TZ=True)
        django.setup()
        from lti_consumer.lti_1p3.extensions.rest_framework import serializers

        self.serializers = serializers
        return super().__enter__()

    def consumer(self):
        from lti_consumer.lti_1p3.consumer import LtiAdvantageConsumer

        pem = private_key("edx").private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode()
        login, launch, keys = (f"{self.tool}/lti/{name}" for name in ("login", "launch", "jwks"))
        consumer = LtiAdvantageConsumer(
            self.url, login, launch, CLIENT, DEPLOYMENT, pem, "edx", [launch], tool_keyset_url=keys
        )
        consumer.enable_deep_linking(launch, f"{self.url}/chosen")
        consumer.enable_ags(f"{self.url}/items", f"{self.url}/items/1")
        consumer.enable_nrps(f"{self.url}/members")
        return consumer

    def launch(self, client, user, kind="LtiResourceLinkRequest", custom=None):
        from lti_consumer.data import Lti1p3LaunchData

        consumer = self.consumer()
        data = Lti1p3LaunchData(user, ROLES[user], "1", "link", message_type=kind)
        login = client.get(consumer.prepare_preflight_url(data), follow_redirects=False)
        consumer.set_user_data(user, ROLES[user], self.members[user]["name"])
        consumer.set_resource_link_claim("link")
        consumer.set_context_claim("course-v1:Sample+1+2030", context_title="Sample course")
        consumer.set_dl_content_launch_parameters(custom=custom)
        return client.post(
            "/lti/launch", data=consumer.generate_launch_request(login.next_request.url.params)
        )

    def _keys(self, _request):
        return 200, self.consumer().get_public_keyset()

    def _token(self, request):
        return 200, self.consumer().access_token(dict(parse_qsl(request.body)))

    def _allows(self, request, scope):
        return self.consumer().check_token(request.headers["Authorization"].split()[1], [SPEC + scope])

    def _members(self, request):
        assert self._allows(request, "lti-nrps/scope/contextmembership.readonly")
        people = [
            {"external_id": id, "roles": [it], "name": self.members[id]["name"]} for id, it in ROLES.items()
        ]
        listed = {"id": "1", "context": {"id": "course"}, "members": people}
        data = self.serializers.LtiNrpsContextMembershipPIISerializer(listed).data
        return 200, json.loads(json.dumps(data, default=list))

    def _items(self, request):
        assert request.route == "/items/1/scores" and self._allows(request, "lti-ags/scope/score")
        self.serializers.LtiAgsScoreSerializer(data=json.loads(request.body)).is_valid(raise_exception=True)
        self.scores.append(json.loads(request.body))
        return 201, {}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_a_link_a_launch_the_roster_and_a_mark(server, right):
    with OpenEdx(server.url, None) as edx, server.client() as owner, server.client() as client:
        sign_in(owner, server.password)
        register(owner, edx.values)
        exam = ExamClient(owner, client)
        exam.set(opens="2020-01-01T09:00", feedback="at once")
        page = enter_code(
            client, edx.launch(client, "teacher", "LtiDeepLinkingRequest"), connection_code(owner)
        )
        chosen = send_form(client, page, {"exam": exam.address.rpartition("/")[2]})
        (item,) = edx.consumer().check_and_decode_deep_linking_token(Page(chosen).forms[0][1]["JWT"])
        edx.serializers.LtiDlLtiResourceLinkSerializer(data=item).is_valid(raise_exception=True)
        assert edx.launch(client, "teacher", custom=item["custom"]).url.path == exam.address

        # Open edX sends no student ids, so the instructor confirms who is who.
        tab = "/instructor/courses/first/lms"
        wait_until(lambda: "2 students to match" in owner.get(tab).text)
        send_form(owner, owner.get(tab), action="/match")
        assert str(edx.launch(client, "u2").url) == course_links(owner)["002"]
        paper = edx.launch(client, "u1", custom=item["custom"])
        exam.submit("001", right["001"] | {"2b": ""}, paper)
        wait_until(lambda: edx.gradebook == {"u1": 15})
