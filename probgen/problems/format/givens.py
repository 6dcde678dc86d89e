"""Plans the `[given]` table."""

import re
from collections.abc import Sequence
from dataclasses import replace

from graders.units import AREA, LENGTH, Dimension, UnitSystem
from probgen.common.errors import InputError, located
from probgen.expressions.dimensions import Kind
from probgen.expressions.parsing import spell
from probgen.expressions.quantities import system_of, us_counterpart
from probgen.expressions.tree import Literal
from probgen.problems.format.materials import PROPERTIES, material_names, stock
from probgen.problems.format.plan import GivenPlan
from probgen.problems.format.ranges import ValueRange, in_us_units, looks_like_range, parse_range
from probgen.problems.format.schema import GivenEntry, StepEntry
from probgen.problems.format.scope import Scope
from probgen.problems.format.sections import Section, make_section
from probgen.problems.format.steps import StepPlanner

SYSTEMS: tuple[UnitSystem, ...] = ("si", "us")
MAX_GIVENS = 200
# A temperature with such a name is a change. Any other is a thermometer reading.
_CHANGE = re.compile(r"Delta|dT")


def systems_stated(entry: GivenEntry) -> set[UnitSystem]:
    """The unit systems for which the author has written this given."""
    if entry.si or entry.us:
        return {system for system in SYSTEMS if getattr(entry, system)}
    if "{" not in entry.value and looks_like_range(entry.value):
        return {system for system in SYSTEMS if system_of(parse_range(entry.value).unit) in (system, None)}
    return set(SYSTEMS)


class GivenPlanner:
    """Collects the givens in order. A formula may use those above it."""

    def __init__(self, steps: StepPlanner) -> None:
        self._steps, self._names, self._units = steps, steps.names, steps.units
        self.givens: dict[str, GivenPlan] = {}
        self.sections: dict[str, Section] = {}

    def add(self, key: str, alternatives: Sequence[GivenEntry], scope: Scope) -> None:
        place, done = f"given: {key}", set()
        for _, entry, inner in scope.static_entries(place, alternatives):
            with located(place):
                if (name := inner.text(key)) not in done:
                    done.add(name)
                    (self._add_section if entry.section else self._add_given)(name, entry, inner)
        if len(self.givens) > MAX_GIVENS:
            raise InputError(f"given: a template may have at most {MAX_GIVENS} givens.")

    def _add_given(self, name: str, entry: GivenEntry, scope: Scope) -> None:
        names = self._names
        if sum(map(bool, (entry.value, entry.si or entry.us, entry.stock, entry.material))) != 1:
            raise InputError(
                'give it just one of: a range such as "2..6 m by 0.5", si and us, stock, material.'
            )
        if (entry.sizes or entry.why) and not entry.section:
            raise InputError("`sizes` and `why` need a `section`. Add one, or remove them.")
        if entry.material:
            names.declare(name, "word")
            names.kinds.update({f"{name}.{key}": kind for key, kind in PROPERTIES.items()})
            self.givens[name] = GivenPlan(name, materials=material_names([*map(scope.text, entry.material)]))
            return
        values = self._range(name, entry, scope)
        formula = scope.optional(entry.near if values else entry.value)
        low, high = scope.optional(entry.min), scope.optional(entry.max)
        if not values and (entry.near or low or high):
            raise InputError('near, min and max need a range to pick from, such as value = "2..6 m by 0.5".')
        kind: Kind = values.dimension if values else names.kind(formula) if formula else "zero"
        if not isinstance(kind, Dimension):
            raise InputError("should be a number with its unit. Put words under [choice].")
        for key, bound in (("near", formula), ("min", low), ("max", high)):
            with located(key):
                names.expect(bound, kind)
        names.declare(name, kind)
        self.givens[name] = GivenPlan(name, values, (), formula, low, high, entry.symbolic)

    def _range(self, name: str, entry: GivenEntry, scope: Scope) -> ValueRange | None:
        system = self._units.system
        if entry.stock:
            return stock(scope.text(entry.stock), system)
        text = scope.text(entry.value or getattr(entry, system) or entry.si)
        if entry.value and not looks_like_range(text):
            return None
        values = parse_range(text)
        if values.unit == "K" and not _CHANGE.match(name):
            # A result computed from kelvins would be 273 degrees out if it were printed in °C.
            self._units.display.prefer("K")
        if system_of(values.unit) == "si" and self._units.converts and not entry.us:
            # A unit such as mW has no US counterpart, and is used as it is.
            if us_counterpart(values.unit) == values.unit:
                return values
            return in_us_units(values, is_change=bool(_CHANGE.match(name)))
        if system_of(values.unit) not in (system, None):
            raise InputError(f'{system}: "{text}" is not in {system.upper()} units.')
        return values

    def _add_section(self, name: str, entry: GivenEntry, scope: Scope) -> None:
        renamed = {shape: [*map(scope.text, sizes)] for shape, sizes in entry.sizes.items()}
        section = self.sections[name] = make_section(name, scope.text(entry.section), renamed)
        if not section.sizes:
            self._add_given(name, entry, scope)
        for size, limits in zip(section.sizes, section.shape.limits, strict=True):
            # A size that is already a given keeps its own range.
            if size not in self.givens:
                bounds = self._area_bounds(name, entry, scope)
                low, high = (section.fill(limit, **bounds) for limit in limits)
                self._add_given(size, GivenEntry(stock="section", min=low, max=high), scope)
                self.givens[size] = replace(self.givens[size], is_section_size=True)
            self._names.expect(scope.formula(size), LENGTH)
        if section.sizes:
            area = {
                "heading": "Areas",
                "why": entry.why,
                "let": f"{name} = {section.fill(section.shape.area)}",
            }
            self._steps.add("its area", StepEntry.model_validate(area), scope, None)
        self._names.expect(scope.formula(name), AREA)

    def _area_bounds(self, name: str, entry: GivenEntry, scope: Scope) -> dict[str, str]:
        areas = self._range(name, entry, scope) if entry.value or entry.si or entry.us else None
        if not areas or areas.dimension != AREA or areas.numbers[0] <= 0:
            raise InputError('a section needs a range of areas, such as value = "500..2500 mm^2 by 50".')
        low, high = (spell(Literal(areas.numbers[end], areas.unit)) for end in (0, -1))
        return {
            "low": f"max({low}, {entry.min or low})",
            "high": f"min({high}, {entry.max or high})",
        }
