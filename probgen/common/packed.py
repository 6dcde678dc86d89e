"""Values that are kept compressed, so that a large class takes little more memory than a small one.

A student's keys, boxes and marks take ten times less room packed than as objects. They are packed in
memory only: a stored file holds them as plain JSON.
"""

import pickle
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, Generic, TypeVar, get_args, overload

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema, to_jsonable_python

T = TypeVar("T")

# A class of a usual size is unpacked only once.
_KEPT_UNPACKED = 512


class Packed(Generic[T]):
    """As a field of a schema, it is validated as a `T`. Its value is shared, and must not be changed."""

    __slots__ = ("_content",)

    def __init__(self, value: T) -> None:
        self._content = zlib.compress(pickle.dumps(value), 1)

    @property
    def value(self) -> T:
        value: T = _unpacked(self._content)
        return value

    def __eq__(self, other: object) -> bool:
        return bool(self.value == (other.value if isinstance(other, Packed) else other))

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return repr(self.value)

    @classmethod
    def _type_of_value(cls, argument: Any) -> Any:
        return argument

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> Any:
        def packed(given: Any, validate: Callable[[Any], Any]) -> Any:
            if isinstance(given, cls):
                return given
            return cls(validate(given.value if isinstance(given, Packed) else given))

        return core_schema.no_info_wrap_validator_function(
            packed,
            handler.generate_schema(cls._type_of_value(*get_args(source))),
            # It stays packed in a dump, until `for_json` is asked for it.
            serialization=core_schema.plain_serializer_function_ser_schema(lambda it: it),
        )


class PackedTuple(Packed[tuple[T, ...]], Sequence[T]):
    __slots__ = ("_length",)

    def __init__(self, items: Iterable[T]) -> None:
        super().__init__(value := tuple(items))
        self._length = len(value)

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[T]:
        return iter(self.value)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[T, ...]: ...
    def __getitem__(self, index: int | slice) -> T | tuple[T, ...]:
        return self.value[index]

    @classmethod
    def _type_of_value(cls, argument: Any) -> Any:
        return tuple[argument, ...]


def for_json(value: object) -> object:
    """The `default` of `json.dumps` for a schema's dump. It unpacks one value at a time."""
    return to_jsonable_python(value.value if isinstance(value, Packed) else value)


@lru_cache(maxsize=_KEPT_UNPACKED)
def _unpacked(content: bytes) -> Any:
    return pickle.loads(zlib.decompress(content))
