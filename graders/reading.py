"""Reads a typed number, in the unit that is printed beside its box."""

import re
from typing import Literal

from graders.readings import Reading, Status


def read_answer(
    text: str,
    unit: str,
    *,
    decimal_mark: Literal[".", ","] | None = None,
    positive: str = "",
    temperature: bool = False,
    multiple: bool = False,
) -> Reading:
    if not text.strip():
        return Reading(Status.BLANK)
    found = re.fullmatch(rf"\s*([-+]?\d+(?:\.(\d*))?(?:e[-+]?\d\d?)?)\s*({re.escape(unit)})?\s*", text[:200])
    if not found:
        return Reading(Status.UNREADABLE, problem="This is not a number.")
    value = float(found[1])
    return Reading(Status.OK, value, (value,), bool(found[3]), None, 10.0 ** -len(found[2] or ""))
