"""A structure along one axis, x, in SI. Tension is positive; loads and displacements are along +x."""

from dataclasses import dataclass, replace

from probgen.models.validation import SECTION_SIZES

# A size at the member's start and at its end, varying linearly between them.
Pair = tuple[float, float]
PAIRED_SIZES = (*SECTION_SIZES, "distributed")


@dataclass(frozen=True)
class Member:
    """A bar with one kind of section, or a spring with a `stiffness`. `end` lies further along +x."""

    name: str
    start: str
    end: str
    length: float | None = None
    E: float | None = None
    area: Pair | None = None
    diameter: Pair | None = None
    inner_diameter: Pair | None = None
    width: Pair | None = None
    thickness: Pair | None = None
    stiffness: float | None = None
    count: int = 1
    alpha: float = 0.0
    temperature_change: float = 0.0
    misfit: float = 0.0
    distributed: Pair = (0.0, 0.0)
    unit_weight: float = 0.0
    yield_stress: float | None = None

    @property
    def is_loaded_along(self) -> bool:
        return bool(self.unit_weight) or any(self.distributed)

    @property
    def imposed_length(self) -> float:
        """The magnitude of its free thermal expansion plus the magnitude of its misfit."""
        return abs(self.alpha * self.temperature_change * (self.length or 0)) + abs(self.misfit)

    @property
    def tapers(self) -> list[Pair]:
        """The sizes of its section that vary along it."""
        sizes = (self.area, self.diameter, self.inner_diameter, self.width, self.thickness)
        return [pair for pair in sizes if pair and pair[0] != pair[1]]


@dataclass(frozen=True)
class Support:
    """Fixes its node's displacement at `movement`. With a `gap`, it is a wall on `side` that only pushes."""

    node: str
    movement: float = 0.0
    gap: float | None = None
    side: int = 1


@dataclass(frozen=True)
class Load:
    node: str
    force: float


@dataclass(frozen=True)
class RigidBar:
    """Nodes, each with its offset across x, that stay on a straight line."""

    nodes: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Structure:
    members: tuple[Member, ...]
    supports: tuple[Support, ...] = ()
    loads: tuple[Load, ...] = ()
    rigid_bars: tuple[RigidBar, ...] = ()
    stages: tuple[float, ...] = (1.0,)

    @property
    def nodes(self) -> tuple[str, ...]:
        """Every node of a member or a rigid bar, in order of first mention."""
        names = [node for member in self.members for node in (member.start, member.end)]
        names += [node for bar in self.rigid_bars for node, _ in bar.nodes]
        return tuple(dict.fromkeys(names))

    @property
    def yield_stresses(self) -> dict[str, float | None]:
        return {member.name: member.yield_stress for member in self.members}

    def at(self, imposed: float, factor: float) -> "Structure":
        """The structure with this share of its heat, misfit and support movement, and its loads scaled."""
        if imposed == factor == 1:
            return self
        members = (
            replace(
                it,
                temperature_change=imposed * it.temperature_change,
                misfit=imposed * it.misfit,
                distributed=(factor * it.distributed[0], factor * it.distributed[1]),
                unit_weight=factor * it.unit_weight,
            )
            for it in self.members
        )
        supports = tuple(replace(it, movement=imposed * it.movement) for it in self.supports)
        loads = tuple(Load(it.node, factor * it.force) for it in self.loads)
        return Structure(tuple(members), supports, loads, self.rigid_bars)
