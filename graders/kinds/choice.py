"""An answer that is a choice among options, such as which material governs."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

from graders.kinds.base import AnswerKind, Option, Values, Widget
from graders.marks import (
    BLANK,
    RIGHT_REASON,
    Mark,
    Mistake,
    Rules,
    Tolerance,
    Verdict,
    combine_readings,
    mark_miss,
    named_mistake,
    needs_review,
)
from graders.parsing.errors import Unreadable
from graders.parsing.normalising import normalise
from graders.parsing.numerals import DecimalMark

# A signed number, a word, a temperature scale (whose C is not option C), or any mark that is not punctuation.
_WORD = re.compile(r"(?:(?<![\w.])-)?\d+(?:\.\d+)?|°?[^\W\d_]+(?:'[a-z]+)?|[^\w\s.,;:!()\[\]'\"=-]")
_BRITISH = {
    "aluminum": "aluminium",
    "center": "centre",
    "fiber": "fibre",
    "gray": "grey",
    "meter": "metre",
    "tensile": "tension",
    "compressive": "compression",
}
# Words that do not change a choice. Any other word may reverse it, as in "not steel" or "steel is safe".
_FILLER = """
    the a an it its is are was will be in of at to so that which one two each i think answer ans option choice
    letter govern governed governing by control controlling critical decide limit limiting reach reaches
    reached first allowable permissible stress load design material member bar rod pillar post wire cable
    segment part section does yield fail
"""


class _Chosen(NamedTuple):
    options: tuple[Option, ...]
    # False if other words may have changed the meaning.
    is_plain: bool


@dataclass(frozen=True)
class ChoiceKey(AnswerKind):
    right: str
    options: tuple[Option, ...] = field()
    # In multiple choice, the names are letters that are printed in front of the labels.
    lettered: bool = False
    # The mistakes that lead to another word. The value of each is the index of that option.
    mistakes: tuple[Mistake, ...] = ()
    kind: Literal["choice"] = "choice"

    def _read(self, typed: str) -> _Chosen | None:
        """None for a blank. Raises `Unreadable` if no option is named."""
        text = normalise(typed)
        if not text:
            return None
        if exact := [option for option in self.options if option.name in (text, typed)]:
            return _Chosen((exact[0],), True)
        words, named, others = _words(text), [], []
        phrases = [(phrase, option) for option in self.options for phrase in _phrases(option, self.lettered)]
        while words:
            found = [(phrase, option) for phrase, option in phrases if words[: len(phrase)] == phrase]
            longest = max((len(phrase) for phrase, _ in found), default=1)
            named += [option for phrase, option in found if len(phrase) == longest]
            others += [] if found else words[:1]
            words = words[longest:]
        if not named:
            raise Unreadable(f"Choose one of these: {', '.join(option.name for option in self.options)}.")
        harmless = {*_words(_FILLER), *(word for option in named for word in _words(option.label))}
        return _Chosen(tuple(dict.fromkeys(named)), harmless.issuperset(others))

    def _readings(self, typed: str, decimal_mark: DecimalMark) -> list[str]:
        chosen = self._read(typed)
        if chosen and not chosen.is_plain:
            raise Unreadable("Give your choice alone, with no other words.")
        return [option.name for option in chosen.options] if chosen else []

    def _mark(self, typed: str, rules: Rules, carried: Sequence[Self]) -> Mark:
        chosen = self._read(typed)
        if chosen is None:
            return BLANK
        if not chosen.is_plain:
            return needs_review(tuple(option.name for option in self.options))
        return combine_readings([self._mark_option(option, rules, carried) for option in chosen.options])

    def _mark_option(self, option: Option, rules: Rules, carried: Sequence[Self]) -> Mark:
        if option.name == self.right:
            return Mark(Verdict.RIGHT, 1.0, RIGHT_REASON, option.name, chosen=option.name)
        follows = any(own.right == option.name for own in carried)
        diagnoses = [named_mistake(option.mistake, rules)] if option.mistake else []
        return replace(mark_miss(follows, diagnoses, rules, option.name, None), chosen=option.name)

    @property
    def widget(self) -> Widget:
        return "lettered" if self.lettered else "words"

    def as_typed(self) -> str:
        return self.right

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"options": [option.name for option in self.options]}

    def wrong_answers(self, tolerance: Tolerance) -> Iterator[str]:
        return (option.name for option in self.options if option.name != self.right)

    def right_values(self, option_values: Sequence[float]) -> Values:
        return self._values_of(self.right, option_values)

    def given_values(self, mark: Mark, option_values: Sequence[float]) -> Values:
        return self._values_of(mark.chosen, option_values)

    def _values_of(self, name: str, option_values: Sequence[float]) -> Values:
        names = [option.name for option in self.options]
        return () if name not in names else (option_values[names.index(name)] if option_values else name,)

    def with_values(self, values: Values, option_values: Sequence[float]) -> Self | None:
        if isinstance(value := values[0], str):
            return replace(self, right=value)
        pairs = zip(self.options, option_values, strict=False)
        near = (option for option, number in pairs if math.isclose(value, number, rel_tol=0.01))
        return next((replace(self, right=option.name) for option in near), None)

    def mistaken_values(self, option_values: Sequence[float]) -> list[tuple[Mistake, Values]]:
        chosen = [(mistake, self.options[int(mistake.values[0])]) for mistake in self.mistakes]
        chosen = chosen or [(option.mistake, option) for option in self.options if option.mistake]
        return [(mistake, self._values_of(option.name, option_values)) for mistake, option in chosen]

    def without_mistakes(self) -> Self:
        return replace(self, options=tuple(replace(option, mistake=None) for option in self.options))


def _phrases(option: Option, lettered: bool) -> list[list[str]]:
    phrases = [_words(normalise(text)) for text in (option.name, option.label, *option.aliases)]
    label = phrases[1]
    if lettered and label and label[0][-1].isdigit():
        # The value of an option names it as well as its letter does.
        phrases.append(label[:1])
    return [phrase for phrase in phrases if phrase]


def _words(text: str) -> list[str]:
    """The words of the text in lower case, in the singular and with British spelling."""
    words = [re.sub(r"(?<=[a-z]{2}[^s'])s$|'s$", "", word) for word in _WORD.findall(text.casefold())]
    return [_BRITISH.get(word, word) for word in words]
