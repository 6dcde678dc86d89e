"""Which gaps close, and how hard each wall then pushes."""

from collections.abc import Sequence
from decimal import Decimal

from probgen.common.errors import InputError
from probgen.models.axial.linear import NEGLIGIBLE, ZERO


class Contact:
    """Finds pushes and clearances, none negative, such that at each wall one of the two is zero.

    This is the dual active-set method on a pivoted table. A wall that has been passed through pushes harder
    until its gap is just shut, and on the way any wall whose push falls to zero lets go. The complementary
    energy moves one way only, so no set of closed gaps comes round twice.

    Each row gives a wall's clearance if it is open, and its push if it is closed. Each column is the effect
    on those of a unit of the other quantity at one wall.
    """

    def __init__(
        self,
        nodes: Sequence[str],
        compliance: Sequence[Sequence[Decimal]],
        clearances: Sequence[Decimal],
        length_noise: Decimal,
        compliance_noise: Decimal,
    ) -> None:
        self._nodes = nodes
        self._table = [list(row) for row in compliance]
        self._values = list(clearances)
        self._closed: set[int] = set()
        self._length_noise = length_noise
        self._compliance_noise = compliance_noise
        while (wall := self._deepest_overlap()) is not None:
            self._close(wall)

    @property
    def pushes(self) -> list[Decimal]:
        return [value if wall in self._closed else ZERO for wall, value in enumerate(self._values)]

    @property
    def clearances(self) -> list[Decimal]:
        return [ZERO if wall in self._closed else value for wall, value in enumerate(self._values)]

    def require_unique(self, force_noise: Decimal) -> None:
        """A wall that a rigid bar just touches might take over any part of another wall's push."""
        for wall, clearance in enumerate(self._values):
            if wall in self._closed or clearance > self._length_noise or self._yields(wall):
                continue
            relieved = self._relieved_by(wall)
            if relieved and all(self._values[other] > force_noise for other in relieved):
                names = ", ".join(f"'{self._nodes[each]}'" for each in sorted([wall, *relieved]))
                raise InputError(
                    f"supports at {names}: gap: a rigid bar touches more walls than it needs, so their shares"
                    " of the load cannot be found. Change a gap, or stand a wall on a spring."
                )

    def _deepest_overlap(self) -> int | None:
        depth, wall = min((clearance, wall) for wall, clearance in enumerate(self.clearances))
        return wall if depth < -self._length_noise else None

    def _yields(self, wall: int) -> bool:
        return self._table[wall][wall] > self._compliance_noise

    def _relieved_by(self, wall: int) -> list[int]:
        return [other for other in sorted(self._closed) if self._table[other][wall] < -NEGLIGIBLE]

    def _close(self, wall: int) -> None:
        while wall not in self._closed:
            events = self._relieved_by(wall) + ([wall] if self._yields(wall) else [])
            if not events:
                raise InputError(
                    f"support at '{self._nodes[wall]}': gap: the supports' movement forces this node through"
                    " its wall."
                )
            # The event that comes at the smallest push of this wall.
            self._exchange(min(events, key=lambda other: -self._values[other] / self._table[other][wall]))

    def _exchange(self, wall: int) -> None:
        """Close an open gap, or open a closed one."""
        pivot = self._table[wall][wall]
        solved = [-term / pivot for term in self._table[wall]]
        solved[wall] = 1 / pivot
        solved_value = -self._values[wall] / pivot
        for other, row in enumerate(self._table):
            if other != wall and (effect := row[wall]):
                row[wall] = ZERO
                self._table[other] = [term + effect * part for term, part in zip(row, solved, strict=True)]
                self._values[other] += effect * solved_value
        self._table[wall], self._values[wall] = solved, solved_value
        self._closed ^= {wall}
