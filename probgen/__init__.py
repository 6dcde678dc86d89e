"""Problems on axially loaded members. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

from probgen.common.errors import CheckError, InputError

if TYPE_CHECKING:
    from graders.parsing.numbers import read_answer
    from probgen.models.axial.api import solve

__all__ = ["CheckError", "InputError", "read_answer", "solve"]

# Loaded on first use, so that `probgen --help` pays for none of them.
_HOMES = {"read_answer": "graders.parsing.numbers", "solve": "probgen.models.axial.api"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'probgen' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
