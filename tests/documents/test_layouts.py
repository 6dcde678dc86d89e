import shutil

import pytest

from probgen.common.errors import InputError
from probgen.documents.layouts import built_in_layout
from probgen.documents.printing import Printer
from tests.documents.reading import missing, needs_tex, pages
from tests.documents.samples import sample_paper

TYPST = (
    '#image("college logo.png") #include "parts/head.typ" #image("photos/{{ student_id }}.png") "./" "../"'
)
LATEX = r"\usepackage{college}\begin{document}\includegraphics[height=12mm]{logo}\end{document}"


@pytest.fixture
def layout(tmp_path):
    def write(text, name="mine.typ.j2", encoding="utf-8"):
        path = tmp_path / "layout" / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.mark.parametrize("engine", ["typst", "latex"])
def test_a_copy_of_the_built_in_layout_gives_the_same_source(engine, tmp_path):
    copy = tmp_path / built_in_layout(engine).name
    shutil.copy(built_in_layout(engine), copy)
    assert Printer(engine, copy).source(sample_paper()) == Printer(engine).source(sample_paper())


def test_a_layout_can_change_one_block_and_read_its_own_folder(layout):
    layout("Sample College", "college.txt")
    path = layout(
        '{% extends "paper.typ.j2" %}{% block heading %}#read("college.txt")\n{{ super() }}{% endblock %}'
    )
    assert pages(Printer(layout=path).pdf(sample_paper()))[0].startswith("SampleCollegeME201")
    assert Printer(layout=path).digest != Printer().digest


@needs_tex
def test_a_latex_layout_has_its_own_class_and_files_but_no_shell(layout):
    layout("Sample College", "college.tex")
    text = "\\documentclass[12pt]{report}\n\\begin{document}\\input{college} << student_name >>"
    path = layout(text + " shell \\the\\pdfshellescape\\end{document}", "mine.tex.j2")
    assert not missing(
        Printer("latex", path).pdf(sample_paper(student_name="A & B")), "Sample College A & B shell 0"
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_what_a_layout_prints_is_escaped(layout, encoding):
    path = layout(
        "é\r\n{{ student_name }} {{ student_name | upper }} {{ [student_name] | join }}", encoding=encoding
    )
    assert pages(Printer(layout=path).pdf(sample_paper(student_name="#a*"))) == ["é#a*#A*#a*"]


def test_a_layout_is_given_no_answers_for_a_paper(layout):
    printer = Printer(layout=layout("{{ problems | string | markup }}"))
    for secret in ("50.00", "right=True", "Equilibrium"):
        assert secret not in printer.source(sample_paper())
        assert secret in printer.source(sample_paper(), worked=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("one\n{% if %}", "line 2: Expected an expression"),
        ("one\n\n{{ student }}", "line 3: 'student' is undefined"),
        ("{{ 1 / 0 }}", "division by zero"),
        ("{{ title.__class__ }}", "unsafe"),
        ("{{ problems[0].__dict__ }}", "unsafe"),
        ('{% include "../catalogue.toml" %}', "catalogue.toml"),
        ('{{ "a" * 10000000000 }}', "limit"),
        ('{% for _ in range(9999) %}{{ ("a" * 9999) | markup }}{% endfor %}', "limit"),
        ("{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}", "recursion"),
        ("fine\n#nonsense(1)", r"unknown variable: nonsense, at: #nonsense\(1\)"),
        ('#read("../outside.txt")', "escape"),
        ('#import "@local/sample:1.0.0"', "cannot use the package"),
        (" \n", "is empty"),
    ],
)
def test_a_faulty_layout_is_refused_by_name(layout, tmp_path, text, message):
    (tmp_path / "outside.txt").write_text("private")
    with pytest.raises(InputError, match=rf"mine\.typ\.j2: .*{message}"):
        Printer(layout=layout(text)).pdf(sample_paper())


def test_a_layout_for_the_other_engine_is_refused():
    with pytest.raises(InputError, match="for the latex engine"):
        Printer("typst", built_in_layout("latex"))


def test_a_layout_in_another_encoding_is_refused(layout):
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        Printer(layout=layout("é", encoding="cp1252"))


def test_a_missing_layout_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        Printer(layout=tmp_path / "absent.typ.j2")


def test_a_latex_layout_needs_a_body(layout):
    with pytest.raises(InputError, match=r"mine\.tex\.j2: .*needs \\begin"):
        Printer("latex", layout("<< title >>", "mine.tex.j2")).source(sample_paper())


@needs_tex
def test_an_error_in_tex_is_quoted(layout):
    path = layout("\\begin{document}\n\\nonsense\n\\end{document}", "mine.tex.j2")
    with pytest.raises(InputError, match=r"Undefined control sequence, at: \\nonsense"):
        Printer("latex", path).pdf(sample_paper())


def test_a_misspelt_block_is_named_but_one_within_a_block_is_the_layout_s_own(layout):
    start = '{% extends "paper.typ.j2" %}\n'
    with pytest.raises(InputError, match=r"mine\.typ\.j2: line 2: there is no block 'headng'.*'heading'"):
        Printer(layout=layout(start + "{% block headng %}Crest{% endblock %}"))
    nested = layout(start + "{% block heading %}{% block crest %}Crest{% endblock %}{% endblock %}")
    assert "Crest" in Printer(layout=nested).source(sample_paper())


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
