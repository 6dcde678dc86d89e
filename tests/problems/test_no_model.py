"""Templates with `model = "none"`, on subjects other than bars."""

import json
import math
import re
import shutil
import zipfile
from pathlib import Path

import pytest

from graders.marks import POLICIES
from probgen import read_answer
from probgen.common.errors import CheckError, InputError
from probgen.documents import html
from probgen.documents.printing import problem_pdf
from probgen.problems.format.loading import load_template
from probgen.problems.marking import mark_problem
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request
from tests.documents.reading import ENGINES, missing
from tests.exams.course import Course
from tests.exams.grading.samples import Quiz

CASES = Path(__file__).parents[1] / "cases/templates"
PIPE = {"v_1": "2 m/s", "d_1": "150 mm", "d_2": "50 mm"}
CIRCUIT = {"V": "12 V", "R_1": "400 ohm", "R_2": "2 kohm"}
CONCEPT = """title = "Stiffness"
model = "none"
ask = "A bar's length is doubled. What happens to its stiffness?"
options = ["It doubles", "It is halved", "It doesn't change"]
answer = "It is halved"
"""
SKETCH = """title = "Curve"
model = "none"
ask = "Sketch the stress-strain curve of mild steel."
by_hand = true
rubric = [{ points = 1, say = "Yield plateau shown" }]
"""


def problem_of(path, **fixed):
    return sample(load_template(str(path)), "1", Request(fixed=fixed))


def keys(problem):
    return [(pytest.approx(part.key.value, rel=1e-6), part.key.unit) for part in problem.parts]


@pytest.fixture
def written(tmp_path):
    def write(text, name="own.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_the_pipe_and_the_circuit():
    assert keys(problem_of(CASES / "pipe-flow.toml", **PIPE)) == [
        (18, "m/s"),
        (998 * (18**2 - 4) / 2000, "kPa"),
    ]
    assert keys(problem_of(CASES / "voltage-divider.toml", **CIRCUIT)) == [(5, "mA"), (10, "mW")]


@pytest.mark.parametrize(
    ("given", "let", "unit", "value"),
    [
        ('n = "2 mol"\nT = "300 K"\nV = "50 L"\nR = "8.314 J/mol/K"', "n * R * T / V", "kPa", 99.768),
        ('R = "4.7 kohm"\nC = "22 uF"', "R * C", "ms", 103.4),
        ('H = "2 mH"\nC = "50 nF"', "1 / (2 * pi * sqrt(H * C))", "kHz", 100 / math.tau),
        ('m = "2 kg"\nc = "4.18 kJ/kg/K"\ndT = "30 K"', "m * c * dT", "kJ", 250.8),
        ('v = "72 km/hour"\na = "4 m/s^2"', "v^2 / (2 * a)", "m", 50),
    ],
)
def test_quantities_of_any_dimension(written, given, let, unit, value):
    names = " ".join(f"{{{{ {line.split()[0]} }}}}" for line in given.splitlines())
    top = f'title = "T"\nmodel = "none"\ntext = "{names}"\n[given]\n{given}\n'
    path = written(
        f'{top}[[step]]\nlet = "x = {let}"\nunit = "{unit}"\n[[part]]\nask = "Find it."\nanswer = "x"'
    )
    problem = problem_of(path)
    assert keys(problem) == [(value, unit)]
    assert problem.parts[0].key.mark(f"{value:.4g} {unit}", POLICIES["fair"]).credit == 1


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        ("0.005 A", "mA", 5),
        ("5 milliamps", "mA", 5),
        ("10 mW", "mW", 10),
        ("0.01 W", "mW", 10),
        ("2200 ohms", "kΩ", 2.2),
        ("2.2 kohm", "Ω", 2200),
        ("47 nF", "µF", 0.047),
        ("0.002 m^3", "L", 2),
        ("1500 Hz", "kHz", 1.5),
        ("-3 mC", "µC", -3000),
    ],
)
def test_their_units_are_read(typed, unit, value):
    assert read_answer(typed, unit).value == pytest.approx(value)


def test_their_letters_keep_their_meaning_in_mechanics():
    assert read_answer("52 C", "kN").value == -52 and read_answer("5 V", "mA").status == "wrong_dimension"


def test_a_slip_is_followed_through():
    problem = problem_of(CASES / "voltage-divider.toml", **CIRCUIT)
    assert [mark.credit for mark in mark_problem(problem, ["6", "14.4"], [POLICIES["fair"]] * 2)] == [0.5, 1]


def test_check_says_which_keys_were_computed_once(probgen):
    result = probgen("check", CASES / "voltage-divider.toml", "--variants", "3")
    assert result.exit_code == 0 and "computed only once, so check them yourself: I.\n" in result.stdout


@pytest.mark.parametrize(
    ("old", "new", "error", "message"),
    [
        ("I^2 * R_1", "I^2 * R_2", CheckError, "The steps and the check disagree"),
        ("I^2 * R_1", "I * R_1", InputError, "is a power, but the result is a voltage"),
        ("(V - I * R_2) * I", "I^2 * R_1", InputError, "repeats the answer's own formula"),
        ("(V - I * R_2) * I", "P_1 > V * I", CheckError, "is false"),
        ('model = "none"', "", InputError, 'add model = "none"'),
    ],
)
def test_a_faulty_template_is_refused(written, old, new, error, message):
    text = (CASES / "voltage-divider.toml").read_text(encoding="utf-8")
    with pytest.raises(error, match=message):
        problem_of(written(text.replace(old, new)))


