"""The kinds of answer. To add one, subclass `base.AnswerKind` in a new module, and add it to `KINDS`."""

from graders.kinds.by_hand import ByHandKey
from graders.kinds.choice import ChoiceKey
from graders.kinds.formula import FormulaKey
from graders.kinds.number import NumberKey

__all__ = ["KINDS", "ByHandKey", "ChoiceKey", "FormulaKey", "NumberKey"]

# The kinds that an exam record can store, by the name under which it stores them.
KINDS = {each.kind: each for each in (NumberKey, ChoiceKey, FormulaKey, ByHandKey)}
