"""The model of a template that has no structure. Its keys come from its steps alone."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NoReturn

from graders.units import Dimension
from probgen.common.errors import InputError
from probgen.expressions.quantities import Quantity
from probgen.graphics.shapes import NO_FIGURE, Figure
from probgen.models.base import Arrow, Model, Scene
from probgen.models.components import Components, Table


class NoModel(Model[None, Any]):
    tables: ClassVar[Mapping[str, Table]] = {}
    results: ClassVar[Mapping[str, Mapping[str, Dimension]]] = {"members": {}, "nodes": {}, "supports": {}}
    sign_convention = ""

    def build(self, components: Components[float]) -> None:
        return None

    def solve(self, structure: None) -> NoReturn:
        raise InputError('model: "none" is for templates, and has nothing to solve. Use `probgen show`.')

    def check_residuals(self, structure: None, solution: Any) -> None:
        self.solve(structure)

    def draw(self, scene: Scene[None], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
        if scene.layout or scene.options or nodes:
            raise InputError('with model = "none" there is nothing to draw. Use a [picture] of your own.')
        return NO_FIGURE

    def report(self, written: Components[Quantity], structure: None, solution: Any) -> str:
        self.solve(structure)


MODEL = NoModel()
