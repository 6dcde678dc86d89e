"""A built-up cross-section as a `Model`."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from probgen.expressions.formula import Formula
from probgen.expressions.quantities import Quantity
from probgen.graphics.shapes import Figure
from probgen.models.base import Arrow, Model, ResultName, Scene
from probgen.models.components import Components
from probgen.models.cross_section import schema
from probgen.models.cross_section.figures import draw_section
from probgen.models.cross_section.geometry import Section
from probgen.models.cross_section.report import section_text
from probgen.models.figure_options import check_plain_scene


class Solution(NamedTuple):
    section: Section

    def as_dict(self) -> dict[str, dict[str, dict[str, float]]]:
        fibres = {name: schema.fibre(self.section, name) for name in ("top", "axis", "bottom")}
        return {"section": {"whole": self.section.properties._asdict()}, "fibres": fibres}


class SectionModel(Model[Section, Solution]):
    tables: ClassVar = {"piece": schema.PIECE}
    results = schema.RESULTS
    unsigned_results = schema.UNSIGNED
    sign_convention = ""

    def build(self, components: Components[float]) -> Section:
        return schema.build_section(components)

    def complete(self, components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
        schema.check_pieces(components)
        return components

    def solve(self, structure: Section) -> Solution:
        return Solution(structure)

    def check_residuals(self, structure: Section, solution: Solution) -> None:
        solution.section.check_residuals()

    def result_targets(self, components: Components[Any]) -> Mapping[str, Collection[str]]:
        return schema.section_targets(components)

    def result(self, structure: Section, solution: Solution, name: ResultName) -> float:
        return schema.section_result(structure, name)

    def draw(self, scene: Scene[Section], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
        check_plain_scene(scene, "section", {"centroid": bool}, nodes)
        return draw_section(scene, scene.structure)

    def report(self, written: Components[Quantity], structure: Section, solution: Solution) -> str:
        return section_text([it for *_, each in written.quantities() for it in each], structure)


MODEL = SectionModel()
