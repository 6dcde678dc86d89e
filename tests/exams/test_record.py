import gzip
import json
import math
import os
import shutil

import pytest

from probgen.common.errors import InputError
from probgen.exams.record import digest_of, load_questions, open_exam, packed_questions, questions_file
from tests.exams.course import class_of


def test_the_record_alone_gives_back_what_was_issued(course, tmp_path):
    course.build()
    papers = course.papers()
    shutil.copytree(course.out / "record", tmp_path / "copy/record")
    shutil.rmtree(course.folder)
    exam = open_exam(tmp_path / "copy")
    assert (exam.students, exam.versions) == (tuple(class_of(3)), ())
    assert (exam.columns, exam.settings.seed) == (("1a", "1b", "2a", "2b"), "fixed")
    assert {name: exam.paper(name) for name in exam.paper_ids} == papers
    with pytest.raises(InputError, match="no paper was issued for '004'"):
        exam.paper("004")


def with_key(course, change):
    """Stores the first paper again with another first key, and opens it."""
    entry = course.build().exam.entries["001"]
    stored = json.loads(gzip.decompress(packed_questions(course.out, entry.digest)))
    part = stored[0]["problem"]["parts"][0]
    part["key"] = change(part["key"])
    packed = gzip.compress(json.dumps(stored).encode())
    (course.out / questions_file(digest_of(packed))).write_bytes(packed)
    return load_questions(course.out, digest_of(packed))[0].problem.parts[0].key


def test_a_paper_of_format_1_opens_even_if_a_number_in_it_overflowed(course):
    assert with_key(course, lambda key: key | {"scale": math.inf}).scale == math.inf


@pytest.mark.parametrize("key", [None, {"kind": "essay"}, {"kind": []}, {"kind": "number", "value": "big"}])
def test_a_key_that_cannot_be_read_is_damage(course, key):
    with pytest.raises(InputError, match="is damaged"):
        with_key(course, lambda _: key)


def test_the_questions_are_on_the_disk_before_the_index_names_them(course, monkeypatch):
    flushed = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: flushed.append(os.fstat(descriptor).st_ino))
    course.build()
    questions = {path.stat().st_ino for path in (course.out / "record/papers").iterdir()}
    assert len(questions) == 3
    assert questions <= set(flushed[: flushed.index((course.out / "record/exam.json").stat().st_ino)])


def test_the_exam_file_is_found_after_both_have_moved(course, tmp_path):
    course.build(1)
    moved = course.folder.rename(tmp_path / "moved")
    assert open_exam(moved / "out").exam_file == (moved / "exam.toml").resolve()


def test_a_folder_with_no_exam_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no built exam"):
        open_exam(tmp_path)


DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-40]),
    "emptied": lambda path: path.write_bytes(b""),
    "one character changed": lambda path: path.write_bytes(path.read_bytes().replace(b"0", b"3", 1)),
    "other JSON": lambda path: path.write_text("[1]"),
    "deleted": lambda path: path.unlink(),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("pattern", ["exam.json", "papers/*"])
def test_a_damaged_record_is_refused_by_name_until_forced(course, pattern, damage):
    course.build(1)
    papers = course.papers()
    (path,) = (course.out / "record").glob(pattern)
    DAMAGE[damage](path)
    before = course.files()
    with pytest.raises(InputError, match=path.name):
        course.papers()
    with pytest.raises(InputError, match=f"{path.name}: is .*damaged"):
        course.build(2)
    assert course.files() == before
    course.build(1, force=True)
    assert course.papers() == papers


def test_a_newer_record_is_refused_even_with_force(course):
    course.build(1)
    (course.out / "record/exam.json").write_text('{"format": 3}')
    with pytest.raises(InputError, match=r"exam\.json: is in format 3, from a newer probgen"):
        course.build(1, force=True)


def test_a_manifest_cannot_have_other_files_removed(course):
    course.build(1)
    others = ["../exam.toml", "papers/../../exam.toml", "record/exam.json"]
    ledger = {"format": 1, "files": {name: ["stale", "", "", ""] for name in others}}
    (course.out / ".printed.json").write_text(json.dumps(ledger))
    assert course.build(1).notices == ()
    assert all((course.out / name).exists() for name in others)


@pytest.mark.parametrize(
    ("version", "row", "message"),
    [
        (99, ["1a", "2", "mm", 5, "bar", "a new field"], "newer"),
        (2, ["1a", "2", "mm", "five", "bar"], "is damaged"),
    ],
)
def test_the_rows_of_the_key_are_checked_and_only_after_the_format(course, version, row, message):
    course.build()
    path = course.out / "record/exam.json"
    exam = json.loads(path.read_bytes())["exam"]
    exam["papers"][0]["keys"] = [row]
    path.write_text(json.dumps({"format": version, "checksum": digest_of(exam), "exam": exam}))
    with pytest.raises(InputError, match=f"exam.json: .*{message}"):
        open_exam(course.out)
