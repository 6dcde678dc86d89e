"""Finds every reading of a text with a parser that is written to find only one.

Where the text could mean several things the parser calls `pick`. An `Explorer` runs it again and again,
until each option has been taken at each fork.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from graders.limits import MOST_CHARACTERS_SCANNED
from graders.readings import TooInvolved, Unreadable

Option = TypeVar("Option")
Result = TypeVar("Result")


class Forks:
    def __init__(self, route: list[int]) -> None:
        self._route = route
        self._widths: list[int] = []
        # Counts the unlikely turns taken. Of two readings that both fit, the less strained is meant.
        self.strain = 0

    def pick(self, options: Sequence[Option]) -> Option:
        if len(options) == 1:
            return options[0]
        if len(self._widths) == len(self._route):
            self._route.append(0)
        self._widths.append(len(options))
        return options[self._route[len(self._widths) - 1]]

    def either(self) -> bool:
        return self.pick((True, False))

    def next_route(self) -> list[int] | None:
        for fork in reversed(range(len(self._widths))):
            if self._route[fork] + 1 < self._widths[fork]:
                return [*self._route[:fork], self._route[fork] + 1]
        return None


class Explorer:
    """Serves one answer, and limits the work that all of its parts may cause."""

    def __init__(self) -> None:
        self._scanned = 0

    def explore(self, text: str, parse: Callable[[Forks], Result]) -> list[tuple[Result, int]]:
        """Each result with its strain. If there is none, the first route's failure is raised."""
        results: list[tuple[Result, int]] = []
        failure = None
        route: list[int] | None = []
        while route is not None:
            self._scanned += len(text) + 1
            if self._scanned > MOST_CHARACTERS_SCANNED:
                raise TooInvolved("This can be read in too many ways. Add brackets, or give only the result.")
            forks = Forks(route)
            try:
                results.append((parse(forks), forks.strain))
            except Unreadable as error:
                failure = failure or error
            route = forks.next_route()
        if failure and not results:
            raise failure
        return results


def least_strained(results: Sequence[tuple[Result, int]]) -> list[Result]:
    least = min((strain for _, strain in results), default=0)
    return [result for result, strain in results if strain == least]
