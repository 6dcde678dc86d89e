import base64
import csv
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from probgen.classfiles.students import Student
from probgen.lms.gradescope import autograder
from probgen.lms.gradescope.archive import make_wheel
from tests.exams.course import ROD

CLASS = [
    Student("001", "Sample Student 01", "one@example.edu"),
    Student("002", "Sample Student 02", "two@example.edu"),
    Student("003", "Sample Student 03", login="three"),
]
ONE, TWO = {"email": "One@Example.edu", "id": 2}, {"email": "two@example.edu", "id": 1}
needs_bash = pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="needs a Unix shell")


class Gradescope:
    """The folders that Gradescope lays out."""

    def __init__(self, probgen, quiz, *options):
        self.root, archive = quiz.folder.parent / "auto grader", quiz.folder / "autograder.zip"
        self.exported = probgen("export", quiz.out, "--to", "gradescope", "--out", archive, *options)
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(self.root / "source")
            mode = opened.getinfo("run_autograder").external_attr >> 16
        Path(shutil.copy(self.root / "source" / "run_autograder", self.root)).chmod(mode)
        self.keys = {(paper, column): value for paper, column, value, *_ in quiz.rows("key.csv")[1:]}

    def answers(self, paper_id):
        return "".join(
            f"{column}: {value}\n" for (paper, column), value in self.keys.items() if paper == paper_id
        )

    def submit(self, files, *users, run=None):
        folder = self.root / "submission"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for name, content in ({"answers.txt": files} if isinstance(files, str) else files).items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        (self.root / "submission_metadata.json").write_text(json.dumps({"users": users}))
        (run or autograder.run)(self.root)
        return json.loads((self.root / "results" / "results.json").read_bytes())


@pytest.fixture
def site(probgen, quiz):
    quiz.build(CLASS)
    return Gradescope(probgen, quiz)


def test_the_paper_is_found_by_email_then_sid_then_login(site):
    for paper, user in [
        ("001", ONE | {"sid": "002"}),
        ("002", {"email": "other@example.org", "sid": 2}),
        ("003", {"email": "three@example.edu", "sid": None}),
    ]:
        assert site.submit(site.answers(paper), user)["score"] == 20
    assert "no email address for 1 student" in site.exported.stderr


@pytest.mark.parametrize("user", [{"email": "one@example.org"}, {"id": 1, "name": "Sample Student 01"}, {}])
def test_an_unknown_student_is_told_so_whatever_the_file_claims(site, user):
    results = site.submit("student id: 001\n" + site.answers("001"), user)
    assert (results["score"], "No paper was issued to" in results["output"]) == (0, True)


def test_a_file_chooses_only_among_its_own_group(site):
    claim = "student id: 002\n" + site.answers("002")
    assert "Sample Student 01" in site.submit(claim, ONE)["output"]
    assert site.submit(claim, ONE, TWO)["score"] == 20
    assert "Say whose" in site.submit(site.answers("002"), ONE, TWO)["output"]


def test_a_file_that_names_another_student_is_flagged(site):
    results = site.submit("student id: 002\n" + site.answers("001"), ONE)
    assert results["output"].startswith("CHECK THIS. This file gives another student's id, '002'")
    assert [test["name"] for test in results["tests"] if "needs review" in test.get("tags", ())] == [
        "The file names another student"
    ]
    assert (results["score"], "Sample Student 02" in json.dumps(results)) == (20, False)
    assert "another student" not in json.dumps(site.submit("student id: 1\n" + site.answers("001"), ONE))


def test_the_full_marking_is_used(site):
    stress, stretch, other = (float(site.keys["001", column]) for column in ("1a", "1b", "2a"))
    typed = f"1a: {stress * 1.3:.5f}\n1b: {stretch * 1.3:.5f}\n2a: {other / 1000:.7f} GPa\n2b: ?!"
    results = site.submit({"work/answers.txt": typed, "scan.pdf": b"%PDF-1.4\0", ".DS_Store": b"\0"}, ONE)
    assert [(test["score"], test["max_score"]) for test in results["tests"][:4]] == [
        (2.5, 5),
        (5, 5),
        (5, 5),
        (0, 5),
    ]
    assert results["score"] == 12.5
    assert "needs review" in results["tests"][3]["tags"]
    assert "2b: CHECK THIS." in results["output"]


