"""The commands for single problems: `list`, `show`, `copy`, `check`, `gallery` and `solve`."""

from pathlib import Path

import click

from probgen.cli.common import PATH, PdfFile, warn
from probgen.common.errors import CheckError
from probgen.common.process import reduce_garbage_collection
from probgen.problems import LEVELS


@click.command("list")
@click.argument("family", required=False)
@click.option(
    "--level", "levels", multiple=True, type=click.Choice(LEVELS), help="Only this level, or these."
)
@click.option("--topic", "topics", multiple=True, help="Only those with this topic, or any of these.")
@click.option(
    "--max-minutes",
    type=click.IntRange(min=1),
    metavar="N",
    help="Only those that take a student at most this long.",
)
@click.option(
    "--search",
    default="",
    metavar="WORDS",
    help="Only those whose id, title, topics or chapter have these words.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def list_templates(
    family: str | None,
    levels: tuple[str, ...],
    topics: tuple[str, ...],
    max_minutes: int | None,
    search: str,
    as_json: bool,
) -> None:
    """List the templates by chapter, or those of one FAMILY.

    \b
    Example:
      probgen list --topic thermal --max-minutes 10
      probgen list --search "rigid wires"
    """
    from probgen.problems.catalogue import selected

    entries = [
        it for it in selected(family, None, topics, max_minutes, search) if not levels or it.level in levels
    ]
    if as_json:
        import json
        from dataclasses import asdict

        click.echo(json.dumps([asdict(entry) for entry in entries], indent=2))
        return
    rows = [(it.id, it.title, it.level, f"{it.minutes:2} min", ", ".join(it.topics)) for it in entries]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for index, (row, entry) in enumerate(zip(rows, entries, strict=True)):
        if not index or entry.chapter != entries[index - 1].chapter:
            click.secho("\n" * bool(index) + entry.chapter, bold=True)
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
    if not rows:
        click.echo("No template matches all of those filters.")


@click.command("show")
@click.argument("template")
@click.option(
    "--seed", default="1", show_default=True, metavar="N", help="The random seed, which picks the variant."
)
@click.option(
    "--units", type=click.Choice(["si", "us"]), help="By default, those of the --set values, or SI."
)
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Fix a given or a choice.")
@click.option(
    "--part", "parts", multiple=True, metavar="NAME", help="Ask only these parts, or 'all' of them."
)
@click.option("--json", "as_json", is_flag=True, help="Print the problem and its key as JSON.")
@click.option("--pdf", type=PdfFile(), help="Also write it to this PDF.")
def show(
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
    reduce_garbage_collection()
    from probgen.problems import preview

    loaded, problem = preview.one_variant(template, seed, units, settings, parts)
    for notice in problem.notices:
        warn(f"an exam would not issue this variant: {notice}.")
    if pdf:
        from probgen.common.files import write_atomically
        from probgen.documents.printing import problem_pdf

        write_atomically(pdf, problem_pdf(problem))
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


@click.command("copy")
@click.argument("template")
@click.argument("file", required=False, type=PATH)
def copy(template: str, file: Path | None) -> None:
    """Copy a built-in template to a file of your own, to edit.

    An exam names the copy by its path. An existing file is never overwritten.

    \b
    Example:
      probgen copy thermal-rail/gap my-rail.toml
    """
    from probgen.problems.format.copies import copy_template

    click.echo(f"Wrote {copy_template(template, file)}. Edit it, then run `probgen check` on it.")


@click.command("check")
@click.argument("templates", nargs=-1, metavar="[TEMPLATE]...")
@click.option(
    "--variants",
    type=click.IntRange(1, 100_000),
    default=100,
    show_default=True,
    metavar="N",
    help="In each system of units.",
)
@click.option("--units", type=click.Choice(["si", "us"]), help="Only this system. By default, both.")
@click.option("-v", "--verbose", is_flag=True, help="Also list why sampled variants were rejected.")
def check(templates: tuple[str, ...], variants: int, units: str | None, verbose: bool) -> None:
    """Test templates over many variants.

    Tests dimensions, steps against the solver, fairness, figures and marking.
    With no TEMPLATE, every built-in one is checked.

    \b
    Example:
      probgen check my-problem.toml --variants 500
    """
    from probgen.problems.checking import lines, run_checks

    failed = checked = 0
    for report in run_checks(templates, units, variants):
        checked += 1
        failed += bool(report.errors)
        click.echo("\n".join(lines(report, verbose)))
        for error in report.errors:
            click.echo(f"Error: {error}", err=True)
    if failed:
        raise CheckError(f"{failed} of {checked} checks failed.")
    click.echo(f"All {checked} checks passed." if checked > 1 else "The check passed.")


@click.command("gallery")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def gallery(folder: Path) -> None:
    """Write DIR/gallery.md, with every built-in figure.

    \b
    Example:
      probgen gallery docs
    """
    from probgen.documents.gallery import write_gallery

    click.echo(f"Wrote {write_gallery(folder)}.")


@click.command("solve")
@click.argument("structure", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print JSON, in newtons, metres and pascals.")
@click.option(
    "--pdf",
    type=PdfFile(),
    help="Also write the figure, the diagrams and a worked solution to this PDF.",
)
def solve(structure: Path, as_json: bool, pdf: Path | None) -> None:
    """Solve a structure of your own.

    STRUCTURE is a TOML or JSON file of members, supports and loads. They act along one axis, x, unless
    the file sets model to "truss", "torsion", "beam", "section", "plane-stress" or "buckling".

    \b
    Example:
      probgen solve rod.toml
    \b
    where rod.toml holds:
      [[member]]
      name = "rod"
      from = "A"
      to = "B"
      length = "1.2 m"
      diameter = "12 mm"
      E = "200 GPa"
      [[support]]
      node = "A"
      [[load]]
      node = "B"
      force = "15 kN"
    """
    import json

    from probgen.models.structure_file import read_and_solve

    file, solution = read_and_solve(structure)
    if pdf:
        from probgen.common.files import write_atomically
        from probgen.documents.printing import problem_pdf
        from probgen.problems.worked_structure import worked_structure

        worked = worked_structure(file, solution, structure)
        write_atomically(pdf, problem_pdf(worked))
        for notice in worked.notices:
            warn(notice)
    if as_json:
        click.echo(json.dumps(solution.as_dict(), indent=2))
    else:
        click.echo(file.model.report(file.written, file.structure, solution))
