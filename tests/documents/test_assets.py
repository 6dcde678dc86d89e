import pytest

from probgen.documents.printing import Printer

TYPST = (
    '#image("college logo.png") #include "parts/head.typ" #image("photos/{{ student_id }}.png") "./" "../"'
)
LATEX = r"\usepackage{college}\begin{document}\includegraphics[height=12mm]{logo}\end{document}"


@pytest.mark.parametrize(
    ("engine", "name", "counts"),
    [
        ("typst", "college logo.png", True),
        ("typst", "parts/head.typ", True),
        ("typst", "parts/crest.svg", True),
        ("typst", "photos/42.png", True),
        ("typst", "fonts/College.otf", True),
        ("typst", "roster.csv", False),
        ("typst", "out/papers.pdf", False),
        ("typst", "../elsewhere.png", False),
        ("latex", "logo.png", True),
        ("latex", "college.sty", True),
        ("latex", "roster.csv", False),
    ],
)
def test_the_digest_follows_only_the_files_that_a_layout_reads(tmp_path, engine, name, counts):
    folder = tmp_path / "exam"
    layout, changed = folder / "paper.j2", folder / name
    (folder / "parts").mkdir(parents=True)
    changed.parent.mkdir(exist_ok=True)
    layout.write_text(TYPST if engine == "typst" else LATEX)
    (folder / "parts/head.typ").write_text('#image("crest.svg") #include "head.typ"')
    changed.write_text("old")
    before = Printer(engine, layout).digest
    changed.write_text("new")
    assert (Printer(engine, layout).digest != before) == counts
