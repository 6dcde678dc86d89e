from dataclasses import replace

import pytest

from graders.kinds import ChoiceKey
from graders.kinds.base import Option
from graders.marks import Mistake, Rules
from tests.graders.forms import forms

STRONGER = Mistake("stronger", "The stronger material need not govern.", ())
KEYS = {
    "metal": ChoiceKey(
        "aluminium",
        (
            Option("aluminium", "the aluminium tube", ("Al",)),
            Option("steel", "the steel rod", mistake=STRONGER),
        ),
    ),
    "gap": ChoiceKey(
        "open",
        (Option("closes", "the gap closes", ("yes",)), Option("open", "open", ("no", "does not close"))),
    ),
    "letters": ChoiceKey(
        "B",
        tuple(map(Option, "ABCD", ["52.0 °C", "−52.0 °C", "8.25 °C", "104 °C"])),
        lettered=True,
    ),
}
VERDICTS = [
    (
        "metal",
        "right",
        "aluminium ¦ Aluminum. ¦ the ALUMINIUM governs ¦ al ¦ aluminium tube reaches its limit first",
    ),
    ("metal", "mistake", "steel ¦ The steel governs."),
    (
        "metal",
        "review",
        "not steel ¦ not aluminium ¦ steel isn't ¦ steel or aluminium ¦ aluminium is safe ¦ Al/steel",
    ),
    ("metal", "unreadable", "brass ¦ aluminiun ¦ 42 ¦ ?"),
    ("gap", "right", "No ¦ it does not close ¦ no, it is open"),
    ("gap", "wrong", "yes ¦ Yes, the gap closes"),
    ("gap", "review", "yes, open ¦ never closes"),
    ("letters", "right", "b ¦ (B) ¦ B. ¦ b) ¦ Option B ¦ answer: b ¦ Ｂ ¦ B) -52.0 °C ¦ -52.0 °C ¦ -52.0"),
    ("letters", "wrong", "a ¦ C ¦ 52.0 °C ¦ A, C ¦ the answer is d"),
    ("letters", "review", "A or B ¦ B, C ¦ B) 104 °C ¦ not A"),
    ("letters", "unreadable", "E ¦ AB ¦ 2 ¦ 17 °C"),
]


@pytest.mark.parametrize(
    ("name", "verdict", "typed"), [(*head, typed) for *head, text in VERDICTS for typed in forms(text)]
)
def test_choices_get_their_verdicts(name, verdict, typed):
    assert KEYS[name].mark(typed, Rules()).verdict == verdict


@pytest.mark.parametrize("key", KEYS.values())
def test_the_key_as_typed_is_right_and_nothing_is_blank(key):
    assert key.mark(key.as_typed(), Rules()).chosen == key.right
    assert key.mark(" ", Rules()).verdict == "blank"


def test_a_choice_follows_through():
    result = KEYS["metal"].mark("steel", Rules(), [replace(KEYS["metal"], right="steel")])
    assert (result.verdict, result.credit, result.chosen) == ("follow-through", 1, "steel")


def test_a_preview_names_the_choice_or_the_options():
    assert KEYS["metal"].preview("Steel governs") == (True, "read as steel")
    assert KEYS["metal"].preview("brass") == (False, "Choose one of these: aluminium, steel.")
    assert not KEYS["metal"].preview("not steel").readable
