"""A faulty or hostile template gets a message that names the file, the field and the cause."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from probgen.common.errors import CheckError, InputError
from probgen.problems import sampling
from probgen.problems.format.loading import load_template

TEXT = "A rod {{ L }} long"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("sigma = P / A", "sigma = P / A + L", ["step 2 (sigma)", "a stress", "a length"]),
        ("sigma = P / A", "sigma = P / Ar", ["step 2 (sigma)", "'Ar' is not defined"]),
        ("sigma = P / A", "sigma = delta * E / L", ["step 2 (sigma)", "'delta' is not defined above"]),
        ('length = "L"', 'length = "P"', ["member 1 (rod): length", "a length is needed"]),
        ('length = "L"', 'lenght = "L"', ["member 'rod'", "Did you mean 'length'"]),
        ("1..3 m by 0.1", "3..1 m by 0.1", ["given: L", "lower end"]),
        ("1..3 m by 0.1", "1..3 m by 0.000001", ["given: L", "coarser step"]),
        ("1..3 m by 0.1", "1..3 ft by 0.1", ["given", "mix SI and US"]),
        ('E = "200 GPa"', 'E = "200 Gpa"', ["given: E", 'Did you mean "GPa"']),
        (
            'E = "200 GPa"',
            'E = "200 GPa"\nrod = { material = "stele" }',
            ["given: rod", "Did you mean 'steel'"],
        ),
        ("members.rod.stress", "members.bar.stress", ["part 1: check", "there is no 'bar'"]),
        ('check = "members.rod.stress"', "", ["part 1", "needs a `check`"]),
        ("members.rod.stress", "P / A", ["part 1", "does not test the answer independently"]),
        ('sign = "longer"', 'sign = "long"', ["part 2: sign", "Did you mean 'longer'"]),
        ("d = 2 * d", "r = 2 * d", ["mistake 1", "no given or step 'r'"]),
        (TEXT, "A rod {{ L }} with {{ sigma }}", ["text", "is a result"]),
        (TEXT, "A rod {{ L }} {{ length }}", ["text", "no given, choice or step 'length'"]),
        (TEXT, "A rod {{ L }} for $5", ["text", "never closed"]),
        ('title = "Rod"', 'title = "Rod"\nformat = 99', ["newer probgen"]),
        ("[given]", '[choice]\nrequire = ["L > 2 m"]\n[given]', ["choice: `require`", "Move it above"]),
        ('from = "A"', 'from = ""', ["member 1 (rod): from: should not be empty"]),
        ('node = "B"', 'node = ""', ["load 1: node: should not be empty"]),
        ("[[mistake]]", "[mistake]", ["Write [[mistake]]"]),
        ('title = "Rod"', 'title = "Rod"\nminutes = 2.5', ["minutes: should be a whole number"]),
        ('E = "200 GPa"', 'E = "200 GPa"\nT = "20..40 C by 5"', ["given: T", 'Did you mean "degC"']),
        ('E = "200 GPa"', 'E = "29 mpsi"', ["given: E", 'Did you mean "Msi"']),
        ('"5..20 kN by 0.5"', '["5 kN", "8 kN"]', ["given: P", "only the first entry"]),
        ("[given]", '[figure]\nhide = ["support.A", "load.B"]\n[given]', ["figure: hide", "only the first"]),
        ("[given]", '[labels]\nmember.rod.name = "Rod"\n[given]', ["labels: member", "needs quotes"]),
        ("[given]", '[labels]\nrequire = "L > 2 m"\n[given]', ["labels: `require`", "Move it above"]),
        ('sign = "longer"', 'require = "L > 2 m"', ["part 2", "above the first [table]"]),
        ('title = "Rod"', 'title = "Rod"\nunits = "us"', ["units: should name units"]),
        ('title = "Rod"', 'title = "Rod"\nformat = 0', ["format: should be"]),
        ('E = "E"', "", ["member 'rod': 'E' is missing"]),
        ('E = "E"', 'material = "steel"', ["member 1 (rod): 'E' is missing", "'steel' is not a given"]),
        ('E = "E"', 'E = "E"\ntemperature_change = "20 degC"', ["member 1 (rod): 'alpha' is missing"]),
        ('node = "A"', 'node = "A"\nside = "-x"', ["support 1: 'gap' is missing"]),
        ('node = "B"', 'node = "b"', ["rod.toml: load at 'b'", "Did you mean 'B'"]),
        ('let = "sigma', 'part = "sgima"\nlet = "sigma', ["step 2: part", "Did you mean 'sigma'"]),
        ('answer = "sigma"', 'answer = "P"', ["part 1: answer: P is a given"]),
        ('answer = "sigma"', 'answer = "member.rod.stress"', ["part 1: answer", "is not defined"]),
        (TEXT, TEXT + " or {{ L + d }}", ["text: prints a sum"]),
        (TEXT, TEXT + " or {{ 1 - L }}", ["text: prints a sum"]),
        (TEXT, TEXT + " under {{ -P }}", ["text: prints a sum"]),
    ],
)
def test_faults_are_named(old, new, words, rod, probgen):
    result = probgen("show", rod((old, new)))
    assert result.exit_code == 2
    for word in ("rod.toml", *words):
        assert word in result.stderr


@pytest.mark.parametrize(
    "text",
    [
        "{{ L.__class__ }}",
        "{{ ''.__class__.__mro__ }}",
        "{{ cycler.__init__.__globals__ }}",
        "{{ self }}",
        "{{ _look_up }}",
        "{{ L | attr('real') }}",
        "{% include 'rod.toml' %}",
        "{% import 'os' as os %}",
        "{% set x = 1 %}",
        "{% macro f() %}{{ f() }}{% endmacro %}{{ f() }}",
        "{{ 9 ** 9 ** 9 }}",
        "{{ 'a' * 10000000000 }}",
        "{% for i in range(10000000000) %}{% endfor %}",
        "{% for i in range(99) %}{% for j in range(99) %}{% endfor %}{% endfor %}",
        "{% for i in 'abc' %}{% endfor %}",
        "{{ " + "(" * 2000 + "1" + ")" * 2000 + " }}",
        "{% if true %}" * 300 + "{% endif %}" * 300,
        r"$\\input{secret}$",
    ],
    ids=lambda text: text[:40],
)
def test_text_can_run_no_code_and_no_long_loop(text, rod, probgen):
    result = probgen("show", rod((TEXT, f"{TEXT} {text}")))
    assert result.exit_code == 2
    assert "rod.toml: text: " in result.stderr


WORDS = ("[given]", '[choice]\nshape = ["round", "square"]\n[given]\nrod = { material = "steel" }')
VERDICT = """[[step]]\nlet = "verdict = 'high' if P > 12 kN else shape"\n"""


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (
            """when = "shape == 'rund'\"""",
            "step 5: when: shape is never 'rund'. Its values are: round, square.",
        ),
        ("""when = "P > 0 and 'Round' != shape\"""", "step 5: when: shape is never 'Round'"),
        ("""let = "k = 1 if shape = 'circle' else 2\"""", "step 5: let: shape is never 'circle'"),
        ("""why = "{% if shape == 'rund' %}So{% endif %}\"""", "step 5: why: shape is never 'rund'"),
        ("""why = "{{ 1 if shape not in ['round', 'sqare'] else 2 }}\"""", "shape is never 'sqare'"),
        ("""when = "rod == 'aluminum'\"""", "rod is never 'aluminum'. Its values are: steel, "),
        ("""when = "verdict == 'hihg'\"""", "verdict is never 'hihg'. Its values are: high, round, square."),
    ],
)
def test_a_comparison_with_an_impossible_word_is_refused(entry, message, rod, probgen):
    result = probgen("show", rod(WORDS, after=f"{VERDICT}[[step]]\n{entry}"))
    assert result.exit_code == 2
    assert message in result.stderr


