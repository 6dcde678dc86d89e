"""What `probgen serve` was told, in a form that can be handed to worker processes."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request
from platformdirs import user_data_path
from sqlalchemy import URL

from probgen.web.exams.library import ExamLibrary
from probgen.web.limits import RateLimiter
from probgen.web.password import Password
from probgen.web.storage.database import Database

DATABASE_FILE = "site.sqlite3"


@dataclass(frozen=True)
class SiteSettings:
    data: Path
    exam_folders: tuple[Path, ...] = ()
    database: str = ""

    @property
    def database_url(self) -> str:
        return (
            self.database or URL.create("sqlite", database=str(self.data / DATABASE_FILE)).render_as_string()
        )


def default_data_folder() -> Path:
    """The same wherever the command is run from, so that submissions never seem to have gone."""
    return user_data_path("probgen", appauthor=False) / "site"


class Site:
    def __init__(self, settings: SiteSettings, clock: Callable[[], float] = time.time) -> None:
        self.data = settings.data
        self.clock = clock
        self.database = Database(settings.database_url)
        self.exams = ExamLibrary(settings.exam_folders, settings.data / "exams")
        self.password = Password(settings.data)
        self.limiter = RateLimiter(lambda: self.clock())


def open_site(settings: SiteSettings) -> Site:
    """Makes or upgrades whatever is missing, and refuses what cannot be served."""
    from probgen.web.storage.migrations import upgrade

    settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
    site = Site(settings)
    site.exams.check()
    site.password.make_if_missing()
    site.password.read()
    upgrade(site.database)
    return site


async def _site(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


SiteDep = Annotated[Site, Depends(_site)]
