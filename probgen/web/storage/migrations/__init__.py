"""Upgrading the database from any earlier version, in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, inspect, select
from sqlalchemy.exc import DBAPIError

from probgen.common.errors import InputError, located
from probgen.web.storage.database import Database
from probgen.web.storage.tables import metadata

VERSION_TABLE = "probgen_version"
_UPGRADE_LOCK = int.from_bytes(b"probgen")


def upgrade(database: Database) -> None:
    with explaining_errors(database), database.writing() as connection:
        if not database.is_sqlite:
            connection.execute(select(func.pg_advisory_xact_lock(_UPGRADE_LOCK)))
        migrate(connection)


@contextmanager
def explaining_errors(database: Database) -> Iterator[None]:
    with located(database.name):
        try:
            yield
        except DBAPIError as error:
            cause = " ".join(str(error.orig).split()).rstrip(".")
            raise InputError(f"cannot be used as the site's database: {cause}.") from None


def migrate(connection: Connection, target: str | None = None) -> None:
    """Upgrade to the version `target`, or else to the newest."""
    if version_of(connection) is None and (
        taken := sorted(metadata.tables.keys() & inspect(connection).get_table_names())
    ):
        raise InputError(f"has a table '{taken[0]}' but no probgen version. Use an empty database.")
    _refuse_newer(target, "cannot take a backup that is")
    config = _config()
    config.attributes.update(connection=connection, version_table=VERSION_TABLE)
    command.upgrade(config, target or "head")


def version_of(connection: Connection) -> str | None:
    """Return None for an empty database, and refuse one from a newer probgen."""
    context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
    _refuse_newer(version := context.get_current_revision(), "is")
    return version


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


def _refuse_newer(version: str | None, subject: str) -> None:
    scripts = ScriptDirectory.from_config(_config())
    if version and version not in {script.revision for script in scripts.walk_revisions()}:
        raise InputError(
            f"{subject} at version {version}, from a newer probgen; this one knows up to version "
            f"{scripts.get_current_head()}. Upgrade probgen."
        )
