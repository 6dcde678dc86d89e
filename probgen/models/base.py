"""The interface between probgen and one kind of structure.

A model subclasses `Model` in a package of its own, and is registered in `probgen.models.MODELS`. Nothing
else in probgen imports that package.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Protocol, Self, TypeVar

from graders.units import Dimension, UnitSystem
from probgen.common.errors import InputError
from probgen.expressions.formula import Formula
from probgen.expressions.quantities import DisplayUnits, Quantity
from probgen.graphics.shapes import Caption, Figure
from probgen.models.components import Components, Table
from probgen.models.diagram_plots import Header
from probgen.models.diagrams import Diagram, DiagramKind, Station, diagram_targets
from probgen.notation.tree import Text

# A comparison that decides the solution must be at least this far from going the other way.
DECISION_MARGIN = 0.05
# Models that share this sentence have it printed only once on a paper.
TENSION_POSITIVE = (
    "Tension and lengthening are positive unless a part says otherwise; a magnitude needs no sign."
)

Direction = Literal["right", "left", "up", "down"]


class Solved(Protocol):
    def as_dict(self) -> Mapping[str, Mapping[str, Mapping[str, float]]]:
        """The results in SI, by table, name and quantity: what `probgen solve --json` prints."""


S = TypeVar("S")
R = TypeVar("R", bound=Solved)


class ResultName(NamedTuple):
    """A solver result as a formula names it: `members.AB.force`, or `no_gap.members.AB.force` in a case."""

    case: str
    table: str
    target: str
    quantity: str


class Strength(NamedTuple):
    """The limits of a member's material."""

    material: str
    yield_stress: float
    takes_tension: bool

    def faults(
        self, member: str, stress: float | None, own_yield_stress: float | None = None
    ) -> Iterator[str]:
        """Reasons not to issue a variant with this stress. A member may reach a yield stress of its own."""
        if (stress or 0) > 0 and not self.takes_tension:
            yield f"member '{member}' is {self.material} in tension"
        if abs(stress or 0) >= self.yield_stress and not own_yield_stress:
            yield f"member '{member}' is stressed past the strength of its material"


class SignRule(NamedTuple):
    # +1 if a part's sign convention agrees with the solver's, and -1 if it is the opposite.
    sense: int
    # Completes the sentence "The result is positive …".
    positive: str


# The rule for each `sign` of a part that asks for a member's force, stress or elongation.
MEMBER_SIGNS = {
    sign: SignRule(sense, "in tension and for lengthening")
    for sign, sense in {"tension": 1, "longer": 1, "compression": -1, "shorter": -1}.items()
}


class DerivedSteps(NamedTuple):
    # Tables with the keys of a template's [[step]].
    steps: list[dict[str, Any]]
    # For each solver result, the name of the step that computes it.
    results: dict[str, str]


class FixedTemplate(NamedTuple):
    """A structure file restated as a template's tables, with a fixed value for each given."""

    data: dict[str, Any]
    givens: dict[str, Quantity]
    system: UnitSystem


@dataclass(frozen=True)
class Scene(Generic[S]):
    """What a figure is drawn from: a structure, its labels and the drawing options."""

    structure: S
    # One of the model's layouts, or empty to choose one that suits the structure.
    layout: str = ""
    # Where +x points on the page. None is the layout's default.
    direction: Direction | None = None
    # Labels by key, such as "member.AB.length" or "load.B". Anything without an entry is drawn unlabelled.
    labels: Mapping[str, Caption] = field(default_factory=dict)
    # Each member's material. Different materials get different fills.
    materials: Mapping[str, str] = field(default_factory=dict)
    # The layout's own options. Sizes are in SI.
    options: Mapping[str, float | str | bool] = field(default_factory=dict)
    # The results that the parts ask for, which the figure must not give away.
    asked: frozenset[ResultName] = frozenset()

    def without_unknowns(self) -> Self:
        """For a solution, which shows the true sizes and directions of what was asked."""
        return replace(self, options={key: it for key, it in self.options.items() if key != "unknown"})


@dataclass(frozen=True)
class Arrow:
    """An unknown force on a free-body diagram, drawn in the sense that the solution takes as positive."""

    on: Literal["support", "member"]
    # The support's node, or the name of the member that is cut.
    name: str
    # +1 for a reaction along +x or a member in tension, and -1 for the opposite.
    sense: int
    caption: Caption
    # Which of the model's `arrow_results` it is, where a support has several reactions. It may be empty.
    result: str = ""


# Writes a diagram's value in symbols. It is given the function that reads that value from a solution.
SymbolicLabel = Callable[[Dimension, Callable[[S, R], float]], Caption]