def test_a_picture_carries_the_variants_numbers_to_a_web_page():
    page = html.statement(problem_of(CASES / "pipe-flow.toml", **PIPE))
    assert 'href="data:image/png;base64,' in page and ">150 mm</text>" in page
    assert "A pipe that narrows from left to right." in page and "150 mm; 50 mm" in page


@pytest.mark.parametrize("engine", ENGINES)
def test_both_engines_print_a_picture_and_an_ohm(engine):
    pipe = problem_pdf(problem_of(CASES / "pipe-flow.toml", **PIPE), engine)
    assert b"/Image" in pipe and not missing(pipe, "150 mm")
    assert not missing(problem_pdf(problem_of(CASES / "voltage-divider.toml", **CIRCUIT), engine), "400 Ω")


def test_a_picture_travels_in_the_record(tmp_path, probgen):
    course = Course(shutil.copytree(CASES, tmp_path / "course"))
    course.write('[[problem]]\ntemplate = "pipe-flow.toml"\n')
    course.build(2)
    (picture,) = (course.out / "papers").glob("picture-*.png")
    assert picture.name in (course.out / "papers/001.tex").read_text(encoding="utf-8")
    course.edit("M10 30", "M10 20", course.folder / "pipe.svg")
    with pytest.raises(InputError, match="has been edited"):
        course.build(2)
    (course.folder / "pipe.svg").unlink()
    assert probgen("export", course.out, "--to", "canvas", "--out", tmp_path / "quiz.zip").exit_code == 0
    assert sum(name.endswith(".png") for name in zipfile.ZipFile(tmp_path / "quiz.zip").namelist()) == 2


@pytest.mark.parametrize("name", ["../pipe.svg", "link.svg", "absent.svg"])
def test_a_picture_must_be_in_the_templates_folder(tmp_path, name):
    shutil.copy(CASES / "pipe.svg", tmp_path)
    (folder := tmp_path / "own").mkdir()
    (folder / "link.svg").symlink_to(tmp_path / "pipe.svg")
    text = (CASES / "pipe-flow.toml").read_text(encoding="utf-8")
    (folder / "pipe.toml").write_text(text.replace("pipe.svg", name), encoding="utf-8")
    with pytest.raises(InputError, match="Put the picture beside the template"):
        load_template(str(folder / "pipe.toml"))


def test_a_template_with_a_model_may_have_a_picture_too(rod, tmp_path):
    shutil.copy(CASES / "pipe.svg", tmp_path)
    figure = problem_of(rod(after='[picture]\nfile = "pipe.svg"\nalt = "A rod."\nwidth = "60 mm"')).figure
    assert (figure.picture.width, round(figure.picture.height), figure.shapes) == (60, 24, ())


def test_fixed_questions_take_five_lines_and_are_the_same_for_everyone(tmp_path, written, probgen):
    written(CONCEPT, "concept.toml"), written(SKETCH, "sketch.toml")
    course = Course(tmp_path)
    course.write(
        "".join(f'[[problem]]\ntemplate = "{name}.toml"\npoints = 2\n' for name in ("concept", "sketch"))
    )
    assert course.build(2, format="pdf").notices == ()
    assert not missing((course.out / "papers/002.pdf").read_bytes(), "B It is halved", "Sketch the stress")
    quiz = Quiz(tmp_path, probgen)
    quiz.grade(
        "001,b,\n002,It doubles,\n",
        "--override",
        "001",
        "2a",
        "rubric 1",
        header="student_id,1a,2a\n",
        feedback=True,
    )
    assert quiz.totals() == ["4", "0"]
    for name in ("concept", "sketch"):
        assert "warning" not in probgen("check", tmp_path / f"{name}.toml", "--variants", "100").output
    assert json.loads(probgen("show", tmp_path / "concept.toml", "--json").stdout)["parts"][0]["value"] == "B"


def test_an_answer_that_is_no_option_is_refused(written):
    with pytest.raises(InputError, match="Did you mean 'It is halved'"):
        problem_of(written(CONCEPT.replace('answer = "It is halved"', 'answer = "It is halfed"')))


def test_the_manuals_question_is_a_working_template(written, probgen):
    page = (Path(__file__).parents[2] / "docs/own-problems.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    path = written("\n".join(blocks[:4]))
    acceleration = 9.81 * (0.5 - 0.2 * math.sqrt(3) / 2)
    problem = problem_of(path, theta="30 deg", s="4 m", mu="0.2")
    assert keys(problem) == [(acceleration, "m/s²"), (math.sqrt(8 * acceleration), "m/s")]
    assert "check them yourself: a.\n" in probgen("check", path, "--variants", "20").stdout
    assert [problem_of(written(block)).parts[0].key.kind for block in blocks[5:]] == ["choice", "by_hand"]


@pytest.mark.parametrize("units", ["si", "us"])
def test_an_absolute_temperature_stays_in_kelvins(written, units):
    path = written(
        'title = "Gas"\nmodel = "none"\ntext = "Gas at {{ T }} expands {{ r }} times at constant pressure."\n'
        'given = { T = "280..340 K by 5", r = "1.5" }\nstep = [{ let = "T_2 = r * T" }]\n'
        'part = [{ ask = "Find its temperature.", answer = "T_2" }]'
    )
    template = load_template(str(path))
    assert keys(sample(template, "1", Request(units, {"T": "300 K"}))) == [(450, "K")]
    key = sample(template, "1", Request(units)).parts[0].key
    assert key.unit == "K" and 420 <= key.value <= 510
