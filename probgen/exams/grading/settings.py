"""The marking settings now in force, which may have changed since the papers were issued.

They are held in one flat mapping, by keys such as "tolerance", "marking slip" and "2 b drop". Flags and
edits to the exam file then combine by one rule: the latest change to a setting holds.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from graders.marks import POLICIES, Policy
from probgen.common.errors import InputError, located, suggestion
from probgen.common.schemas import validated
from probgen.exams.changes import problem_changes
from probgen.exams.grading.store import MARKING, Stored
from probgen.exams.record import IssuedExam, digest_of
from probgen.exams.scheme import PartOutline, check_settings
from probgen.exams.settings import ExamSettings, MarkingSettings, read_exam_file

Flat = dict[str, str | bool | int | float | list[dict[str, str | float]]]
_OF_EXAM = ("tolerance", "decimal_mark")
_OF_PROBLEM_OR_PART = ("points", "tolerance", "drop")
# Stands for the exam file that was built, wherever it is.
_BUILT = ""
_POLICY = "marking policy"


@dataclass(frozen=True)
class Adjustments:
    """Changes asked for on the command line. A place is a problem ("2") or a part ("2b")."""

    exam_file: Path | None = None
    # Each is "2%" for the exam, or "2b=2%".
    tolerances: Sequence[str] = ()
    drop: Sequence[str] = ()
    restore: Sequence[str] = ()
    policy: Policy | None = None


class Marking(Stored):
    PATH = MARKING
    IF_DAMAGED = "Delete it, then grade with your marking flags again."

    in_force: Flat = Field(default_factory=dict)
    # What each exam file said when it was last read, by its path.
    seen: dict[str, Flat] = Field(default_factory=dict)
    # The record that these belong to: a digest of its settings, and the templates of each problem.
    built: str = ""
    problems: list[list[str]] = Field(default_factory=list)


def current_marking(exam: IssuedExam) -> Marking:
    """The stored settings, updated for any build since they were stored."""
    stored, issued = Marking.load(exam.folder), _flattened(exam.settings, exam)
    built = digest_of([issued, exam.index.outline])
    problems = [table.references for table in exam.settings.problems]
    if (stored.built, stored.problems) == (built, problems):
        return stored
    in_force = _merged(stored.in_force, stored.seen.get(_BUILT, {}), issued)
    same = {
        place
        for number, (old, new) in enumerate(zip(stored.problems, problems, strict=False), start=1)
        for part in exam.index.outline[number - 1]
        for place in (f"{number}", f"{number} {part.letter}", f"{number} {part.name}")
        if old == new
    }

    def carries_over(key: str) -> bool:
        return not key[0].isdigit() or key.rpartition(" ")[0] in same

    in_force = {key: value for key, value in in_force.items() if carries_over(key)}
    in_force |= {key: value for key, value in issued.items() if not carries_over(key)}
    return Marking(in_force=in_force, seen={**stored.seen, _BUILT: issued}, built=built, problems=problems)


def settings_in_force(
    exam: IssuedExam, marking: Marking, default_policy: Policy | None = None
) -> ExamSettings:
    data: dict[str, Any] = {"title": exam.settings.title, "seed": exam.settings.seed}
    data["marking"] = {"policy": default_policy or exam.index.default_policy}
    data["problem"] = [{"pool": table.references, "part": {}} for table in exam.settings.problems]
    for key, value in marking.in_force.items():
        place, _, name = key.rpartition(" ")
        first, _, part = place.partition(" ")
        table = data["problem"][int(first) - 1] if first.isdigit() else data[first] if first else data
        (table["part"].setdefault(part, {}) if part else table)[name] = value
    return validated(ExamSettings, data)


def apply_adjustments(
    exam: IssuedExam, marking: Marking, asked: Adjustments, warn: Callable[[str], None]
) -> Marking:
    """`marking`, with what has been edited in the exam file and then what the flags ask."""
    in_force, seen = dict(marking.in_force), dict(marking.seen)
    if asked.exam_file:
        in_force = _read(asked.exam_file, exam)
        path = asked.exam_file.resolve()
        seen = {_BUILT: seen[_BUILT], _BUILT if path == exam.exam_file else str(path): dict(in_force)}
    for source, before in seen.items():
        if (after := _read_if_there(Path(source) if source else exam.exam_file, exam, warn)) is not None:
            in_force = in_force if asked.exam_file else _merged(in_force, before, after)
            seen[source] = after
    _apply_flags(in_force, asked, exam)
    own = [key.removesuffix(" tolerance").replace(" ", "") for key in in_force if key.endswith(" tolerance")]
    if own and any("=" not in text for text in asked.tolerances):
        warn(f"These keep a tolerance of their own: {', '.join(own)}. Change one with --tolerance {own[0]}=…")
    changed = marking.model_copy(update={"in_force": in_force, "seen": seen})
    if in_force.get(_POLICY) != marking.in_force.get(_POLICY) and (kept := _own_rules(exam, changed)):
        warn(
            f"These rules under [marking] are used in place of the policy's own: {kept}. "
            "Remove any that you do not want."
        )
    if in_force != marking.in_force:
        for notice in check_settings(settings_in_force(exam, changed), exam.index.outline):
            warn(notice)
    return changed


def _own_rules(exam: IssuedExam, marking: Marking) -> str:
    """The rules that are set to something other than what the policy gives."""
    settings = settings_in_force(exam, marking).marking
    of_policy = MarkingSettings(policy=settings.policy)
    changed = [
        f"{name} = {value:g}"
        for name, value in settings
        if isinstance(value, float) and of_policy.model_copy(update={name: value}).rules != of_policy.rules
    ]
    return ", ".join(changed)


def _effective(exam: IssuedExam, marking: Marking) -> dict[str, object]:
    rules = asdict(settings_in_force(exam, marking).marking.rules)
    others = {key: value for key, value in marking.in_force.items() if not key.startswith("marking ")}
    return {**others, **{f"marking {name}": value for name, value in rules.items()}}


def differences(exam: IssuedExam, old: Marking, new: Marking) -> list[str]:
    """Such as "tolerance 1% → 2%" and "2b dropped". A new policy stands for all the rules that it changes."""
    before, after = _effective(exam, old), _effective(exam, new)
    if before[_POLICY] != after[_POLICY]:
        before |= {
            key: value for key, value in after.items() if key.startswith("marking ") and key != _POLICY
        }

    def shown(value: object) -> str:
        return "unset" if value is None else f"{value:g}" if isinstance(value, float) else str(value)

    sentences = []
    for key in dict.fromkeys([*after, *before]):
        if before.get(key) != after.get(key):
            name = re.sub(r"^(\d+) ([a-z]) ", r"\1\2 ", key).removeprefix("marking ")
            name = re.sub(r"^\d+ ", r"problem \g<0>", name)
            if name.endswith(" drop"):
                sentences.append(name.removesuffix("drop") + ("dropped" if key in after else "restored"))
            elif name.endswith((" rubric", " answer")):
                sentences.append(f"{name} changed")
            else:
                sentences.append(f"{name} {shown(before.get(key))} → {shown(after.get(key))}")
    return sentences


def _flattened(settings: ExamSettings, exam: IssuedExam) -> Flat:
    flat = {name: getattr(settings, name) for name in _OF_EXAM}
    flat |= {f"marking {name}": value for name, value in settings.marking}
    for number, (table, asked) in enumerate(zip(settings.problems, exam.index.outline, strict=True), start=1):
        flat |= {f"{number} {name}": getattr(table, name) for name in _OF_PROBLEM_OR_PART}
        for key, part in table.part.items():
            stated = part.model_dump(mode="json", include={*_OF_PROBLEM_OR_PART, "rubric", "answer"})
            flat |= {f"{number} {_letter(key, asked)} {name}": value for name, value in stated.items()}
    return {key: value for key, value in flat.items() if value is not None and value is not False}


def _letter(key: str, asked: Sequence[PartOutline]) -> str:
    """A part's letter in place of its name, where the two mean the same on every paper."""
    letters = {part.letter for part in asked if part.name == key}
    names = {part.name for part in asked if part.letter in letters}
    return letters.pop() if len(letters) == len(names) == 1 else key


