"""The form for a new exam, as typed, and the exam file that it stands for."""

import os
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import zip_longest
from typing import Any, Self

import tomlkit

from probgen.common.errors import InputError, located
from probgen.common.schemas import validated
from probgen.documents.layouts import COMPACT
from probgen.exams.build.issuing import try_settings
from probgen.exams.scheme import DEFAULT_POINTS
from probgen.exams.settings import FORMAT, MAX_PROBLEMS, ExamSettings
from probgen.web.authoring.own_problems import OwnProblems
from probgen.web.authoring.trials import isolated
from probgen.web.forms import Form
from probgen.web.staff.builds import EXAM_FILE

# The form fields that are keys of the exam file, with their default values.
FIELDS = {
    "title": "",
    "course": "",
    "date": "",
    "instructions": "",
    "units": "si",
    "page_size": "a4",
    "layout": "",
    "answer_sheet": "",
    "tolerance": "1%",
    "policy": "fair",
}
# The roster's own fields include one named "layout".
_FORM_NAMES = {"layout": "page_layout"}
_NOT_IN_TEXT = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_POINTS = r"[0-9]{1,9}(?:[.,][0-9]{1,2})?"
_RUBRIC_LINE = re.compile(rf"({_POINTS})(?: points?)?:?\s+(\S.*)")
_HAND_PART = "marked_by_hand"
NOT_IN_CATALOGUE = "Only problems from the catalogue can be set here. Remove this one, or correct its error."


@dataclass(frozen=True)
class Row:
    """One problem in the form, as typed. The fields that start with "hand" add a part that a person marks."""

    template: str
    points: str = str(DEFAULT_POINTS)
    answers: str = "typed"
    hand_ask: str = ""
    hand_rubric: str = ""
    hand_answer: str = ""
    hand_space: str = ""

    @property
    def has_hand_part(self) -> bool:
        return bool(self.hand_ask or self.hand_rubric or self.hand_answer)

    def table(self) -> dict[str, Any]:
        if not re.fullmatch(_POINTS, self.points):
            raise InputError("points: should be a number with at most two decimals, such as 10 or 7.5.")
        table: dict[str, Any] = {"template": self.template, "points": _number(self.points)}
        if self.answers == "choice":
            table["multiple_choice"] = True
        if self.has_hand_part:
            table["part"] = {_HAND_PART: self._hand_part(table["points"])}
        return table

    def _hand_part(self, problem_points: float) -> dict[str, Any]:
        if not self.hand_ask:
            raise InputError("the part that is marked by hand needs a question.")
        lines = [
            _RUBRIC_LINE.fullmatch(line.strip()) for line in self.hand_rubric.split("\n") if line.strip()
        ]
        if not lines or not all(lines):
            raise InputError("start each line of the rubric with its points, as in “2 All forces are shown”.")
        rubric: list[dict[str, Any]] = [
            {"points": _number(line[1]), "say": line[2]} for line in lines if line
        ]
        if (points := round(sum(item["points"] for item in rubric), 2)) >= problem_points:
            raise InputError(
                f"the rubric has {points:g} points, which leaves none of the problem’s {problem_points:g} "
                "for its other parts. Give the problem more points."
            )
        optional = {"answer": self.hand_answer, "space": self.hand_space}
        part = {"by_hand": True, "ask": self.hand_ask, "rubric": rubric}
        return part | {name: text for name, text in optional.items() if text}


@dataclass(frozen=True)
class Draft:
    """The whole form, as typed."""

    # Identifies this form, so that sending it twice builds only one exam.
    token: str
    values: dict[str, str]
    rows: tuple[Row, ...]
    versions: str = ""

    @classmethod
    def new(cls, picks: Sequence[str]) -> Self:
        return cls(secrets.token_hex(16), dict(FIELDS), tuple(map(Row, picks)))

    @classmethod
    def of(cls, form: Form) -> Self:
        values = {name: form.line(_FORM_NAMES.get(name, name)) for name in FIELDS}
        values["instructions"] = _text(form.text("instructions"))
        columns = zip_longest(*(form.texts(field.name) for field in fields(Row)), fillvalue="")
        rows = tuple(Row(*map(_text, typed)) for typed in columns)
        return cls(form.line("token"), values, rows, form.line("versions"))

    def edited(self, action: str, addition: str) -> Self:
        """`action` is "add", or "remove" or "raise" with a row's number, as in "raise-2"."""
        verb, _, number = action.partition("-")
        rows = list(self.rows)
        at = {str(index + 1): index for index in range(len(rows))}.get(number)
        if verb == "add" and addition:
            rows.append(Row(addition))
        elif verb == "remove" and at is not None:
            del rows[at]
        elif verb == "raise" and at:
            rows.insert(at - 1, rows.pop(at))
        return replace(self, rows=tuple(rows))

    def files(self, own: OwnProblems) -> dict[str, bytes]:
        """The exam file and the course's problems in it, after the checks that `probgen build` makes."""
        data, ready, files = self._data(), own.ready(), dict[str, bytes]()
        allowed = {entry.id for entry in own.entries()}
        for number, table in enumerate(data["problem"], start=1):
            # `load_template` would also open a path.
            if table["template"] not in allowed:
                raise InputError(f"problem {number}: {NOT_IN_CATALOGUE}")
            if problem := ready.get(table["template"]):
                files |= problem.files()
                table["template"] += ".toml"
        settings, base = validated(ExamSettings, data), own.folder.parent.absolute()
        try:
            if files:
                isolated(try_settings, settings, base)
            else:
                try_settings(settings, base)
        except InputError as error:
            raise InputError(str(error).replace(f"{base}{os.sep}", "")) from None
        return files | {EXAM_FILE: tomlkit.dumps(data).encode()}

    def _data(self) -> dict[str, Any]:
        if not self.values["title"]:
            raise InputError("Give the exam a title.")
        if not 1 <= len(self.rows) <= MAX_PROBLEMS:
            raise InputError(f"An exam needs from 1 to {MAX_PROBLEMS} problems. This has {len(self.rows)}.")
        # Any other layout would be the path of a file.
        if self.values["layout"] not in ("", COMPACT):
            raise InputError("Choose a layout from the list.")
        tables = []
        for number, row in enumerate(self.rows, start=1):
            with located(f"problem {number}"):
                tables.append(row.table())
        filled: dict[str, Any] = {name: value for name, value in self.values.items() if value}
        if "answer_sheet" in filled:
            filled["answer_sheet"] = True
        marking = {"policy": filled.pop("policy", FIELDS["policy"])}
        return {
            "format": FORMAT,
            **filled,
            "seed": secrets.token_hex(16),
            "marking": marking,
            "problem": tables,
        }


def _text(typed: str) -> str:
    return _NOT_IN_TEXT.sub(" ", typed.replace("\r\n", "\n")).strip()


def _number(typed: str) -> float:
    number = float(typed.replace(",", "."))
    return int(number) if number.is_integer() else number
