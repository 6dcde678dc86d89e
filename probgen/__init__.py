"""A problem generator and grader for mechanics of materials. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

from probgen.common.errors import CheckError, InputError

if TYPE_CHECKING:
    from graders.parsing.numbers import read_answer
    from probgen.models.structure_file import solve

__all__ = ["CheckError", "InputError", "read_answer", "solve"]

# Imported on first use, so that `probgen --help` starts quickly.
_MODULES = {"read_answer": "graders.parsing.numbers", "solve": "probgen.models.structure_file"}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'probgen' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
