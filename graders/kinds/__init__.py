"""The kinds of answer. To add one, subclass `base.AnswerKind` in a new module, and add it to `Key`."""

from graders.kinds.by_hand import ByHandKey
from graders.kinds.choice import ChoiceKey
from graders.kinds.formula import FormulaKey
from graders.kinds.number import NumberKey

__all__ = ["ByHandKey", "ChoiceKey", "FormulaKey", "Key", "NumberKey"]

# The kinds that an exam record can store.
Key = NumberKey | ChoiceKey | FormulaKey | ByHandKey
