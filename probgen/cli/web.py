"""The `serve`, `backup` and `restore` commands."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from probgen.cli.common import PATH, warn

if TYPE_CHECKING:
    from probgen.web.site import SiteSettings

_DATABASE = click.option(
    "--database",
    metavar="URL",
    envvar="PROBGEN_DATABASE",
    show_envvar=True,
    help="Such as postgresql://user@host/name. By default, SQLite in the data folder.",
)
_DATA = click.option(
    "--data",
    type=PATH,
    metavar="DIR",
    envvar="PROBGEN_SITE",
    show_envvar=True,
    help="The site's data folder. By default, one in your user data folder.",
)


def _settings(data: Path | None, database: str | None, folders: tuple[Path, ...] = ()) -> "SiteSettings":
    from probgen.web.site import SiteSettings, default_data_folder

    return SiteSettings((data or default_data_folder()).resolve(), folders, database or "")


@click.command("serve")
@click.argument("folders", metavar="[DIR]...", nargs=-1, type=PATH)
@click.option("--host", default="127.0.0.1", show_default=True, metavar="H", help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    metavar="N",
    help="0 picks a free one.",
)
@_DATABASE
@_DATA
@click.option(
    "--workers",
    type=click.IntRange(1, 64),
    metavar="N",
    help="The number of processes. By default, up to 2 with SQLite, and up to 4 with PostgreSQL.",
)
def serve(
    folders: tuple[Path, ...],
    host: str,
    port: int,
    database: str | None,
    data: Path | None,
    workers: int | None,
) -> None:
    """Run the site for practice and online exams.

    Anyone can practise there, and students hand in their answers to each built exam DIR. Naming an exam
    here opens it to whoever has a link, unless its settings give an opening time. For an exam on
    paper, you upload the scans there, and review the answers that could not be read.

    \b
    Examples:
      probgen serve
      probgen serve midterm/out --port 8080
      probgen serve midterm/out final/out --database postgresql://probgen@localhost/probgen
    """
    from probgen.web import server
    from probgen.web.site import open_site

    settings = _settings(data, database, folders)
    site = open_site(settings)
    site.database.close()
    with server.listen(host, port) as listener, suppress(KeyboardInterrupt):
        address = server.address_of(listener)
        # Print the password only on a terminal, because other output may go to a log.
        password = f"{site.password.read()}, kept in" if sys.stdout.isatty() else "in"
        click.echo(f"Serving {address} (Ctrl-C stops it)")
        click.echo(f"  Instructor  {address}/instructor")
        click.echo(f"  Password    {password} {site.password.path}")
        click.echo(f"  Database    {site.database.name}")
        for exam in site.exams.all():
            click.echo(f"  Exam        {exam.title} ({exam.issued.folder})")
            click.echo(f"    Scans     {address}{exam.address}/scans")
        if not server.is_loopback(listener):
            warn("Other machines can reach this site, and HTTP is not encrypted. Put it behind HTTPS.")
        server.serve(settings, listener, workers or server.default_workers(site))


@click.command("backup")
@click.argument("file", type=PATH)
@click.argument("folders", metavar="[DIR]...", nargs=-1, type=PATH)
@_DATABASE
@_DATA
def backup(file: Path, folders: tuple[Path, ...], database: str | None, data: Path | None) -> None:
    """Back up the whole site to one zip file.

    This is safe while the site runs. Name an exam's DIR only if this version of probgen has never served it.

    \b
    Example:
      probgen backup site-monday.zip
    """
    from probgen.web.backup import back_up

    back_up(_settings(data, database, folders), file, warn)
    click.echo(f"Wrote {file}. It holds every password, link and key, so keep it private.")


@click.command("restore")
@click.argument("file", type=PATH)
@_DATABASE
@_DATA
def restore(file: Path, database: str | None, data: Path | None) -> None:
    """Restore a site from a backup.

    The data folder and the database must be new or empty. A backup of SQLite can go into PostgreSQL.

    \b
    Example:
      probgen restore site-monday.zip --data restored
    """
    from probgen.web.backup import restore as restore_site

    settings = _settings(data, database)
    restore_site(settings, file)
    click.echo(f"Restored the site in {settings.data}. Serve it with the same options, and no exam folders.")
