"""The exam file. Records store these models, so their fields are a file format."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from graders.marks import DEFAULT_POLICY, POLICIES, Policy, Rules, Tolerance
from graders.units import NUMBER
from probgen.common.errors import InputError, located, refuse_newer
from probgen.common.files import read_data_file
from probgen.common.schemas import Schema, validated
from probgen.expressions.quantities import Quantity, parse_quantity, parse_unit
from probgen.problems.format.schema import Diagrams, Rubric, Space

FORMAT = 1
MAX_PERCENT = 50
MAX_PROBLEMS = 50
MAX_POOL = 100
MAX_POINTS = 10_000
MAX_OPTIONS = 8
MAX_LINE = 300
MAX_INSTRUCTIONS = 5_000
DEFAULT_OPTIONS = 5
# Plain numbers all have one dimension, but a tolerance in microstrain must not apply to an angle.
_PLAIN_KINDS = {"°": "angle", "rad": "angle", "µε": "strain", "": "ratio", "%": "ratio"}


def read_tolerance(text: str) -> Quantity:
    amount = parse_quantity(text.strip().removeprefix("±").removeprefix("+/-"))
    if amount.number <= 0:
        raise InputError(f'"{text}" must be more than zero.')
    if amount.unit == "%" and amount.number > MAX_PERCENT:
        raise InputError(f'"{text}" is past the limit of {MAX_PERCENT}%.')
    return amount


@lru_cache(maxsize=1024)
def tolerance_in(text: str, unit: str | None) -> Tolerance | None:
    """None where `text` cannot apply to a part in `unit`. A part with no number has None for its unit."""
    amount = read_tolerance(text)
    if amount.unit == "%":
        return Tolerance(amount.number / 100)
    if unit is None or amount.dimension != parse_unit(unit).dimension:
        return None
    if amount.dimension == NUMBER and _PLAIN_KINDS.get(amount.unit) != _PLAIN_KINDS.get(unit):
        return None
    return Tolerance(float(f"{amount.si / parse_unit(unit).factor:.12g}"), relative=False)


def _as_text(value: Any) -> Any:
    return str(value) if type(value) in (int, float) else value


def _folded(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _date(value: Any) -> Any:
    if not isinstance(value, datetime.date):
        return _as_text(value)
    time = f", {value:%H:%M}" if isinstance(value, datetime.datetime) else ""
    return f"{value.day} {value:%B %Y}{time}"


def _tolerance(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError('should be in quotes, with a percent sign or a unit, such as "1%" or "0.5 MPa"')
    try:
        read_tolerance(value)
    except InputError as error:
        raise ValueError(str(error)) from None
    return value


def _credit(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        try:
            return float(value.strip()[:-1]) / 100
        except ValueError:
            raise ValueError('should be a share such as 0.5 or "50%"') from None
    return value


def _points(value: Any) -> Any:
    if isinstance(value, bool | list | Mapping):
        raise ValueError("should be one number. The points of a part go under [problem.part.a]")
    return value


def _hundredths(points: float) -> float:
    if round(points, 2) != points:
        raise ValueError("should have at most two decimals")
    return points


def _options(value: Any) -> Any:
    count = DEFAULT_OPTIONS if value is True else value
    if not isinstance(count, int) or not (count == 0 or 2 <= count <= MAX_OPTIONS):
        raise ValueError(f"should be true, false, or a number of options from 2 to {MAX_OPTIONS}")
    return int(count)


def _word(text: str) -> str:
    if not text.strip():
        raise ValueError("should not be empty")
    if "\0" in text:
        raise ValueError("should not hold a null character")
    return text


Line = Annotated[str, Field(max_length=MAX_LINE), BeforeValidator(_as_text)]
Word = Annotated[Line, AfterValidator(_word)]
Units = Annotated[Literal["si", "us"], BeforeValidator(_folded)]
ToleranceText = Annotated[str, BeforeValidator(_tolerance)]
Credit = Annotated[float, Field(ge=0, le=1), BeforeValidator(_credit)]
Points = Annotated[float, Field(ge=0, le=MAX_POINTS), BeforeValidator(_points), AfterValidator(_hundredths)]
# Zero asks for a typed answer.
Options = Annotated[int, BeforeValidator(_options)]


class MarkingSettings(Schema):
    """A policy, and the rules that are to differ from it. With no policy, the exam's record names one."""

    policy: Annotated[Policy, BeforeValidator(_folded)] | None = None
    slip: Credit | None = None
    follow_through: Credit | None = None
    misconception: Credit | None = None
    after_misconception: Credit | None = None
    # Stands for both `slip` and `misconception`.
    mistake: Credit | None = None
    wrong_sign: Credit | None = None
    power_of_ten: Credit | None = None
    rounded_too_far: Credit | None = None
    missing_unit: Credit | None = None
    figures: Annotated[int, Field(ge=1, le=6, strict=True)] | None = None
    too_few_figures: Credit | None = None

    @property
    def rules(self) -> Rules:
        """With the default tolerance and decimal mark, which are set elsewhere in the file."""
        return _rules(self.policy or DEFAULT_POLICY, tuple(self))


