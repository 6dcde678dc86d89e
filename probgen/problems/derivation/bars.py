"""One member's own formulas: its area, its flexibility, and what it does with no force at its start."""

from probgen.models.axial.structure import SECTION_SIZES
from probgen.problems.derivation.sheet import Sheet, term, total
from probgen.problems.format.plan import Piece


class Bar:
    """Its elongation is `force` times its flexibility, plus `free`. `force` is the one at its start."""

    def __init__(self, piece: Piece, sheet: Sheet) -> None:
        self.name, self.start, self.end = (piece.words[key] for key in ("name", "start", "end"))
        self._sheet = sheet
        self._sizes = {key: (term(ends[0]), term(ends[-1])) for key, ends in piece.sizes.items()}
        self.count = self.size("count", "1")
        self.is_spring = "stiffness" in self._sizes
        self._tapering = [key for key in SECTION_SIZES if len(set(self._sizes.get(key, ()))) > 1]
        self.is_loaded = (
            self._sizes.get("distributed", ("0", "0")) != ("0", "0") or self.size("unit_weight") != "0"
        )
        self.is_uniform = not (self._tapering or self.is_loaded)
        # A loaded taper has no textbook formula, and may come to a point that has no flexibility at all.
        self.has_law = not (self._tapering and self.is_loaded)
        self.force = sheet.name("N", f"{self.name}_{self.start}" if self.is_loaded else self.name)
        self.elongation = sheet.name("delta", self.name)
        self.area, self.weight, self.free = self._area_at("start"), "0", "0"
        self.flexibility, self.stiffness = "", self.size("stiffness")

    def size(self, key: str, otherwise: str = "0") -> str:
        return self._sizes[key][0] if key in self._sizes else otherwise

    def write_area(self) -> None:
        if not (self.is_spring or self._tapering or "area" in self._sizes):
            self.area = self._sheet.let(self._sheet.name("A", self.name), self.area)

    def write_weight(self) -> None:
        """The whole of the load that is spread along it."""
        if not self.is_loaded:
            return
        length, (first, last) = self.size("length"), self._sizes.get("distributed", ("0", "0"))
        spread = first if first == last else f"({first} + {last}) / 2"
        # Simpson's rule is exact here, as the area is at most quadratic along the member.
        ends_and_middle = (
            f"({self._area_at('start')} + 4 * {self._area_at('middle')} + {self._area_at('end')}) / 6"
        )
        weight = f"{self.size('unit_weight')} * {ends_and_middle if self._tapering else self.area} * {length}"
        self.weight = self._sheet.let(self._sheet.name("W", self.name), f"{spread} * {length} + {weight}")

    def write_law(self, *, by_stiffness: bool) -> None:
        if not self.has_law:
            return
        sheet, rigidity = self._sheet, f"{self.size('E')} * {self.area}"
        if by_stiffness and not self.is_spring:
            formula = (
                f"1 / {self._taper_flexibility()}"
                if self._tapering
                else f"{rigidity} / {self.size('length')}"
            )
            self.stiffness = sheet.let(sheet.name("k", self.name), formula)
        elif not by_stiffness:
            formula = f"1 / {self.stiffness}" if self.is_spring else f"{self.size('length')} / ({rigidity})"
            formula = self._taper_flexibility() if self._tapering else formula
            self.flexibility = sheet.let(sheet.name("f", self.name), formula)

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
        if self.has_law and terms:
            self.free = self._sheet.let(self._sheet.name("delta", f"{self.name}_0"), total(terms))

    @property
    def law(self) -> str:
        elastic = (
            f"{self.force} * {self.flexibility}" if self.flexibility else f"{self.force} / {self.stiffness}"
        )
        return f"{elastic} + {self.free}"

    @property
    def extension(self) -> str:
        """How far its ends move apart. An elongation is from its own length, not the nominal one."""
        return f"({self.elongation} + {self.size('misfit')})"

    @property
    def slack(self) -> str:
        """Its extension with no force at its start."""
        return f"({self.free} + {self.size('misfit')})"

    def pull_on(self, node: str) -> str:
        """The force along +x of all of its copies on the node at one of its ends."""
        if node == self.start:
            return f"{self.count} * {self.force}"
        return f"-{self.count} * ({self.force} - {self.weight})"

    def other_end(self, node: str) -> str:
        return self.end if node == self.start else self.start

    def _area_at(self, where: str) -> str:
        """At its "start", "middle" or "end", or at the position that `where` names."""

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
        length, modulus, position = self.size("length"), self.size("E"), self._sheet.name("x")
        first, last = self._sizes[self._tapering[0]]
        if self._tapering == ["diameter"] and "inner_diameter" not in self._sizes:
            return f"(4 * {length} / (pi * {modulus} * {first} * {last}))"
        if self._tapering in (["area"], ["width"], ["thickness"]):
            across = self.size({"width": "thickness", "thickness": "width"}.get(self._tapering[0], ""), "1")
            return f"({length} * ln({last} / {first}) / ({modulus} * {across} * ({last} - {first})))"
        return f"integral(1 / ({modulus} * {self._area_at(position)}), {position}, 0, {length})"
