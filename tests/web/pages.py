"""A browser without JavaScript, in this process or against a running server."""

import time
from html.parser import HTMLParser


class Page(HTMLParser):
    """The words, links and forms of a response. Each form is its action and the values it would send."""

    def __init__(self, response):
        super().__init__()
        self.path, self.links, self.forms, self._words, self._select = response.url.path, [], [], [], None
        self.feed(response.text)

    @property
    def text(self):
        return " ".join("".join(self._words).split())

    def handle_data(self, data):
        self._words.append(data)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag in ("dd", "td"):
            self._words.append(" ")
        elif tag == "a":
            self.links.append(given["href"])
        elif tag == "form":
            self.forms.append((given.get("action") or self.path, {}))
        elif tag == "select":
            self._select = given["name"]
        elif tag == "option" and "selected" in given:
            self.forms[-1][1][self._select] = given["value"]
        elif tag == "input" and "name" in given and "disabled" not in given:
            is_sent = given.get("type") not in ("radio", "checkbox", "file") or "checked" in given
            if is_sent:
                self.forms[-1][1][given["name"]] = given.get("value", "on" if "checked" in given else "")


def words(response):
    return Page(response).text


def send_form(client, response, values=(), action="", **options):
    """Posts the first form of `response` whose action ends with `action`, with `values` typed into it."""
    forms = [form for form in Page(response).forms if action or not form[0].endswith("/sign-out")]
    address, fields = next(form for form in forms if form[0].endswith(action))
    return client.post(address, data=fields | dict(values), **options)


def wait_for_job(client, exam_address, task):
    deadline = time.monotonic() + 120
    while client.get(f"{exam_address}/jobs/{task}").json()["running"]:
        assert time.monotonic() < deadline
        time.sleep(0.1)


def sign_in(client, password, email=""):
    return send_form(client, client.get("/instructor/sign-in"), {"password": password, "email": email})
