from contextlib import ExitStack
from datetime import UTC, datetime

import pytest
from fastapi.testclient import TestClient

from probgen.web.app import create_app
from probgen.web.site import SiteSettings, open_site
from tests.web.browser import Browser
from tests.web.pages import sign_in
from tests.web.postgresql import Cluster
from tests.web.server import Server


class Clock:
    """Stands still, at first at noon on 10 January 2030, UTC."""

    def __init__(self):
        self.set("2030-01-10T12:00")

    def __call__(self):
        return self.now

    def set(self, text):
        self.now = datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


@pytest.fixture
def exam_folders():
    return ()


@pytest.fixture
def database_url():
    return ""


@pytest.fixture
def site(tmp_path, exam_folders, database_url):
    site = open_site(SiteSettings(tmp_path / "site", exam_folders, database_url))
    site.clock = Clock()
    yield site
    site.database.close()


@pytest.fixture
def new_client(site):
    app = create_app(site)
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(TestClient(app, **options))


@pytest.fixture
def client(new_client):
    return new_client()


@pytest.fixture
def instructor(site, new_client):
    client = new_client()
    sign_in(client, site.password.read())
    return client


@pytest.fixture
def server(tmp_path, exam_folders):
    with Server(tmp_path / "site", *exam_folders, "--workers", "1") as server:
        yield server


@pytest.fixture(scope="session")
def chromium():
    browser = Browser()
    yield browser
    browser.driver.quit()


@pytest.fixture
def browser(chromium):
    chromium.reset()
    return chromium


@pytest.fixture(scope="session")
def cluster():
    with Cluster() as cluster:
        yield cluster
