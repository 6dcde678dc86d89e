from pathlib import Path

import click

from probgen.cli import warn
from probgen.cli.parameters import PdfFile
from probgen.common.process import collect_rarely


@click.command("show")
@click.argument("template")
@click.option("--seed", default="1", show_default=True, metavar="N", help="Which variant to draw.")
@click.option(
    "--units", type=click.Choice(["si", "us"]), help="By default, those of the --set values, or SI."
)
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Fix a given or a choice.")
@click.option(
    "--part", "parts", multiple=True, metavar="NAME", help="Ask only these parts, or 'all' of them."
)
@click.option("--json", "as_json", is_flag=True, help="Print the problem and its key as JSON.")
@click.option("--pdf", type=PdfFile(), help="Also write it to this PDF.")
def command(
    template: str,
    seed: str,
    units: str | None,
    settings: tuple[str, ...],
    parts: tuple[str, ...],
    as_json: bool,
    pdf: Path | None,
) -> None:
    """Show one variant of a template, with its worked solution.

    TEMPLATE is family/scenario, a family, or the path of a template file.

    \b
    Example:
      probgen show thermal-rail/gap --seed 7 --pdf rail.pdf
      probgen show thermal-rail/gap --set L="30 m" --set g="6 mm" --json
    """
    collect_rarely()
    from probgen.problems import preview

    loaded, problem = preview.one_variant(template, seed, units, settings, parts)
    for notice in problem.notices:
        warn(f"an exam would not issue this variant: {notice}.")
    if pdf:
        from probgen.common.files import write_whole
        from probgen.documents.printing import problem_pdf

        write_whole(pdf, problem_pdf(problem))
    if as_json:
        import json

        click.echo(json.dumps(preview.summary(problem), indent=2))
        return
    from rich.console import Console
    from rich.text import Text

    from probgen.documents import terminal

    console = Console(highlight=False)
    for piece in (terminal.problem, terminal.parts, terminal.solution, terminal.answers):
        console.print(piece(problem), "")
    console.print(Text(preview.names_to_use(loaded, problem), style="dim"))
