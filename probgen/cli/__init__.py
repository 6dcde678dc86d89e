"""The `probgen` command. Each subcommand imports what it needs only when run, so that `--help` is fast."""

import os
import sys
from typing import Any

import click

from probgen.cli import exams, lms, practice, problems, scans, web
from probgen.common.errors import CheckError, InputError
from probgen.common.process import install_ascii_fallback

# In the order of `probgen --help`.
COMMANDS = (
    *(exams.demo, exams.init, exams.build, exams.key, scans.scan, exams.grade, lms.export, lms.gradebook),
    *(problems.list_templates, problems.show, problems.copy, problems.check, problems.gallery),
    *(problems.solve, practice.drill, web.serve, web.backup, web.restore),
)


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def main(self, *args: Any, **options: Any) -> Any:
        install_ascii_fallback()
        return super().main(*args, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, CheckError) as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(1 if isinstance(error, CheckError) else 2)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            click.echo(f"Error: {place}{error.strerror or error}", err=True)
            ctx.exit(2)
        except UnicodeEncodeError as error:
            if error.encoding != sys.getfilesystemencoding() or error.encoding == "utf-8":
                raise
            click.echo(
                f"Error: {error.object}: this system's encoding cannot represent that file name. "
                "Set the environment variable PYTHONUTF8=1 and try again.",
                err=True,
            )
            ctx.exit(2)


@click.group(cls=Commands, commands=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="probgen")
@click.option(
    "--templates",
    "folders",
    multiple=True,
    metavar="DIR",
    type=click.Path(exists=True, file_okay=False, resolve_path=True),
    help="A folder of your own templates. Or set PROBGEN_TEMPLATES.",
)
@click.pass_context
def main(context: click.Context, folders: tuple[str, ...]) -> None:
    """Make and grade problems in mechanics of materials.

    \b
    Example:
      probgen init midterm
      probgen build midterm/exam.toml --roster midterm/roster.csv --out midterm/out
      probgen grade midterm/out responses.csv
    """
    if folders:
        # Worker processes find the folders through the environment.
        before = os.environ.get("PROBGEN_TEMPLATES", "")
        os.environ["PROBGEN_TEMPLATES"] = os.pathsep.join([*folders, before])
        context.call_on_close(lambda: os.environ.update(PROBGEN_TEMPLATES=before))
