import shutil
from pathlib import Path

from probgen.exams.grading.regrading import Total, read_totals

# Written by the first release, with --tolerance 2% --drop 2b. These must always open and give the same marks.
FROZEN = Path(__file__).parent / "format_1"


def test_files_of_the_first_format_give_the_same_marks(quiz):
    shutil.copytree(FROZEN, quiz.out, dirs_exist_ok=True)
    assert read_totals(quiz.out)["002"] == Total("Sample Student 02", 4.5, 8, 0)
    quiz.save_review([row | {"decision": row["decision"] or "wrong"} for row in quiz.rows("review.csv")])
    assert "the marks of 1 student changed" in quiz.grade().stdout
    assert [(row["typed"], row["verdict"], row["points"]) for row in quiz.rows("marks.csv")] == [
        *[("101.5", "right", "3"), ("-7", "right", "3"), ("1,234", "right", "2"), ("steel", "dropped", "0")],
        *[("80", "decided", "1.5"), ("−14 kN", "right", "3"), ("", "blank", "0"), ("", "dropped", "0")],
        *[("?!", "decided", "0"), ("", "blank", "0"), ("", "blank", "0"), ("", "dropped", "0")],
    ]
