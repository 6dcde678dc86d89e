"""Whether a key that comes from the solver has the sign that its part promises."""

from collections.abc import Mapping

from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.tree import Apply, Name, Word
from probgen.problems.format.names import solver_result

_IN_MEMBERS = {"tension": 1, "longer": 1, "compression": -1, "shorter": -1}
_OPPOSITES = {"right": "left", "left": "right", "up": "down", "down": "up"}


def check_sense(sign: str, equal: Formula | None, figure: Mapping[str, Formula]) -> None:
    """`equal` is what the answer equals. The solver has signs of its own, which `sign` does not turn."""
    match equal.tree if equal else None:
        case Name(name):
            written, mended = 1, f"-{name}"
        case Apply("neg", (Name(name),)):
            written, mended = -1, name
        case _:
            return
    if not (result := solver_result(name)):
        return
    if result.table == "members":
        needed, rule = _IN_MEMBERS.get(sign), "in tension and for lengthening"
    else:
        needed, rule = _along_x({"rise": "up", "drop": "down"}.get(sign, sign), figure), "along +x"
    if needed == -written:
        raise InputError(
            f"{name} is positive {rule}, so with '{sign}' the key would have the wrong sign. "
            f'Write "{mended}", or change the sign.'
        )


def _along_x(way: str, figure: Mapping[str, Formula]) -> int | None:
    if way not in _OPPOSITES:
        return None
    stated = figure["direction"].tree if "direction" in figure else None
    # Left to itself, an upright figure may point either way from one variant to the next.
    direction = stated.text if isinstance(stated, Word) else "right"
    if direction not in (way, _OPPOSITES[way]):
        raise InputError(
            f"'{way}' needs a figure whose +x points {way} or {_OPPOSITES[way]}. "
            "Set `direction` under [figure], or change the sign."
        )
    return 1 if direction == way else -1
