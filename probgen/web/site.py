"""The site's settings, and the state that its routes share."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request
from platformdirs import user_data_path
from pydantic import TypeAdapter
from sqlalchemy import URL, make_url

from probgen.web.exams.library import ExamLibrary
from probgen.web.limits import RateLimiter
from probgen.web.password import Password
from probgen.web.storage.database import Database

DATABASE_FILE = "site.sqlite3"
# This environment variable passes the settings to workers and jobs.
SETTINGS_VARIABLE = "PROBGEN_WORKER_SETTINGS"


@dataclass(frozen=True)
class SiteSettings:
    """The options of `probgen serve`, in a form that can be passed to worker processes."""

    data: Path
    exam_folders: tuple[Path, ...] = ()
    database: str = ""

    @classmethod
    def from_json(cls, text: str) -> "SiteSettings":
        return TypeAdapter(SiteSettings).validate_json(text)

    def as_json(self) -> str:
        """Every path is made absolute, because a job has another working directory."""
        url = make_url(self.database_url)
        if url.get_backend_name() == "sqlite" and url.database:
            url = url.set(database=str(Path(url.database).absolute()))
        folders = tuple(folder.absolute() for folder in self.exam_folders)
        settings = SiteSettings(self.data.absolute(), folders, url.render_as_string(hide_password=False))
        return TypeAdapter(SiteSettings).dump_json(settings).decode()

    @property
    def database_url(self) -> str:
        return (
            self.database or URL.create("sqlite", database=str(self.data / DATABASE_FILE)).render_as_string()
        )


def default_data_folder() -> Path:
    """Return a folder that does not depend on the working directory, so submissions are always found."""
    return user_data_path("probgen", appauthor=False) / "site"


class Site:
    def __init__(self, settings: SiteSettings, clock: Callable[[], float] = time.time) -> None:
        self.settings = settings
        self.data = settings.data
        self.clock = clock
        self.database = Database(settings.database_url)
        self.exams = ExamLibrary(settings.exam_folders, settings.data / "exams")
        self.password = Password(settings.data)
        self.limiter = RateLimiter(lambda: self.clock())


def open_site(settings: SiteSettings) -> Site:
    """Create or upgrade the data folder, password and database, and check that the exams can be served."""
    from probgen.web.courses.courses import exams_by_course
    from probgen.web.storage.migrations import upgrade

    settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
    site = Site(settings)
    site.exams.check()
    site.password.make_if_missing()
    site.password.read()
    upgrade(site.database)
    # New exams join their courses now, so that a backup finds their folders.
    exams_by_course(site)
    return site


async def _site(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


SiteDep = Annotated[Site, Depends(_site)]
