"""Where one student stands at one moment: what they may do, what counts, and what they may see."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from probgen.web.exams.rules import MOST_ATTEMPTS, ExamRules, Feedback
from probgen.web.exams.seats import Answers, Kind, Seat, Submission


@dataclass(frozen=True)
class Standing:
    rules: ExamRules
    seat: Seat
    submissions: Sequence[Submission]
    # The stamp of the student's paper as it now is.
    paper: str
    now: float

    @property
    def has_opened(self) -> bool:
        return self.rules.has_opened(self.now)

    @property
    def closes(self) -> float | None:
        """An extension never shortens the time."""
        usual, extension = self.rules.closes, self.seat.extension
        if self.rules.released:
            return extension if self.on_extension else None
        return usual if usual is None or extension is None else max(usual, extension)

    @property
    def on_extension(self) -> bool:
        return self.seat.extension is not None and self.now < self.seat.extension

    @property
    def has_ended(self) -> bool:
        """Seeing the solutions ends it too, so that reopening an exam gives nobody their key."""
        has_seen = self.seat.saw_solutions is not None and self.seat.saw_solutions <= self.now
        return has_seen or (self.rules.has_closed(self.now) and not self.on_extension)

    @property
    def attempts(self) -> int | None:
        return self.rules.attempts and self.rules.attempts + self.seat.extra_attempts

    @property
    def attempts_used(self) -> int:
        """An attempt at a paper that has since been replaced is given back."""
        return sum(one.kind == Kind.SUBMITTED and one.paper == self.paper for one in self.submissions)

    @property
    def attempts_left(self) -> int:
        return max(0, (self.attempts or MOST_ATTEMPTS + self.seat.extra_attempts) - self.attempts_used)

    @property
    def may_answer(self) -> bool:
        return self.has_opened and not self.has_ended and self.attempts_left > 0

    @cached_property
    def counted(self) -> Submission | None:
        return next((one for one in reversed(self.submissions) if one.is_valid), None)

    @property
    def draft_counts(self) -> bool:
        """Saved answers stand in for a submission that never came, but never replace one that did."""
        return self.counted is None and self.has_ended and bool(self.seat.draft)

    @property
    def answers(self) -> Answers | None:
        """What is marked. None is an absence."""
        return self.counted.answers if self.counted else self.seat.draft if self.draft_counts else None

    @property
    def handed_in(self) -> float | None:
        return self.counted.received if self.counted else self.seat.saved if self.draft_counts else None

    @property
    def has_unsubmitted_draft(self) -> bool:
        """Whether the saved answers differ from what the student last submitted."""
        own = (one.answers for one in reversed(self.submissions) if one.kind == Kind.SUBMITTED)
        return self.seat.draft != next(own, {})

    @property
    def has_changed_since_submitting(self) -> bool:
        """What was saved before the instructor chose which answers count is no loose end."""
        counted = self.counted
        if counted is None or not self.has_unsubmitted_draft or self.seat.draft == counted.answers:
            return False
        return counted.kind == Kind.SUBMITTED or (self.seat.saved or 0) > counted.received

    @property
    def has_uncounted(self) -> bool:
        """Whether the last thing that they sent was refused."""
        return bool(self.submissions) and not self.submissions[-1].is_valid

    @property
    def saved_for_another_paper(self) -> bool:
        return bool(self.seat.draft) and self.seat.saved_paper not in (None, self.paper)

    @property
    def answered_another_paper(self) -> bool:
        return self.counted.paper != self.paper if self.counted else self.saved_for_another_paper

    def may_see_solutions(self, last_extension: float | None) -> bool:
        """Unless released, they wait for the last extension, since one solution shows everyone the method."""
        if self.may_answer or not self.has_opened:
            return False
        is_over = self.rules.has_closed(self.now) and self.now >= (last_extension or 0)
        return self.rules.released or (is_over and self.rules.feedback != Feedback.ON_RELEASE)

    @property
    def marked_at_once(self) -> bool:
        return self.rules.feedback == Feedback.AT_ONCE and self.has_opened and self.answers is not None
