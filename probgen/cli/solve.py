from pathlib import Path

import click

from probgen.cli.common import PdfFile, warn


@click.command("solve")
@click.argument("structure", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print JSON, in newtons, metres and pascals.")
@click.option(
    "--pdf",
    type=PdfFile(),
    help="Also write the figure, the diagrams and a worked solution to this PDF.",
)
def command(structure: Path, as_json: bool, pdf: Path | None) -> None:
    """Solve a structure of your own.

    STRUCTURE is a TOML or JSON file of members, supports, loads and rigid bars along one axis, x.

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
