"""Isolates the part of a structure that a free-body diagram shows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from probgen.common.errors import InputError, suggestion
from probgen.graphics.placement import Lines
from probgen.models.axial.structure import Member, Structure
from probgen.models.base import Arrow


@dataclass(frozen=True)
class FreeBody:
    nodes: frozenset[str]
    # By node.
    reactions: Mapping[str, Arrow]
    # By member name, for every member that has exactly one end in the free body.
    cuts: Mapping[str, Arrow]

    def contains(self, member: Member) -> bool:
        return member.start in self.nodes and member.end in self.nodes


def arrow_lines(arrow: Arrow) -> Lines:
    return [("", arrow.caption)] if arrow.caption else []


def isolate(structure: Structure, arrows: Sequence[Arrow], nodes: Iterable[str]) -> FreeBody:
    """The free body that contains `nodes`. With no nodes, it is the piece cut off, or the whole structure."""
    reactions = {arrow.name: arrow for arrow in arrows if arrow.on == "support"}
    asked = {arrow.name: arrow for arrow in arrows if arrow.on == "member"}
    _require("support", reactions, [support.node for support in structure.supports])
    _require("member", asked, [member.name for member in structure.members])
    _require("node", nodes := list(nodes), structure.nodes)
    kept = frozenset(nodes or (_unsupported_piece(structure, asked, reactions) if asked else structure.nodes))
    cuts = {
        member.name: asked.get(member.name) or Arrow("member", member.name, 1, ())
        for member in structure.members
        if (member.start in kept) != (member.end in kept)
    }
    if stray := [name for name in asked if name not in cuts] + [at for at in reactions if at not in kept]:
        raise InputError(
            f"the free body of {', '.join(sorted(kept))} cannot show the force at '{stray[0]}'. "
            "Its `nodes` must include the node of each reaction, and exactly one end of each cut member."
        )
    return FreeBody(kept, reactions, cuts)


def _require(what: str, names: Iterable[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(
                f"the free body names the {what} '{name}', which is not in the structure. "
                f"{suggestion(name, known)}"
            )


def _unsupported_piece(
    structure: Structure, cut: Mapping[str, Arrow], reactions: Mapping[str, Arrow]
) -> set[str]:
    """Among the pieces left by the cuts, the one on which every arrow acts and that has no other support."""
    pieces = [{node} for node in structure.nodes]
    ties = [{member.start, member.end} for member in structure.members if member.name not in cut]
    for tie in ties + [{node for node, _ in bar.nodes} for bar in structure.rigid_bars]:
        joined = tie.union(*(piece for piece in pieces if piece & tie))
        pieces = [piece for piece in pieces if not piece & tie] + [joined]
    supported = {support.node for support in structure.supports} - set(reactions)
    ends = [{member.start, member.end} for member in structure.members if member.name in cut]

    def mismatch(piece: set[str]) -> tuple[int, int, int, str]:
        uncut = sum(len(piece & pair) != 1 for pair in ends)
        return uncut + len(set(reactions) - piece), len(piece & supported), len(piece), min(piece)

    return min(pieces, key=mismatch)
