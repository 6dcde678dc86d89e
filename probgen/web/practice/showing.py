"""A problem's page. Its template is handed no key, and no step or answer that is still hidden."""

from dataclasses import dataclass

from fastapi import Request, Response
from markupsafe import Markup

from probgen.documents import html, wording
from probgen.documents.paper import part_letter
from probgen.practice import feedback
from probgen.practice.exercise import Exercise
from probgen.practice.progress import Standing
from probgen.web.boxes import Box
from probgen.web.pages import render
from probgen.web.practice.wishes import Wishes

ANSWER = "answer"


@dataclass(frozen=True)
class ShownPart:
    box: Box
    is_open: bool
    hints: list[Markup]
    # How each attempt was read, and what it earned.
    attempts: list[tuple[str, feedback.Feedback]]
    advice: str
    answer: Markup


def problem_page(
    request: Request, exercise: Exercise, standing: Standing, typed: str, refusal: str, focus: str
) -> Response:
    problem, is_finished = exercise.problem, exercise.is_finished
    return render(
        request,
        "practice/problem",
        400 if refusal else 200,
        title=exercise.title,
        address=f"/practice/problems/{exercise.id}",
        query=Wishes.of(request.query_params).query,
        turn=exercise.turn,
        statement=html.statement(problem),
        parts=[_part(exercise, index) for index in range(min(exercise.index + 1, len(exercise.work)))],
        part_count=len(exercise.work),
        hints_left=0 if is_finished else exercise.hints_left,
        solution=html.solution(problem) if is_finished else "",
        summary=feedback.summary(exercise) if is_finished else "",
        standing=standing,
        typed=typed,
        refusal=refusal,
        focus="refusal" if refusal else focus or ("verdict" if exercise.turn else ""),
    )


def _part(exercise: Exercise, index: int) -> ShownPart:
    part, work = exercise.problem.parts[index], exercise.work[index]
    is_told = work.outcome != "right" and (exercise.is_finished or work.outcome == "shown")
    return ShownPart(
        Box.of(part, ANSWER, part_letter(index)),
        is_open=work.outcome == "open",
        hints=[] if exercise.is_finished else [html.step(step) for step in exercise.hints_taken(index)],
        attempts=[(attempt.read_as, feedback.feedback_on(attempt)) for attempt in work.attempts],
        advice=feedback.what_next(exercise, index) if work.attempts else "",
        answer=html.text(wording.named_answer(part)) if is_told else Markup(),
    )
