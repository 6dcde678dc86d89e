"""Trees back to text that reads as the same tree."""

from probgen.formulas.tree import (
    FUNCTIONS,
    PRECEDENCE,
    TIGHTEST,
    Apply,
    Literal,
    Name,
    Tree,
    Word,
    precedence,
)


def spell(tree: Tree) -> str:
    match tree:
        case Literal(number, unit):
            return f"{repr(float(number)).removesuffix('.0')} {unit.replace('·', '*')}".strip()
        case Word(text):
            return f'"{text}"' if "'" in text else f"'{text}'"
        case Name(name) | Apply(name, ()):
            return name
        case Apply("if", (test, then, otherwise)):
            return f"{_inside(then, 2)} if {_inside(test, 2)} else {spell(otherwise)}"
        case Apply("neg" | "not" as operator, (operand,)):
            return ("-" if operator == "neg" else "not ") + _inside(operand, PRECEDENCE[operator])
    if tree.operator in FUNCTIONS:
        return f"{tree.operator}({', '.join(map(spell, tree.operands))})"
    (left, right), binding = tree.operands, PRECEDENCE[tree.operator]
    if tree.operator == "^":
        return f"{_inside(left, TIGHTEST)}^{_inside(right, TIGHTEST)}"
    # Comparisons chain, so one inside another needs brackets on the left too.
    first = _inside(left, binding + (binding == PRECEDENCE["="]))
    return f"{first} {tree.operator} {_inside(right, binding + 1)}"


def _inside(tree: Tree, binding: int) -> str:
    loose = precedence(tree) < binding or (binding == TIGHTEST and isinstance(tree, Literal) and tree.unit)
    return f"({spell(tree)})" if loose else spell(tree)