@pytest.mark.parametrize(
    ("options", "marks", "shown"),
    [
        ((), "after_published", "after_published"),
        # A test that waits for publication would hide the total too.
        (("--show-marks", "now"), "visible", "hidden"),
        (("--show-marks", "due"), "after_due_date", "hidden"),
    ],
)
def test_keys_are_never_shown_early_and_never_hide_the_total(probgen, quiz, options, marks, shown):
    quiz.build(CLASS)
    site = Gradescope(probgen, quiz, *options)
    *tests, keys = (results := site.submit("1a: <b>1</b>\n1b: 7", ONE)).pop("tests")
    key = f"{float(site.keys['001', '1a']):.5g}"
    assert (keys["visibility"], key in keys["output"]) == (shown, True)
    assert {test["visibility"] for test in tests} == {marks}
    assert key not in json.dumps([results, tests])
    assert results["output_format"] == results["test_output_format"] == "text"


def test_a_paper_that_is_out_of_less_can_still_earn_full_marks(probgen, quiz):
    """Only the first of the two scenarios has a fifth part."""
    quiz.write('[[problem]]\npool = ["fixed-end-bar/two-loads", "fixed-end-bar/one-load"]\npoints = 10\n')
    quiz.build(versions=4)
    quiz.edit("points = 10\n", "points = 10\n[problem.part.e]\ndrop = true\n")
    site = Gradescope(probgen, quiz)
    results = [site.submit(f"version: {version}\n{site.answers(version)}", ONE) for version in "ABCD"]
    assert {sum(test["max_score"] for test in each["tests"]) for each in results} == {8, 10}
    assert [each["score"] for each in results] == [10] * 4
    assert "points to 10." in site.exported.stdout and "scaled up to 10" in site.exported.stderr


def test_what_is_seen_at_once_is_the_same_for_right_and_wrong_answers(site):
    right, wrong = (site.submit(site.answers("001"), user) for user in (ONE, TWO))
    assert wrong["score"] < right["score"]
    assert right["output"].splitlines()[1:] == wrong["output"].splitlines()[1:]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "No answer file was uploaded."),
        ({"answers.txt": ""}, "\nanswers.txt: holds no answers"),
        ({"photo.png": b"\x89PNG\r\n\x1a\n\0\0"}, "\nphoto.png: "),
        ({"answers.xlsx": b"PK\x03\x04 cut short"}, "\nanswers.xlsx: "),
        ({"a.txt": "1a: 1", "b.txt": "1a: 2"}, "More than one file holds answers: a.txt, b.txt."),
        ({f"{number}.txt": "" for number in range(101)}, "limit of 100 files"),
    ],
)
def test_a_bad_upload_gets_a_clear_message(site, files, message):
    results = site.submit(files, ONE)
    assert (results["score"], results["visibility"]) == (0, "visible")
    assert message in results["output"]


def test_damaged_metadata_gets_a_message(site):
    assert "whose submission" in site.submit("1a: 1", "not a user")["output"]


def test_a_version_is_named_in_the_file(probgen, quiz):
    quiz.build(versions=2)
    site = Gradescope(probgen, quiz)
    assert site.submit("Version: b\n" + site.answers("B"), ONE)["score"] == 20
    assert "'version: A'" in site.submit(site.answers("B"), ONE)["output"]
    assert "There is no version 'Z'" in site.submit("version: Z\n1a: 1", ONE)["output"]


