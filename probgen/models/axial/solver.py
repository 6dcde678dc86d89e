"""The stiffness method for structures along one axis. It knows nothing of templates."""

from decimal import Decimal, localcontext

from probgen.models.axial.equilibrium import Equilibrium, Spring
from probgen.models.axial.linear import ARITHMETIC, ZERO, as_written, cleaned
from probgen.models.axial.profiles import Profile
from probgen.models.axial.solution import GapResult, MemberResult, Solution
from probgen.models.axial.structure import Member, Structure
from probgen.models.axial.validation import check_stiffnesses, validate


def solve_structure(structure: Structure) -> Solution:
    """Raises `InputError` for a structure that is badly described or free to move."""
    validate(structure)
    with localcontext(ARITHMETIC):
        elements = [_Element(member) for member in structure.members]
        check_stiffnesses(structure.members, [element.stiffness for element in elements])
        loads = [(load.node, as_written(load.force)) for load in structure.loads]
        loads += [element.carried_load for element in elements if element.gain]
        balance = Equilibrium(structure, [element.spring for element in elements], loads)
        displacements = {
            node: cleaned(move, balance.length_noise) for node, move in balance.displacements.items()
        }
        reactions = balance.reactions()
        clearances = balance.contact.clearances if balance.contact else []
        return Solution(
            members={
                element.member.name: element.result(tension, balance, displacements)
                for element, tension in zip(elements, balance.tensions, strict=True)
            },
            displacements=displacements,
            reactions={
                each.node: cleaned(reactions[each.node], balance.force_noise) for each in structure.supports
            },
            gaps=tuple(
                GapResult(wall.node, wall.side, cleaned(clearance, balance.length_noise))
                for wall, clearance in zip(balance.walls, clearances, strict=True)
            ),
        )


class _Element:
    """A member as a spring that carries the force at its thin end, with its own load put on its thick end."""

    def __init__(self, member: Member) -> None:
        self.member = member
        self.profile = profile = Profile(member)
        self.stiffness = profile.stiffness * member.count
        self.count = Decimal(member.count)
        self.misfit = as_written(member.misfit)
        self.gain, slack = ZERO, self.misfit + as_written(profile.expansion)
        if member.is_loaded_along:
            self.gain = as_written(profile.force(0.0, 1.0))
            slack += Decimal(profile.stretch(0.0, 1.0))
        self.spring = Spring(member.start, member.end, Decimal(self.stiffness), slack)

    @property
    def carried_load(self) -> tuple[str, Decimal]:
        thick_end = self.member.end if self.profile.sense > 0 else self.member.start
        return thick_end, -self.profile.sense * self.gain * self.count

    def result(self, tension: Decimal, balance: Equilibrium, displacements: dict[str, float]) -> MemberResult:
        member, profile = self.member, self.profile
        share = tension / self.count
        thin_force = cleaned(share, balance.force_noise)
        thick_force = cleaned(share + self.gain, balance.force_noise) if self.gain else thin_force
        start_force, end_force = (thin_force, thick_force)[:: profile.sense]
        parting = balance.displacements[member.end] - balance.displacements[member.start]
        return MemberResult(
            _greatest([start_force, end_force, *profile.inner_forces(thin_force)]),
            None if member.stiffness else _greatest(profile.peak_stresses(thin_force)),
            cleaned(parting - self.misfit, balance.length_noise),
            start_force,
            end_force,
            profile,
            (displacements[member.start], displacements[member.end]),
            member.misfit,
        )


def _greatest(values: list[float]) -> float:
    """The value of greatest size. Tension wins a tie, so that rounding never decides the sign."""
    highest, lowest = max(values), min(values)
    return (highest if highest >= -lowest * (1 - 1e-12) else lowest) + 0.0
