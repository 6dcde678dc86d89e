"""What every request shares. Each worker process has one `Site`; all that lasts is on disk."""

import time
from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Request

from probgen.web.exams.library import Library
from probgen.web.limits import Limiter
from probgen.web.password import Password
from probgen.web.settings import SiteSettings
from probgen.web.storage.database import Database


class Site:
    def __init__(self, settings: SiteSettings, clock: Callable[[], float] = time.time) -> None:
        self.data = settings.data
        self.clock = clock
        self.database = Database(settings.database_url)
        self.exams = Library(settings.exam_folders, settings.data / "exams")
        self.password = Password(settings.data)
        self.limiter = Limiter(lambda: self.clock())


def open_site(settings: SiteSettings) -> Site:
    """Makes or upgrades whatever is missing, and refuses what cannot be served."""
    from probgen.web.storage.upgrading import upgrade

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


TheSite = Annotated[Site, Depends(_site)]
