"""Argument types and helpers that several commands use."""

from pathlib import Path
from typing import Any

import click

PATH = click.Path(path_type=Path)


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


class PdfFile(click.Path):
    """The path of a PDF to write. It refuses to overwrite another kind of file, as `--pdf rod.toml` would."""

    def __init__(self) -> None:
        super().__init__(dir_okay=False, path_type=Path)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(value)
        if path.suffix.lower() != ".pdf" and path.is_file():
            self.fail(f"{path} is already there, and is not a PDF. Name a .pdf file.", param, ctx)
        return super().convert(value, param, ctx)
