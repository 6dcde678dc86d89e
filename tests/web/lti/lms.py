"""A mock LMS on loopback. It shares no code with the site, and refuses what Canvas or Moodle would refuse."""

import html
import json
import secrets
import time
from datetime import datetime
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

SPEC = "https://purl.imsglobal.org/spec/"
CLAIM, DEEP = f"{SPEC}lti/claim/", f"{SPEC}lti-dl/claim/"
MEMBERSHIP = "http://purl.imsglobal.org/vocab/lis/v2/membership"
LEARNER, TEACHER = [f"{MEMBERSHIP}#Learner"], [f"{MEMBERSHIP}#Instructor"]
ASSISTANT = [*TEACHER, f"{MEMBERSHIP}/Instructor#TeachingAssistant"]
CLIENT, DEPLOYMENT, PAGE_SIZE = "client-1", "7:sample", 2


@cache
def private_key(name):
    return rsa.generate_private_key(65537, 2048)


def member(name, roles, sourced_id=None, email=None):
    return {"name": name, "roles": roles, "lis_person_sourcedid": sourced_id, "email": email}


class LoopbackServer:
    """A subclass's `answer` returns a status, a body and any headers, or None if it has replied."""

    def wrap(self, listener):
        return listener

    def __enter__(self):
        owner = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                self.body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
                self.route, self.query = urlsplit(self.path).path, dict(parse_qsl(urlsplit(self.path).query))
                if reply := owner.answer(self):
                    status, body, headers = (*reply, {})[:3]
                    self.send_response(status)
                    kind = "text/html; charset=utf-8" if isinstance(body, str) else "application/json"
                    for name, value in {"Content-Type": kind, **headers}.items():
                        self.send_header(name, value)
                    self.end_headers()
                    self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

            do_POST = do_GET

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.socket = self.wrap(self._server.socket)
        self.port = self._server.server_port
        # Another name than the site's, so that a browser takes the two for different sites.
        self.url = f"http://localhost:{self.port}"
        Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()


