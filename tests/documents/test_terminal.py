import io

from rich.console import Console

from probgen.documents import terminal
from probgen.problems.record import Step
from tests.documents.samples import MARKUP, marked_up, sample_problem


def shown(renderable, width=100):
    console = Console(file=io.StringIO(), width=width)
    console.print(renderable)
    return console.file.getvalue()


def test_the_terminal_shows_a_problem_its_parts_and_its_working():
    problem = sample_problem()
    assert "Figure: A bar, fixed" in shown(terminal.problem(problem))
    parts = shown(terminal.parts(problem))
    assert "(a) Find the stress in the bar. (in MPa; tension positive)" in parts
    assert "C: 250 µε" in parts
    assert "50.00" not in parts
    assert "σ_AB = P/A = 25000 N/(500 mm²) = 50.00 MPa  ◀ (a)" in shown(terminal.solution(problem))
    assert "(b) δ_B = 0.3000 mm" in shown(terminal.answers(problem)).replace("\xa0", " ")


def test_text_is_never_rich_markup_or_an_escape_sequence():
    assert shown(terminal.problem(marked_up()), 200).count(MARKUP) == 5
    assert shown(terminal.solution(marked_up())).count(MARKUP) == 2
    assert "\x1b" not in shown(terminal.step(Step(why=("\x1b[2J",))))
