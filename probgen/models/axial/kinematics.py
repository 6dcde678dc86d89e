"""The ways in which a structure can move, once its rigid bars and supports are allowed for."""

from decimal import Decimal

from probgen.common.errors import InputError
from probgen.models.axial.linear import NEGLIGIBLE, ONE, Vector, add_into, as_written
from probgen.models.axial.structure import RigidBar, Structure, Support


class Kinematics:
    """Each node's displacement as a sum of coordinates.

    Every node starts with a free coordinate of its own. A rigid bar removes some. A support exchanges one
    for a held coordinate, its own movement, so that its reaction follows by virtual work.
    """

    def __init__(self, structure: Structure) -> None:
        self.motions: dict[str, Vector] = {node: {index: ONE} for index, node in enumerate(structure.nodes)}
        self.free = set(range(len(self.motions)))
        self.held: Vector = {}
        self.held_at: dict[int, str] = {}
        for bar in structure.rigid_bars:
            self._straighten(bar)
        for support in structure.supports:
            if support.gap is None:
                self._hold(support)

    def _straighten(self, bar: RigidBar) -> None:
        (first, start), *between, (last, end) = sorted(bar.nodes, key=lambda entry: entry[1])
        for node, offset in between:
            share = (as_written(offset) - as_written(start)) / (as_written(end) - as_written(start))
            bend = dict(self.motions[node])
            add_into(bend, self.motions[first], share - 1)
            add_into(bend, self.motions[last], -share)
            self._impose(bend)

    def _hold(self, support: Support) -> None:
        motion = self.motions[support.node]
        coordinate = len(self.motions) + len(self.held)
        if not self._impose({**motion, coordinate: -ONE}):
            others = ", ".join(f"'{self.held_at[index]}'" for index in motion if index in self.held)
            raise InputError(
                f"support at '{support.node}': a rigid bar and the supports at {others} already fix this"
                " node, so the reactions cannot be found. Remove a support, or stand it on a spring."
            )
        self.held[coordinate] = as_written(support.movement)
        self.held_at[coordinate] = support.node

    def _impose(self, zero: Vector) -> bool:
        """Give up a free coordinate to make this sum zero. False if it has none."""
        sizes: dict[int, Decimal] = {index: abs(term) for index, term in zero.items() if index in self.free}
        if not sizes or sizes[lost := max(sizes, key=sizes.__getitem__)] < NEGLIGIBLE:
            return False
        self.free.remove(lost)
        pivot = zero.pop(lost)
        for motion in self.motions.values():
            if lost in motion:
                add_into(motion, zero, -motion.pop(lost) / pivot)
                for index in [index for index in zero if abs(motion[index]) < NEGLIGIBLE]:
                    del motion[index]
        return True
