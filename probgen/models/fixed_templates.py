"""What the models share in restating a structure file as a template, for `probgen solve --pdf`."""

import re
from collections.abc import Iterable

from probgen.common.errors import InputError
from probgen.models.step_list import SAFE_NAME

# The symbol for each key of a member.
LETTERS = {
    **{"length": "L", "E": "E", "area": "A", "diameter": "d", "inner_diameter": "d_i", "width": "b"},
    **{"thickness": "t", "stiffness": "k", "alpha": "alpha", "temperature_change": "DeltaT", "misfit": "e"},
    **{"distributed": "q", "unit_weight": "gamma"},
}


def require_printable(members: int, most: int) -> None:
    if members > most:
        raise InputError(
            f"--pdf can show at most {most} members, and this structure has "
            f"{members}. Omit --pdf to get the table of results."
        )


def literal(text: str) -> str:
    """Template text that prints exactly as `text`, whatever characters it has."""
    return "{{ '" + re.sub(r"[^A-Za-z0-9 ]", lambda odd: f"\\U{ord(odd[0]):08x}", text[:40]) + "' }}"


def tags(names: Iterable[str], stem: str) -> dict[str, str]:
    """Subscripts for these names: the names themselves if all are suitable, and otherwise numbers."""
    names = list(names)
    usable = all(SAFE_NAME.fullmatch(name) and len(name) <= 10 and "_" not in name for name in names)
    return {name: name if usable else f"{stem}{number}" for number, name in enumerate(names, 1)}
