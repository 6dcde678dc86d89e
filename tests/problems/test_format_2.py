"""What format 2 adds. Expected areas and ranges were worked by hand."""

import math
import tomllib
from collections import Counter
from pathlib import Path

import pytest

from probgen.common.errors import InputError
from probgen.graphics.shapes import Label
from probgen.graphics.text import plain
from probgen.notation.plain import write_text
from probgen.problems.catalogue import TEMPLATES
from probgen.problems.checking import check_template
from probgen.problems.format.copies import as_toml
from probgen.problems.format.loading import load_template
from probgen.problems.format.ranges import in_us_units, parse_range
from probgen.problems.format.schema import with_lists
from probgen.problems.preview import one_variant, summary
from probgen.problems.sampling import search
from probgen.problems.variants.request import Request
from tests.problems.conftest import template_writer

BAR = """
format = 2
title = "Bar"
text = "A bar {{ L }} long has {{ A.words }}, and carries {{ P }}. Take {{ E | named }}."
support = ["A"]
load = [{ node = "B", force = "P" }]

[choice]
shape = { round = 3, square = 1, rectangle = 1, tube = 1, pipe = 1, area = 1 }

[given]
L = "1..3 m by 0.1"
A = { section = "{shape}", value = "400..1600 mm^2 by 50" }
P = "10..40 kN by 1"
E = "200 GPa"

[member]
bar = { from = "A", to = "B", length = "L", E = "E", section = "A" }

[[step]]
heading = "Results"
let = ["sigma = P / A", { why = "By Hooke's law,", value = "delta = sigma * L / E" }]

[part]
stress = { answer = "sigma", check = "members.bar.stress", ask = "Find the stress." }
stretch = { answer = "delta", check = "members.bar.elongation", ask = "Find the stretch." }
"""
STEP = BAR[BAR.index("[[step]]") : BAR.index("[part]")]
LET = STEP.splitlines()[2]
WITHOUT_STEPS = (
    (STEP, ""),
    ('"sigma", check = "members.bar.stress"', '"members.bar.stress"'),
    ('"delta", check = "members.bar.elongation"', '"members.bar.elongation"'),
)


@pytest.fixture
def bar(tmp_path):
    return template_writer(BAR, tmp_path / "bar.toml")


def problem_of(path, *settings, units=None, parts=()):
    return one_variant(path, "1", units, settings, parts)[1]


def plan_of(path, system="si", shape="round"):
    return load_template(path).plan({"shape": shape}, system)


def test_a_choice_is_drawn_by_its_weights(bar):
    template = load_template(bar(("round = 3", "round = 15")))
    drawn = Counter(
        search(template, str(seed), Request()).variant.plan.choices["shape"] for seed in range(200)
    )
    assert 130 < drawn["round"] < 170
    assert len(drawn) == 6


def test_the_keys_of_a_weighted_choice_may_be_numbers(bar):
    template = load_template(bar(("[given]", 'way = { 1 = 2, -1 = 1, "1.5" = 1 }\n[given]')))
    assert template.file.choice["way"] == (1, 1, -1, 1.5)


@pytest.mark.parametrize(
    ("si", "is_change", "us"),
    [
        ("150..500 mm by 10", False, "6..19.5 in by 0.5"),
        ("40..100 mm by 5", False, "1.5..4 in by 0.25"),
        ("30..300 kN by 2", False, "7..67.5 kip by 0.5"),
        ("10..30 degC by 1", False, "50..86 degF by 2"),
        ("10..30 degC by 1", True, "18..54 degF by 2"),
        ("-20..20 kN by 5", False, "-4..4 kip by 1"),
        ("10, 20 mm", False, "0.39, 0.79 in"),
        ("200 GPa", False, "29000 ksi"),
    ],
)
def test_a_us_range_is_round_and_covers_the_same_span(si, is_change, us):
    assert in_us_units(parse_range(si), is_change=is_change) == parse_range(us)


def test_a_range_of_sizes_never_gains_a_zero():
    assert in_us_units(parse_range("1..200 kN by 20"), is_change=False).numbers[0] > 0


def test_the_name_of_a_temperature_tells_a_change_from_a_reading(bar):
    givens = plan_of(bar(("[member]", 'T_1 = "20 degC"\nDeltaT = "20 degC"\n[member]')), "us").givens
    assert (givens["T_1"].value_range.numbers, givens["DeltaT"].value_range.numbers) == ((68,), (36,))


def test_a_stated_us_range_is_used(bar):
    path = bar(('"1..3 m by 0.1"', '{ si = "1..3 m by 0.1", us = "40..120 in by 4" }'))
    assert plan_of(path, "us").givens["L"].value_range == parse_range("40..120 in by 4")


