import signal
import subprocess
import sys

import pytest
from pypdf import PdfReader

from graders.kinds import FormulaKey
from graders.parsing.formulas import Variable
from graders.units import NUMBER
from probgen.practice import terminal
from probgen.practice.progress import ProgressFile
from tests.practice.answers import ROD, rod_answers


@pytest.fixture
def saved(progress_path):
    return ProgressFile(progress_path).read


@pytest.fixture
def drill(probgen):
    def run(*lines, words=("thermal-rail/gap",)):
        result = probgen("drill", *words, input="".join(f"{line}\n" for line in lines))
        assert result.exit_code == 0, result.output
        return " ".join(result.stdout.split())

    return run


@pytest.fixture
def open_rail(rail, progress_path):
    ProgressFile(progress_path).update(lambda progress: progress.started(rail, 1))


def test_a_whole_problem_and_another_like_it(drill, open_rail, saved):
    said = drill("what?", "14.4", "96", "-96", "-56", "another", words=["thermal-rail"])
    for words in (
        "No attempt was used",
        "sign is wrong",
        "2 attempts left",
        "Solution",
        "solved 3 of 3 parts",
    ):
        assert words in said
    assert [exercise.scenario for exercise in saved().exercises] == ["thermal-rail/gap"] * 2
    assert "Rail with an expansion gap 1" in drill(words=["--mastery"])


def test_nothing_is_given_away_before_it_is_asked_for(drill, open_rail):
    assert "14.4" not in drill("hint", "hint", "hint", "20", "21", "22", "problem")
    said = drill("show")
    assert "−96 MPa" in said
    assert "56" not in said


def test_an_unfinished_problem_resumes_with_its_attempts_and_hints(drill, open_rail):
    drill("hint", "20", "quit", "21")
    said = drill()
    for words in ("Carrying on", "30 m", "Hint 1", "Read as 20 mm", "2 attempts left"):
        assert words in said


def test_other_filters_keep_the_unfinished_problem(drill, rail, open_rail, saved):
    assert "Carrying on" not in drill(words=["thermal-rail/welded"])
    assert "Carrying on" not in drill(words=["thermal-rail/gap", "--units", "us"])
    assert saved().exercise(rail.id) == rail
    assert saved().unfinished[0].problem.units == "us"


def test_a_second_drill_does_not_take_the_first_one_s_problem(drill, rail, open_rail, progress_path, saved):
    first = ProgressFile(progress_path)
    assert first.claim(rail)
    drill("solution")
    first.release()
    assert saved().unfinished == [rail]


def test_a_template_file_s_problem_outlives_an_edit(drill, tmp_path, saved):
    path = tmp_path / "[bold]rod.toml"
    path.write_text(ROD.read_text().replace("Rod in tension", "[/red] Rod"))
    assert "[/red] Rod" in drill(words=[path])
    path.write_text(ROD.read_text().replace("20..60 kN", "70..90 kN"))
    answers = [f"{value:.4f}" for value in rod_answers(saved().unfinished[0].problem)]
    assert "score of 100%" in drill(*answers, "mastery", words=[path])


def test_a_command_is_not_read_as_a_formula_but_a_symbol_is():
    variables = tuple(Variable(name, NUMBER, (1.0, 2.0, 3.0)) for name in "help")
    key = FormulaKey("h", NUMBER, variables, (1.0, 2.0, 3.0), signed=False)
    assert [terminal._is_answer(typed, key) for typed in ("help", "h", "q")] == [False, True, False]


def test_skipping_draws_another_scenario(drill, open_rail, saved):
    drill("skip", words=["thermal-rail"])
    assert [exercise.scenario != "thermal-rail/gap" for exercise in saved().exercises] == [True]


def test_a_terminal_asks_for_topics_first(drill, monkeypatch, saved):
    monkeypatch.setattr(terminal, "is_interactive", lambda: True)
    assert "Did you mean 'poisson'" in drill("poison", "Poisson", words=[])
    assert saved().unfinished[0].scenario.startswith("lateral-strain/")


def test_bytes_that_are_not_text_cost_nothing(probgen, rail, open_rail, saved):
    result = probgen("drill", "thermal-rail/gap", input=b"\xff\xfe\x00\x1b[2J\r\n" + b"7" * 250_000 + b"\n")
    assert result.exit_code == 0
    assert "\x1b" not in result.stdout
    assert saved().unfinished == [rail]


def test_a_seed_repeats_a_drill_and_the_option_moves_the_progress(drill, tmp_path, progress_path):
    said = [
        drill(words=[ROD, "--seed", seed, "--progress", tmp_path / name]) for seed, name in ("1a", "1b", "2c")
    ]
    assert said[0] == said[1] != said[2]
    assert not progress_path.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_loses_nothing(open_rail, saved):
    command = [sys.executable, "-m", "probgen", "drill", "thermal-rail/gap"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

    def hear_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, **pipes, bufsize=0, preexec_fn=hear_ctrl_c) as process:
        process.stdin.write(b"14.4\n")
        next(line for line in process.stdout if b"Right." in line)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (0, b"")
    assert saved().unfinished[0].work[0].outcome == "right"


def test_a_worksheet_has_its_answers_at_the_back(drill, tmp_path, progress_path):
    drill(words=[ROD, "--worksheet", tmp_path / "sheet.pdf", "--count", 2])
    pages = [page.extract_text() for page in PdfReader(tmp_path / "sheet.pdf").pages]
    assert "".join(pages).count("Find the stress") == 2
    assert ["Answers" in page for page in pages] == [False] * (len(pages) - 1) + [True]
    assert not progress_path.exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["thermal-rial"], "Did you mean 'thermal-rail'"),
        (["missing.toml"], "missing.toml"),
        (["--topic", "sheer"], "no topic 'sheer'"),
        (["--count", "3"], "--worksheet"),
    ],
)
def test_bad_input_is_refused(probgen, words, cause):
    result = probgen("drill", *words)
    assert (result.exit_code, cause in result.stderr) == (2, True)
