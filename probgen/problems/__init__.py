"""Templates, the variants drawn from them, and the problem record.

How hard a template is. Apart from the catalogue, so that `--help` can name the levels cheaply.
"""

from typing import Literal, get_args

Level = Literal["introductory", "intermediate", "advanced"]
LEVELS: tuple[str, ...] = get_args(Level)
