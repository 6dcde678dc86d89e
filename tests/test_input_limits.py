"""Input far past a limit is refused by a whole command that has too little memory and time to take it in."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

resource = pytest.importorskip("resource", reason="this system cannot cap a process")

CAPS = {resource.RLIMIT_DATA: 400_000_000, resource.RLIMIT_CPU: 30}
TEMPLATE = (Path(__file__).with_name("problems") / "format-1/without-steps.toml").read_text("utf-8")
EXAM = 'title = "T"\nseed = "s"\n[[problem]]\ntemplate = "thermal-rail"\n'
BUILD = ("build", "exam.toml", "--out", "out", "--roster")


def capped(folder, *arguments):
    def cap():
        for kind, most in CAPS.items():
            resource.setrlimit(kind, (most, most))

    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, preexec_fn=cap, capture_output=True, encoding="utf-8")


def four_gigabytes(path):
    with path.open("wb") as file:
        file.truncate(4_000_000_000)


def workbook_that_swells(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
        with book.open("xl/sharedStrings.xml", "w") as strings:
            for _ in range(500):
                strings.write(b" " * 1_000_000)


def chain(members, gaps=0):
    return json.dumps(
        {
            "member": [
                {"name": f"m{at}", "from": f"n{at}", "to": f"n{at + 1}", "stiffness": "1 kN/mm"}
                for at in range(members)
            ],
            "support": [{"node": "n0"}, *({"node": f"n{at + 1}", "gap": "1 mm"} for at in range(gaps))],
        }
    )


def template_with(old, new):
    assert old in TEMPLATE
    return TEMPLATE.replace(old, new)


ENDLESS_TEXT = "{% for i in range(999999999) %}word{% endfor %}"
CASES = {
    "structure size": (("solve", "a.toml"), four_gigabytes, "1 MB"),
    "template size": (("show", "a.toml"), four_gigabytes, "1 MB"),
    "roster size": ((*BUILD, "a.csv"), four_gigabytes, "20 MB"),
    "unpacked size": ((*BUILD, "a.xlsx"), workbook_that_swells, "50 MB"),
    "rows": ((*BUILD, "a.csv"), lambda: "id\n" + "1\n" * 9_000_000, "200,000 rows"),
    "columns": ((*BUILD, "a.csv"), lambda: "id,name\n" + "1," * 9_000_000, "2,000,000 cells"),
    "cell length": ((*BUILD, "a.csv"), lambda: "id,name\n1," + "x" * 19_000_000, "32,767"),
    "members": (("solve", "a.json"), lambda: chain(10_000), "500"),
    "gaps": (("solve", "a.json"), lambda: chain(500, gaps=500), "60"),
    "formula depth": (
        ("show", "a.toml"),
        lambda: template_with('"1.2 * d_1"', f'"{"(" * 150}d_1{")" * 150}"'),
        "40 levels deep",
    ),
    "range": (("show", "a.toml"), lambda: template_with("8..40 kN by 1", "8..40 kN by 1e-12"), "20,000"),
    "loop": (("show", "a.toml"), lambda: template_with("A steel rod", ENDLESS_TEXT), "200 times"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_refusal_names_the_file_and_the_limit(tmp_path, case):
    words, make, limit = CASES[case]
    path = tmp_path / words[-1]
    (tmp_path / "exam.toml").write_text(EXAM, "utf-8")
    if make in (four_gigabytes, workbook_that_swells):
        make(path)
    else:
        path.write_text(make(), "utf-8")
    run = capped(tmp_path, "-m", "probgen", *words)
    path.unlink()
    assert (run.returncode, "Traceback" in run.stderr) == (2, False), run.stderr[-2000:]
    assert path.name in run.stderr
    assert limit.replace(",", "") in run.stderr.replace(",", "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds all allocations to the cap")
def test_the_memory_limit_is_enforced(tmp_path):
    assert "MemoryError" in capped(tmp_path, "-c", "bytearray(500_000_000)").stderr
