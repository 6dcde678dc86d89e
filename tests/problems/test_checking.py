import json
from pathlib import Path

import pytest

from graders.kinds.number import NumberKey
from graders.marks import Mark, Verdict
from probgen.problems import checking


def test_a_sound_template_passes_with_its_figures(rod, probgen):
    result = probgen("check", rod(), "--variants", 30)
    assert result.exit_code == 0
    for words in ("30 variants", "distinct", "acceptance rate 100%", "sigma:", "delta:"):
        assert words in result.stdout


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("sigma * L / E", "sigma * L / E + P", "step 3 (delta): let"),
        ("sigma * L / E", "sigma * d / E", "part 2: check: the steps give delta"),
        ('"members.rod.stress"', '"members.rod.force = P"', "still passes when sigma is wrong"),
        ('E = "200 GPa"', 'E = "200 GPa"\nk = { value = "1..2 m", min = "5 m" }', "no value of k"),
    ],
)
def test_faults_fail_the_check(old, new, words, rod, probgen):
    result = probgen("check", rod((old, new)), "--variants", 5)
    assert result.exit_code == 1
    assert "rod.toml" in result.stderr
    assert words in result.stderr


def test_a_fault_in_one_choice_is_found_without_drawing_it(rod, probgen):
    path = rod(
        ("[given]", "[choice]\nn = [1, 1, 1, 1, 2]\n[given]"),
        after='[[step]]\nwhen = "n = 2"\nlet = "x = P + L"',
    )
    assert probgen("check", path, "--variants", 1).exit_code == 1


def test_a_figure_with_a_fault_fails(rod, probgen, monkeypatch):
    monkeypatch.setattr(checking, "faults", lambda figure: ["two labels touch"])
    assert "figure: two labels touch" in probgen("check", rod(), "--variants", 1).stderr


@pytest.mark.parametrize(
    ("verdict", "words"), [(Verdict.RIGHT, "is marked right"), (Verdict.WRONG, "not marked right")]
)
def test_marking_that_cannot_tell_right_from_wrong_fails(verdict, words, rod, probgen, monkeypatch):
    monkeypatch.setattr(NumberKey, "mark", lambda *_: Mark(verdict, 0, ""))
    assert words in probgen("check", rod(), "--variants", 1).stderr


def test_narrow_ranges_and_idle_mistakes_are_warned_of(rod, probgen):
    narrow = [
        ("1..3 m by 0.1", "1 m"),
        ("12..30 mm by 1", "20 mm"),
        ("5..20 kN by 0.5", "5, 6 kN"),
        ("2 * d", "d"),
    ]
    result = probgen("check", rod(*narrow, after='[labels]\n"lod.B" = "Pull"\n"member.rod.name" = "Rod"'))
    assert result.exit_code == 0
    for words in ("copying a classmate gets", "only 2 variants are distinct", "never changes an answer"):
        assert words in result.stdout
    assert "the label 'lod.B' is never drawn. Did you mean 'load.B'?" in result.stdout
    assert "member.rod.name" not in result.stdout


def test_list_filters(probgen):
    def ids(*flags):
        return [entry["id"] for entry in json.loads(probgen("list", "--json", *flags).stdout)]

    assert ids("thermal-rail", "--topic", "gap", "--level", "introductory") == ["thermal-rail/gap"]
    assert "thermal-rail/welded" in ids("--max-minutes", 6)
    assert "fixed-end-bar/two-loads" not in ids("--max-minutes", 6)
    assert "Did you mean 'thermal'" in probgen("list", "--topic", "therml").stderr
    assert {"thermal-rail/welded", "fixed-end-bar/gap"} <= set(ids("--topic", "thermal", "--topic", "gap"))
    assert ids("--level", "introductory", "--level", "intermediate", "--level", "advanced") == ids()


@pytest.mark.parametrize("template", ["thermal-rail/gap", "three-pillar-platform/load-shares"])
def test_show_lists_the_givens_as_set_reads_them(template, probgen):
    listed = " ".join(probgen("show", template).stdout.split()).split("for --set: ")[1].split(" Parts,")[0]
    settings = [f"--set={setting}" for setting in listed.split(", ")]
    first, again = (
        json.loads(probgen("show", template, "--json", *flags).stdout)
        for flags in ([], ["--seed=2", *settings])
    )
    assert again["text"] == first["text"]


def test_a_pdf_never_replaces_another_kind_of_file(rod, probgen):
    path = Path(rod())
    before = path.read_bytes()
    assert probgen("show", "--pdf", path, "thermal-rail").exit_code == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize(("weight", "warning"), [(1, "writes 0 for every part earns 33%"), (0.5, "")])
def test_a_part_that_pays_too_much_for_zero_is_warned_of(weight, warning, rod, probgen):
    part = '[[part]]\nask = "How far does A move?"\nanswer = "nodes.A.displacement"\n'
    result = probgen("check", rod(after=f"{part}weight = {weight}"), "--variants", 3)
    assert result.exit_code == 0
    assert warning in result.stdout
    assert ("writes 0" in result.stdout) == bool(warning)
