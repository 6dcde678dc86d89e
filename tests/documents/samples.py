"""Papers built from records alone, with every kind of part and no template behind them."""

from dataclasses import replace

from graders.kinds import ChoiceKey, FormulaKey, NumberKey
from graders.kinds.base import Option
from graders.marks import Tolerance
from graders.parsing.formulas import Variable
from graders.units import FORCE
from probgen.documents.paper import Heading, Paper, Question
from probgen.graphics.shapes import Figure, Label, Line, Polygon, Run
from probgen.notation.tree import Fenced, Fraction, Integral, Number, Operator, Power, Row, Symbol
from probgen.problems.record import Part, Problem, Step, Table

P, E, LENGTH, AREA = Symbol("P"), Symbol("E"), Symbol("L"), Symbol("A")
STRESS, STRETCH = Symbol("σ", "AB"), Symbol("δ", "B")
HEADING = Heading(
    "Midterm 1", "ME 201: Mechanics of Materials", "14 March 2028", "You have 50 minutes. Show your working."
)

MARKUP = "<b>[bold]x[/red] & \\(y\\) $$z$$ :smile:"


def product(*factors):
    return Row(tuple(Fenced(factor) if isinstance(factor, Number) else factor for factor in factors))


def sample_figure(width=110.0, height=30.0, label="25 kN"):
    def box(left, right, half, fill):
        top, bottom = height / 2 - half, height / 2 + half
        return Polygon(((left, top), (right, top), (right, bottom), (left, bottom)), fill)

    tip, middle = width - 1, height / 2
    shapes = (
        box(1, 5, height / 2 - 1, "hatched"),
        box(5, width - 20, 4, "light"),
        Line(((width - 20, middle), (tip - 3, middle)), "heavy"),
        Polygon(((tip, middle), (tip - 3, middle - 1), (tip - 3, middle + 1)), "black"),
        Label((width - 10, middle - 3), (Run(label),)),
    )
    return Figure(width, height, f"A bar, fixed at its left end and pulled by {label} at its right.", shapes)


def _parts():
    metals = (Option("steel", "steel"), Option("brass", "brass"))
    strains = tuple(
        Option(letter, f"{size} µε") for letter, size in zip("ABCD", (62.5, 125, 250, 500), strict=True)
    )
    formula = FormulaKey(
        "-P", FORCE, (Variable("P", FORCE, (1.0, 2.0, 3.0)),), (-1.0, -2.0, -3.0), signed=True
    )
    return (
        Part(
            "stress",
            ("Find the stress in the bar.",),
            ("tension positive",),
            STRESS,
            NumberKey(50.0, "MPa", signed=True, scale=50.0, positive="tension"),
            (Number("50.00", unit="MPa"),),
        ),
        Part(
            "stretch",
            ("How far does the free end move once the whole of the load has been applied to it?",),
            ("size only",),
            STRETCH,
            NumberKey(0.3, "mm", signed=False, scale=0.3),
            (Number("0.3000", unit="mm"),),
        ),
        Part("metal", ("Which metal would stretch less?",), (), None, ChoiceKey("steel", metals), ("steel",)),
        Part("strain", ("What is the strain?",), (), None, ChoiceKey("C", strains, True), ("C: 250 µε",)),
        Part(
            "reaction",
            ("Give the reaction at the wall.",),
            ("in terms of ", P, "; right positive"),
            Symbol("R", "A"),
            formula,
            (Row((Operator("−"), P)),),
        ),
    )


def _solution():
    load, area = Number("25000", unit="N"), Number("500", unit="mm²")
    x = Symbol("x")
    return (
        Step("Free-body diagram", ("Take the bar away from the wall.",), sample_figure(90, 20)),
        Step(
            "Equilibrium",
            ("The wall balances the load.",),
            sides=(Row((Symbol("R", "A"), Operator("+"), P, Operator("="), Number("0"))),),
            answers=("reaction",),
        ),
        Step(
            why=("The force is spread evenly over the section.",),
            sides=(STRESS, Fraction(P, AREA), Fraction(load, area), Number("50.00", unit="MPa")),
            answers=("stress",),
        ),
        Step(
            "Deformation",
            ("Each slice stretches in proportion to its length.",),
            sides=(
                STRETCH,
                Integral(Fraction(P, product(E, AREA)), x, Number("0"), LENGTH),
                Fraction(
                    Row((Number("4"), P, LENGTH)), product(Symbol("π"), E, Power(Symbol("d"), Number("2")))
                ),
                Fraction(product(load, Number("1200", unit="mm")), product(Number("200", 3, "MPa"), area)),
                Number("0.3000", unit="mm"),
            ),
            answers=("stretch",),
        ),
        Step(why=("Steel has the greater modulus, so it stretches less.",), answers=("metal", "strain")),
    )


def sample_problem(**changes):
    statement = (
        "A steel bar ",
        Number("1.2", unit="m"),
        " long is fixed to a wall at ",
        Symbol("A"),
        " and pulled at its free end by a load ",
        Row((P, Operator("="), Number("25", unit="kN"))),
        ". The table gives its section and its material, and those of a brass bar that could replace it.",
    )
    table = Table(
        (("Bar",), (AREA,), (E,), (Symbol("α"),)),
        tuple(
            (
                (name,),
                (Number("500", unit="mm²"),),
                (Number(modulus, unit="GPa"),),
                (Number(alpha, -6, "/°C"),),
            )
            for name, modulus, alpha in (("Steel", "200", "12"), ("Brass", "100", "19"))
        ),
    )
    problem = Problem(
        template="sample/bar",
        title="Bar in tension",
        units="si",
        fingerprint="sample",
        statement=(statement,),
        table=table,
        figure=sample_figure(),
        parts=_parts(),
        solution=_solution(),
        givens=(),
        results=(),
        formulas=(),
        minutes=5,
    )
    return replace(problem, **changes)


def question(problem, points=2.0):
    count = len(problem.parts)
    return Question(problem, (points,) * count, (Tolerance(),) * count)


def sample_paper(**changes):
    narrow = sample_problem(title="Short bar", figure=sample_figure(55, 50), parts=_parts()[:2])
    second = Question(narrow, (1.0, 2.5), (Tolerance(), Tolerance(0.005, relative=False)))
    paper = Paper(HEADING, (question(sample_problem()), second), "0012345", "Sample Student 01")
    return replace(paper, **changes)


def marked_up():
    return sample_problem(
        title=MARKUP,
        statement=((MARKUP,),),
        table=Table(((MARKUP,),), (((MARKUP,),),)),
        figure=sample_figure(label=MARKUP),
        solution=(Step(MARKUP, (MARKUP,)),),
    )
