"""Planning the `[given]` table."""

from collections.abc import Mapping, Sequence

from graders.units import Dimension, UnitSystem
from probgen.common.errors import InputError, located
from probgen.expressions.dimensions import Kind
from probgen.expressions.quantities import system_of
from probgen.problems.format import ranges
from probgen.problems.format.names import Names
from probgen.problems.format.plan import GivenPlan
from probgen.problems.format.ranges import Grid, looks_like_grid, parse_grid
from probgen.problems.format.schema import GivenEntry
from probgen.problems.format.scope import Scope

SYSTEMS: tuple[UnitSystem, ...] = ("si", "us")
MAX_GIVENS = 200


def systems_offered(entry: GivenEntry) -> set[UnitSystem]:
    if entry.si or entry.us:
        return {system for system in SYSTEMS if getattr(entry, system)}
    if "{" not in entry.value and looks_like_grid(entry.value):
        return {system for system in SYSTEMS if system_of(parse_grid(entry.value).unit) in (system, None)}
    return set(SYSTEMS)


def plan_givens(
    entries: Mapping[str, Sequence[GivenEntry]], scope: Scope, names: Names, system: UnitSystem
) -> dict[str, GivenPlan]:
    plans: dict[str, GivenPlan] = {}
    for key, alternatives in entries.items():
        place, mine = f"given: {key}", set()
        for _, entry, inner in scope.settled_entries(place, alternatives):
            with located(place):
                name = inner.text(key)
                if name not in mine:
                    mine.add(name)
                    plans[name] = _plan(name, entry, inner, names, system)
        if len(plans) > MAX_GIVENS:
            raise InputError(f"given: a template may have at most {MAX_GIVENS} givens.")
    return plans


def _plan(name: str, entry: GivenEntry, scope: Scope, names: Names, system: UnitSystem) -> GivenPlan:
    if sum(map(bool, (entry.value, entry.si or entry.us, entry.stock, entry.material))) != 1:
        raise InputError('give it just one of: a range such as "2..6 m by 0.5", si and us, stock, material.')
    if entry.material:
        names.declare(name, "word")
        names.kinds.update({f"{name}.{key}": kind for key, kind in ranges.PROPERTIES.items()})
        return GivenPlan(name, materials=ranges.material_names([scope.text(it) for it in entry.material]))
    grid = _grid(entry, scope, system)
    formula = scope.optional(entry.near if grid else entry.value)
    low, high = scope.optional(entry.min), scope.optional(entry.max)
    if not grid and (entry.near or low or high):
        raise InputError("near, min and max pick from a range, so give it one.")
    kind: Kind = grid.dimension if grid else names.kind(formula) if formula else "zero"
    if not isinstance(kind, Dimension):
        raise InputError("should be a number with its unit. Put words under [choice].")
    for key, bound in (("near", formula), ("min", low), ("max", high)):
        with located(key):
            names.expect(bound, kind)
    names.declare(name, kind)
    return GivenPlan(name, grid, (), formula, low, high, entry.symbolic)


def _grid(entry: GivenEntry, scope: Scope, system: UnitSystem) -> Grid | None:
    if entry.stock:
        return ranges.stock(scope.text(entry.stock), system)
    text = scope.text(entry.value or getattr(entry, system))
    if entry.value and not looks_like_grid(text):
        return None
    grid = parse_grid(text)
    if system_of(grid.unit) not in (system, None):
        raise InputError(f'{system}: "{text}" is not in {system.upper()} units.')
    return grid
