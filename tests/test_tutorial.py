"""Follows docs/tutorial.md as a reader would: saves each block of TOML, and runs each command."""

import re
import shlex
from pathlib import Path

TUTORIAL = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_the_tutorial(tmp_path, monkeypatch, probgen):
    monkeypatch.chdir(tmp_path)
    printed, file = "", None
    for name, language, block in re.findall(
        r"Save this as `(.+?)`|```(toml|console)\n(.*?)```", TUTORIAL, re.DOTALL
    ):
        if name:
            file = Path(name)
        elif language == "toml":
            with file.open("a", encoding="utf-8") as saved:
                saved.write(f"{block}\n")
        for line in block.splitlines() if language == "console" else ():
            result = probgen(*shlex.split(line.removeprefix("$ probgen ")))
            assert result.exit_code == 0, result.stderr
            printed += result.stdout
    assert "99.47 MPa" in printed
    assert "warning" not in printed
    assert Path("quiz/papers/D.pdf").is_file()

    template = Path("hanger.toml")
    template.write_text(template.read_text(encoding="utf-8").replace("N / A_2", "N / A_1"), encoding="utf-8")
    assert "part 3 (elongation): check: the steps give delta_2" in probgen("check", template).stderr
