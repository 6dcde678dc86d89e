"""Works a stored problem's steps again, with a value disturbed or with a student's own answers.

It needs only the stored problem, so marking never opens a template.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

from graders.kinds.base import Values
from graders.marks import Mark, Verdict
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.parsing import parse
from probgen.expressions.tree import Apply, Name, walk
from probgen.models import model_named
from probgen.models.base import Model
from probgen.models.components import Component, Components
from probgen.problems import record
from probgen.problems.format.namespace import solver_result
from probgen.problems.format.plan import Definition
from probgen.problems.record import Part, Problem
from probgen.problems.variants.evaluation import Evaluation, EvaluationContext, EvaluationError
from probgen.problems.variants.solving import result_of

# An unexplained answer this many times from its key is not carried: it may be chosen to suit a later part.
CARRY_FACTOR = 10
# The search for a cause tries many workings, so it compares a formula at only this many of its samples.
SEARCH_SAMPLES = 2


@dataclass(frozen=True)
class CarriedAnswer:
    """A wrong answer to `part`, in SI or as a word, at each of the samples of the part's key."""

    part: Part
    values: Values


def carried_answer(part: Part, mark: Mark) -> CarriedAnswer | None:
    key, is_explained = part.key, mark.verdict != Verdict.WRONG
    given = key.given_values(mark, part.option_values)
    if not given or not all(given):
        return None
    if isinstance(given[0], str):
        return CarriedAnswer(part, given) if is_explained else None
    numbers = [float(value) for value in given]
    sizes = [abs(float(value)) for value in key.right_values(part.option_values)]
    pairs = zip(numbers, sizes, strict=True)
    if not (
        is_explained or all(size / CARRY_FACTOR <= abs(own) <= size * CARRY_FACTOR for own, size in pairs)
    ):
        return None
    return CarriedAnswer(part, tuple((own if key.signed else abs(own)) * part.si_per_unit for own in numbers))


def _at_sample(
    answer: CarriedAnswer, index: int, sample: Mapping[str, float], exact: Evaluation, at_sample: Evaluation
) -> float | str:
    name, first, own_samples = answer.part.result, answer.values[0], answer.part.key.samples
    if not sample or isinstance(first, str):
        return first
    if own_samples[0] and own_samples[index].items() <= sample.items():
        return answer.values[index]
    if own_samples[0] or not exact[name]:
        raise EvaluationError("the earlier answer has no value at this sample")
    # A wrong number is treated as a wrong coefficient of the formula.
    return float(at_sample[name] * first / exact[name])


@lru_cache(maxsize=4096)
def _formula(text: str) -> Formula:
    return formula_of(parse(text))


@lru_cache(maxsize=1024)
def _scaled(name: str) -> Formula:
    """The name times its factor, which is a value under a name that no template can use."""
    return formula_of(Apply("*", (Name(f"*{name}"), Name(name))))


class _Structure:
    def __init__(self, stored: record.StructureFormulas) -> None:
        self.model: Model[Any, Any] = model_named(stored.model)
        entries = (Component(it.table, it.table, it.words, it.values, it.word_lists) for it in stored.entries)
        self.structure = Components(self.model.tables, tuple(entries)).mapped(_formula)
        self.cases = {
            name: {key: _formula(new) for key, new in case.items()} for name, case in stored.cases.items()
        }
        formulas = (formula for *_, each in self.structure.quantities() for formula in each)
        self.structure_inputs = tuple(dict.fromkeys(name for formula in formulas for name in formula.names))


