"""Finds the numbers that a recogniser's frames may spell, by a beam search held to their grammar."""

import re
from collections import defaultdict
from functools import lru_cache

import numpy as np

from graders.units import QUANTITY_KINDS
from probgen.scans.ink import Floats

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
# The recogniser's characters that are the same mark as a symbol of the grammar. A space counts as a blank.
_SAME = {
    "-": "−–—一_⁻¯ー", "+": "⁺", ".": "·。•．・", ",": "，、", "×": "xX*✕χ", "(": "（[", ")": "）]",
    "µ": "μu", "°": "º", "ε": "eEɛ€", "0": "〇Øø∅",
}  # fmt: skip
# Those that it gives for a digit when it does not know that it reads a number.
_ALIKE = {
    "0": "OoDQ○°σθ", "1": "lI|/\\iΛ∧∣!丨", "2": "Zz乙", "3": "зЗ", "4": "hyuч", "5": "Ss", "6": "bG",
    "7": "F>┐T", "8": "B&", "9": "gq", ".": "'`:", ",": ");J」", "-": "~",
}  # fmt: skip
_ALIKE_WEIGHT = 0.4
_SENSES = {"": "", "t": "(T)", "c": "(C)", "(t)": "(T)", "(c)": "(C)"}
_SENSES |= {word: f"({word})" for word in ("tension", "compression")}
_SENSES |= {f"({word})": f"({word})" for word in ("tension", "compression")}

_MANTISSA = r"[-+]?(?:[1-9]\d?/[1-9]\d?|(?:0|[1-9]\d*)(?:[.,]\d*)?|[.,]\d+|[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?)"
_POWER = rf"[-+]?[0-9{_RAISED}]{{1,2}}"
_NUMBER = re.compile(rf"({_MANTISSA})(?:(e|×10\^?)({_POWER}))?", re.ASCII)
# A text may still become a number if one of these completes it.
_COMPLETIONS = ("", "0", "1", "00", "000", "101", "01")

_BEAM = 40
_LEAST_PROBABILITY = 2e-4


class NumberGrammar:
    """A signed decimal or fraction, then perhaps a power of ten, a unit like `unit`, and T or C."""

    def __init__(self, unit: str) -> None:
        self._endings = {
            spelling + sense: f"{written} {meaning}".strip()
            for sense, meaning in _SENSES.items()
            # Beside degrees, C is Celsius.
            if not sense or "°" not in unit
            for spelling, written in _unit_spellings(unit).items()
        }
        self._starts = {ending[:end] for ending in self._endings for end in range(1, len(ending) + 1)}
        letters, initials = set("".join(self._endings)), {"/"} | {ending[:1] for ending in self._endings}
        self.symbols = ["", *sorted(letters | set("0123456789.,-+/×e^" + _RAISED))]
        # For each symbol, the weight of each of the recogniser's characters.
        self.groups = [{"": 1.0, " ": 1.0}] + [_group(symbol, initials) for symbol in self.symbols[1:]]
        self._can_start = lru_cache(maxsize=20_000)(self._is_prefix)

    def search(self, frames: Floats) -> dict[str, float]:
        """Each number as it would be typed, and its probability summed over all ways to align it.

        `frames` has a column for each of `symbols`.
        """
        # For each text so far: its probability with the last frame a blank, and with it a symbol.
        beam = {"": [1.0, 0.0]}
        for frame in frames:
            likely = [(self.symbols[i], float(frame[i])) for i in np.flatnonzero(frame > _LEAST_PROBABILITY)]
            grown: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
            for text, (ended, running) in beam.items():
                for symbol, probability in likely:
                    if not symbol:
                        grown[text][0] += (ended + running) * probability
                        continue
                    repeats = text.endswith(symbol)
                    if repeats:
                        grown[text][1] += running * probability
                    if self._can_start(text + symbol):
                        grown[text + symbol][1] += (ended if repeats else ended + running) * probability
            beam = dict(sorted(grown.items(), key=lambda item: -sum(item[1]))[:_BEAM])
        found: defaultdict[str, float] = defaultdict(float)
        for text, parts in beam.items():
            if sum(parts) and (typed := self._typed(text)):
                found[typed] += sum(parts)
        # A bare T or C is more often a misread digit, so it gives way to other readings.
        weighted = {
            text: share * (0.2 if re.search(r"\d \(.\)$", text) else 1) for text, share in found.items()
        }
        return {
            text: share * sum(found.values()) / sum(weighted.values()) for text, share in weighted.items()
        }

    def _is_prefix(self, text: str) -> bool:
        return any(_NUMBER.fullmatch(text + rest) for rest in _COMPLETIONS) or any(
            text[end:] in self._starts and _NUMBER.fullmatch(text[:end]) for end in range(1, len(text))
        )

    def _typed(self, text: str) -> str:
        for end in range(len(text), 0, -1):
            if text[end:] in self._endings and (number := _NUMBER.fullmatch(text[:end])):
                mantissa, times, power = number.groups("")
                # A comma that cannot group thousands is a point, so the two readings pool their probability.
                is_grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", mantissa)
                if not is_grouped or (times and re.fullmatch(r"[-+]?\d,\d+", mantissa)):
                    mantissa = mantissa.replace(",", ".")
                power = power.translate(str.maketrans(_RAISED, "0123456789"))
                times = "×10^" if times.startswith("×") else times
                return f"{mantissa.rstrip('.')}{times}{power} {self._endings[text[end:]]}".strip()
        return ""


def _unit_spellings(unit: str) -> dict[str, str]:
    """The units that may follow the number, by the symbols that spell them."""
    units = [""]
    for kind in QUANTITY_KINDS:
        usual = [*kind.usual.split(), *(kind.printed or ())]
        if unit in usual or any(unit == named.symbol for named in kind.units):
            units += usual
    units += [plural for plural in ("lbs", "kips") if plural[:-1] in units]
    units += ["Pa", "N/mm²"] * ("MPa" in units)
    spellings = {}
    for written in (*units, unit):
        folded = written.lower().replace("μ", "µ").replace(" ", "")
        for product in ("", ".", "-"):
            spelling = folded.replace("·", product)
            spellings[spelling] = spellings[spelling.replace("²", "2").replace("³", "3")] = written
    signs = {"℃": "°C", "℉": "°F"}
    return spellings | {sign: written for sign, written in signs.items() if written in units}


def _group(symbol: str, initials: set[str]) -> dict[str, float]:
    # A character that may follow a number is seldom a digit: "lb" must not become "16".
    alike = {one: 0.01 if one.lower() in initials else _ALIKE_WEIGHT for one in _ALIKE.get(symbol, "")}
    # The recogniser often gives a space for a faint point.
    alike |= {" ": 0.008} if symbol == "." else {}
    return alike | dict.fromkeys([symbol, symbol.upper(), *_SAME.get(symbol, "")], 1.0)
