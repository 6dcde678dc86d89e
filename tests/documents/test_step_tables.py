"""A table in a step reaches every output, and a hint hides the answers in it."""

import io
import json

import pytest
from rich.console import Console

from graders.marks import Verdict
from probgen.common.errors import InputError
from probgen.documents import html, terminal
from probgen.documents.corrections import correction
from probgen.documents.paper import Remark
from probgen.documents.printing import problem_pdf
from probgen.notation.plain import write_text
from probgen.practice.hints import hints_for
from probgen.problems.preview import one_variant
from tests.documents.reading import missing

TEMPLATE = """
model = "none"
title = "Two plates"
text = "Two square plates have sides of {{ a_1 }} and {{ a_2 }}."
given = { a_1 = "21 mm", a_2 = "32 mm" }
part = [{ ask = "Find the first area.", answer = "A_1" }, { ask = "Find the whole area.", answer = "A" }]

[[step]]
table.head = ["Plate <#&_>", "$A_i$"]
table.rows = [{ for = "i in 1..2", cells = ["Plate {i:A}", "{{ A_{i} }}"] }]

[[step]]
let = ["A_1 = a_1^2"]

[[step]]
hidden = true
let = "A_2 = a_2^2"

[[step]]
let = "A = A_1 + A_2"
"""


@pytest.fixture
def path(tmp_path):
    (written := tmp_path / "plates.toml").write_text(TEMPLATE, encoding="utf-8")
    return written


def problem_at(path):
    return one_variant(str(path), "1", None, [], [])[1]


def cells(steps):
    return [write_text(cell) for step in steps if step.table for row in step.table.rows for cell in row]


def test_it_is_printed(path, probgen):
    problem, console = problem_at(path), Console(file=io.StringIO(), width=80)
    console.print(terminal.solution(problem))
    assert "Plate <#&_>" in console.file.getvalue() and "Plate B" in console.file.getvalue()
    assert not missing(problem_pdf(problem), "Plate <#&_>", "Plate B")
    assert '<th scope="col">Plate &lt;#&amp;_&gt;</th>' in html.solution(problem)
    table = json.loads(probgen("show", path, "--json").stdout)["solution"][1]["table"]
    assert table[1:] == [["Plate A", "441 mm²"], ["Plate B", "1024 mm²"]]


def test_it_is_written_in_latex(path, probgen):
    (exam := path.with_name("exam.toml")).write_text(
        'title = "Quiz"\nseed = "1"\n[[problem]]\ntemplate = "plates.toml"\n'
    )
    result = probgen("build", exam, "--versions", "1", "--out", path.parent / "out", "--format", "tex")
    assert result.exit_code == 0, result.stderr
    assert "Plate B&" in (path.parent / "out/solutions/A.tex").read_text(encoding="utf-8")
    assert "Plate B" not in (path.parent / "out/papers/A.tex").read_text(encoding="utf-8")


def test_a_hint_hides_the_answers_in_it(path):
    assert cells(hints_for(problem_at(path), 0, ())) == ["Plate A", "?", "Plate B", "1024 mm²"]


@pytest.mark.parametrize("step", ["", "A_2"])
def test_feedback_keeps_it(step):
    problem = one_variant("section/tee", "1", None, [], ["centroid"])[1]
    remark = Remark(typed="1", verdict=Verdict.WRONG, points=0, out_of=1, reason="", step=step)
    assert "2. Web" in cells(correction(problem, [remark]).steps)


def test_a_short_row_is_refused(path):
    path.write_text(TEMPLATE.replace('"Plate {i:A}", ', ""), encoding="utf-8")
    with pytest.raises(InputError, match=r"step 1: table 1: rows 1: has 1 cells"):
        problem_at(path)
