import json
import pickle
import tracemalloc

import pytest
from pydantic import ValidationError

from probgen.common.packed import Packed, PackedTuple, for_json
from probgen.common.page_geometry import Rectangle
from probgen.common.schemas import Schema

BOXES = [[1.5, 2.0, 30.0, 12.0], [1.5, 20.0, 30.0, 12.0]]


class Sheet(Schema):
    boxes: PackedTuple[Rectangle]
    notes: Packed[dict[str, int]]


def test_a_packed_tuple_reads_like_a_tuple():
    packed = PackedTuple(iter("abc"))
    assert (len(packed), packed[1], packed[1:], list(packed)) == (3, "b", ("b", "c"), ["a", "b", "c"])
    assert packed == ("a", "b", "c") == pickle.loads(pickle.dumps(packed)) != PackedTuple("ab")
    assert not PackedTuple(())


def test_a_schema_checks_what_it_packs_and_stores_it_as_plain_json():
    stored = {"boxes": BOXES, "notes": {"1a": 2}}
    sheet = Sheet.model_validate(stored)
    assert (sheet.boxes[1].y, sheet.notes.value) == (20.0, {"1a": 2})
    assert json.loads(json.dumps(sheet.model_dump(), default=for_json)) == stored
    with pytest.raises(ValidationError):
        Sheet.model_validate(stored | {"boxes": [["wide", 2, 3, 4]]})


def test_reading_a_whole_class_does_not_keep_it_unpacked():
    students = [PackedTuple(f"answer {who} to part {part}" for part in range(40)) for who in range(4000)]
    tracemalloc.start()
    try:
        letters = sum(len(answer) for student in students for answer in student)
        kept, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    # Unpacked, each letter would take a byte and each answer fifty more.
    assert kept < letters
