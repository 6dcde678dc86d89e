"""Builds the parts whose answer is a whole diagram: a choice among drawings, and a sketch on empty axes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, groupby, pairwise
from random import Random
from typing import Any

from graders.kinds import ChoiceKey
from graders.kinds.base import Option, RubricItem
from graders.kinds.by_hand import ByHandKey
from graders.marks import Mistake
from probgen.common.errors import InputError, located
from probgen.graphics.geometry import DOWN, LEFT, proportional_parts
from probgen.graphics.placement import Spot
from probgen.graphics.shapes import Figure
from probgen.graphics.sketch import Sketch
from probgen.graphics.symbols import thin_arrow
from probgen.graphics.text import caption, symbol
from probgen.models.base import Scene
from probgen.models.diagram_mistakes import DiagramOption, Outline, diagram_options
from probgen.models.diagram_plots import DiagramPlot
from probgen.models.diagrams import Diagram, DiagramKind
from probgen.problems.format.parts import sign_hints
from probgen.problems.format.plan import DrawnPartPlan
from probgen.problems.presentation.figures import symbolic_label
from probgen.problems.presentation.writer import Writer
from probgen.problems.record import Part, Step
from probgen.problems.variants.solving import solved

# In millimetres: the size of one option, and the distances between the corners of neighbours.
_OPTION_SIZE, _OPTION_PITCH = (56.0, 18.0), (73.0, 29.0)
_AXES_HEIGHT, _ANSWER_HEIGHT = 44.0, 22.0
# A choice has these weights, and a sketch has the sum of its rubric. A value has a weight of 1.
_CHOICE_WEIGHT = 2.0


def drawn_parts(writer: Writer, scene: Scene[Any], random: Random) -> Iterator[Part]:
    for plan in writer.variant.drawn_parts:
        with located(plan.place):
            plot = _plot(plan.diagram, writer)
            hint = (sign_hints(writer.variant.plan.model)[plot.kind.sign],)
            part = (
                _choice(plan, plot, random) if plan.form == "choice" else _sketch(plan, plot, scene, writer)
            )
        yield replace(part, hint=hint)


def with_diagram_steps(
    steps: Sequence[Step], drawn_at: int | None, writer: Writer, scene: Scene[Any]
) -> tuple[Step, ...]:
    """The solution, with each diagram that is asked. `drawn_at` is the step that already draws them all."""
    variant, extended = writer.variant, list(steps)
    choices = {part.diagram: part.name for part in variant.drawn_parts if part.form == "choice"}
    kinds = variant.plan.model.diagram_kinds
    if drawn_at is not None:
        if choices:
            # The rules are a step of their own, so that a drill can give them as a hint.
            step, rules = steps[drawn_at], " ".join(kinds[name].rule for name in choices)
            marked = replace(step, heading="", answers=(*step.answers, *choices.values()))
            extended[drawn_at : drawn_at + 1] = [Step(step.heading, (rules,)), marked]
        return tuple(extended)
    for name in dict.fromkeys([*(part.diagram for part in variant.parts if part.diagram), *choices]):
        figure = _right_diagram(_plot(name, writer), scene, writer)
        extended.append(Step(f"Diagram of the {kinds[name].title}", (kinds[name].rule,)))
        extended.append(Step(figure=figure, answers=(choices[name],) if name in choices else ()))
    return tuple(extended)


def _plot(name: str, writer: Writer) -> DiagramPlot:
    plan = writer.variant.plan
    read = partial(plan.model.diagram, name=name)
    diagram = read(*solved(plan, writer.variant.values))
    return DiagramPlot(plan.model.diagram_kinds[name], read, diagram, plan.display, symbolic_label(writer))


def _right_diagram(plot: DiagramPlot, scene: Scene[Any], writer: Writer) -> Figure:
    header = writer.variant.plan.model.diagram_header(scene.without_unknowns())
    top = max(header.depths) + 9
    header.guide_lines(top + _ANSWER_HEIGHT + 1)
    return header.sketch.finish(plot.draw(header, top, _ANSWER_HEIGHT))


def _sketch(plan: DrawnPartPlan, plot: DiagramPlot, scene: Scene[Any], writer: Writer) -> Part:
    """The axis is at mid-height, so that it does not show where the diagram lies."""
    title, header = plot.kind.title, writer.variant.plan.model.diagram_header(scene)
    sketch, top = header.sketch, max(header.depths) + 4
    axis, left = top + _AXES_HEIGHT / 2, header.stations[0] - 3
    header.guide_lines(top + _AXES_HEIGHT)
    sketch.line([(left, axis), (header.stations[-1] + 3, axis)])
    thin_arrow(sketch, (left, top + _AXES_HEIGHT), (left, top))
    sketch.write([("", plot.title)], [Spot((left - 0.6, top + 2.5), LEFT)])
    sketch.write([("", caption("0"))], [Spot((left, axis), LEFT)])
    axes = sketch.finish(f"Empty axes for the {title}, under a sketch of the structure.")
    rubric = (
        RubricItem(1, "The right shape between the points: level, sloping or curved"),
        RubricItem(1, "The right signs, with jumps only where they belong"),
        RubricItem(1, "The right values at the points and at the peaks"),
    )
    return Part(
        plan.name,
        (f"Sketch the diagram of the {title}. Write its value at each lettered point, and at each peak.",),
        (),
        None,
        ByHandKey(rubric, round(axes.height + 3)),
        (),
        weight=len(rubric),
        figure=axes,
        answer_figure=_right_diagram(plot, scene, writer),
    )


def _choice(plan: DrawnPartPlan, plot: DiagramPlot, random: Random) -> Part:
    """The options are numbered, because letters name the points. They show no values that other parts ask."""
    drawn = diagram_options(plot.diagram, plot.kind, random)
    if not drawn:
        raise InputError("no four diagrams are easy to tell apart, so this one cannot be asked as a choice.")
    options = tuple(Option(str(at), f"Diagram {at}", (), _mistake(it)) for at, it in enumerate(drawn, 1))
    right = next(option for option in options if not option.mistake)
    return Part(
        plan.name,
        (f"Which diagram shows the {plot.kind.title}? Each has its own scale, with positive values upward.",),
        (),
        None,
        ChoiceKey(right.name, options),
        (right.label,),
        weight=_CHOICE_WEIGHT,
        figure=_options_figure(plot.diagram, plot.kind, [it.outline for it in drawn]),
    )


def _mistake(option: DiagramOption) -> Mistake | None:
    """None is a slip, because every wrong option has a name, and so a guess would always earn something."""
    if not option.mistakes:
        return None
    says = [it.say for it in option.mistakes]
    say = " ".join(
        [
            says[0],
            *(
                it.replace("This diagram is", "It is also").replace("This diagram", "It also")
                for it in says[1:]
            ),
        ]
    )
    return Mistake(", and ".join(it.name for it in option.mistakes), say, (), "misconception")


def _options_figure(diagram: Diagram, kind: DiagramKind, outlines: Sequence[Outline]) -> Figure:
    (width, height), spans = _OPTION_SIZE, diagram.spans
    offsets = list(
        accumulate(
            proportional_parts([it.length for it in spans], width, min(9, width / len(spans))), initial=0.0
        )
    )
    # Two gears that mesh share one place.
    letters = [spans[0].start]
    letters += ["".join(dict.fromkeys((a.end, b.start))) for a, b in pairwise(spans)]
    sketch, sentences = Sketch({}), []
    for index, outline in enumerate(outlines):
        left, top = _OPTION_PITCH[0] * (index % 2), _OPTION_PITCH[1] * (index // 2)
        axis = top + height * max(0, *(it for piece in outline for it in piece.heights))
        for offset, letter in zip(offsets, [*letters, spans[-1].end], strict=True):
            sketch.line([(left + offset, top - 1), (left + offset, top + height + 1.2)], "centre")
            sketch.write([("", symbol(letter))], [Spot((left + offset, top + height + 1.2), DOWN)])
        for span, pieces in groupby(outline, lambda piece: piece.span):
            start, length = left + offsets[span], offsets[span + 1] - offsets[span]
            points = [
                (
                    start + length * (it.start + (it.end - it.start) * step / (len(heights) - 1)),
                    axis - height * value,
                )
                for it in pieces
                for heights in [it.heights if it.bulge else [it.heights[0], it.heights[-1]]]
                for step, value in enumerate(heights)
            ]
            sketch.polygon([(start, axis), *points, (start + length, axis)], "light", "thin")
            sketch.line(points, "heavy")
        sketch.line([(left - 1.5, axis), (left + width + 1.5, axis)])
        sketch.circle((left - 7.5, top + height / 2), 2.9)
        sketch.write([("", caption(str(index + 1)))], [Spot((left - 7.5, top + height / 2))])
        sentences.append(f"Diagram {index + 1} {_described(diagram, outline)}.")
    opening = f"Four diagrams of the {kind.title}, positive upward. Heights are given on a scale of 10."
    return sketch.finish(" ".join([opening, *sentences]))


def _described(diagram: Diagram, outline: Outline) -> str:
    """In words, for a screen reader and for the terminal."""
    stretches = []
    for span, pieces in groupby(outline, lambda piece: piece.span):
        moves = []
        for piece in pieces:
            first, last = (f"{round(10 * piece.heights[at], 1) + 0.0:g}".replace("-", "−") for at in (0, -1))
            shape = "straight" if not piece.bulge else f"bowed {'up' if piece.bulge > 0 else 'down'}"
            moves.append(f"level at {first}" if piece.is_level else f"{first} to {last}, {shape}")
        stretches.append(
            f"from {diagram.spans[span].start} to {diagram.spans[span].end}: {', then '.join(moves)}"
        )
    return f"runs {'; '.join(stretches)}"