def test_words_that_are_possible_are_accepted(rod):
    step = """[[step]]\nwhen = "verdict == 'square' or rod == 'brass' or shape == '{shape}'"\nwhy = "So."\n"""
    mistake = """[[mistake]]\nname = "neither"\nlet = "verdict = 'neither'"\nsay = "No."\n"""
    assert load_template(rod(WORDS, after=VERDICT + step + mistake))


def with_a_signed_part(rod, answer, sign, direction):
    return rod(
        before=f'figure = {{ direction = "{direction}" }}' if direction else "",
        after=f'[[part]]\nask = "And this?"\nanswer = "{answer}"\nsign = "{sign}"',
    )


@pytest.mark.parametrize(
    ("answer", "sign", "direction", "is_positive"),
    [
        # The load pulls the rod's free end along +x.
        ("members.rod.stress", "tension", "", True),
        ("members.rod.force", "compression", "", False),
        ("members.rod.elongation", "shorter", "", False),
        ("nodes.B.displacement", "right", "", True),
        ("nodes.B.displacement", "left", "", False),
        ("nodes.B.displacement", "up", "down", False),
        ("supports.A.reaction", "up", "down", True),
        ("supports.A.reaction", "right", "left", True),
    ],
)
def test_a_key_has_the_sign_that_the_paper_states(answer, sign, direction, is_positive, rod, probgen):
    results = [
        probgen("show", with_a_signed_part(rod, minus + answer, sign, direction), "--json")
        for minus in ("", "-")
    ]
    accepted, refused = sorted(results, key=lambda result: result.exit_code)
    assert (json.loads(accepted.stdout)["parts"][2]["value"] > 0) == is_positive
    assert refused.exit_code == 2
    assert "part 3: sign:" in refused.stderr


