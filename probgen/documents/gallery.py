"""A Markdown page that shows one variant of every built-in template."""

from pathlib import Path

from probgen.common.files import write_atomically
from probgen.documents.png import to_png
from probgen.notation.plain import write_text
from probgen.problems.catalogue import Entry, by_chapter, entries
from probgen.problems.format.loading import load_template
from probgen.problems.sampling import sample

DOTS_PER_INCH = 130
_OPENING = """# Gallery

Each built-in scenario, as `probgen show ID` draws it. The names of its parts are those that an exam uses.
This page is made by `probgen gallery`.
"""


def write_gallery(folder: Path) -> Path:
    blocks = [_OPENING]
    for chapter, families in by_chapter(entries()).items():
        blocks.append(f"## {chapter}\n")
        for family, scenarios in families.items():
            blocks += [f"### {family}\n", *(_section(entry, folder) for entry in scenarios)]
    page = folder / "gallery.md"
    write_atomically(page, "\n".join(blocks))
    return page


def _section(entry: Entry, folder: Path) -> str:
    template = load_template(entry.id)
    problem = sample(template, "show\x001")
    picture = f"gallery/{entry.id.replace('/', '--')}.png"
    write_atomically(folder / picture, to_png(problem.figure, DOTS_PER_INCH))
    asks = {part.name: write_text(part.ask).replace("_", r"\_") for part in problem.parts}
    parts = "".join(
        f"- `{name}`: {asks.get(name, 'only where an exam names it.')}\n" for name in template.part_names
    )
    return (
        f"#### {entry.title}\n\n"
        f"`{entry.id}` · {entry.level} · {entry.minutes} min · {', '.join(entry.topics)}\n\n"
        f"![{entry.title}]({picture})\n\n{parts}"
    )
