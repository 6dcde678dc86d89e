"""Each browser's progress, in the site's database."""

from collections.abc import Callable

from fastapi import HTTPException, Request
from sqlalchemy import delete, select, update

from probgen.common.errors import InputError
from probgen.practice.progress import Progress, progress_text, read_progress
from probgen.web.cookies import BROWSER_SECONDS, browser_hash
from probgen.web.site import Site
from probgen.web.storage.tables import practice_progress as table


class SavedProgress:
    def __init__(self, site: Site, request: Request) -> None:
        self._site = site
        self._browser = browser_hash(request)
        self._is_mine = table.c.browser_hash == self._browser

    def read(self) -> Progress:
        with self._site.database.reading() as connection:
            text = connection.scalar(select(table.c.progress).where(self._is_mine))
        return Progress() if text is None else _parsed(text)

    def update(self, change: Callable[[Progress], Progress]) -> None:
        """`change` runs while submissions wait, so it must neither draw nor mark."""
        database, now = self._site.database, self._site.clock()
        empty = {"browser_hash": self._browser, "progress": progress_text(Progress()), "updated": now}
        with database.writing() as connection:
            connection.execute(database.insert(table).values(empty).on_conflict_do_nothing())
            query = select(table.c.progress).where(self._is_mine).with_for_update()
            text = progress_text(change(_parsed(connection.execute(query).scalar_one())))
            connection.execute(update(table).where(self._is_mine).values(progress=text, updated=now))

    def forget(self) -> None:
        with self._site.database.writing() as connection:
            connection.execute(delete(table).where(self._is_mine))


def forget_expired(site: Site) -> None:
    """Progress whose cookie has run out can never be reached again."""
    with site.database.writing() as connection:
        connection.execute(delete(table).where(table.c.updated < site.clock() - BROWSER_SECONDS))


def _parsed(text: str) -> Progress:
    try:
        return read_progress(text)
    except InputError as error:
        raise HTTPException(409, f"The progress that is saved for this browser {error}") from None
