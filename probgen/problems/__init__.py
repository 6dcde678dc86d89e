"""Templates, the variants sampled from them, and the problem record.

`format` reads a template into a plan, `variants` gives the plan numbers and checks them, and `presentation`
turns a variant into a `record.Problem`. `sampling.sample` does all three.
"""

from typing import Literal, get_args

# Defined here so that `--help` can list the levels without importing the catalogue.
Level = Literal["introductory", "intermediate", "advanced"]
LEVELS: tuple[str, ...] = get_args(Level)