class Model(ABC, Generic[S, R]):
    """One kind of structure. `S` is its structure with numbers in SI, and `R` the solution of that."""

    # The tables of its structure files and templates. "member", "support" and "load" have their usual sense.
    tables: ClassVar[Mapping[str, Table]]
    # The dimension of each result of "members", "nodes", "supports" and, if it has any, "diagrams".
    results: ClassVar[Mapping[str, Mapping[str, Dimension]]]
    # The sentence that a paper prints above its problems.
    sign_convention: ClassVar[str]
    # Further values for a part's `sign`, each with the hint that a paper prints.
    sign_hints: ClassVar[Mapping[str, str]] = {}
    # The results that an arrow on a "support" or a "member" of a free-body diagram can stand for.
    arrow_results: ClassVar[Mapping[str, Sequence[str]]] = {}
    # The results that are never negative, so that a part which asks for one need not mention signs.
    unsigned_results: ClassVar[Collection[str]] = ()
    # The options under [figure] that are words. The others are formulas.
    figure_words: ClassVar[Collection[str]] = ()
    # The diagrams whose values are results, and which a part can ask for.
    # They need `diagram`, `stations` and `diagram_header`.
    diagram_kinds: ClassVar[Mapping[str, DiagramKind]] = {}

    # Every model provides these.

    @abstractmethod
    def build(self, components: Components[float]) -> S: ...

    @abstractmethod
    def solve(self, structure: S) -> R:
        """Raises `InputError` for a structure that is invalid or is a mechanism."""

    @abstractmethod
    def check_residuals(self, structure: S, solution: R) -> None:
        """Substitutes the solution into the governing equations, and raises `CheckError` if one fails."""

    @abstractmethod
    def draw(self, scene: Scene[S], arrows: Sequence[Arrow] = (), nodes: Sequence[str] = ()) -> Figure:
        """The problem's figure. With `arrows` or `nodes`, the free-body diagram that includes those nodes."""

    @abstractmethod
    def report(self, written: Components[Quantity], structure: S, solution: R) -> str:
        """The text that `probgen solve` prints."""

    # A model overrides these as it needs.

    def result(self, structure: S, solution: R, name: ResultName) -> float | None:
        """None if this target has no such result, as a spring has no stress."""
        return solution.as_dict()[name.table].get(name.target, {}).get(name.quantity)

    def result_targets(self, components: Components[Any]) -> Mapping[str, Collection[str]]:
        """For each table of `results`, the names that can follow it in the name of a result."""
        targets = components.result_targets()
        return targets | {"diagrams": diagram_targets(targets["nodes"])}

    def complete(self, components: Components[Formula], materials: Collection[str]) -> Components[Formula]:
        """Adds what a template leaves implicit, and checks it before any numbers are drawn.

        `materials` are the names of the template's givens that are materials.
        """
        return components

    def sign_rule(self, result: ResultName, sign: str, direction: str | None) -> SignRule | None:
        """How a part's `sign` relates to this result, in a figure with that direction. None if unrelated."""
        return None

    def rejections(self, structure: S, solution: R, strengths: Mapping[str, Strength]) -> Iterator[str]:
        """Reasons not to issue this variant. `strengths` is by the name of a member."""
        return iter(())

    def diagrams(
        self, scene: Scene[S], solution: R, kind: str, units: DisplayUnits, label: SymbolicLabel[S, R] | None
    ) -> tuple[Text, Figure]:
        """A sentence that gives their signs, and the diagrams. `kind` is "" for the usual ones."""
        raise InputError("diagrams: this model has no diagrams. Remove the key.")

    def diagram(self, structure: S, solution: R, name: str) -> Diagram:
        """One of `diagram_kinds`. Raises `InputError` if this structure has no such diagram."""
        raise NotImplementedError

    def stations(self, components: Components[Formula], name: str) -> list[Station]:
        """The places whose values define that diagram. Raises `InputError` if the structure has none."""
        raise NotImplementedError

    def diagram_header(self, scene: Scene[S]) -> Header:
        raise NotImplementedError

    def derive_steps(self, components: Components[Formula], taken: Collection[str]) -> DerivedSteps:
        """A worked solution for a template that has none. It must not use the names in `taken`."""
        raise InputError("has no [[step]], and this model cannot derive a solution. Write the steps.")

    def as_template(self, written: Components[Quantity], structure: S, solution: R) -> FixedTemplate:
        """The problem that `probgen solve --pdf` prints."""
        raise InputError("--pdf: this model cannot write a worked solution. Leave --pdf out.")