def test_later_marking_changes_and_decisions_go_along(probgen, quiz):
    quiz.build(CLASS)
    (quiz.folder / "typed.csv").write_text("student_id,1a\n001,see over\n")
    flags = ("--drop", "2b", "--override", "001", "1a", "50%", "--no-feedback")
    assert probgen("grade", quiz.out, quiz.folder / "typed.csv", *flags).exit_code == 0
    quiz.write(ROD + "points = 4\n" + ROD)
    site = Gradescope(probgen, quiz)
    results = site.submit("1a: see over", ONE)
    assert (results["score"], [test["max_score"] for test in results["tests"]]) == (1, [2, 2, 5, 0, 0])
    assert "points to 9." in site.exported.stdout


def test_the_wheel_lists_its_files_and_requirements():
    name, content = make_wheel()
    archive = zipfile.ZipFile(io.BytesIO(content))
    folder = name.removesuffix("-py3-none-any.whl") + ".dist-info"
    *listed, own = csv.reader(archive.read(f"{folder}/RECORD").decode().splitlines())
    assert [row[0] for row in (*listed, own)] == archive.namelist()
    for path, digest, size in listed:
        member = archive.read(path)
        assert (
            base64.urlsafe_b64decode(digest.removeprefix("sha256=") + "=") == hashlib.sha256(member).digest()
        )
        assert int(size) == len(member)
    assert {"graders/kinds/number.py", "probgen/templates/materials.toml"} < set(archive.namelist())
    assert not any("__pycache__" in path for path in archive.namelist())
    requirements = archive.read(f"{folder}/METADATA").decode()
    assert "Requires-Dist: pydantic" in requirements
    assert "pytest" not in requirements


def script(path, text):
    path.write_text(f"#!{shutil.which('bash')}\n{text}\n")
    path.chmod(0o755)


def old_ubuntu(folder):
    """A PATH on which Python is too old, or a release candidate, until stand-ins for apt install another."""
    folder.mkdir()
    for tool in ("bash", "cat", "dirname", "mkdir", "mv"):
        (folder / tool).symlink_to(shutil.which(tool))
    script(folder / "python3", "exit 1")
    script(folder / "packaged", f'exec "{sys.executable}" "$@"')
    pretend = (
        "import collections, sys; fields = 'major minor micro releaselevel serial';"
        "sys.version_info = collections.namedtuple('V', fields)(3, 11, 0, 'candidate', 1); exec(sys.argv[1])"
    )
    script(folder / "python3.11", f'[ "$1" = -c ] && exec "{sys.executable}" -c "{pretend}" "$2"')
    script(folder / "add-apt-repository", f'mv "{folder}/packaged" "{folder}/offered"')
    install = f'mv "{folder}/offered" "{folder}/python3.12"'
    script(folder / "apt-get", f'[ "$*" != "install -y python3.12 python3.12-venv" ] || {install}')
    return str(folder)


def other_packages(folder):
    """Stands in for what pip would download: all that is installed here, but for probgen."""
    folder.mkdir()
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "probgen" not in path.name and path.name not in ("graders", "pip"):
            (folder / path.name).symlink_to(path)
    return str(folder)


@needs_bash
def test_both_scripts_run_in_the_documented_layout(site, tmp_path):
    pytest.importorskip("ensurepip")
    environment = {"PATH": old_ubuntu(tmp_path / "bin"), "PYTHONPATH": other_packages(tmp_path / "packages")}
    environment |= {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}

    def run(*command):
        subprocess.run(command, cwd=site.root, env=environment, check=True)

    def submit(files, user):
        return site.submit(files, user, run=lambda root: run(root / "run_autograder"))

    assert "the autograder failed" in submit(site.answers("001"), ONE)["output"]
    run("bash", site.root / "source" / "setup.sh")
    assert submit(site.answers("001"), ONE)["score"] == 20
    assert "No answer file" in submit({}, ONE)["output"]
    assert "No paper was issued" in submit("1a: 1", {"email": "nobody@example.edu"})["output"]
    # Installed from a wheel, probgen makes that same wheel again.
    remake = "from probgen.lms.gradescope.archive import *; Path('again').write_bytes(make_wheel()[1])"
    run(site.root / "venv" / "bin" / "python", "-c", remake)
    assert (site.root / "again").read_bytes() == next((site.root / "source").glob("*.whl")).read_bytes()
