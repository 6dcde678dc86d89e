"""A layout reads its own folder and nothing else. Each way of reading is tried on both sides of that line."""

import gzip
import os

import pytest

from probgen.common.errors import InputError
from probgen.documents.printing import Printer
from probgen.documents.typst_engine import TypstEngine
from tests.documents.reading import missing, needs_tex, pages
from tests.documents.samples import sample_paper

needs_links = pytest.mark.skipif(os.name == "nt", reason="Windows needs a privilege to make links")
# A Vietnamese name needs LuaLaTeX.
NAMES = {"typst": "Sample", "pdflatex": "Sample", "lualatex": "Mẫu"}
ENGINES = ["typst", *(pytest.param(name, marks=needs_tex) for name in ("pdflatex", "lualatex"))]


@pytest.fixture
def printed(tmp_path):
    """Returns the text that a layout's body prints, or the message with which it is refused."""
    for folder, word in ((tmp_path / "layout", "Shared"), (tmp_path / "layout-private", "Private")):
        folder.mkdir()
        (folder / "note.tex").write_text(f"{word}Note")
        (folder / "note.lua").write_text(f'return "{word}Note"')
        (folder / "note.gz").write_bytes(gzip.compress(f"{word}Note".encode()))
        (folder / "note.pdf").write_bytes(TypstEngine().pdf(f"{word}Note"))

    def printed(program, body):
        path = tmp_path / "layout" / "mine.j2"
        path.write_text(
            body if program == "typst" else f"\\begin{{document}}<< student_name >> {body}\n\\end{{document}}"
        )
        printer = Printer("typst" if program == "typst" else "latex", path)
        try:
            return "".join(pages(printer.pdf(sample_paper(student_name=NAMES[program], questions=()))))
        except InputError as error:
            return f"Refused: {error}"

    return printed


def assert_refused(outcome):
    assert outcome.startswith("Refused") and "PrivateNote" not in outcome


@pytest.mark.parametrize("program", ENGINES)
def test_a_path_cannot_lead_outside(printed, program, tmp_path, monkeypatch):
    body = '#read("FILE")' if program == "typst" else r"\input{FILE}"
    outside = (tmp_path / "layout-private").as_posix()
    monkeypatch.setenv("ELSEWHERE", outside)
    assert "SharedNote" in printed(program, body.replace("FILE", "note.tex"))
    for folder in (
        outside,
        "../layout-private",
        f"{tmp_path.as_posix()}/layout/../layout-private",
        "$ELSEWHERE",
    ):
        assert_refused(printed(program, body.replace("FILE", f"{folder}/note.tex")))


@needs_links
@pytest.mark.parametrize("program", ENGINES)
def test_a_link_cannot_lead_outside(printed, program, tmp_path):
    body = '#read("FILE")' if program == "typst" else r"\input{FILE}"
    parts = tmp_path / "layout" / "parts"
    parts.mkdir()
    (parts / "near.tex").symlink_to("../note.tex")
    (parts / "far.tex").symlink_to(tmp_path / "layout-private" / "note.tex")
    (parts / "up").symlink_to(tmp_path)
    (parts.parent / "same").symlink_to(parts)
    assert "SharedNote" in printed(program, body.replace("FILE", "same/near.tex"))
    for name in ("parts/far.tex", "same/far.tex", "parts/up/layout-private/note.tex"):
        assert_refused(printed(program, body.replace("FILE", name)))


@needs_tex
@pytest.mark.parametrize(
    ("program", "body"),
    [
        ("pdflatex", r"\immediate\pdfobj stream file {FOLDER/note.tex}"),
        ("pdflatex", r"\pdfximage{FOLDER/note.pdf}\pdfrefximage\pdflastximage"),
        ("lualatex", r"\includegraphics[width=5cm]{FOLDER/note.pdf}"),
        ("lualatex", r"\immediate\pdfextension obj stream file {FOLDER/note.tex}"),
        ("lualatex", r"\newread\note\openin\note=FOLDER/note.tex \read\note to\words\words"),
        *(
            ("lualatex", rf"\directlua{{tex.print({call})}}")
            for call in (
                'io.open("FOLDER/note.tex"):read("a")',
                'io.lines("FOLDER/note.tex")()',
                'dofile("FOLDER/note.lua")',
                'gzip.open("FOLDER/note.gz"):read("*a")',
                'luaharfbuzz.Blob.new_from_file("FOLDER/note.tex"):get_data()',
                'pdfe.getnofpages(assert(pdfe.open("FOLDER/note.pdf")))',
            )
        ),
    ],
)
def test_other_ways_of_reading(printed, tmp_path, program, body):
    assert_refused(printed(program, body.replace("FOLDER", (tmp_path / "layout-private").as_posix())))
    if program == "lualatex":
        assert "Refused" not in printed(program, body.replace("FOLDER", (tmp_path / "layout").as_posix()))


@needs_tex
def test_a_whole_paper_in_another_script_prints_under_these_limits(tmp_path):
    path = tmp_path / "mine.tex.j2"
    path.write_text('<% extends "paper.tex.j2" %>')
    assert not missing(
        Printer("latex", path).pdf(sample_paper(student_name="Образец")), "Образец", "Problem 1"
    )