@pytest.mark.parametrize(("sign", "direction"), [("down", ""), ("right", "down")])
def test_a_sign_must_lie_along_the_figure(sign, direction, rod, probgen):
    result = probgen("show", with_a_signed_part(rod, "nodes.B.displacement", sign, direction))
    assert "Set `direction`" in result.stderr


def test_a_template_must_ask_something(rod, probgen):
    path = rod(
        *[(f'answer = "{name}"', f'answer = "{name}"\noptional = true') for name in ("sigma", "delta")]
    )
    assert "asks nothing" in probgen("show", path).stderr


def test_a_template_reads_no_other_file(rod, probgen):
    result = probgen("show", rod(before='include = ["secret"]'))
    assert result.exit_code == 2
    assert "cannot read other files" in result.stderr


@pytest.mark.parametrize(
    "step",
    [
        'for = "i in 1..1000000"\nlet = "x_{i} = P"',
        'let = "x = sum(sum(sum(sum(P for a in 1..26) for b in 1..26) for c in 1..26) for e in 1..26)"',
        'let = "x = integral(integral(integral(1, a, 0, 1), b, 0, 1), c, 0, 1)"',
    ],
)
def test_runaway_steps_are_stopped(step, rod, probgen):
    result = probgen("show", rod(after=f"[[step]]\n{step}"))
    assert result.exit_code == 2


def test_markup_in_a_template_is_only_text(rod, probgen):
    markup = r"<b>x</b> #read(1) \\input % &"
    shown = json.loads(probgen("show", rod((TEXT, f"{markup} {TEXT}")), "--json").stdout)
    assert shown["text"].startswith(r"<b>x</b> #read(1) \input % & A rod")


def test_choices_and_loops(rod, probgen):
    path = rod(
        (
            TEXT,
            TEXT + " {% for i in range(1, n + 1) %}{{ i | letter }}={{ F[i] }} {% endfor %}{{ n | words }}",
        ),
        ("[given]", '[choice]\nn = [2, 3]\n[given]\n"F_{i}" = { for = "i in 1..n", value = "{i} kN" }'),
        after='[[step]]\nlet = "F = sum(F_{i} for i in 1..n)"',
    )
    shown = json.loads(probgen("show", path, "--set", "n=3", "--json").stdout)
    assert "A=1 kN B=2 kN C=3 kN three" in shown["text"]
    assert shown["solution"][-1]["line"] == "F = F₁ + F₂ + F₃ = 1 kN + 2 kN + 3 kN = 6 kN"


def test_a_step_reads_as_symbols_then_numbers_then_result(rod, probgen):
    flags = ["--set", "L=2 m", "--set", "d=20 mm", "--set", "P=10 kN"]
    lines = [step["line"] for step in json.loads(probgen("show", rod(), *flags, "--json").stdout)["solution"]]
    assert lines[2] == "σ = P/A = 10 kN/(314.2 mm²) = 31.83 MPa"


PIECES = st.sampled_from(
    [*"{}$=()'.,-/^0 ", "..", "{{", "}}", "{i}", " if ", "sigma", "P", "1e308", " for i in "]
)


@settings(suppress_health_check=list(HealthCheck), max_examples=300)
@given(data=st.data())
def test_no_damage_to_a_template_crashes(data, rod, monkeypatch):
    monkeypatch.setattr(sampling, "MAX_DRAWS", 80)
    path = Path(rod())
    lines = path.read_text(encoding="utf-8").splitlines()
    index = data.draw(st.sampled_from([index for index, line in enumerate(lines) if line.endswith('"')]))
    start = data.draw(st.integers(lines[index].index('"') + 1, len(lines[index]) - 1))
    rest = lines[index][data.draw(st.integers(start, len(lines[index]) - 1)) :]
    lines[index] = lines[index][:start] + "".join(data.draw(st.lists(PIECES, max_size=3))) + rest
    path.write_text("\n".join(lines), encoding="utf-8")
    with suppress(InputError, CheckError):
        assert sampling.sample(load_template(str(path)), "1").parts


def test_a_given_can_be_printed_without_its_sign(rod, probgen):
    path = rod(("carries {{ P }}", "is pushed by {{ P | size }}"))
    assert (
        "is pushed by 12.5 kN"
        in json.loads(probgen("show", path, "--set", "P=-12.5 kN", "--json").stdout)["text"]
    )


def test_a_formula_may_have_the_signs_of_a_word_processor(rod, probgen):
    path = rod(("sigma = P / A", "sigma = (3 × P – 2 · P) / A"), before='require = "0 ≤ P"')
    shown = probgen("show", path, "--set", "P=10 kN", "--set", "d=20 mm")
    assert "31.83" in shown.stdout


def test_a_condition_with_no_value_is_named(rod, probgen, monkeypatch):
    monkeypatch.setattr(sampling, "MAX_DRAWS", 10)
    result = probgen("show", rod(("sigma = P / A", "sigma = P / A if P / (L - L) > 0 else 0")))
    assert result.exit_code == 2
    assert "has no value" in result.stderr
