"""Fills in what is known before any number is sampled: the choices, and the counters of `for`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.formula import Formula, formula_of
from probgen.expressions.parsing import NAME, parse
from probgen.expressions.simplification import plain_number, with_constants
from probgen.expressions.tree import FALSE, TRUE, Value
from probgen.problems.format.schema import Entry, Keyed

MAX_REPEATS = 26
MAX_ENTRIES = 400
MAX_FORMULA_LENGTH = 10_000

_PLACEHOLDER = re.compile(rf"(?<!\{{)\{{({NAME})([-+]\d{{1,2}})?(:A)?\}}")
_LOOP = re.compile(rf"\s*({NAME})\s+in\s+(.+?)\.\.(.+)", re.DOTALL)
_AGGREGATE = re.compile(r"\b(sum|min|max)\(")

E = TypeVar("E", bound=Entry)


@dataclass(frozen=True)
class Scope:
    known: Mapping[str, Value]

    def text(self, source: str) -> str:
        """`{i}` becomes 2, `{i+1}` 3, and `{i:A}` B."""
        return _PLACEHOLDER.sub(self._filled, source) if "{" in source else source

    def written_out(self, source: str) -> str:
        """A formula's text, with its sums expanded and its placeholders filled in."""
        return self.text(self._expand_sums(source))

    def formula(self, source: str) -> Formula:
        text = self.written_out(source)
        used = tuple(
            (name, value, isinstance(value, bool)) for name, value in self.known.items() if name in text
        )
        return _formula(text, used)

    def optional(self, source: str) -> Formula | None:
        return self.formula(source) if source else None

    def each(self, table: str, entries: Iterable[E]) -> Iterator[tuple[str, E, "Scope", Formula | None]]:
        """Each entry that applies, with its place, its scope, and what remains of its `when`."""
        count = 0
        for number, entry in enumerate(entries, 1):
            lines = getattr(entry, "let", ())
            title = (
                (getattr(entry, "name", "") or (lines[0].value if lines else "")).partition("=")[0].strip()
            )
            place = f"{table} {number}" + (f" ({title[:40]})" if title else "")
            with located(place):
                repeats = [(scope, scope.condition(entry.when)) for scope in self._repeats(entry.repeat)]
            for scope, when in repeats:
                count += 1
                if count > MAX_ENTRIES:
                    raise InputError(f"{place}: a template may have at most {MAX_ENTRIES} of these.")
                if when.tree != FALSE:
                    yield place, entry, scope, None if when.tree == TRUE else when

    def static_entries(self, table: str, entries: Iterable[E]) -> Iterator[tuple[str, E, "Scope"]]:
        """As `each`, for entries whose `when` may depend on the choices alone."""
        for place, entry, scope, when in self.each(table, entries):
            if when:
                raise InputError(
                    f"{place}: when: here it may use only choices, but {when.text} uses other names."
                )
            yield place, entry, scope

    def keyed(self, table: str, entries: Keyed) -> dict[str, tuple[str, "Scope"]]:
        """The first value that applies for each key."""
        found: dict[str, tuple[str, Scope]] = {}
        for key, alternatives in entries.items():
            for place, entry, scope in self.static_entries(f"{table}: {key}", alternatives):
                with located(place):
                    found.setdefault(scope.text(key), (entry.value, scope))
        return found

    def condition(self, source: str) -> Formula:
        with located("when"):
            return self.formula(source or "true")

    def _repeats(self, loop: str) -> list["Scope"]:
        if not loop:
            return [self]
        match = _LOOP.fullmatch(loop)
        if not match:
            raise InputError(f'for: cannot read "{loop}". Write it like "i in 1..n".')
        first, last = (plain_number(self.formula(end).tree) for end in match.groups()[1:])
        if first is None or last is None or first % 1 or last % 1:
            raise InputError(f'for: the ends of "{loop}" must be whole numbers or choices.')
        if last - first >= MAX_REPEATS:
            raise InputError(f'for: "{loop}" repeats more than the limit of {MAX_REPEATS} times.')
        return [Scope({**self.known, match[1]: index}) for index in range(int(first), int(last) + 1)]

    def _filled(self, match: re.Match[str]) -> str:
        name, offset, as_letter = match.groups()
        if name not in self.known:
            raise InputError(
                f"{match[0]} is not a choice or the counter of a `for`. {suggestion(name, self.known)}"
            )
        value = self.known[name]
        if not (offset or as_letter):
            return str(value)
        number = value + int(offset or 0) if isinstance(value, int) else None
        if number is None or (as_letter and not 1 <= number <= 26):
            raise InputError(f"{match[0]} needs a whole number from 1 to 26, but {name} is {value}.")
        return chr(ord("A") + number - 1) if as_letter else str(number)

    def _expand_sums(self, source: str, depth: int = 0) -> str:
        """Writes out `sum(L_{i} for i in 1..n)`, and `min` and `max` of that form."""
        if depth > 2 or len(source) > MAX_FORMULA_LENGTH:
            raise InputError("the formula is too long once its sums are written out.")
        match = _AGGREGATE.search(source) if " for " in source else None
        while match:
            end, split = _closing(source, match.end())
            if split:
                body, loop = source[match.end() : split], source[split + len(" for ") : end]
                terms = [self._term(scope, body, depth) for scope in self._repeats(loop)]
                whole = (
                    f"({' + '.join(terms) or 0})" if match[1] == "sum" else f"{match[1]}({', '.join(terms)})"
                )
                source = source[: match.start()] + whole + source[end + 1 :]
                if len(source) > MAX_FORMULA_LENGTH:
                    raise InputError("the formula is too long once its sums are written out.")
            match = _AGGREGATE.search(source, match.start() + 1)
        return source

    @staticmethod
    def _term(scope: "Scope", body: str, depth: int) -> str:
        tree = parse(scope.text(scope._expand_sums(body, depth + 1)))
        return f"({formula_of(with_constants(tree, scope.known)).text})"


# Cached, because the plans of one template share most of their formulas. The flag tells True from 1.
@lru_cache(maxsize=8192)
def _formula(text: str, known: tuple[tuple[str, Value, bool], ...]) -> Formula:
    return formula_of(with_constants(parse(text), {name: value for name, value, _ in known}))


def _closing(source: str, start: int) -> tuple[int, int]:
    """Where the bracket before `start` closes, and where its own ` for ` is (0 if it has none)."""
    depth, split = 1, 0
    for position in range(start, len(source)):
        depth += {"(": 1, ")": -1}.get(source[position], 0)
        if depth == 0:
            return position, split
        if depth == 1 and source.startswith(" for ", position):
            split = position
    return len(source), 0
