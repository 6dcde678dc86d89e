"""One variant of a problem, complete and independent of any output format.

Exam records and drills store these classes, so their fields are a file format. A new field needs a default
that suits the files already stored.
"""

import json
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from graders.kinds import KINDS
from graders.kinds.base import AnswerKind
from graders.units import UnitSystem
from probgen.graphics.shapes import Figure
from probgen.notation.tree import Math, Text

Stored = TypeVar("Stored")


@dataclass(frozen=True)
class Table:
    head: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]


@dataclass(frozen=True)
class Part:
    """One thing asked. `name` is the template's; a paper letters its parts a, b, c in their order."""

    name: str
    ask: Text
    # How to give the answer, as a phrase: "magnitude", "tension positive", "in terms of P and L".
    hint: Text
    # What stands before the equals sign at the answer box.
    symbol: Math | None
    key: AnswerKind
    # The right answer as a solution prints it.
    answer: Text
    # Its share of the problem's points, relative to the other parts.
    weight: float = 1.0
    # The step that answers it, and that step's value in SI when the key is 1: for follow-through.
    result: str = ""
    si_per_unit: float = 1.0
    # In multiple choice, the number that each option stands for.
    option_values: tuple[float, ...] = ()
    # The drawings to choose among, or for a part that a person marks, the axes to draw on.
    figure: Figure | None = None
    # The right drawing, for a part that a person marks.
    answer_figure: Figure | None = None


@dataclass(frozen=True)
class Step:
    """One step of the worked solution. A `heading`, such as "Equilibrium", starts a new stage."""

    heading: str = ""
    why: Text = ()
    figure: Figure | None = None
    # Expressions that are equal, to be joined by equals signs: name, symbols, numbers, result.
    # A single one is a statement of its own, such as an equation or a comparison.
    sides: tuple[Math, ...] = ()
    # The names of the parts that this step answers.
    answers: tuple[str, ...] = ()
    # The name that this step defines.
    result: str = ""
    # It is printed after the figure and before the equation.
    table: Table | None = None


class Value(Struct, frozen=True, gc=False, omit_defaults=True):
    """A given or a step's result: in SI (or a word), and as it is printed."""

    name: str
    si: float | str
    printed: str


class Formula(Struct, frozen=True, gc=False, omit_defaults=True):
    """A step's formula, stored so that marking can continue from a student's own answer."""

    name: str
    formula: str
    when: str = ""


@dataclass(frozen=True)
class StructureEntry:
    """A member, support or load, with a formula for each quantity. See `models.components.Component`."""

    table: str
    words: dict[str, str]
    values: dict[str, tuple[str, ...]]
    word_lists: dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class StructureFormulas:
    model: str
    entries: tuple[StructureEntry, ...]
    cases: dict[str, dict[str, str]]


@dataclass(frozen=True)
class Problem:
    template: str
    title: str
    units: UnitSystem
    # Equal for two variants exactly when the givens that their answers need are equal.
    fingerprint: str
    statement: tuple[Text, ...]
    table: Table | None
    figure: Figure
    parts: tuple[Part, ...]
    solution: tuple[Step, ...]
    givens: tuple[Value, ...]
    results: tuple[Value, ...]
    formulas: tuple[Formula, ...]
    minutes: int
    # What an instructor should know about this variant, such as a condition that set values break.
    notices: tuple[str, ...] = ()
    # Stored only if a step uses a solver result, so that marking can solve again with a student's values.
    structure: StructureFormulas | None = None
    # The sentence that a paper prints about signs. The default is what every paper of format 1 printed.
    sign_convention: str = (
        "Tension and lengthening are positive unless a part says otherwise; a size needs no sign."
    )


def part_letter(index: int) -> str:
    return chr(ord("a") + index)


def with_keys_only(problem: Problem) -> Problem:
    """The problem without the parts that a person marks."""
    return replace(problem, parts=tuple(part for part in problem.parts if part.key.widget != "by_hand"))


def to_json(stored: object) -> bytes:
    """A problem, or anything that holds problems."""
    # The hook is for numpy's floats.
    return msgspec.json.encode(stored, enc_hook=float)


def from_json(content: bytes, kind: type[Stored]) -> Stored:
    """Raises `ValueError` if the content is damaged."""
    try:
        return msgspec.json.decode(content, type=kind, dec_hook=_key)
    except msgspec.DecodeError:
        # Format 1 may hold `Infinity`, which only Python's own reader accepts.
        return msgspec.convert(json.loads(content), kind, dec_hook=_key)


def _key(_: type, stored: Any) -> AnswerKind:
    if not isinstance(stored, dict) or stored.get("kind") not in KINDS:
        raise ValueError("unknown kind of answer")
    key: AnswerKind = msgspec.convert(stored, KINDS[stored["kind"]])
    return key
