"""Finds every reading of an ambiguous text, with a parser that is written to find only one.

Where the text could mean several things, the parser calls `Branch.pick`. `Backtracker` reruns the parser
until every combination of options has been tried.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from graders.parsing.errors import MAX_CHARACTERS_SCANNED, TooAmbiguous, Unreadable

Option = TypeVar("Option")
Result = TypeVar("Result")


class Branch:
    """One run of the parser. `path` holds the option taken at each ambiguity."""

    def __init__(self, path: list[int]) -> None:
        self._path = path
        self._widths: list[int] = []
        # The number of unlikely options taken. Among readings that fit, the lowest penalty wins.
        self.penalty = 0

    def pick(self, options: Sequence[Option]) -> Option:
        if len(options) == 1:
            return options[0]
        if len(self._widths) == len(self._path):
            self._path.append(0)
        self._widths.append(len(options))
        return options[self._path[len(self._widths) - 1]]

    def either(self) -> bool:
        return self.pick((True, False))

    def next_path(self) -> list[int] | None:
        for depth in reversed(range(len(self._widths))):
            if self._path[depth] + 1 < self._widths[depth]:
                return [*self._path[:depth], self._path[depth] + 1]
        return None


class Backtracker:
    """Parses the pieces of one answer, and limits their total work."""

    def __init__(self) -> None:
        self._scanned = 0

    def parse_all(self, text: str, parse: Callable[[Branch], Result]) -> list[tuple[Result, int]]:
        """Each result with its penalty. If there is no result, the first failure is raised."""
        results: list[tuple[Result, int]] = []
        failure = None
        path: list[int] | None = []
        while path is not None:
            self._scanned += len(text) + 1
            if self._scanned > MAX_CHARACTERS_SCANNED:
                raise TooAmbiguous(
                    "This can be read in too many ways. Add brackets, or give only the result."
                )
            branch = Branch(path)
            try:
                results.append((parse(branch), branch.penalty))
            except Unreadable as error:
                failure = failure or error
            path = branch.next_path()
        if failure and not results:
            raise failure
        return results


def most_likely(results: Sequence[tuple[Result, int]]) -> list[Result]:
    least = min((penalty for _, penalty in results), default=0)
    return [result for result, penalty in results if penalty == least]
