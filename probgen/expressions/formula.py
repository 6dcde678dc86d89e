"""A tree together with what is asked of it again and again."""

from functools import cached_property, lru_cache

from probgen.expressions.evaluation import Evaluator, Values, evaluator
from probgen.expressions.parsing import spell
from probgen.expressions.tree import Apply, Tree, names_in, walk
from probgen.expressions.typesetting import typeset
from probgen.notation.tree import Math


class Formula:
    """A tree with its compiled evaluator, its names, and its cached text and typeset form."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.evaluate: Evaluator = evaluator(tree)
        self.names = names_in(tree)
        self.operators = {node.operator for node in walk(tree) if isinstance(node, Apply)}

    @cached_property
    def text(self) -> str:
        return spell(self.tree)

    @cached_property
    def in_symbols(self) -> Math:
        return typeset(self.tree)

    def taken(self, values: Values) -> "Formula":
        """The formula with each `if` replaced by the branch that applies for `values`."""
        return formula_of(_taken(self.tree, values)) if "if" in self.operators else self


@lru_cache(maxsize=8192)
def formula_of(tree: Tree) -> Formula:
    return Formula(tree)


def _taken(tree: Tree, values: Values) -> Tree:
    match tree:
        case Apply("if", (test, then, otherwise)):
            return _taken(then if formula_of(test).evaluate(values) else otherwise, values)
        case Apply(operator, operands):
            return Apply(operator, tuple(_taken(operand, values) for operand in operands))
    return tree
