"""A truss in symbols: its lengths, slopes and flexibilities, and its equations of equilibrium."""

import math
from collections.abc import Callable, Mapping

from probgen.expressions.formula import Formula
from probgen.models.components import TOP_LEVEL, Components
from probgen.models.equations import ONE, Equation, Factor
from probgen.models.step_list import StepList, term, total
from probgen.models.truss.structure import AXES, Member, Truss

# A member's name, or the joint and the axis of a reaction.
Unknown = str | tuple[str, int]
# The formula of the load on a joint along an axis.
Loads = Mapping[tuple[str, int], str]


class TrussFormulas:
    """`sample` is the truss with numbers. Unless it `is_exact`, only its layout may be relied on."""

    def __init__(
        self, structure: Components[Formula], sample: Truss, is_exact: bool, steps: StepList
    ) -> None:
        self.sample, self.is_exact, self.steps = sample, is_exact, steps
        self.members = {member.name: member for member in sample.members}
        self.unknowns: list[Unknown] = [*self.members, *sample.held]
        self.free = [(it, axis) for it in sample.joints for axis in (0, 1) if (it, axis) not in sample.held]
        self._positions = {
            it: tuple(map(term, at)) for it, at in structure[TOP_LEVEL][0].by_node("joints").items()
        }
        self._sizes = {
            it.name: {key: term(value) for key, (value,) in it.values.items()} for it in structure["member"]
        }
        self.loads = {
            (joint, axis): total(forces)
            for joint in sample.joints
            for axis, letter in enumerate(AXES)
            if (
                forces := [
                    force
                    for load in structure["load"]
                    if load.name == joint
                    and letter in load.values
                    and (force := term(load.values[letter][0])) != "0"
                ]
            )
        }
        self.movements = {
            (support.name, AXES.index(letter)): term(movement)
            for support in structure["support"]
            for letter, movement in zip(
                support.words.get("holds", AXES), support.values.get("movement", ()), strict=False
            )
            if term(movement) != "0"
        }
        self.lengths: dict[str, str] = {}
        self.areas: dict[str, str] = {}
        self.flexibilities: dict[str, str] = {}
        # The elongation due to heat.
        self.expansions = dict.fromkeys(self.members, "0")
        self._cosines: dict[str, list[Factor]] = {}
        self.angle_labels: dict[str, str] = {}

    def size(self, member: str, key: str, otherwise: str = "0") -> str:
        return self._sizes[member].get(key, otherwise)

    def name(self, unknown: Unknown, letters: str = "NR", tag: str = "") -> str:
        """The symbol for a force. `letters` are those for a member and for a reaction."""
        if isinstance(unknown, str):
            return self.steps.name(letters[0], unknown + f"_{tag}" * bool(tag))
        return self.steps.name(letters[1], unknown[0] + AXES[unknown[1]] + f"_{tag}" * bool(tag))

    def displacement(self, joint: str, axis: int) -> str:
        return self.steps.name("uv"[axis], joint)

    def cosine(self, member: Member, joint: str, axis: int) -> Factor:
        """The part along `axis` of the unit vector from `joint` along the member."""
        factor = self._cosines[member.name][axis]
        return factor if joint == member.start else -factor

    def _difference(self, start: str, end: str, axis: int) -> Factor:
        value = self.sample.span(start, end)[axis]
        return Factor(
            f"({self._positions[end][axis]} - {self._positions[start][axis]})" if value else "0", value
        )

    def _distance(self, member: Member, axis: int) -> str:
        forward = self._difference(member.start, member.end, axis)
        if not self.is_exact:
            return f"abs({forward.text})"
        return forward.text if forward.value > 0 else self._difference(member.end, member.start, axis).text

    def write_geometry(self) -> None:
        steps = self.steps
        steps.heading("Geometry")
        steps.explain("The lengths of the members are")
        for name, member in self.members.items():
            parts = [self._difference(member.start, member.end, axis) for axis in (0, 1)]
            if all(part.value for part in parts):
                sides = [self._distance(member, it) if self.is_exact else parts[it].text for it in (0, 1)]
                length = f"sqrt({sides[0]}^2 + {sides[1]}^2)"
            else:
                length = self._distance(member, 0 if parts[0].value else 1)
            longest = (
                {"unit": {"si": "m", "us": "in"}} if self.is_exact and self.sample.length(member) >= 1 else {}
            )
            self.lengths[name] = steps.let(steps.name("L", name), length, **longest)
        self._write_angles() if self.is_exact else self._write_cosines()

    def _write_angles(self) -> None:
        self.steps.explain("The sloping members make these angles with the horizontal:")
        angles: dict[float, str] = {}
        for name, member in self.members.items():
            span, texts = self.sample.span(member.start, member.end), ["1", "1"]
            if all(span):
                slope = round(math.atan(abs(span[1] / span[0])), 13)
                if slope not in angles:
                    formula = f"atan({self._distance(member, 1)} / {self._distance(member, 0)})"
                    angles[slope] = self.steps.let(self.steps.name("theta", name), formula, unit="deg")
                texts = [f"cos({angles[slope]})", f"sin({angles[slope]})"]
                for joint in (member.start, member.end):
                    self.angle_labels[f"angle.{member.other_end(joint)}.{joint}.x"] = f"${angles[slope]}$"
            self._cosines[name] = [
                Factor(text if part > 0 else f"(-{text})", part / self.sample.length(member))
                for text, part in zip(texts, span, strict=True)
            ]

    def _write_cosines(self) -> None:
        self.steps.explain(
            "From its first joint to its second, each member has the direction cosines $c$ and $s$:"
        )
        for name, member in self.members.items():
            self._cosines[name] = []
            for axis, letter in enumerate("cs"):
                text, value = self._difference(member.start, member.end, axis)
                if value:
                    text = self.steps.let(self.steps.name(letter, name), f"{text} / {self.lengths[name]}")
                self._cosines[name].append(Factor(text, value / self.sample.length(member)))

    def write_flexibilities(self) -> None:
        steps = self.steps
        steps.heading("Flexibilities")
        steps.explain("The areas are")
        for name, sizes in self._sizes.items():
            if "diameter" in sizes:
                bore = f" - {sizes['inner_diameter']}^2" if "inner_diameter" in sizes else ""
                self.areas[name] = steps.let(steps.name("A", name), f"pi * ({sizes['diameter']}^2{bore}) / 4")
            elif "width" in sizes:
                self.areas[name] = steps.let(
                    steps.name("A", name), f"{sizes['width']} * {sizes['thickness']}"
                )
            elif "area" in sizes:
                self.areas[name] = sizes["area"]
        steps.explain("Under a tension $N$, a member stretches by $N * f$, where $f$ is its flexibility:")
        for name, sizes in self._sizes.items():
            is_bar = name in self.areas
            formula = (
                f"{self.lengths[name]} / ({sizes['E']} * {self.areas[name]})"
                if is_bar
                else f"1 / {sizes['stiffness']}"
            )
            self.flexibilities[name] = steps.let(steps.name("f", name), formula)
        steps.explain("The change of temperature alone would lengthen a member by")
        for name in self.members:
            if "0" not in (heat := [self.size(name, "alpha"), self.size(name, "temperature_change")]):
                formula = " * ".join([*heat, self.lengths[name]])
                self.expansions[name] = steps.let(steps.name("delta", f"{name}_T"), formula)

    def count(self, member: str) -> Factor:
        return Factor(self.size(member, "count", "1"), self.members[member].count)

    def joint_equations(self, joint: str, name: Callable[[Unknown], str], loads: Loads) -> list[Equation]:
        """The forces along x and along y. A force whose `name` is empty is left out."""
        equations = []
        for axis in (0, 1):
            terms = {
                name(member.name): self.count(member.name).times(self.cosine(member, joint, axis))
                for member in self.sample.members_at(joint)
                if self.cosine(member, joint, axis).value
            }
            terms |= {name((joint, axis)): ONE} if (joint, axis) in self.sample.held else {}
            terms.pop("", None)
            equations.append(Equation(terms, loads.get((joint, axis), "0")))
        return equations

    def whole_equations(self, pivot: str, name: Callable[[Unknown], str], loads: Loads) -> list[Equation]:
        """For the whole truss: the anticlockwise moments about `pivot`, and the forces along x and y."""

        def arm(joint: str, axis: int) -> Factor:
            return self._difference(pivot, joint, 0) if axis else -self._difference(pivot, joint, 1)

        held = [each for each in self.sample.held if name(each)]
        moments = [f"{force} * {arm(*at).text}" for at, force in loads.items() if arm(*at).value]
        equations = [
            Equation({name(at): arm(*at) for at in held if arm(*at).value}, " + ".join(moments) or "0")
        ]
        for axis in (0, 1):
            forces = [force for at, force in loads.items() if at[1] == axis]
            equations.append(
                Equation({name(at): ONE for at in held if at[1] == axis}, " + ".join(forces) or "0")
            )
        return equations
