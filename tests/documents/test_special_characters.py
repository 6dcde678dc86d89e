"""Whatever a name or a title holds, it prints as text."""

import string
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
import typst
from hypothesis import given, settings
from hypothesis import strategies as st

from probgen.documents import fonts, typst_engine
from probgen.documents.latex_engine import needs_lualatex
from probgen.documents.printing import Printer
from probgen.notation import latex
from probgen.notation.typst import escape_text
from tests.documents.reading import ENGINES, missing, needs_tex, pages, squeezed
from tests.documents.samples import HEADING, sample_paper

MARKUP = r"""& 100% _a_ #b $c$ \d {e} [f] *g* <h> @i // /* `j` 'k' "l" {{ 1 }} << 2 >> \end{document}"""
UNASSIGNED = "\U0003fff0"
needs_scripts = pytest.mark.skipif(
    not all(map(fonts.font_for, "样عन")), reason="fonts for Chinese, Arabic and Devanagari are not installed"
)


def named(name, **changes):
    return sample_paper(student_name=name, questions=(), **changes)


@pytest.mark.parametrize("engine", ENGINES)
def test_markup_prints_as_text(engine):
    heading = replace(
        HEADING, title=f"= T {MARKUP}", course=f"- C {MARKUP}", instructions=f"1. I {MARKUP}\n+ Zoë Łoś"
    )
    pdf = Printer(engine).pdf(named(f"N {MARKUP}", heading=heading, student_id="#1_%"))
    assert not missing(
        pdf, *(f"{start} {MARKUP}" for start in ("1. I", "N")), "= T & 100%", "- C &", "+ Zoë Łoś"
    )
    assert not missing(pdf, "ID: #1_%")


@settings(max_examples=60)
@given(st.text(string.punctuation + " 1au", min_size=1, max_size=30))
def test_any_punctuation_prints_as_itself_in_typst(text):
    source = (
        f"#set text(ligatures: false)\n#set page(width: auto)\n{escape_text(text)}\n\n#[{escape_text(text)}]"
    )
    assert pages(typst_engine.TypstEngine().pdf(source + " z")) == [squeezed(text * 2 + "z")]


def test_a_greek_or_cyrillic_name_needs_no_search_of_the_system(monkeypatch):
    monkeypatch.delattr(fonts, "system_fonts")
    monkeypatch.delattr(fonts, "font_for")
    paper = named("Образец Δείγμα Mẫu")
    assert Printer().warnings(paper) == []
    assert not missing(Printer().pdf(paper), "Образец", "είγμα", "Mẫu")


@needs_scripts
@pytest.mark.parametrize("engine", ENGINES)
def test_other_scripts_print_with_installed_fonts(engine):
    printer, paper = Printer(engine), named("样本 Образец नमन عينة")
    assert printer.warnings(paper) == []
    pdf = printer.pdf(paper)
    assert not missing(pdf, "样本", "Образец", "नमन")
    assert set("عينة") <= set(pages(pdf)[0])


@pytest.mark.parametrize(
    ("name", "program"), [("Zoë Łoś-Ça", "pdflatex"), ("Mẫu", "lualatex"), ("Δείγμα", "lualatex")]
)
def test_latex_source_says_which_program_it_needs(name, program):
    assert Printer("latex").source(named(name)).startswith(f"% !TeX program = {program}\n")


@needs_tex
def test_pdflatex_prints_every_character_that_is_left_to_it():
    printer = Printer("latex")
    candidates = map(chr, [*range(0x20, 0x400), *range(0x2000, 0x2310)])
    characters = [each for each in candidates if not needs_lualatex(latex.escape_text(each))]
    paper = named("Sample", heading=replace(HEADING, instructions=" ".join(characters)))
    assert len(characters) > 300
    assert printer.source(paper).startswith("% !TeX program = pdflatex")
    assert not missing(printer.pdf(paper), "Ž")


@pytest.mark.parametrize("engine", ["typst", "latex"])
def test_a_character_that_no_font_has_is_reported(engine):
    (warning,) = Printer(engine).warnings(named(f"Sample {UNASSIGNED}\u200d"))
    assert "(U+3FFF0) in the name of student 0012345" in warning


def test_such_a_paper_is_still_printed():
    assert not missing(Printer().pdf(named(f"Sample {UNASSIGNED} Student")), "Sample", "Student")


SCRIPTS = "样本 見本さくら 견본 عينة דוגמה ตัวอย่าง नमूना নমুনা ਨਮੂਨਾ નમૂનો ନମୁନା மாதிரி నమూనా ಮಾದರಿ മാതൃക"


@pytest.fixture
def no_system_fonts(monkeypatch):
    caches = (fonts.system_fonts, fonts.font_for, fonts._candidates, typst_engine._compiler)
    real = typst.Fonts
    monkeypatch.setattr(typst, "Fonts", lambda **options: real(**options | {"include_system_fonts": False}))
    for cached in caches:
        cached.cache_clear()
    yield
    for cached in caches:
        cached.cache_clear()


def test_the_font_packages_alone_print_every_script(no_system_fonts):
    pytest.importorskip("manimgx_fonts")
    paper = named(SCRIPTS)
    assert Printer().warnings(paper) == []
    # Typst refuses to write PDF/A if any glyph is missing.
    pdf = typst_engine.TypstEngine().typeset(
        Printer().source(paper).replace("date: none", "date: auto"), pdf_standards="a-2b", timestamp=0
    )
    assert not missing(pdf, "样本", "견본")


def test_the_warning_names_the_command_that_installs_them(no_system_fonts, monkeypatch):
    monkeypatch.setattr(fonts, "find_spec", lambda name: None)
    (warning,) = Printer().warnings(named("样本"))
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    packages = (each.partition("=")[0] for each in project["project"]["optional-dependencies"]["fonts"])
    assert tuple(packages) == fonts._PACKAGES
    assert '-m pip install "probgen[fonts]"`' in warning
