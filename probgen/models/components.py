"""How a model declares the tables of its files, and the entries that are read from those tables.

One declaration serves structure files, where a value is a quantity, and templates, where it is a formula.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from graders.units import NUMBER, STRESS, Dimension

V = TypeVar("V")
W = TypeVar("W")

# The table name under which a model declares keys that are at the top of the file.
TOP_LEVEL = ""


@dataclass(frozen=True)
class LabelStyle:
    """How a figure labels a quantity."""

    # Written before the bare value, such as "⌀". With None the label is "symbol = value".
    prefix: str | None = None
    # The symbol for a value that is computed from several givens.
    symbol: str = ""
    # Such labels crowd a figure, so they are drawn only if the text does not state the value.
    only_if_unstated: bool = False
    # The drawing cannot show this sign with an arrow, so the label includes it.
    keeps_sign: bool = False
    # What the drawing must not reveal when a part asks for this quantity.
    conceals: Literal["", "size", "sign"] = ""
    # The label's key is the component's own, such as "load.B", and not "load.B.force".
    is_main: bool = False
    # For positions by node: the first word in the keys of the distances between neighbours ("bar.A.B").
    # There is one word for each coordinate.
    spacing: tuple[str, ...] = ()


@dataclass(frozen=True)
class WordKey:
    """A key whose value is a name, or one of `options`."""

    options: tuple[str, ...] = ()
    required: bool = True
    # The name introduces a node.
    defines_node: bool = False
    is_list: bool = False


@dataclass(frozen=True)
class QuantityKey:
    """A key whose value is a quantity, or a list of `least` to `most` quantities."""

    dimension: Dimension
    # Shown in the message for a value that has no unit.
    example: str = ""
    label: LabelStyle | None = None
    required: bool = False
    most: int = 1
    least: int = 2
    # Completes the message "should be …" for a list of the wrong length.
    expected: str = "one value"
    # A table with such a value for each node, as in { A = "0 m", B = "9 m" }. It introduces those nodes.
    by_node: bool = False
    whole: bool = False


Table = Mapping[str, WordKey | QuantityKey]

# The keys of a model whose members can yield: one of each member, and one at the top of the file.
YIELD_STRESS = QuantityKey(STRESS, "250 MPa", LabelStyle(symbol="sigma_Y", only_if_unstated=True))
STAGES = QuantityKey(
    NUMBER, least=1, most=20, expected="a list of 1 to 20 factors on the loads, such as [1, 0]"
)


@dataclass(frozen=True, eq=False)
class Component(Generic[V]):
    """One entry of a table, such as a member, a support or a load. It holds only the keys that were given."""

    table: str
    # How messages name it.
    place: str
    words: Mapping[str, str] = field(default_factory=dict)
    # A value by node is stored as "key.node".
    values: Mapping[str, tuple[V, ...]] = field(default_factory=dict)
    word_lists: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Its own name, or else its node's."""
        return self.words.get("name") or self.words.get("node", "")

    def place_of(self, key: str) -> str:
        """How messages name one of its values."""
        if self.table == TOP_LEVEL:
            return key.replace(".", ": ")
        return f"{self.place}: {key.rpartition('.')[2]}"

    def by_node(self, key: str) -> dict[str, tuple[V, ...]]:
        prefix = f"{key}."
        return {name.removeprefix(prefix): it for name, it in self.values.items() if name.startswith(prefix)}


@dataclass(frozen=True)
class Components(Generic[V]):
    """A whole structure as its file describes it. `components["member"]` lists the members."""

    tables: Mapping[str, Table]
    entries: tuple[Component[V], ...]

    def __getitem__(self, table: str) -> list[Component[V]]:
        return [entry for entry in self.entries if entry.table == table]

    def quantities(self) -> Iterator[tuple[Component[V], str, QuantityKey, tuple[V, ...]]]:
        """Every quantity, with its component, its key and that key's declaration."""
        for entry in self.entries:
            for key, values in entry.values.items():
                declared = self.tables[entry.table][key.partition(".")[0]]
                assert isinstance(declared, QuantityKey), "Only quantities are stored in `values`."
                yield entry, key, declared, values

    def mapped(self, convert: Callable[[V], W]) -> "Components[W]":
        def converted(entry: Component[V]) -> Component[W]:
            values = {key: tuple(map(convert, each)) for key, each in entry.values.items()}
            return Component(entry.table, entry.place, entry.words, values, entry.word_lists)

        return Components(self.tables, tuple(map(converted, self.entries)))

    def result_targets(self) -> dict[str, list[str]]:
        """The names that can follow `members.`, `nodes.` and `supports.` in the name of a result."""
        nodes: list[str] = []
        for entry in self.entries:
            for key, declared in self.tables[entry.table].items():
                if isinstance(declared, QuantityKey):
                    nodes += entry.by_node(key)
                elif declared.defines_node and key in entry.words:
                    nodes.append(entry.words[key])
        return {
            "members": [member.name for member in self["member"]],
            "nodes": list(dict.fromkeys(nodes)),
            "supports": [support.name for support in self["support"]],
        }
