from pathlib import Path

import click


@click.command("copy")
@click.argument("template")
@click.argument("file", required=False, type=click.Path(path_type=Path))
def command(template: str, file: Path | None) -> None:
    """Copy a built-in template to a file of your own, to edit.

    An exam names the copy by its path. An existing file is never overwritten.

    \b
    Example:
      probgen copy thermal-rail/gap my-rail.toml
    """
    from probgen.problems.format.copies import copy_template

    click.echo(f"Wrote {copy_template(template, file)}. Edit it, then run `probgen check` on it.")
