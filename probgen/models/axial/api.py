"""`probgen.solve`: the solver for use from Python."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from probgen.common.errors import InputError, located
from probgen.models.axial.reading import StructureFile, read_structure
from probgen.models.axial.residuals import confirm
from probgen.models.axial.solution import Solution
from probgen.models.axial.solver import solve_structure

Source = str | os.PathLike[str] | Mapping[str, Any]


def solve(source: Source) -> Solution:
    """Solve a structure: the path of a TOML or JSON structure file, or a mapping in the same layout.

    Everything acts along one axis, x. Tension is positive, and loads, reactions and displacements are
    positive along +x. Results are in newtons, metres and pascals.

    A rail 30 m long warms by 20 °C. Left free it would grow by 10.8 mm, but a wall stands 6 mm away:

    >>> import probgen
    >>> rail = {
    ...     "name": "rail", "from": "A", "to": "B", "length": "30 m", "area": "6000 mm^2",
    ...     "E": "200 GPa", "alpha": "18e-6 /degC", "temperature_change": "20 degC",
    ... }
    >>> solution = probgen.solve({"member": [rail], "support": [{"node": "A"}, {"node": "B", "gap": "6 mm"}]})
    >>> round(solution.members["rail"].stress / 1e6, 6)
    -32.0
    >>> solution.displacements["B"], solution.clearances["B"], round(solution.reactions["B"])
    (0.006, 0.0, -192000)
    >>> round(solution.members["rail"].displacement_at(10.0), 9)
    0.002

    Raises `probgen.InputError` for a structure that is badly described or free to move. Every solution is
    substituted back into the equations, and one that failed them would raise `probgen.CheckError`.
    """
    return read_and_solve(source)[1]


def read_and_solve(source: Source) -> tuple[StructureFile, Solution]:
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(f"a structure is a path or a mapping, not {type(source).__name__}.")
    file = read_structure(source if isinstance(source, Mapping) else Path(source))
    with nullcontext() if isinstance(source, Mapping) else located(Path(source)):
        solution = solve_structure(file.structure)
        confirm(file.structure, solution)
    return file, solution
