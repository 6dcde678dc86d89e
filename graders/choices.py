"""Reads and marks a choice among options, such as which material governs."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from graders import verdicts
from graders.cleaning import clean
from graders.kinds import ChoiceKey, Key, Option
from graders.marks import Mark, Rules, Verdict
from graders.readings import Unreadable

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
# Words that leave a choice as it is. Any other may turn it round, as in "not steel" or "steel is safe".
_FILLER = """
    the a an it its is are was will be in of at to so that which one two each i think answer ans option choice
    letter govern governed governing by control controlling critical decide limit limiting reach reaches
    reached first allowable permissible stress load design material member bar rod pillar post wire cable
    segment part section does yield fail
"""


class Choice(NamedTuple):
    """The options that were named. It `is_plain` unless other words may have changed their meaning."""

    options: tuple[Option, ...]
    is_plain: bool


def read_choice(typed: str, key: ChoiceKey) -> Choice | None:
    """None for a blank. Raises `Unreadable` if no option is named."""
    text = clean(typed)
    if not text:
        return None
    if exact := [option for option in key.options if option.name in (text, typed)]:
        return Choice((exact[0],), True)
    words, named, others = _words(text), [], []
    phrases = [(phrase, option) for option in key.options for phrase in _phrases(option, key.lettered)]
    while words:
        found = [(phrase, option) for phrase, option in phrases if words[: len(phrase)] == phrase]
        longest = max((len(phrase) for phrase, _ in found), default=1)
        named += [option for phrase, option in found if len(phrase) == longest]
        others += [] if found else words[:1]
        words = words[longest:]
    if not named:
        raise Unreadable(f"Choose one of these: {', '.join(option.name for option in key.options)}.")
    harmless = {*_words(_FILLER), *(word for option in named for word in _words(option.label))}
    return Choice(tuple(dict.fromkeys(named)), harmless.issuperset(others))


def mark_choice(typed: str, key: ChoiceKey, rules: Rules, carried: Sequence[Key]) -> Mark:
    choice = read_choice(typed, key)
    if choice is None:
        return verdicts.BLANK
    if not choice.is_plain:
        return verdicts.refer(tuple(option.name for option in key.options))
    return verdicts.settle([_mark_option(option, key, rules, carried) for option in choice.options])


def _mark_option(option: Option, key: ChoiceKey, rules: Rules, carried: Sequence[Key]) -> Mark:
    if option.name == key.right:
        return Mark(Verdict.RIGHT, 1.0, verdicts.RIGHT, option.name, chosen=option.name)
    follows = any(isinstance(own, ChoiceKey) and own.right == option.name for own in carried)
    slips = [verdicts.named_slip(option.mistake, rules)] if option.mistake else []
    return replace(verdicts.mark_miss(follows, slips, rules, option.name, None), chosen=option.name)


def _phrases(option: Option, lettered: bool) -> list[list[str]]:
    phrases = [_words(clean(text)) for text in (option.name, option.label, *option.aliases)]
    label = phrases[1]
    if lettered and label and label[0][-1].isdigit():
        # The value of an option names it as well as its letter does.
        phrases.append(label[:1])
    return [phrase for phrase in phrases if phrase]


def _words(text: str) -> list[str]:
    """In lower case, singular and British."""
    words = [re.sub(r"(?<=[a-z]{2}[^s'])s$|'s$", "", word) for word in _WORD.findall(text.casefold())]
    return [_BRITISH.get(word, word) for word in words]