@pytest.mark.parametrize(
    ("unit", "expected"), [('"m"', "ft"), ('{ si = "m", us = "in" }', "in"), ('"mm"', "in")]
)
def test_the_unit_of_a_result_is_converted_unless_it_is_stated(unit, expected, bar):
    path = bar(('L / E" }', f'L / E", unit = {unit} }}'))
    assert problem_of(path, units="us").parts[1].key.unit == expected


def test_a_file_of_format_1_is_never_converted(bar):
    path = bar(("format = 2", "format = 1"))
    with pytest.raises(InputError, match="has no ranges in US units"):
        problem_of(path, units="us")


def test_a_file_with_no_format_is_converted_on_request_but_checked_in_si_alone(bar):
    template = load_template(bar(("format = 2", "")))
    assert (template.systems, template.systems_to_check) == (("si", "us"), ("si",))


SECTIONS = [
    ("round", ["d=20 mm"], 100 * math.pi, "a diameter of 20 mm", "Diameter", "20 mm"),
    ("square", ["a=25 mm"], 625, "a square section of side 25 mm", "Side of square", "25 mm"),
    ("rectangle", ["b=20 mm", "h=30 mm"], 600, "a section of 20 mm by 30 mm", "Section", "20 mm by 30 mm"),
    (
        "tube",
        ["D=50 mm", "d=40 mm"],
        225 * math.pi,
        "an outside diameter of 50 mm and an inside diameter of 40 mm",
        "Diameter",
        "40 mm inside, 50 mm outside",
    ),
    (
        "pipe",
        ["D=50 mm", "t=5 mm"],
        225 * math.pi,
        "an outside diameter of 50 mm and a wall 5 mm thick",
        "Diameter and wall",
        "50 mm outside, 5 mm wall",
    ),
    ("area", ["A=500 mm^2"], 500, "a cross-sectional area of 500 mm²", "Area", "500 mm²"),
]


@pytest.mark.parametrize(("shape", "sizes", "area", "words", "heading", "size"), SECTIONS)
def test_a_section_brings_its_area_its_words_and_its_step(shape, sizes, area, words, heading, size, bar):
    path = bar(after='[table]\nhead = ["{{ A.heading }}"]\nrows = [["{{ A.size }}"]]')
    shown = summary(problem_of(path, f"shape={shape}", "P=20 kN", *sizes))
    assert shown["parts"][0]["value"] == pytest.approx(20_000 / area, rel=1e-5)
    assert words in " ".join(shown["text"].split())
    assert [" ".join(row[0].split()) for row in shown["table"]] == [heading, size]
    assert ("Areas" in [step["heading"] for step in shown["solution"]]) == (shape != "area")
    assert shown["notices"] == []


@pytest.mark.parametrize("shape", [each[0] for each in SECTIONS])
@pytest.mark.parametrize("units", ["si", "us"])
def test_drawn_sizes_keep_the_area_in_its_range(shape, units, bar):
    template = load_template(bar())
    variants = [search(template, str(seed), Request(units, {"shape": shape})).variant for seed in range(30)]
    areas = {variant.values["A"] * 1e6 for variant in variants}
    # In US units, the range is 0.6 to 2.5 in², which is 387 to 1613 mm².
    assert 387 <= min(areas) <= max(areas) <= 1613
    assert len(areas) >= 5


@pytest.mark.parametrize("changes", [(), WITHOUT_STEPS], ids=["own steps", "derived steps"])
@pytest.mark.parametrize("units", ["si", "us"])
def test_a_template_with_every_shape_passes_its_check(changes, units, bar):
    report = check_template(load_template(bar(*changes)), units, 16)
    assert (report.errors, report.warnings) == ([], [])


def test_a_size_that_is_set_need_not_give_an_area_in_the_range(bar):
    variant = search(load_template(bar()), "1", Request(fixed={"shape": "round", "d": "100 mm"})).variant
    assert variant.values["A"] == pytest.approx(math.pi * 0.05**2)


def test_sizes_may_be_renamed_and_may_have_their_own_ranges(bar):
    path = bar(("A = { section", 'D = "70 mm"\nA = { sizes = { round = "D" }, section'), ("{shape}", "round"))
    assert problem_of(path, "P=20 kN").parts[0].key.value == pytest.approx(5.197, rel=1e-3)


