"""The drill in a terminal. Each change is saved before it is shown, so stopping loses nothing."""

import re
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from rich import box
from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.rule import Rule
from rich.table import Table
from rich.text import Text

from graders.kinds.base import AnswerKind
from probgen.common.errors import InputError
from probgen.documents import terminal, wording
from probgen.notation import plain
from probgen.practice.exercise import (
    ACTIONS,
    Attempt,
    Exercise,
    NotAnAttempt,
    feedback_on,
    new_findings,
    summary,
    what_next,
)
from probgen.practice.progress import Progress, ProgressFile, ScenarioProgress
from probgen.practice.selection import ProblemPicker, select_scenarios, topics_of, topics_typed
from probgen.problems.catalogue import Entry
from probgen.problems.record import Step, part_letter

MAX_LINE_CHARACTERS = 100_000
_ABBREVIATIONS = {"?": "help", "h": "hint", "q": "quit", "exit": "quit", "a": "another", "n": "next"}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")

COMMANDS = {
    "hint": "the next step towards this part",
    "pass": "go on to the next part, keeping your answer",
    "show": "this part's answer",
    "solution": "give up, and see the whole solution",
    "skip": "another problem",
    "problem": "this problem again",
    "topics": "choose what to practise",
    "mastery": "how you are doing",
    "help": "this list",
    "quit": "stop; you can continue this problem later",
}
_COLOURS = {"good": "green", "warning": "yellow", "bad": "red"}
_BAR = 10


class _Quit(Exception):
    pass


@dataclass
class TerminalDrill:
    file: ProgressFile
    picker: ProblemPicker
    entries: Sequence[Entry]
    console: Console = field(default_factory=lambda: Console(highlight=False))

    def run(self, ask_topics: bool = False) -> None:
        """Run until `quit`, Ctrl-C or the end of the input."""
        try:
            exercise = self._resumed()
            if ask_topics and not exercise:
                self._choose_topics()
            exercise = exercise or self._start_problem(self.entries)
            self.console.print(Text("Type an answer, or: hint, pass, show, skip, quit, help.", "dim"))
            while True:
                exercise = self._start_problem(self._work_on(exercise))
        except (_Quit, KeyboardInterrupt, EOFError):
            self.console.print("\nYour progress is saved. Run the same command to carry on.")
        finally:
            self.file.release()

    def _resumed(self) -> Exercise | None:
        wanted = {entry.id for entry in self.entries}
        for exercise in self.file.read().unfinished:
            suits = exercise.scenario in wanted and self.picker.units in (None, exercise.problem.units)
            if suits and self.file.claim(exercise):
                # Another drill may have worked on it up to the moment of the claim.
                claimed = self.file.read().exercise(exercise.id)
                if claimed and not claimed.is_finished:
                    self.console.print("Carrying on where you left off.")
                    return claimed
        return None

    def _start_problem(self, entries: Sequence[Entry]) -> Exercise:
        exercise = self.picker.pick(entries, self.file.read(), time.time())
        self.file.claim(exercise)
        self.file.update(lambda progress: progress.started(exercise, time.time()))
        return exercise

    def _work_on(self, exercise: Exercise) -> Sequence[Entry]:
        """Run one exercise, and return the scenarios to pick the next one from."""
        self._show_problem(exercise)
        while not exercise.is_finished:
            typed = self._ask(f"({part_letter(exercise.index)}) > ")
            word = "" if _is_answer(typed, exercise.part.key) else _command(typed)
            if word == "skip":
                self._skip(exercise)
                return self.entries
            if word == "topics":
                self._choose_topics()
                return self.entries
            if typed and not self._run_info_command(word, exercise):
                exercise = self._act(exercise, word, typed)
        self._show_ending(exercise)
        return self._ask_what_next(exercise)

    def _run_info_command(self, word: str, exercise: Exercise) -> bool:
        """Run `word` if it is a command that changes nothing, and return whether it was."""
        if word == "quit":
            raise _Quit
        if word == "help":
            self.console.print(_render_commands())
        elif word == "mastery":
            self.console.print(render_mastery(self.entries, self.file.read()))
        elif word == "problem":
            self._show_problem(exercise)
        return word in ("help", "mastery", "problem")

    def _act(self, before: Exercise, word: str, typed: str) -> Exercise:
        try:
            after = ACTIONS[word](before) if word in ACTIONS else before.answered(typed)
        except NotAnAttempt as reason:
            self.console.print(
                _render_remark(f"{reason}{'' if word in ACTIONS else ' No attempt was used.'}")
            )
            return before
        self._save(before, after)
        index = before.index
        if word == "hint":
            self.console.print(_render_hint(after.hints_taken(index)[-1], after.work[index].hints))
        elif word not in ACTIONS:
            self.console.print(_render_verdict(after.work[index].attempts[-1]))
            for finding in new_findings(before, after):
                self.console.print(_render_remark(finding))
        if word != "hint":
            self._show_outcome(after, index)
        if after.index > index and not after.is_finished:
            self._show_part(after, after.index)
        return after

    def _save(self, before: Exercise, after: Exercise) -> None:
        def change(progress: Progress) -> Progress:
            # Start it again if other drills have added so many problems that this one was dropped.
            held = progress if progress.exercise(before.id) else progress.started(before, time.time())
            return held.changed(before, after, time.time())

        self.file.update(change)

    def _skip(self, exercise: Exercise) -> None:
        self.file.update(lambda progress: progress.skipped(exercise, time.time()))

    def _show_problem(self, exercise: Exercise) -> None:
        self.console.print("", Rule(style="dim"), terminal.problem(exercise.problem), sep="\n")
        for index in range(min(exercise.index + 1, len(exercise.work))):
            self._show_part(exercise, index)
            for number, step in enumerate(exercise.hints_taken(index), start=1):
                self.console.print(_render_hint(step, number))
            for attempt in exercise.work[index].attempts:
                self.console.print(_render_verdict(attempt))
            if exercise.work[index].attempts or index < exercise.index:
                self._show_outcome(exercise, index)

    def _show_part(self, exercise: Exercise, index: int) -> None:
        self.console.print()
        self.console.print(terminal.part(exercise.problem.parts[index], index))

    def _show_outcome(self, exercise: Exercise, index: int) -> None:
        if exercise.work[index].outcome == "shown" and not exercise.is_finished:
            answer = plain.write_text(wording.named_answer(exercise.problem.parts[index]))
            self.console.print(_render_remark(f"Answer: {answer}", "bold"))
        elif advice := what_next(exercise, index):
            self.console.print(_render_remark(advice))

    def _show_ending(self, exercise: Exercise) -> None:
        record = self.file.read().for_scenario(exercise.scenario, exercise.title)
        for block in (
            Rule("Solution", style="dim"),
            terminal.solution(exercise.problem),
            terminal.answers(exercise.problem),
            Text.assemble(summary(exercise), "\nMastery ", _render_mastery_bar(record), f" {record.label}"),
        ):
            self.console.print()
            self.console.print(block)

    def _ask_what_next(self, exercise: Exercise) -> Sequence[Entry]:
        while True:
            self.console.print(
                Text("\nEnter for the next problem, or: another (like this), topics, mastery, quit.", "dim")
            )
            word = _command(self._ask("> "))
            if word.startswith("another"):
                return [entry for entry in self.entries if entry.id == exercise.scenario]
            if word == "topics":
                self._choose_topics()
            if word in ("", "next", "skip", "topics"):
                return self.entries
            self._run_info_command(word, exercise)

    def _choose_topics(self) -> None:
        topics = topics_of(select_scenarios())
        self.console.print("What would you like to practise?\n")
        listed = [
            Text.assemble((f"{number:2} ", "dim"), topic.replace("-", " "))
            for number, topic in enumerate(topics, start=1)
        ]
        self.console.print(Columns(listed, equal=True, column_first=True, padding=(0, 3)))
        while True:
            self.console.print(Text("\nType names or numbers, or just Enter for everything.", "dim"))
            typed = self._ask("topics > ")
            if _command(typed) == "quit":
                raise _Quit
            try:
                self.entries = select_scenarios(topics=topics_typed(typed, topics))
                return
            except InputError as error:
                self.console.print(Text(str(error)))

    def _ask(self, prompt: str) -> str:
        if is_interactive():
            with suppress(ImportError):
                # Loading it gives `input` its arrow keys and history. Windows has those without it.
                import readline  # noqa: F401
            return _CONTROL.sub(" ", input(prompt)).strip()
        if not (line := sys.stdin.readline(MAX_LINE_CHARACTERS)):
            raise EOFError
        typed = _CONTROL.sub(" ", line).strip(" \ufeff")
        self.console.print(Text(prompt + typed))
        return typed


