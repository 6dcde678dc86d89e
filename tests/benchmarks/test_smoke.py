import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.table import Row


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_one_run_measures_every_line_and_profiles():
    command = [sys.executable, "-m", "benchmarks", "--students", "1", "--rounds", "1"]
    command += ["--profile"] * (sys.platform != "win32")
    result = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    verdicts = [line for line in result.stdout.splitlines() if line.endswith(("| met |", "**not met** |"))]
    assert len(verdicts) == 9
    assert ("| typesetting, in Typst |" in result.stdout) == ("--profile" in command)


@pytest.mark.parametrize(
    ("row", "ratio", "verdict"),
    [
        (Row("", "", 60, 2, 30, faster=True), "30 times faster", "met"),
        (Row("", "", 60, 3, 30, faster=True), "20 times faster", "**not met**"),
        (Row("", "", 10, 1, 0.2), "0.1 times", "met"),
        (Row("", "", 10, 16, 1.5), "1.6 times", "**not met**"),
    ],
)
def test_a_speed_up_target_is_a_minimum_and_any_other_a_maximum(row, ratio, verdict):
    assert row.cells()[3::2] == [ratio, verdict]
