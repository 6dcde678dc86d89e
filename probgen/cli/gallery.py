from pathlib import Path

import click


@click.command("gallery")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Write DIR/gallery.md, with every built-in figure.

    \b
    Example:
      probgen gallery docs
    """
    from probgen.documents.gallery import write_gallery

    click.echo(f"Wrote {write_gallery(folder)}.")