def is_interactive() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _is_answer(typed: str, key: AnswerKind) -> bool:
    """Tell an answer from a command. "pass" may be an option and "h" a formula, but "help" is not h·E·L·P."""
    is_command = typed.lower() in COMMANDS and not key.options
    return not is_command and key.preview(typed).readable


def _command(typed: str) -> str:
    return _ABBREVIATIONS.get(typed.lower(), typed.lower())


def _render_commands() -> RenderableType:
    grid = Table.grid(padding=(0, 2))
    for name, purpose in COMMANDS.items():
        grid.add_row(Text(name, "bold"), purpose)
    return _indented(Group("Type an answer, such as 84.9 or 84.9 MPa, or one of these:", grid))


def _indented(content: RenderableType) -> RenderableType:
    return Padding.indent(content, 4)


def _render_remark(words: str, style: str = "") -> RenderableType:
    return _indented(Text(words, style))


def _render_verdict(attempt: Attempt) -> RenderableType:
    feedback = feedback_on(attempt)
    headline = Text.assemble(
        (feedback.verdict, f"bold {_COLOURS[feedback.tone]}"), (f" Read as {attempt.read_as}.", "dim")
    )
    return _indented(Group(headline, Text(feedback.detail)) if feedback.detail else headline)


def _render_hint(step: Step, number: int) -> RenderableType:
    return _indented(Group(Text(f"Hint {number}", "bold cyan"), terminal.step(step)))


def _render_mastery_bar(record: ScenarioProgress) -> Text:
    filled = round(record.mastery * _BAR)
    return Text.assemble(("█" * filled, "green"), ("░" * (_BAR - filled), "dim"), f" {record.mastery:4.0%}")


def render_mastery(entries: Sequence[Entry], progress: Progress) -> RenderableType:
    """Make a table of the scenarios that have been tried, with the weakest first."""
    records = [progress.for_scenario(entry.id, entry.title) for entry in entries]
    tried = sorted((record for record in records if record.finished), key=lambda each: each.mastery)
    table = Table("Scenario", box=box.SIMPLE_HEAD, show_edge=False)
    table.add_column("Done", justify="right")
    table.add_column("Mastery", no_wrap=True)
    table.add_column("", no_wrap=True)
    for record in tried:
        table.add_row(Text(record.title), str(record.finished), _render_mastery_bar(record), record.label)
    total = Text(f"Scenarios tried: {len(tried)} of {len(records)}.")
    return Group(table, "", total) if tried else total
