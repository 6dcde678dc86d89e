"""How an exam file differs from the one that was built, and what that means for issued papers."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from probgen.exams.scheme import heading_for, notes_for, stated_points
from probgen.exams.settings import ExamSettings

_HEADING = ("title", "course", "date", "instructions", "page_size")
_LONGEST_SHOWN = 60


@dataclass(frozen=True)
class Changes:
    """The positions, from 0, of the problems that need new variants, and of those that need new points."""

    redrawn: frozenset[int] = frozenset()
    new_points: frozenset[int] = frozenset()
    # The heading, the notes or the number of problems has changed, so every paper changes.
    is_certain: bool = False
    descriptions: tuple[str, ...] = ()


def compare(
    old: ExamSettings, new: ExamSettings, old_files: Mapping[str, str], new_files: Mapping[str, str]
) -> Changes:
    """The `files` are hashes of the templates that are named by path. Built-in ones are never compared."""
    shared = range(min(len(old.problems), len(new.problems)))
    edited = [name for name, digest in new_files.items() if old_files.get(name, digest) != digest]

    def differing(aspect: Callable[[ExamSettings, int], dict[str, Any]]) -> set[int]:
        return {position for position in shared if aspect(old, position) != aspect(new, position)}

    # A variant is fair for one tolerance, so a new tolerance may need a new variant.
    redrawn = differing(_what_is_asked) | differing(_tolerances) | set(range(len(shared), len(new.problems)))
    redrawn |= {position for position in shared if set(edited) & set(new.problems[position].references)}
    is_new_wording = (heading_for(old), notes_for(old)) != (heading_for(new), notes_for(new))
    descriptions = [
        *(_differences(_wording(old), _wording(new)) if is_new_wording else ()),
        *problem_changes(old, new),
        *(line for i in shared for line in _differences(_tolerances(old, i), _tolerances(new, i), i)),
        *(line for i in shared for line in _differences(_points(old, i), _points(new, i), i)),
        *(f"the template {name} has been edited" for name in edited),
    ]
    is_certain = is_new_wording or len(old.problems) != len(new.problems)
    return Changes(
        frozenset(redrawn), frozenset(differing(_points) - redrawn), is_certain, tuple(descriptions)
    )


def problem_changes(old: ExamSettings, new: ExamSettings) -> list[str]:
    """Where `new` asks for other problems than `old` did, whatever their points and tolerances."""
    lines = ["the seed has changed"] if old.seed != new.seed else []
    if len(old.problems) != len(new.problems):
        lines.append(f"the number of problems was {len(old.problems)}, and is now {len(new.problems)}")
    for position in range(min(len(old.problems), len(new.problems))):
        before, after = (_what_is_asked(settings, position) | {"seed": None} for settings in (old, new))
        lines += _differences(before, after, position)
    return lines


def _wording(settings: ExamSettings) -> dict[str, Any]:
    rules = settings.marking.rules
    stated = {name: getattr(rules, name) for name in ("missing_unit", "figures", "too_few_figures")}
    return settings.model_dump(include={*_HEADING, "decimal_mark"}) | stated


def _what_is_asked(settings: ExamSettings, position: int) -> dict[str, Any]:
    table = settings.problems[position]
    return {
        "seed": settings.seed,
        "units": table.units or settings.units,
        **table.model_dump(include={"template", "pool", "parts", "multiple_choice", "diagrams"}),
        **{f"set.{name}": value for name, value in table.fixed.items()},
        **{f"ranges.{name}": value for name, value in table.ranges.items()},
        **_of_parts(settings, position, "multiple_choice"),
        **_of_parts(settings, position, "ask"),
        **_of_parts(settings, position, "space"),
    }


def _tolerances(settings: ExamSettings, position: int) -> dict[str, Any]:
    own = settings.problems[position].tolerance
    # An absolute tolerance leaves the parts that it does not fit to the exam's.
    behind = {"the exam's tolerance": settings.tolerance} if own and not own.rstrip().endswith("%") else {}
    return {"tolerance": own or settings.tolerance, **behind, **_of_parts(settings, position, "tolerance")}


def _points(settings: ExamSettings, position: int) -> dict[str, Any]:
    table = settings.problems[position]
    stated = {f"part.{key}.points": stated_points(part) for key, part in table.part.items()}
    return {"points": table.points, **{key: points for key, points in stated.items() if points is not None}}


def _of_parts(settings: ExamSettings, position: int, field: str) -> dict[str, Any]:
    values = {key: getattr(part, field) for key, part in settings.problems[position].part.items()}
    return {f"part.{key}.{field}": value for key, value in values.items() if value is not None}


def _differences(old: dict[str, Any], new: dict[str, Any], position: int | None = None) -> Iterator[str]:
    place = "" if position is None else f"problem {position + 1}: "
    for key in old | new:
        if old.get(key) != new.get(key):
            before, after = _shown(old.get(key)), _shown(new.get(key))
            is_long = max(len(before), len(after)) > _LONGEST_SHOWN
            yield f"{place}{key} has changed" if is_long else f"{place}{key} was {before}, and is now {after}"


def _shown(value: Any) -> str:
    if value in (None, "", []):
        return "not set"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
