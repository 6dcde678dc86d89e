import click

from probgen.common.errors import CheckError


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
@click.option("-v", "--verbose", is_flag=True, help="Also list why draws were rejected.")
def command(templates: tuple[str, ...], variants: int, units: str | None, verbose: bool) -> None:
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
