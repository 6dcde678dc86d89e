"""The form for a new exam as it was typed, and the exam file that it makes."""

import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, Self

from probgen.common.errors import InputError, located
from probgen.common.schemas import validated
from probgen.exams.build.issuing import Issuer
from probgen.exams.scheme import USUAL_POINTS
from probgen.exams.settings import FORMAT, MAX_PROBLEMS, ExamSettings
from probgen.problems import catalogue
from probgen.web.forms import Form

# The form's fields that are keys of the exam file, with what they first hold.
FIELDS = {
    "title": "",
    "course": "",
    "date": "",
    "instructions": "",
    "units": "si",
    "page_size": "a4",
    "tolerance": "1%",
}
_NOT_IN_TEXT = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True)
class Row:
    template: str
    points: str = str(USUAL_POINTS)
    answers: str = "typed"

    @property
    def entry(self) -> catalogue.Entry:
        return next(entry for entry in catalogue.entries() if entry.id == self.template)

    def table(self) -> dict[str, Any]:
        if not re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,2})?", self.points):
            raise InputError("points: should be a number with at most two decimals, such as 10 or 7.5.")
        points = float(self.points.replace(",", "."))
        table: dict[str, Any] = {
            "template": self.template,
            "points": int(points) if points.is_integer() else points,
        }
        return table | ({"multiple_choice": True} if self.answers == "choice" else {})


@dataclass(frozen=True)
class Draft:
    # Tells this form from others, so that sending it twice builds one exam.
    token: str
    values: dict[str, str]
    rows: tuple[Row, ...]
    versions: str = ""

    @classmethod
    def new(cls, picks: Sequence[str]) -> Self:
        return cls(secrets.token_hex(16), dict(FIELDS), _built_in([Row(pick) for pick in picks]))

    @classmethod
    def of(cls, form: Form) -> Self:
        values = {name: form.line(name) for name in FIELDS}
        values["instructions"] = _NOT_IN_TEXT.sub(
            " ", form.text("instructions").replace("\r\n", "\n")
        ).strip()
        columns = zip_longest(*map(form.texts, ("template", "points", "answers")), fillvalue="")
        rows = _built_in([Row(template, points.strip(), answers) for template, points, answers in columns])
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
        return replace(self, rows=_built_in(rows))

    def exam_file(self, seed: str) -> dict[str, Any]:
        """Checked as `probgen build` will check it."""
        if not self.values["title"]:
            raise InputError("Give the exam a title.")
        if not 1 <= len(self.rows) <= MAX_PROBLEMS:
            raise InputError(f"An exam needs from 1 to {MAX_PROBLEMS} problems. This has {len(self.rows)}.")
        tables = []
        for number, row in enumerate(self.rows, start=1):
            with located(f"problem {number}"):
                tables.append(row.table())
        filled = {name: value for name, value in self.values.items() if value}
        data = {"format": FORMAT, **filled, "seed": seed, "problem": tables}
        Issuer(validated(ExamSettings, data), Path()).outline({})
        return data


def _built_in(rows: Sequence[Row]) -> tuple[Row, ...]:
    """The one gate between a browser and `load_template`, which would also open a path."""
    if any(row.template not in catalogue.template_ids() for row in rows):
        raise InputError("Only problems from the catalogue can be set here.")
    return tuple(rows)
