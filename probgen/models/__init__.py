"""The kinds of structure that probgen can solve and draw. `base.Model` says what each must provide."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from probgen.common.errors import InputError, suggestion

if TYPE_CHECKING:
    from probgen.models.base import Model

# The value of a file's `model` key, and the module that holds its `MODEL`. It is imported on first use.
MODELS = {
    "axial": "probgen.models.axial.model",
    "truss": "probgen.models.truss.model",
    "torsion": "probgen.models.torsion.model",
    "beam": "probgen.models.beam.model",
    "section": "probgen.models.section.model",
    "plane-stress": "probgen.models.plane_stress.model",
    "buckling": "probgen.models.buckling.model",
    "none": "probgen.models.none",
}
DEFAULT_MODEL = "axial"


def model_named(name: object) -> "Model[Any, Any]":
    if not isinstance(name, str) or name not in MODELS:
        raise InputError(f"model: there is no model '{name}'. {suggestion(str(name), MODELS)}")
    return _imported(MODELS[name])


@cache
def _imported(module: str) -> "Model[Any, Any]":
    model: Model[Any, Any] = import_module(module).MODEL
    return model
