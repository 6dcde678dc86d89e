import pytest

from probgen.classfiles.answer_files import read_answer_file
from probgen.common.errors import InputError
from tests.classfiles.workbook_samples import xlsx

PARTS = ("1a", "1b", "2a")


@pytest.mark.parametrize(
    "content",
    [
        "1a: 84.9 MPa\n1b: -1,5\n",
        "My answers\r\n\r\nQ1(a) = 84.9 MPa\r\n1b -1,5".encode("utf-16"),
        "1a) 84.9 MPa\n1b. -1,5",
        "1a. 84.9 MPa\n1 b (mm): -1,5",
        "Problem 1\n(a) 84.9 MPa\nb) -1,5\n",
        "1a\t84.9 MPa\n1b\t-1,5\n",
        '"1a","84.9 MPa",\n1b,"-1,5",\n',
        "1a,84.9 MPa\n1b,-1,5\n",
        'part,answer\n1a,84.9 MPa\n1b,"-1,5"\n',
        "student_id;1a;1b\n42;84.9 MPa;-1,5\n",
        '1a,1b\n84.9 MPa,"-1,5"\n',
        xlsx([["1a", "84.9 MPa"], ["1b", "-1,5"]]),
        xlsx([["1a", "1b"], ["84.9 MPa", "-1,5"]]),
    ],
    ids=lambda content: content if isinstance(content, str) else "bytes",
)
def test_ways_of_writing_one_students_answers(save, content):
    answers = read_answer_file(save(content, "answers.txt"), PARTS).answers
    assert {part: (answer.text, answer.doubt) for part, answer in answers.items()} == {
        "1a": ("84.9 MPa", ""),
        "1b": ("-1,5", ""),
    }


@pytest.mark.parametrize("separator", [": ", ",", "\t"])
@pytest.mark.parametrize("text", ["2", "2 (kN)", "2 A"])
def test_an_answer_is_not_taken_for_a_heading(save, separator, text):
    answers = read_answer_file(save(f"1a{separator}{text}\n1b{separator}3\n"), PARTS).answers
    assert {part: answer.text for part, answer in answers.items()} == {"1a": text, "1b": "3"}


@pytest.mark.parametrize(
    "filler", ["9" * 32_768, "\n" * 5_000, "9\n" * 500_000], ids=["line", "lines", "size"]
)
def test_limits(save, filler):
    with pytest.raises(InputError, match="the limit of"):
        read_answer_file(save(f"1a: {filler}"), PARTS)


def test_a_file_may_say_whose_it_is(save):
    found = read_answer_file(save("Name: Sample One\nStudent ID: 0042\nVersion B\n1a: 2\n3c: 4\n"), PARTS)
    assert (found.name, found.identifiers, found.version) == ("Sample One", ("0042",), "B")
    assert found.answers["1a"].place.endswith("line 4")
    assert "line 5: '3c: 4' names no part" in found.notices[0]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("1a - 5", "- 5"),
        ("1a-5", "-5"),
        ("1a.5", ".5"),
        ("1a: 1\n1a: 2", "2"),
        ("1a:\n7", "7"),
        ("1a:\n3 m", "3 m"),
        ("1a:\n2", "2"),
    ],
)
def test_an_ambiguous_line_is_flagged_for_review(save, content, text):
    answer = read_answer_file(save(content), PARTS).answers["1a"]
    assert answer.text == text
    assert answer.doubt


@pytest.mark.parametrize(
    ("content", "message"), [("84.9\n", "holds no answers"), ("id,1a\n1,2\n3,4\n", "more than one student")]
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=message):
        read_answer_file(save(content), PARTS)


@pytest.mark.parametrize(
    "name",
    ["0042.txt", "42.csv", "one@example.edu.txt", "sample_0042_answers.txt", "42 (1).txt", "0042/a.txt"],
)
def test_a_file_is_known_by_its_name(save, tmp_path, typed, name):
    save("1a: 5", name)
    assert typed(tmp_path) == {"0042": {"1a": "5"}}


def test_a_folder_accounts_for_every_file(save, tmp_path, read):
    save("id: 107\n1a: 5", "answers.txt")
    save("id: 9001\n1a: 6", "0042.txt")
    save(b"%PDF-1.7", "9001.pdf")
    save("1a: 7", "555.txt")
    save(b"\0\0\0\1", ".DS_Store")
    responses = read(tmp_path)
    assert [each.student.id for each in responses.submissions] == ["0107"]
    notices = "\n".join(responses.notices)
    assert len(responses.unmatched) == 3
    assert "0042.txt, line 1: fits more than one student" in notices
    assert "9001.pdf: is neither plain text nor a workbook" in notices
    assert "555.txt: '555' is not on the roster" in notices


@pytest.mark.parametrize(("repeats", "text"), [("first", "0"), ("last", "10")])
def test_copies_of_a_file_come_after_it_in_their_order(save, tmp_path, typed, repeats, text):
    for name, answer in [("0042.txt", 0), ("0042 (2).txt", 2), ("0042 (10).txt", 10)]:
        save(f"1a: {answer}", name)
    assert typed(tmp_path, repeats=repeats) == {"0042": {"1a": text}}


def test_two_files_for_one_student_are_refused(save, tmp_path, read):
    save("1a: 5", "0042.txt")
    save("1a: 6", "0042 (1).txt")
    with pytest.raises(InputError, match="appears again"):
        read(tmp_path)
