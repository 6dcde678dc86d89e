"""Upgrading the database from any earlier version, in one transaction."""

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
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    with located(database.name):
        try:
            with database.writing() as connection:
                if not database.is_sqlite:
                    connection.execute(select(func.pg_advisory_xact_lock(_UPGRADE_LOCK)))
                _refuse_unknown(connection, ScriptDirectory.from_config(config))
                config.attributes.update(connection=connection, version_table=VERSION_TABLE)
                command.upgrade(config, "head")
        except DBAPIError as error:
            cause = " ".join(str(error.orig).split()).rstrip(".")
            raise InputError(f"cannot be used as the site's database: {cause}.") from None


def _refuse_unknown(connection: Connection, scripts: ScriptDirectory) -> None:
    context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
    version = context.get_current_revision()
    if version is None:
        if taken := sorted(metadata.tables.keys() & inspect(connection).get_table_names()):
            raise InputError(f"has a table '{taken[0]}' but no probgen version. Use an empty database.")
    elif version not in {script.revision for script in scripts.walk_revisions()}:
        raise InputError(
            f"is at version {version}, from a newer probgen; this one knows up to version "
            f"{scripts.get_current_head()}. Upgrade probgen."
        )