@pytest.mark.parametrize(("in_table", "expected"), [(False, True), (True, False)])
def test_a_section_is_labelled_unless_the_table_gives_it(in_table, expected, bar):
    path = bar(after='[table]\nhead = ["Size"]\nrows = [["{{ A.size }}"]]' * in_table)
    shapes = problem_of(path, "shape=square", "a=25 mm").figure.shapes
    labels = [" ".join(plain(shape.caption).split()) for shape in shapes if isinstance(shape, Label)]
    assert ("25 mm square" in labels) == expected


@pytest.mark.parametrize("changes", [(), WITHOUT_STEPS], ids=["own steps", "derived steps"])
@pytest.mark.parametrize("sizes", [("shape=tube", "d=40 mm"), ("shape=pipe", "t=5 mm")])
def test_a_hollow_section_brings_its_mistakes(changes, sizes, bar):
    """20 kN on 706.9 mm² is 28.29 MPa. The solid section has 1963 mm²."""
    mistakes = problem_of(bar(*changes), "D=50 mm", "P=20 kN", *sizes).parts[0].key.mistakes
    assert {mistake.name: mistake.values[0] for mistake in mistakes} == pytest.approx(
        {"diameter used as radius": 7.074, "bore not taken out of the area": 10.186}, rel=1e-3
    )


def test_an_own_mistake_takes_the_place_of_the_sections(bar):
    (mistake,) = plan_of(bar(after='[mistake]\n"diameter used as radius" = "d = 2 * d"')).mistakes
    assert list(mistake.replaced) == ["d"]


def test_a_standard_mistake_brings_its_words_and_its_kind_unless_they_are_stated(bar):
    mistakes = """
        [mistake]
        "gap ignored" = "P = 2 * P"
        "temperatures added" = { let = ["P = 3 * P"], say = "Mine." }
        "pipes taken as solid" = "P = 4 * P"
        "shares exchanged" = { let = "P = 5 * P", kind = "misconception" }
        "my own" = { let = "P = 6 * P", say = "Also mine." }
    """
    plans = plan_of(bar(after=mistakes), shape="square").mistakes
    # Marking takes a mistake of no kind for a misconception.
    assert [plan.kind for plan in plans] == ["misconception", "slip", "slip", "misconception", None]
    assert "left the gap out" in plans[0].say.text
    assert plans[1].say.text == "Mine."


def test_every_standard_mistake_is_complete_and_has_names_of_its_own():
    library = tomllib.loads((TEMPLATES / "mistakes.toml").read_text(encoding="utf-8"))
    names = [name for usual, entry in library.items() for name in (usual, *entry.get("also", ()))]
    assert len(names) == len(set(names))
    for entry in library.values():
        assert entry["kind"] in ("slip", "misconception")
        # It must suit every template, so it can print no given.
        assert entry["say"].endswith(".")
        assert "{" not in entry["say"]


def test_lines_repeat_and_apply_on_their_own_conditions(bar):
    lines = """
        holds = ["sigma * A = P", { when = "shape == 'square'", value = "A = a^2" }]
        let = [
            { for = "i in 1..2", why = "Halves:", value = "P_{i} = P / 2", unit = "N" },
            { when = "P > 15 kN", value = "sigma = (P_1 + P_2) / A", gives = "P / A" },
            { when = "P <= 15 kN", value = "sigma = P / A" },
            { value = "delta = sigma * L / E", check = "nodes.B.displacement" },
        ]
    """
    path = bar((LET, lines))
    solution = summary(problem_of(path, "shape=area", "P=20 kN"))["solution"][1:]
    assert [step["why"] for step in solution] == ["", "Halves:", "", "", ""]
    assert solution[0]["heading"] == "Results"
    assert [step["line"].endswith("N") for step in solution] == [False, True, True, False, False]
    assert solution[3]["line"].count("=") == 4
    assert len(problem_of(path, "shape=square", "P=20 kN").solution) == len(solution) + 3
    assert summary(problem_of(path, "shape=area", "P=10 kN"))["solution"][-2]["line"].count("=") == 3


def test_a_sentence_above_a_repeated_line_is_printed_with_any_repeat():
    steps = problem_of("three-pillar-platform/unlike-rods", parts=["stress_2"]).solution
    assert any("over its own length" in write_text(step.why) for step in steps)


def test_a_wrong_check_in_a_line_names_the_line(bar, probgen):
    result = probgen("check", bar(('L / E" }', 'L / E", check = "L" }')), "--variants", 1)
    assert result.exit_code == 1
    assert "step 1 (sigma): delta: check: the steps give delta" in result.stderr