def _merged(in_force: Flat, before: Flat, after: Flat) -> Flat:
    kept = {key: value for key, value in in_force.items() if before.get(key) == after.get(key)}
    return kept | {key: value for key, value in after.items() if before.get(key) != value}


def _read(path: Path, exam: IssuedExam) -> Flat:
    settings = read_exam_file(path)
    with located(path):
        if changes := problem_changes(exam.settings, settings):
            raise InputError(f"does not describe the papers that were issued: {changes[0].rstrip('.')}.")
        check_settings(settings, exam.index.outline)
    return _flattened(settings, exam)


def _read_if_there(path: Path | None, exam: IssuedExam, warn: Callable[[str], None]) -> Flat | None:
    try:
        return _read(path, exam) if path and path.is_file() else None
    except InputError as error:
        warn(f"{error} Its marking settings were not used.")
        return None


def _apply_flags(in_force: Flat, asked: Adjustments, exam: IssuedExam) -> None:
    if asked.policy:
        if _POLICY not in in_force and exam.index.default_policy == "legacy":
            # A record of format 1 lists every rule, including those that the instructor never set.
            for name, default in asdict(POLICIES["legacy"]).items():
                if in_force.get(f"marking {name}") == default:
                    in_force.pop(f"marking {name}", None)
        in_force[_POLICY] = asked.policy
    for text in asked.tolerances:
        place, _, amount = text.rpartition("=")
        with located(f"--tolerance {text}"):
            in_force[f"{_place(place, exam)} tolerance" if place else "tolerance"] = amount.strip()
            check_settings(settings_in_force(exam, Marking(in_force=in_force)), exam.index.outline)
    for text in asked.restore:
        with located(f"--restore {text}"):
            place = _place(text, exam)
            dropped = [key for key in in_force if key.startswith(f"{place} ") and key.endswith(" drop")]
            if not dropped and f"{place.partition(' ')[0]} drop" in in_force:
                raise InputError("its whole problem is dropped. Restore that, and drop its other parts.")
        for key in dropped:
            del in_force[key]
    for text in asked.drop:
        with located(f"--drop {text}"):
            in_force[f"{_place(text, exam)} drop"] = True


def _place(text: str, exam: IssuedExam) -> str:
    places = {str(number): str(number) for number in range(1, len(exam.index.outline) + 1)}
    places |= {column: f"{column[:-1]} {column[-1]}" for column in exam.columns}
    if place := places.get(text.strip().lower()):
        return place
    raise InputError(f"the exam has no such problem or part. {suggestion('', places)}")