class Lms(LoopbackServer):
    def __init__(self, tool, tool_keys):
        self.tool, self.tool_keys, self.key = tool, tool_keys, "first"
        self.members = {
            "teacher": member("Sample Instructor", TEACHER),
            "helper": member("Sample Assistant", ASSISTANT),
            **{f"u{n}": member(f"Sample Student 0{n}", LEARNER, f"00{n}") for n in (1, 2, 3)},
        }
        self.links, self.line_items, self.scores, self.requests = [], [], [], []
        self.access_tokens, self.hints, self.registration, self.audience = {}, {}, None, None
        # By path, a function that may answer instead.
        self.faults = {}

    @property
    def values(self):
        urls = {f"{name}_url": f"{self.url}/{name}" for name in ("login", "token", "keys")}
        return {
            "name": "Sample LMS",
            "issuer": self.url,
            "client_id": CLIENT,
            "deployments": DEPLOYMENT,
        } | urls

    @property
    def gradebook(self):
        return {score["userId"]: score.get("scoreGiven") for score in self.scores}

    def login_fields(self, user, link=None):
        """`link` is "choose", the index of a link that was chosen, or None for the course's menu."""
        self.hints[hint := secrets.token_hex(8)] = link
        fields = {"iss": self.url, "client_id": CLIENT, "login_hint": user, "lti_message_hint": hint}
        return fields | {"target_link_uri": f"{self.tool}/lti/launch"}

    def claims(self, query):
        fixed = {
            "scope": "openid",
            "response_type": "id_token",
            "response_mode": "form_post",
            "prompt": "none",
        }
        assert query.items() >= (fixed | {"client_id": CLIENT}).items()
        assert query["redirect_uri"] == f"{self.tool}/lti/launch"
        link, user = self.hints.pop(query["lti_message_hint"]), self.members[query["login_hint"]]
        grades = {"lineitems": f"{self.url}/items?type_id=1"}
        claims = {
            **{"iss": self.url, "aud": CLIENT, "sub": query["login_hint"], "nonce": query["nonce"]},
            **{"iat": int(time.time()), "exp": int(time.time()) + 60},
            **{"name": user["name"], "email": user["email"]},
            f"{CLAIM}version": "1.3.0",
            f"{CLAIM}deployment_id": DEPLOYMENT,
            f"{CLAIM}target_link_uri": query["redirect_uri"],
            f"{CLAIM}roles": user["roles"],
            f"{CLAIM}lis": {"person_sourcedid": user["lis_person_sourcedid"] or "$Person.sourcedId"},
            f"{CLAIM}context": {"id": "context-1", "title": "Mechanics of Materials"},
            f"{SPEC}lti-nrps/claim/namesroleservice": {"context_memberships_url": f"{self.url}/members"},
            f"{SPEC}lti-ags/claim/endpoint": grades,
        }
        if link == "choose":
            settings = {"deep_link_return_url": f"{self.url}/chosen", "accept_types": ["ltiResourceLink"]}
            return claims | {
                f"{CLAIM}message_type": "LtiDeepLinkingRequest",
                f"{DEEP}deep_linking_settings": settings | {"data": "opaque"},
            }
        item = {} if link is None else self.links[int(link)]
        grades |= {"lineitem": item["lineItem"]["id"]} if "lineItem" in item else {}
        return claims | {
            f"{CLAIM}message_type": "LtiResourceLinkRequest",
            f"{CLAIM}resource_link": {"id": f"link-{link}"},
            f"{CLAIM}custom": item.get("custom", {}),
        }

    def sign(self, claims):
        return jwt.encode(claims, private_key(self.key), "RS256", {"kid": self.key})

    def take_link(self, token):
        claims = self._from_tool(token, self.url)
        assert claims[f"{CLAIM}message_type"] == "LtiDeepLinkingResponse" and claims["nonce"]
        assert (claims[f"{CLAIM}deployment_id"], claims[f"{DEEP}data"]) == (DEPLOYMENT, "opaque")
        (item,) = claims[f"{DEEP}content_items"]
        if "lineItem" in item:
            self.add_line_item(item["lineItem"])
        self.links.append(item)

    def add_line_item(self, item):
        item["id"] = f"{self.url}/items/{len(self.line_items)}/lineitem?type_id=1"
        self.line_items.append(item)
        return item

    def answer(self, request):
        self.requests.append(request.route)
        if not request.headers.get("User-Agent"):
            return 403, {}
        fault = self.faults.get(request.route, lambda _: None)(request)
        return fault or getattr(self, f"_{request.route.split('/')[1]}", lambda _: (404, {}))(request)

    def _from_tool(self, token, audience):
        key = jwt.PyJWKSet.from_dict(self.tool_keys())[jwt.get_unverified_header(token)["kid"]]
        required = {"require": ["exp", "iat"]}
        return jwt.decode(token, key, ["RS256"], required, audience=audience, issuer=CLIENT)

    def _setup(self, request):
        query = urlencode(
            {"openid_configuration": f"{self.url}/configuration", "registration_token": "permit"}
        )
        listener = "<script>onmessage = (event) => { document.title = event.data.subject }</script>"
        return 200, listener + self.framing(f"{request.query['link']}&{query}")

    def framing(self, address):
        style = "position: fixed; inset: 0; width: 100%; height: 100%; border: 0"
        return f'<iframe src="{html.escape(address)}" style="{style}"></iframe>'

    def _course(self, request):
        address = f"{self.tool}/lti/login?{urlencode(self.login_fields(**request.query))}"
        return 200, self.framing(address)

    def _login(self, request):
        token, state = self.sign(self.claims(request.query)), html.escape(request.query["state"])
        return 200, (
            f'<form method="post" action="{self.tool}/lti/launch"><input name="state" value="{state}">'
            f'<input name="id_token" value="{token}"></form><script>document.forms[0].submit()</script>'
        )

    def _chosen(self, request):
        self.take_link(dict(parse_qsl(request.body))["JWT"])
        return 200, "The link was added."

    def _keys(self, _request):
        key = jwt.algorithms.RSAAlgorithm.to_jwk(private_key(self.key).public_key(), as_dict=True)
        return 200, {"keys": [{"kty": "EC", "kid": "of another kind"}, key | {"kid": self.key}]}

    def _configuration(self, _request):
        names = {"authorization_endpoint": "login", "token_endpoint": "token", "jwks_uri": "keys"}
        urls = {name: f"{self.url}/{path}" for name, path in names.items()}
        server = {"authorization_server": self.audience or "localhost"}
        return 200, {"issuer": self.url, "registration_endpoint": f"{self.url}/register"} | urls | server

    def _register(self, request):
        if request.headers["Authorization"] != "Bearer permit":
            return 401, {}
        self.registration = json.loads(request.body)
        return 200, {"client_id": CLIENT, f"{SPEC}lti-tool-configuration": {"deployment_id": DEPLOYMENT}}

    def _token(self, request):
        fields = dict(parse_qsl(request.body))
        claims = self._from_tool(fields["client_assertion"], self.audience or f"{self.url}/token")
        assert fields["grant_type"] == "client_credentials" and claims["sub"] == CLIENT
        assert claims["jti"] not in self.access_tokens
        self.access_tokens[claims["jti"]] = fields["scope"].split()
        return 200, {"access_token": claims["jti"], "token_type": "Bearer", "expires_in": 3600}

    def _allows(self, request, scope):
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        return SPEC + scope in self.access_tokens.get(token, ())

    def _page(self, request, rows):
        start = int(request.query.get("from", 0))
        links = [f'<{self.url}{request.route}?from=0>; rel="first"']
        if start + PAGE_SIZE < len(rows):
            links.append(f'<{self.url}{request.route}?type_id=1&from={start + PAGE_SIZE}>; rel="next"')
        return rows[start : start + PAGE_SIZE], {"Link": ",".join(links)}

    def _members(self, request):
        if not self._allows(request, "lti-nrps/scope/contextmembership.readonly"):
            return 401, {}
        rows, headers = self._page(request, [{"user_id": id} | it for id, it in self.members.items()])
        return 200, {"members": rows}, headers

    def _items(self, request):
        is_score = request.route.endswith("/lineitem/scores")
        if not self._allows(request, f"lti-ags/scope/{'score' if is_score else 'lineitem'}"):
            return 401, {}
        assert request.query["type_id"] == "1"
        if request.command == "GET":
            return 200, *self._page(request, self.line_items)
        body = json.loads(request.body)
        if not is_score:
            return 201, self.add_line_item(body)
        assert request.headers["Content-Type"] == "application/vnd.ims.lis.v1.score+json"
        assert body["activityProgress"] and body["gradingProgress"]
        assert ("scoreGiven" in body) == ("scoreMaximum" in body)
        seconds = [
            int(datetime.fromisoformat(it["timestamp"]).timestamp())
            for it in [*self.scores, body]
            if it["userId"] == body["userId"]
        ]
        if any(earlier >= seconds[-1] for earlier in seconds[:-1]):
            return 409, {}
        self.scores.append(body)
        return 200, {}