def test_tables_by_name_are_the_same_as_lists():
    by_name = {
        "member": {"AB": {"E": "E"}},
        "part": {"size": [{"when": "a", "ask": "A"}, {"ask": "B"}]},
        "mistake": {
            "x": "d = 2 * d",
            "y": [{"for": "i in 1..2", "value": "v"}],
            "z": {"let": "l", "say": "s"},
        },
    }
    assert with_lists(by_name) == {
        "member": [{"name": "AB", "E": "E"}],
        "part": [{"name": "size", "when": "a", "ask": "A"}, {"name": "size", "ask": "B"}],
        "mistake": [
            {"name": "x", "let": "d = 2 * d"},
            {"name": "y", "let": [{"for": "i in 1..2", "value": "v"}]},
            {"name": "z", "let": "l", "say": "s"},
        ],
    }


def test_a_copy_keeps_awkward_text_and_the_order_of_entries():
    long = " ".join(['It costs \\$5, or """so""" they "say"'] * 8)
    data = {
        "text": f"{long}\n\nMore.",
        "joints": {"A": ["0 m", "0 m"]},
        "step": [{"why": long}],
        "part": [{"name": "a", "ask": long}, {"name": "b", "ask": "B"}, {"name": "a", "ask": "C"}],
        "mistake": [{"name": "m.1", "let": "x = 1", "say": long}, {"name": "n", "let": ["x = 2"]}],
    }

    def tidy(value):
        if isinstance(value, str):
            return [paragraph.split() for paragraph in value.split("\n\n")]
        return {k: tidy(v) for k, v in value.items()} if isinstance(value, dict) else [*map(tidy, value)]

    assert tidy(with_lists(tomllib.loads(as_toml(data)))) == tidy(data)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 2", "format = 3", "newer"),
        ("round = 3", "round = 0", "a whole weight from 1 to 100"),
        ("round = 3", "round = 0.5", "a whole weight from 1 to 100"),
        ("round = 3", "1.5 = 3", "A value with a decimal point needs quotes"),
        ('"{shape}"', '"rond"', "given: A: section: there is no shape 'rond'. Did you mean 'round'?"),
        (', value = "400..1600 mm^2 by 50"', "", "given: A: a section needs a range of areas"),
        ("400..1600 mm^2 by 50", "20..40 mm by 1", "given: A: a section needs a range of areas"),
        ('"{shape}"', '"tube", sizes = { tube = "D" }', "sizes: tube: should have 2 names, for D, d"),
        ('"{shape}"', '"round", sizes = { disc = "D" }', "there is no shape 'disc'"),
        ("A = { section", 'd = "5 kN"\nA = { section', "given: A"),
        ('"200 GPa"', '{ value = "200 GPa", why = "Steel" }', "given: E: `sizes` and `why` need a `section`"),
        ('section = "A" }', 'section = "L" }', "section: 'L' is not a given with a `section`"),
        ('section = "A" }', 'section = "A", diameter = "L" }', "give either its section or its diameter"),
        ('section = "A" }', 'section = "A", area = "A" }', "give only one kind of section"),
        ("{{ A.words }}", "{{ L.words }}", "there is no given, choice or step 'L.words'"),
        ('heading = "Results"', 'check = "P / A"', "put gives and check in the line that they are for"),
        ('"sigma = P / A"', '"sigma"', 'write it as "name = formula"'),
        ('{ why = "By', '{ wy = "By', "why"),
        ('L / E" }', 'L / E", unit = "kN" }', '"kN" is a force, but the result is a length'),
        ("[part]", '[mistake]\n"gap ignord" = "P = 0"\n[part]', "Did you mean 'gap ignored'?"),
        ("[part]", '[mistake]\n"gap ignored" = "Q = 0"\n[part]', "there is no given or step 'Q' to replace"),
        ("[part]", '[mistake]\nx = { let = "P = 0", say = "S", kind = "typo" }\n[part]', "slip"),
        ('answer = "sigma", ', "", "answer"),
        ('support = ["A"]', 'support = ["Z"]', "Z"),
        ('"1..3 m by 0.1"', '{ si = "3..9 ft by 1" }', "is not in SI units"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_its_cause(old, new, words, bar, probgen):
    result = probgen("show", bar((old, new)), "--set", "shape=round")
    assert result.exit_code == 2
    assert "bar.toml" in result.stderr
    assert words in " ".join(result.stderr.split())


def test_the_whole_template_in_the_reference_passes_its_check(tmp_path, probgen):
    page = (Path(__file__).parents[2] / "docs/template-format.md").read_text(encoding="utf-8")
    path = tmp_path / "hanging.toml"
    path.write_text(page.split("```toml\n")[1].split("```")[0], encoding="utf-8")
    result = probgen("check", path, "--variants", 10)
    assert result.exit_code == 0, result.stderr
    assert "warning" not in result.stdout
