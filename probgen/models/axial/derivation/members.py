"""The formulas of one member: its area, flexibility and free elongation."""

from probgen.expressions.formula import Formula
from probgen.models.components import Component
from probgen.models.step_list import StepList, term, total
from probgen.models.validation import SECTION_SIZES


class MemberFormulas:
    """The elongation is `force` times the flexibility, plus `free`. `force` is the force at the start."""

    def __init__(self, member: Component[Formula], steps: StepList) -> None:
        self.name, self.start, self.end = (member.words[key] for key in ("name", "from", "to"))
        self._steps = steps
        self._sizes = {key: (term(ends[0]), term(ends[-1])) for key, ends in member.values.items()}
        self.count = self.size("count", "1")
        self.is_spring = "stiffness" in self._sizes
        self._tapering = [key for key in SECTION_SIZES if len(set(self._sizes.get(key, ()))) > 1]
        self.is_loaded = (
            self._sizes.get("distributed", ("0", "0")) != ("0", "0") or self.size("unit_weight") != "0"
        )
        self.is_uniform = not (self._tapering or self.is_loaded)
        # A taper with a distributed load has no textbook formula, and its flexibility is infinite if it ends
        # in a point.
        self.has_closed_form = not (self._tapering and self.is_loaded)
        self.force = steps.name("N", f"{self.name}_{self.start}" if self.is_loaded else self.name)
        self.elongation = steps.name("delta", self.name)
        self.area, self.weight, self.free = self.area_at("start"), "0", "0"
        self.flexibility, self.stiffness = "", self.size("stiffness")

    def size(self, key: str, otherwise: str = "0") -> str:
        return self._sizes[key][0] if key in self._sizes else otherwise

    def write_area(self) -> None:
        if not (self.is_spring or self._tapering or "area" in self._sizes):
            self.area = self._steps.let(self._steps.name("A", self.name), self.area)

    def write_weight(self) -> None:
        """Adds a step for the resultant of its distributed load and its weight."""
        if not self.is_loaded:
            return
        length, (first, last) = self.size("length"), self._sizes.get("distributed", ("0", "0"))
        spread = first if first == last else f"({first} + {last}) / 2"
        # Simpson's rule is exact here, as the area is at most quadratic along the member.
        ends_and_middle = (
            f"({self.area_at('start')} + 4 * {self.area_at('middle')} + {self.area_at('end')}) / 6"
        )
        weight = f"{self.size('unit_weight')} * {ends_and_middle if self._tapering else self.area} * {length}"
        self.weight = self._steps.let(self._steps.name("W", self.name), f"{spread} * {length} + {weight}")

    def write_stiffness(self, *, by_stiffness: bool) -> None:
        if not self.has_closed_form:
            return
        steps, rigidity = self._steps, f"{self.size('E')} * {self.area}"
        if by_stiffness and not self.is_spring:
            formula = (
                f"1 / {self._taper_flexibility()}"
                if self._tapering
                else f"{rigidity} / {self.size('length')}"
            )
            self.stiffness = steps.let(steps.name("k", self.name), formula)
        elif not by_stiffness:
            formula = f"1 / {self.stiffness}" if self.is_spring else f"{self.size('length')} / ({rigidity})"
            formula = self._taper_flexibility() if self._tapering else formula
            self.flexibility = steps.let(steps.name("f", self.name), formula)

    def write_free_elongation(self) -> None:
        length, (first, last) = self.size("length"), self._sizes.get("distributed", ("0", "0"))
        terms = []
        if "0" not in (self.size("alpha"), self.size("temperature_change")):
            terms.append(f"{self.size('alpha')} * {self.size('temperature_change')} * {length}")
        if self.is_loaded:
            spread, share = (first, 2) if first == last else (f"(2 * {first} + {last})", 6)
            if spread != "0":
                terms.append(f"-{spread} * {length}^2 / ({share} * {self.size('E')} * {self.area})")
            if self.size("unit_weight") != "0":
                terms.append(f"-{self.size('unit_weight')} * {length}^2 / (2 * {self.size('E')})")
        if self.has_closed_form and terms:
            self.free = self._steps.let(self._steps.name("delta", f"{self.name}_0"), total(terms))

    @property
    def elongation_formula(self) -> str:
        elastic = (
            f"{self.force} * {self.flexibility}" if self.flexibility else f"{self.force} / {self.stiffness}"
        )
        return f"{elastic} + {self.free}"

    @property
    def extension(self) -> str:
        """How far its ends move apart: the elongation plus the misfit."""
        return f"({self.elongation} + {self.size('misfit')})"

    @property
    def free_extension(self) -> str:
        """The extension when the force at its start is zero."""
        return f"({self.free} + {self.size('misfit')})"

    def force_on(self, node: str) -> str:
        """The force along +x that all its copies exert on one of its end nodes."""
        if node == self.start:
            return f"{self.count} * {self.force}"
        return f"-{self.count} * ({self.force} - {self.weight})"

    def other_end(self, node: str) -> str:
        return self.end if node == self.start else self.start

    def area_at(self, where: str) -> str:
        """The area at "start", "middle" or "end", or at the position whose symbol is `where`."""

        def size(key: str) -> str:
            first, last = self._sizes[key]
            places = {"start": first, "end": last, "middle": f"(({first} + {last}) / 2)"}
            between = f"({first} + ({last} - {first}) * {where} / {self.size('length')})"
            return first if first == last else places.get(where, between)

        if "diameter" in self._sizes:
            bore = f" - {size('inner_diameter')}^2" if "inner_diameter" in self._sizes else ""
            return f"(pi * ({size('diameter')}^2{bore}) / 4)"
        if "width" in self._sizes and "thickness" in self._sizes:
            return f"({size('width')} * {size('thickness')})"
        return size("area") if "area" in self._sizes else "0"

    def _taper_flexibility(self) -> str:
        length, modulus, position = self.size("length"), self.size("E"), self._steps.name("x")
        first, last = self._sizes[self._tapering[0]]
        if self._tapering == ["diameter"] and "inner_diameter" not in self._sizes:
            return f"(4 * {length} / (pi * {modulus} * {first} * {last}))"
        if self._tapering in (["area"], ["width"], ["thickness"]):
            across = self.size({"width": "thickness", "thickness": "width"}.get(self._tapering[0], ""), "1")
            return f"({length} * ln({last} / {first}) / ({modulus} * {across} * ({last} - {first})))"
        return f"integral(1 / ({modulus} * {self.area_at(position)}), {position}, 0, {length})"
