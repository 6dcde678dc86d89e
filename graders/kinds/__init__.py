"""What an answer is marked against. Keys are stored in exam records, so their fields are a file format."""

from dataclasses import dataclass
from typing import Literal

from graders.units import Dimension

KEY_FIGURES = 10


@dataclass(frozen=True)
class Tolerance:
    """A fraction of the key, or else a half-width in the unit printed beside the box."""

    amount: float = 0.01
    relative: bool = True

    def band(self, value: float, scale: float) -> float:
        """The half-width around `value`. A fraction of zero is nothing, so zero borrows `scale`."""
        return self.amount * abs(value or scale) if self.relative else self.amount


@dataclass(frozen=True)
class Mistake:
    """Where one usual mistake leads: a value for a number key, one for each sample of a formula key."""

    name: str
    say: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class NumberKey:
    """`value`, `scale` and the mistakes are in `unit`. A size (not `signed`) is right with either sign."""

    value: float
    unit: str
    signed: bool
    scale: float
    mistakes: tuple[Mistake, ...] = ()
    # The unit is then a symbol such as "P", and "0.397", "0.397 P" and "2P/5" are all readable.
    multiple: bool = False
    # A thermometer reading, which converts with an offset; other temperatures are changes.
    temperature: bool = False
    # The word that a signed answer's plus sign stands for: "tension", "right", "down", "rise", "longer".
    positive: str = ""
    kind: Literal["number"] = "number"


@dataclass(frozen=True)
class Option:
    """`name` is what a student writes ("steel", or "B" in multiple choice); `aliases` mean it too."""

    name: str
    label: str
    aliases: tuple[str, ...] = ()
    # Set where choosing this option shows a usual mistake.
    mistake: Mistake | None = None


@dataclass(frozen=True)
class ChoiceKey:
    right: str
    options: tuple[Option, ...]
    # Multiple choice: the names are letters, printed in front of the labels.
    lettered: bool = False
    kind: Literal["choice"] = "choice"


@dataclass(frozen=True)
class Variable:
    """A symbol that a formula may use, named as in the template ("b_1", "omega"), and its SI samples."""

    name: str
    dimension: Dimension
    samples: tuple[float, ...]


@dataclass(frozen=True)
class FormulaKey:
    """`values` is the right formula at each sample; `text` is that formula as a student could type it."""

    text: str
    dimension: Dimension
    variables: tuple[Variable, ...]
    values: tuple[float, ...]
    signed: bool
    mistakes: tuple[Mistake, ...] = ()
    kind: Literal["formula"] = "formula"
    # As for a number key.
    positive: str = ""


Key = NumberKey | ChoiceKey | FormulaKey
