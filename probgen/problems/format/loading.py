"""Opens a template by its id, its family or its path.

Built-in scenarios share files through `include`. No other template may use it.
"""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Callable, Mapping
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from graders.units import UnitSystem
from probgen.common.errors import InputError, located, refuse_newer, suggestion
from probgen.common.files import read_bytes, read_data_file
from probgen.common.schemas import validated
from probgen.expressions.parsing import NAME
from probgen.expressions.tree import FALSE, Value
from probgen.graphics.shapes import Picture
from probgen.models import DEFAULT_MODEL, model_named
from probgen.problems import catalogue
from probgen.problems.format.givens import SYSTEMS, systems_stated
from probgen.problems.format.misspellings import check_words
from probgen.problems.format.namespace import Namespace
from probgen.problems.format.parts import part_name
from probgen.problems.format.plan import Plan
from probgen.problems.format.planning import make_plan
from probgen.problems.format.schema import FORMAT_VERSION, Diagrams, millimetres, template_schema, with_lists
from probgen.problems.format.scope import Scope

Data = dict[str, Any]

MAX_COMBINATIONS = 5_000
MAX_PICTURE_BYTES = 20_000_000


def read_with_includes(path: Path, read: Callable[[Path], Data] = read_data_file) -> Data:
    """Tables are merged key by key, the file's own keys winning.

    Included entries of a list come first, or else stand where the list has `{ include = "name" }`.
    An entry with the name of an included one adds its keys to it. So does `{ amend = "B", … }`, to the
    entry on that node.
    """
    own = with_lists(read(path))
    shared = {name: read_with_includes(path.parent / f"{name}.toml", read) for name in own.pop("include", [])}
    merged: Data = {}
    for key in dict.fromkeys([*own, *(key for data in shared.values() for key in data)]):
        values = {name: data[key] for name, data in shared.items() if key in data}
        last = own[key] if key in own else list(values.values())[-1]
        if isinstance(last, dict):
            merged[key] = {name: value for table in (*values.values(), last) for name, value in table.items()}
        elif isinstance(last, list):
            merged[key] = _amended(_spliced(own.get(key, []), values))
        else:
            merged[key] = last
    return merged


def _spliced(own: list[Any], shared: dict[str, list[Any]]) -> list[Any]:
    included = {entry.get("name") for each in shared.values() for entry in each if isinstance(entry, dict)}
    entries: list[Any] = []
    for entry in own:
        keys = entry if isinstance(entry, dict) else {}
        if "include" in keys:
            entries += shared.pop(keys["include"])
        else:
            entries.append({"amend": keys["name"], **keys} if keys.get("name", "") in included else entry)
    return [*(entry for first in shared.values() for entry in first), *entries]


def _amended(entries: list[Any]) -> list[Any]:
    kept: list[Any] = []
    for entry in entries:
        if not isinstance(entry, dict) or "amend" not in entry:
            kept.append(entry)
            continue
        changes = dict(entry)
        target = changes.pop("amend")
        places = [place for place, it in enumerate(kept) if _name_of(it) == target]
        if not places:
            raise InputError(f"amend: no entry above it has the name or the node '{target}'.")
        for place in places:
            kept[place] = (kept[place] if isinstance(kept[place], dict) else {"node": target}) | changes
    return kept


def _name_of(entry: Any) -> object:
    return entry.get("name", entry.get("node")) if isinstance(entry, dict) else entry


