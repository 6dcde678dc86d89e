import click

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
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    family: str | None,
    levels: tuple[str, ...],
    topics: tuple[str, ...],
    max_minutes: int | None,
    as_json: bool,
) -> None:
    """List the built-in templates, or those of one FAMILY.

    \b
    Example:
      probgen list --topic thermal --max-minutes 10
    """
    from probgen.problems.catalogue import selected

    entries = [it for it in selected(family, None, topics, max_minutes) if not levels or it.level in levels]
    if as_json:
        import json
        from dataclasses import asdict

        click.echo(json.dumps([asdict(entry) for entry in entries], indent=2))
        return
    rows = [(it.id, it.title, it.level, f"{it.minutes:2} min", ", ".join(it.topics)) for it in entries]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
    if not rows:
        click.echo("No template meets all of those.")
