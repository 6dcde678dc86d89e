"""Opening a template by its id, its family or its path."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from probgen.errors import InputError, located, refuse_newer, suggestion
from probgen.files import read_data_file
from probgen.formulas.parsing import NAME
from probgen.formulas.tree import FALSE, Value
from probgen.problems import catalogue
from probgen.problems.format.given_plans import SYSTEMS, systems_offered
from probgen.problems.format.includes import read_with_includes
from probgen.problems.format.names import Names
from probgen.problems.format.part_plans import part_name
from probgen.problems.format.plan import Plan
from probgen.problems.format.planning import make_plan
from probgen.problems.format.schema import FORMAT_VERSION, TemplateFile
from probgen.problems.format.scope import Scope
from probgen.problems.format.words import check_words
from probgen.problems.record import UnitSystem
from probgen.schemas import validated

MAX_COMBINATIONS = 5_000


class Template:
    """`place` is how messages name it: its id, or its path."""

    def __init__(self, template_id: str, place: str, data: Mapping[str, Any]) -> None:
        self.id, self.place, self.data = template_id, place, data
        with located(place):
            refuse_newer(data.get("format"), FORMAT_VERSION)
            self.file = validated(TemplateFile, data)
            self._check_choices()
            check_words(self.file, data)
            self.systems = self._systems()
        self.title, self.level = self.file.title, self.file.level
        self.topics, self.minutes = self.file.topics, self.file.minutes
        self._plans: dict[tuple[object, ...], Plan] = {}

    def __reduce__(self) -> tuple[object, ...]:
        # Plans hold closures, so another process makes its own.
        return Template, (self.id, self.place, self.data)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.data, default=str).encode()).hexdigest()

    @cached_property
    def part_names(self) -> tuple[str, ...]:
        with located(self.place):
            parts = (
                part for choices in self.combinations for part in Scope(choices).each("part", self.file.part)
            )
            return tuple(dict.fromkeys(part_name(entry, scope) for _, entry, scope, _ in parts))

    @cached_property
    def combinations(self) -> list[dict[str, Value]]:
        """Of its choices, without those that a condition on the choices alone rules out."""
        options = [dict.fromkeys(values) for values in self.file.choice.values()]
        every = [dict(zip(self.file.choice, values, strict=True)) for values in itertools.product(*options)]
        for number, entry in enumerate(self.file.require, 1):
            if not (entry.when or entry.repeat) and set(re.findall(NAME, entry.that)) & set(self.file.choice):
                with located(f"require {number}"):
                    every = [choices for choices in every if Scope(choices).formula(entry.that).tree != FALSE]
                    if not every:
                        raise InputError("no combination of the choices meets it.")
        return every

    def plan(self, choices: Mapping[str, Value], system: UnitSystem) -> Plan:
        key = (system, *choices.values())
        if key not in self._plans:
            if system not in self.systems:
                raise InputError(f"has no ranges in {system.upper()} units. Ask for {self.systems[0]} units.")
            self._plans[key] = make_plan(self.file, choices, system)
        return self._plans[key]

    def _systems(self) -> tuple[UnitSystem, ...]:
        offered = set(SYSTEMS)
        for name, alternatives in self.file.given.items():
            with located(f"given: {name}"):
                offered = offered.intersection(*map(systems_offered, alternatives))
                if not offered:
                    raise InputError("the givens mix SI and US units. Give each range as { si = …, us = … }.")
        return tuple(system for system in SYSTEMS if system in offered)

    def _check_choices(self) -> None:
        for table in ("choice", "given", "figure", "labels"):
            if "require" in getattr(self.file, table):
                raise InputError(
                    f"{table}: `require` has fallen into this table. Move it above the first one."
                )
        names = Names(())
        for name in self.file.choice:
            with located("choice"):
                names.declare(name, "word")
        if math.prod(len(set(values)) for values in self.file.choice.values()) > MAX_COMBINATIONS:
            raise InputError(
                f"choice: there are over {MAX_COMBINATIONS} combinations. Make some of them givens."
            )


def load_template(reference: str, base: Path | None = None) -> Template:
    """A path is taken from `base`, the folder of the file that names it."""
    if matches := catalogue.ids_matching(reference):
        return _built_in(matches[0])
    path = (base or Path()) / reference
    if "\0" in reference or not (reference.lower().endswith(".toml") or path.is_file()):
        raise catalogue.unknown_template(reference)
    data = read_data_file(path)
    if "include" in data:
        raise InputError(f"{path}: include: a template cannot read other files. Start from `probgen copy`.")
    template = Template(path.stem, str(path), data)
    _check_parts(template)
    return template


def _check_parts(template: Template) -> None:
    if all(part.optional for part in template.file.part):
        raise InputError(f"{template.place}: asks nothing. Add a [[part]] that is not optional.")
    for number, step in enumerate(template.file.step, 1):
        for name in step.part:
            if "{" not in name and name not in template.part_names:
                raise InputError(
                    f"{template.place}: step {number}: part: there is no part '{name}'. "
                    f"{suggestion(name, template.part_names)}"
                )


@cache
def _built_in(template_id: str) -> Template:
    return Template(template_id, template_id, read_with_includes(catalogue.path_of(template_id)))