@lru_cache(maxsize=64)
def _rules(policy: Policy, settings: tuple[tuple[str, Any], ...]) -> Rules:
    stated = {name: value for name, value in settings if value is not None}
    rules = POLICIES[policy]
    if "mistake" in stated and policy != "legacy":
        stated.setdefault("slip", stated["mistake"])
    if "misconception" in stated:
        stated["mistake"] = stated.pop("misconception")
    # Work that follows from a misconception never earns more than work that follows from a slip.
    share = rules.after_misconception * stated.get("follow_through", 1.0)
    return replace(rules, **{"after_misconception": share, **stated})


class PartSettings(Schema):
    points: Points | None = None
    tolerance: ToleranceText | None = None
    multiple_choice: Options | None = None
    # Left out of the marks and of the total, though it stays on the papers.
    drop: bool = False
    # These add a part that a person marks. The rubric and the model answer may be changed after the exam.
    by_hand: StrictBool = False
    ask: Annotated[str, Field(max_length=MAX_INSTRUCTIONS)] | None = None
    space: Space | None = None
    answer: Annotated[str, Field(max_length=MAX_INSTRUCTIONS)] | None = None
    rubric: Rubric | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.by_hand and not (self.ask or "").strip():
            raise ValueError("needs `ask`, the question that the paper prints")
        if not self.by_hand and (self.ask or self.space):
            raise ValueError("ask and space are for a new part that a person marks. Add by_hand = true")
        if self.by_hand and (self.tolerance or self.multiple_choice):
            raise ValueError("a part that is marked by hand has no tolerance and no options")
        return self


class ProblemSettings(Schema):
    template: Word | None = None
    pool: list[Word] = Field(default=[], max_length=MAX_POOL)
    points: Points | None = None
    units: Units | None = None
    tolerance: ToleranceText | None = None
    fixed: dict[str, Line] = Field(default={}, alias="set")
    ranges: dict[str, Line] = Field(default={})
    parts: list[Word] = Field(default=[])
    multiple_choice: Options = 0
    # In place of those that the template asks for.
    diagrams: Diagrams | None = None
    drop: bool = False
    # By the template's name for the part, or by its letter on the paper.
    part: dict[str, PartSettings] = Field(default={})

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if bool(self.template) == bool(self.pool):
            raise ValueError("needs either a template or a pool; `probgen list` shows the templates")
        if both := sorted(self.fixed.keys() & self.ranges.keys()):
            raise ValueError(f"'{both[0]}' is in both set and ranges. Keep one")
        return self

    @property
    def by_hand(self) -> dict[str, PartSettings]:
        """The parts that the exam file adds."""
        return {name: part for name, part in self.part.items() if part.by_hand}

    @property
    def references(self) -> list[str]:
        return [self.template] if self.template else self.pool


class ExamSettings(Schema):
    format: Literal[1] = 1
    title: Word
    seed: Word
    course: Line = ""
    date: Annotated[Line, BeforeValidator(_date)] = ""
    instructions: Annotated[str, Field(max_length=MAX_INSTRUCTIONS)] = ""
    page_size: Annotated[Literal["a4", "letter"], BeforeValidator(_folded)] = "a4"
    layout: Word | None = None
    answer_sheet: StrictBool = False
    units: Units = "si"
    tolerance: ToleranceText = "1%"
    decimal_mark: Literal[".", ","] | None = None
    marking: MarkingSettings = Field(default_factory=MarkingSettings)
    problems: Annotated[list[ProblemSettings], Field(alias="problem")]

    @model_validator(mode="before")
    @classmethod
    def _has_problems(cls, data: Any) -> Any:
        problems = data.get("problem") if isinstance(data, Mapping) else None
        if not isinstance(problems, list) or not 1 <= len(problems) <= MAX_PROBLEMS:
            raise ValueError(f"needs from 1 to {MAX_PROBLEMS} problems, each under a [[problem]] line")
        return data


def read_exam_file(path: Path) -> ExamSettings:
    data = read_data_file(path)
    with located(path):
        refuse_newer(data.get("format"), FORMAT)
        return validated(ExamSettings, data)
