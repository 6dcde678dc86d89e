"""Gradescope's results.json. What a student sees at once depends on no key."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from graders.marking import preview
from probgen.classfiles.answer_files import AnswerFile
from probgen.documents.paper import Paper
from probgen.exams.grading.results import PartResult, StudentResult, rounded
from probgen.lms.scaling import scaled

AFTER_PUBLISHED = "after_published"
# Gradescope would otherwise read the student's own text as HTML.
_AS_TEXT = dict.fromkeys(("output_format", "test_output_format", "test_name_format"), "text")
_LONGEST_ECHO = 200
_MOST_NOTICES = 20

Results = dict[str, Any]


class Options(NamedTuple):
    # When the marks become visible. The keys wait for the grades to be published.
    show_marks: str
    out_of: float


def refusal(message: str) -> Results:
    return {"score": 0, "output": f"Nothing was marked.\n{message}", "visibility": "visible", **_AS_TEXT}


def marked(
    result: StudentResult, paper: Paper, answer_file: AnswerFile, whose: str, options: Options
) -> Results:
    keys = "\n".join(f"{part.column}: {part.key}" for part in result.parts)
    tests = [
        *(_test(part) | {"visibility": options.show_marks} for part in result.parts),
        {"name": "Key", "score": 0, "max_score": 0, "output": keys, "visibility": AFTER_PUBLISHED},
    ]
    receipt = [
        f"{paper.heading.title}: marked against {whose}. Check how your answers were read.",
        *_readings(result, paper, answer_file),
        *answer_file.notices[:_MOST_NOTICES],
    ]
    if result.out_of < options.out_of:
        receipt.append(
            f"This paper is out of {result.out_of:g}, so its total is scaled to {options.out_of:g}."
        )
    return {
        "score": scaled(result.total or 0.0, result.out_of, options.out_of),
        "output": "\n".join(receipt),
        "visibility": "visible",
        "stdout_visibility": "hidden",
        **_AS_TEXT,
        "tests": tests,
    }


def _test(part: PartResult) -> dict[str, Any]:
    answer = f"Your answer: {part.typed.strip()[:_LONGEST_ECHO]}\n" if part.typed.strip() else ""
    review = " It earns nothing until your instructor has looked at it." if part.needs_review else ""
    return {
        "number": f"{part.item.problem}.{ord(part.column[-1]) - ord('a') + 1}",
        "name": f"{part.column}: {part.item.question}",
        "score": rounded(part.points),
        "max_score": part.worth,
        "output": f"{answer}{part.reason}{review}",
        "tags": [part.verdict, *["needs review"] * part.needs_review],
    }


def _readings(result: StudentResult, paper: Paper, answer_file: AnswerFile) -> Iterator[str]:
    keys = (part.key for question in paper.questions for part in question.problem.parts)
    for part, key in zip(result.parts, keys, strict=True):
        answer = answer_file.answers.get(part.column)
        if part.dropped:
            yield f"{part.column}: dropped"
        elif answer and answer.doubt:
            yield f"{part.column}: CHECK THIS. {answer.doubt}"
        else:
            readable, message = preview(part.typed, key, part.rules.decimal_mark)
            warning = "CHECK THIS. " if message and not readable else ""
            yield f"{part.column}: {warning}{message or 'blank'}"