class StepGraph:
    """Which givens and steps each step uses. All the variants with the same choices share one."""

    def __init__(self, formulas: Iterable[record.Formula], structure_inputs: Collection[str]) -> None:
        self.definitions: dict[str, tuple[Definition, ...]] = {}
        self.inputs: dict[str, set[str]] = {}
        self.integration_variables: set[str] = set()
        for step in formulas:
            when, formula = _formula(step.when) if step.when else None, _formula(step.formula)
            self.definitions[step.name] = (*self.definitions.get(step.name, ()), Definition(when, formula))
            self.inputs.setdefault(step.name, set()).update(formula.names, when.names if when else ())
            for node in walk(formula.tree):
                match node:
                    case Apply("integral", (_, Name(variable), *_)):
                        self.integration_variables.add(variable)
        results = {name for names in self.inputs.values() for name in names if solver_result(name)}
        self.inputs |= {name: set(structure_inputs) for name in results}
        self._sources: dict[tuple[tuple[str, ...], str], frozenset[str]] = {}

    def sources(self, *names: str, without: str = "") -> frozenset[str]:
        """These names and all that they depend on, by any path that does not pass through `without`."""
        if (names, without) not in self._sources:
            found, waiting = set(), list(names)
            while waiting:
                if (name := waiting.pop()) not in found and name != without:
                    found.add(name)
                    waiting += self.inputs.get(name, ())
            self._sources[names, without] = frozenset(found)
        return self._sources[names, without]


_graph = lru_cache(maxsize=256)(StepGraph)


class Working:
    """Without `solves`, a solver result that a step uses keeps its stored value."""

    def __init__(self, problem: Problem, *, solves: bool = True) -> None:
        structure = _Structure(problem.structure) if solves and problem.structure else None
        self.graph = _graph(problem.formulas, structure.structure_inputs if structure else ())
        self.values = {value.name: value for value in (*problem.givens, *problem.results)}
        computed = self.graph.inputs if structure else self.graph.definitions
        self._known = {name: value.si for name, value in self.values.items() if name not in computed}
        self._solve = partial(result_of, structure) if structure else None

    @cached_property
    def exact(self) -> Evaluation:
        return self.disturbed({})

    def disturbed(self, factors: Mapping[str, float]) -> Evaluation:
        """The working with each of these givens and steps multiplied by its factor."""
        known = self._known | {f"*{name}": factor for name, factor in factors.items()}
        replaced = {name: _scaled(name) for name in factors}
        return Evaluation(EvaluationContext(known, self.graph.definitions, self._solve, replaced))

    def answer(
        self,
        part: Part,
        base: Evaluation,
        used: Sequence[CarriedAnswer] = (),
        kept: Sequence[str] = (),
        samples: int | None = SEARCH_SAMPLES,
    ) -> Values:
        """The part's answer when the student's answers in `used` are put into `base`. Empty if it has none.

        The steps named in `kept` do not follow from those answers, and keep their values.
        """
        answers: list[float | str] = []
        try:
            for index, sample in enumerate(part.key.samples[:samples]):
                at_sample = base.with_values(sample) if sample else base
                values: dict[str, float | str] = {name: at_sample[name] for name in kept}
                for answer in used:
                    values[answer.part.result] = _at_sample(answer, index, sample, base, at_sample)
                result = (_with_answers(at_sample, values) if values else at_sample)[part.result]
                answers.append(result if isinstance(result, str) else float(result / part.si_per_unit))
        except EvaluationError:
            return ()
        return tuple(answers)

    def places_for_a_slip(self, parts: Sequence[Part]) -> list[str]:
        """The numeric givens and steps that these parts use, with the last steps first.

        A value that reaches the parts only through one later step is left out, because a slip in it gives
        the same answers as a slip in that step.
        """
        graph, results = self.graph, tuple(part.result for part in parts)
        used = graph.sources(*results) - graph.integration_variables
        numeric = [
            name
            for name, value in reversed(self.values.items())
            if name in used and value.printed and value.si and not isinstance(value.si, str)
        ]
        # A step that is a function of one of these is not changed by a constant factor.
        variables = graph.integration_variables.union(*(part.key.samples[0] for part in parts))
        covered: set[str] = set()
        for name in numeric:
            if name in graph.definitions and variables.isdisjoint(graph.sources(name)):
                covered |= used - graph.sources(*results, without=name) - {name}
        return [name for name in numeric if name not in covered]


def _with_answers(base: Evaluation, answers: Mapping[str, float | str]) -> Evaluation:
    """An answer already includes any slip in its own step, so that step's factor is dropped."""
    context = base.context
    replaced = {name: formula for name, formula in context.replaced.items() if name not in answers}
    return Evaluation(
        EvaluationContext({**context.known, **answers}, context.definitions, context.solve, replaced)
    )
