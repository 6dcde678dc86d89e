"""How a model tests an equation into which it has substituted a solution."""

import math
from collections.abc import Sequence

from probgen.common.errors import CheckError

TOLERANCE = 1e-8


def require(what: str, holds: bool) -> None:
    if not holds:
        raise CheckError(f"the solution fails its check of {what}.")


def require_zero(what: str, terms: Sequence[float], scale: float = 0.0) -> None:
    require(what, abs(sum(terms)) <= TOLERANCE * (scale + sum(map(abs, terms))) < math.inf)