class Template:
    """`place` is how messages name it: its id, or its path."""

    def __init__(
        self, template_id: str, place: str, data: Mapping[str, Any], picture: Picture | None = None
    ) -> None:
        self.id, self.place, self.data, self.picture = template_id, place, data, picture
        with located(place):
            refuse_newer(data.get("format"), FORMAT_VERSION)
            self.model = model_named(data.get("model", DEFAULT_MODEL))
            self.file = validated(template_schema(self.model), data)
            self._check_choices()
            check_words(self.file, data)
            stated = self._stated_systems()
        # Format 1 had no conversion. A file with no `format` that states its US ranges may be of format 1.
        is_versioned = "format" in data
        self._converts = self.file.format > 1 if is_versioned else "us" not in stated
        can_convert = self._converts and "si" in stated
        self.systems = SYSTEMS if can_convert else stated
        # A file with no `format` may have been written for SI alone, and must still pass `probgen check`.
        self.systems_to_check = self.systems if is_versioned else stated
        self.title, self.level = self.file.title, self.file.level
        self.topics, self.minutes = self.file.topics, self.file.minutes
        self._plans: dict[tuple[object, ...], Plan] = {}

    def __reduce__(self) -> tuple[object, ...]:
        # Plans hold closures, so another process makes its own.
        return Template, (self.id, self.place, self.data, self.picture)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.data, default=str).encode()).hexdigest()

    @cached_property
    def part_names(self) -> tuple[str, ...]:
        with located(self.place):
            parts = (
                part for choices in self.combinations for part in Scope(choices).each("part", self.file.part)
            )
            own = [part_name(entry, scope) for _, entry, scope, _ in parts]
            return tuple(dict.fromkeys([*own, *self.diagram_part_names]))

    @cached_property
    def diagram_part_names(self) -> tuple[str, ...]:
        names = [
            f"{name}_{it}" for name, forms in self.file.diagrams.items() for it in forms if it != "values"
        ]
        if any("values" in forms for forms in self.file.diagrams.values()):
            # The places at which values are asked depend on the structure.
            plans = (self.plan(choices, self.systems[0]) for choices in self.combinations)
            names[:0] = (part.name for plan in plans for part in plan.parts if part.diagram)
        return tuple(dict.fromkeys(names))

    def with_diagrams(self, diagrams: Diagrams) -> "Template":
        """The same template, asking for these diagrams in place of its own."""
        return Template(self.id, self.place, {**self.data, "diagrams": diagrams}, self.picture)

    @cached_property
    def combinations(self) -> list[dict[str, Value]]:
        """The combinations of its choices, except those that a `require` on the choices alone rules out."""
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
            self._plans[key] = make_plan(
                self.file, choices, system, converts=self._converts and system == "us"
            )
        return self._plans[key]

    def _stated_systems(self) -> tuple[UnitSystem, ...]:
        offered = set(SYSTEMS)
        for name, alternatives in self.file.given.items():
            with located(f"given: {name}"):
                offered = offered.intersection(*map(systems_stated, alternatives))
                if not offered:
                    raise InputError("the givens mix SI and US units. Give each range as { si = …, us = … }.")
        return tuple(system for system in SYSTEMS if system in offered)

    def _check_choices(self) -> None:
        for table in ("choice", "given", "figure", "labels"):
            if "require" in getattr(self.file, table):
                raise InputError(
                    f"{table}: `require` is inside this table. Move it above the first [table] of the file."
                )
        names = Namespace((), self.model)
        for name in self.file.choice:
            with located("choice"):
                names.declare(name, "word")
        if math.prod(len(set(values)) for values in self.file.choice.values()) > MAX_COMBINATIONS:
            raise InputError(
                f"choice: there are over {MAX_COMBINATIONS} combinations. Make some of them givens."
            )


def load_template(reference: str, base: Path | None = None) -> Template:
    """A path is taken from `base`, the folder of the file that names it."""
    matches = catalogue.ids_matching(reference)
    if matches and matches[0] in catalogue.built_in_ids():
        return _built_in(matches[0])
    path = catalogue.path_of(matches[0]) if matches else (base or Path()) / reference
    if "\0" in reference or not (reference.lower().endswith(".toml") or path.is_file()):
        raise catalogue.unknown_template(reference)
    data = with_lists(read_data_file(path))
    if "include" in data:
        raise InputError(f"{path}: include: a template cannot read other files. Start from `probgen copy`.")
    template = Template(matches[0] if matches else path.stem, str(path), data)
    _check_parts(template)
    if entry := template.file.picture:
        with located(f"{path}: picture: {entry.file}"):
            template.picture = _picture(picture_bytes(path, entry.file), entry.width)
    return template


def picture_bytes(template: Path, name: str) -> bytes:
    """A template may come from a colleague, so it can name only a file in its own folder or below."""
    folder = template.parent.resolve()
    if "\0" in name or not (path := (folder / name).resolve()).is_relative_to(folder):
        raise InputError("is outside the template's folder. Put the picture beside the template.")
    if not path.is_file():
        raise InputError("was not found. Put the picture beside the template.")
    return read_bytes(path, MAX_PICTURE_BYTES)


@lru_cache(maxsize=32)
def _picture(content: bytes, width: str | None) -> Picture:
    # Pillow is slow to import, and most templates have no picture.
    from probgen.graphics.pictures import read_picture

    return read_picture(content, millimetres(width) if width else None)


def _check_parts(template: Template) -> None:
    if not template.file.text and "text" not in template.data and template.model.tables:
        raise InputError(f"{template.place}: 'text' is missing. Write the statement of the problem there.")
    if all(part.optional for part in template.file.part) and not any(template.file.diagrams.values()):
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
    return Template(
        template_id,
        template_id,
        {"format": FORMAT_VERSION, **read_with_includes(catalogue.path_of(template_id))},
    )
