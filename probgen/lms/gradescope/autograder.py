"""What `run_autograder` runs. Its one argument is the folder that Gradescope calls /autograder."""

import json
import sys
from pathlib import Path

from probgen.common.errors import InputError
from probgen.common.files import read_bytes, write_whole
from probgen.exams.grading.grader import Grader
from probgen.exams.record import open_exam
from probgen.lms.gradescope.results import Options, Results, marked, refusal
from probgen.lms.gradescope.submission import User, find_sitter, read_submission

# The zip holds the probgen that wrote these, so they need no version.
EXAM = "exam"
OPTIONS = "options.json"
MAX_METADATA_BYTES = 100_000_000


def run(root: Path) -> None:
    """An error that is no student's doing is raised, and leaves the result that the script wrote first."""
    write_whole(root / "results" / "results.json", json.dumps(_results(root), indent=1, allow_nan=False))


def _results(root: Path) -> Results:
    exam = open_exam(root / "source" / EXAM)
    grader = Grader(exam)
    options = Options(**json.loads((root / "source" / OPTIONS).read_bytes()))
    try:
        answer_file = read_submission(root / "submission", exam.columns, grader.marker.settings.decimal_mark)
        sitter = find_sitter(exam, _users(root / "submission_metadata.json"), answer_file)
    except InputError as error:
        return refusal(str(error))
    result = grader.grade(sitter.student_id, answer_file.answers, sitter.paper_id)
    return marked(result, grader.paper(sitter.paper_id), answer_file, sitter.paper_name, options)


def _users(path: Path) -> list[User]:
    try:
        return [dict(user) for user in json.loads(read_bytes(path, MAX_METADATA_BYTES))["users"]]
    except (InputError, ValueError, KeyError, TypeError, RecursionError):
        raise InputError("Gradescope did not say whose submission this is. Tell your instructor.") from None


if __name__ == "__main__":
    run(Path(sys.argv[1]))
