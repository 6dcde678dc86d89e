"""What holds for every built-in scenario. CI runs `probgen check` on many more variants of each."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

from probgen.notation.plain import write_text
from probgen.problems.catalogue import TEMPLATES, template_ids
from probgen.problems.checking import check_template, mistakes_of
from probgen.problems.format.loading import load_template
from probgen.problems.sampling import sample
from probgen.problems.variants.request import Request

every_scenario = pytest.mark.parametrize("scenario", template_ids())


def test_the_catalogue_lists_every_file():
    files = {f"{path.parent.name}/{path.stem}" for path in TEMPLATES.glob("*/[a-z]*.toml")}
    families = {scenario.partition("/")[0] for scenario in template_ids()}
    assert {name for name in files if name.partition("/")[0] in families} == set(template_ids())


@every_scenario
@pytest.mark.parametrize("units", ["si", "us"])
def test_it_passes_its_check(scenario, units):
    assert check_template(load_template(scenario), units, variants=4).errors == []


@every_scenario
def test_variants_ask_the_same_parts_and_know_two_mistakes(scenario):
    problems = [
        sample(load_template(scenario), str(seed), Request(("si", "us")[seed % 2])) for seed in range(6)
    ]
    assert len({tuple(part.name for part in problem.parts) for problem in problems}) == 1
    for problem in problems:
        assert len({mistake.name for part in problem.parts for mistake in mistakes_of(part)}) >= 2


@every_scenario
def test_any_part_can_be_asked_alone(scenario):
    template = load_template(scenario)
    for name in template.part_names:
        (part,) = sample(template, "1", Request(parts=(name,))).parts
        assert part.name == name
        assert not re.search(r"\bthen\b|\bthat load\b", write_text(part.ask))


@every_scenario
def test_a_copy_is_one_readable_file_that_gives_the_same_problems(scenario, tmp_path, probgen):
    path = tmp_path / "mine.toml"
    assert probgen("copy", scenario, path).exit_code == 0
    text = path.read_text(encoding="utf-8")
    assert "\nformat = 2\n" in text
    assert not re.search(r"^(include|amend) =|, amend =", text, re.MULTILINE)
    assert max(map(len, text.splitlines())) <= 135
    copy, built_in = load_template(str(path)), load_template(scenario)
    assert copy.combinations == built_in.combinations
    for seed in range(4):
        request = Request(("si", "us")[seed % 2], every_part=seed > 1)
        copied = sample(copy, str(seed), request)
        assert replace(copied, template=scenario) == sample(built_in, str(seed), request)


@every_scenario
def test_each_mistake_is_standard_or_states_its_kind(scenario):
    library = tomllib.loads((TEMPLATES / "mistakes.toml").read_text(encoding="utf-8"))
    other_names = {name for entry in library.values() for name in entry.get("also", ())}
    for mistake in load_template(scenario).file.mistake:
        assert mistake.name not in other_names
        assert (mistake.name in library) != bool(mistake.kind), mistake.name


def test_a_copy_overwrites_nothing(tmp_path, probgen):
    path = tmp_path / "mine.toml"
    path.write_text("my work")
    assert probgen("copy", "thermal-rail", path).exit_code == 2
    assert path.read_text() == "my work"


def test_the_gallery_in_the_docs_is_the_one_that_the_command_makes(tmp_path, probgen):
    assert probgen("gallery", tmp_path).exit_code == 0
    docs = Path(__file__).parents[2] / "docs"
    page = (tmp_path / "gallery.md").read_text(encoding="utf-8")
    assert page == (docs / "gallery.md").read_text(encoding="utf-8")
    pictures = re.findall(r"\]\((gallery/.+?)\)", page)
    assert len(pictures) == len(template_ids())
    assert all(
        (folder / picture).stat().st_size > 1000 for picture in pictures for folder in (docs, tmp_path)
    )
