"""What a student has chosen to practise, which every page's address carries on to the next."""

from dataclasses import dataclass
from typing import Self
from urllib.parse import urlencode

from starlette.datastructures import FormData, QueryParams

from probgen.expressions.quantities import UnitSystem
from probgen.practice.selection import select, topics_of
from probgen.problems import LEVELS, catalogue
from probgen.problems.catalogue import Entry


@dataclass(frozen=True)
class Wishes:
    """Holds only what the catalogue has, so that nothing from a browser is ever taken for a path."""

    scenarios: tuple[str, ...]
    topics: tuple[str, ...]
    levels: tuple[str, ...]
    units: UnitSystem

    @classmethod
    def of(cls, fields: FormData | QueryParams) -> Self:
        def known(name: str, options: list[str] | tuple[str, ...]) -> tuple[str, ...]:
            return tuple(option for option in options if option in fields.getlist(name))

        return cls(
            known("scenario", catalogue.template_ids()),
            known("topic", topics_of(catalogue.entries())),
            known("level", LEVELS),
            "us" if fields.get("units") == "us" else "si",
        )

    @property
    def query(self) -> str:
        fields = {"scenario": self.scenarios, "topic": self.topics, "level": self.levels, "units": self.units}
        return urlencode(fields, doseq=True)

    def entries(self) -> list[Entry]:
        """A scenario that is picked by name is wanted whatever else is ticked."""
        return select(self.scenarios) if self.scenarios else select((), self.topics, self.levels)
