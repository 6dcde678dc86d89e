"""What `probgen serve` was told, in a form that can be handed to worker processes."""

from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path
from sqlalchemy import URL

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


def usual_data_folder() -> Path:
    """The same wherever the command is run from, so that submissions never seem to have gone."""
    return user_data_path("probgen", appauthor=False) / "site"
