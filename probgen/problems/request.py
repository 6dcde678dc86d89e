"""What an exam, a drill or `probgen show` asks of a template."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from graders.keys import Tolerance
from probgen.problems.record import UnitSystem


@dataclass(frozen=True)
class Request:
    units: UnitSystem = "si"
    # Givens and choices by name, written as in a template: "30 m", and "12..20 m by 1".
    fixed: Mapping[str, str] = field(default_factory=dict)
    ranges: Mapping[str, str] = field(default_factory=dict)
    # The names of the parts to ask; with none, all but the optional ones.
    parts: tuple[str, ...] = ()
    tolerance: Tolerance = field(default_factory=Tolerance)
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    # The number of options, by the name of a part or by "*" for every numeric part.
    multiple_choice: Mapping[str, int] = field(default_factory=dict)
    # Ask the optional parts too.
    every_part: bool = False
    # Where fixed givens break the template's conditions, give notices and not an error.
    lenient: bool = False

    def tolerance_of(self, part: str) -> Tolerance:
        return self.tolerances.get(part, self.tolerance)
