"""The manual's commands work. The how-to pages are followed from top to bottom, as a reader would."""

import re
import shlex
from pathlib import Path

import click
import pytest

from probgen.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The files that each page says the reader will have at its end.
HOW_TO = {
    "index.md": ["sample/report.html", "rail.pdf", "quiz/out/papers.pdf"],
    "set-an-exam.md": ["midterm/out/key.csv", "midterm/versions/papers/D.pdf"],
    "grade-an-exam.md": ["midterm/changes.csv", "midterm/feedback/S04.pdf"],
    "diagrams.md": ["beams/papers/B.pdf"],
    "put-it-online.md": ["midterm.xml", "midterm.zip", "autograder.zip"],
}


def commands(text):
    return [
        shlex.split(line, comments=True)
        for line in re.findall(r"^(?:\$ )?probgen ([-a-z].*)", text, re.MULTILINE)
    ]


@pytest.mark.parametrize("name", HOW_TO)
def test_a_how_to_page_can_be_followed(name, tmp_path, monkeypatch, probgen):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    for file, content, block in re.findall(
        r"save this as `(.+?)`:\s+```toml\n(.*?)```|```console\n(.*?)```", text, re.DOTALL
    ):
        if file:
            Path(file).write_text(content, encoding="utf-8")
        # `serve` does not end. The site has tests of its own.
        for words in (words for words in commands(block) if words[0] != "serve"):
            result = probgen(*words)
            assert result.exit_code == 0, (words, result.stderr)
    assert [file for file in HOW_TO[name] if not Path(file).is_file()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_flag_in_the_manual_exists(page):
    blocks = re.findall(r"```(?:console|sh|text)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    for words in commands("\n".join(blocks)):
        command = main.commands[next(word for word in words if word in main.commands)]
        parameters = [*command.get_params(click.Context(command)), *main.params]
        known = {flag for parameter in parameters for flag in (*parameter.opts, *parameter.secondary_opts)}
        assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known, words
