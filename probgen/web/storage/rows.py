"""Finding a course's rows in every table, and writing rows as JSON. No table is named here but `courses`."""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, LargeBinary, Select, Table, func, or_, select

from probgen.web.storage.tables import courses, metadata

_ROWS_AT_ONCE = 1000


def in_course(table: Table, course_id: str) -> ColumnElement[bool] | None:
    """Match the rows whose references lead to this course. Return None for a table of the whole site."""
    if table is courses:
        return courses.c.id == course_id
    conditions = [
        column.in_(select(parent).where(condition))
        for column, parent in _references(table)
        if (condition := in_course(parent.table, course_id)) is not None
    ]
    return or_(*conditions) if conditions else None


def course_tables(course_id: str) -> list[tuple[Table, ColumnElement[bool]]]:
    """Each table that holds a course's rows, after the tables that it refers to."""
    found = ((table, in_course(table, course_id)) for table in metadata.sorted_tables)
    return [(table, condition) for table, condition in found if condition is not None]


def json_lines(connection: Connection, query: Select[Any]) -> Iterator[bytes]:
    for row in connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)):
        yield json.dumps(row._asdict(), default=lambda value: b64encode(value).decode()).encode() + b"\n"


def load_json_lines(connection: Connection, table: Table, lines: Iterable[bytes]) -> None:
    binary = {column.name for column in table.columns if isinstance(column.type, LargeBinary)}
    rows = (
        {
            name: b64decode(value) if name in binary and value is not None else value
            for name, value in row.items()
        }
        for row in map(json.loads, lines)
    )
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        connection.execute(table.insert(), batch)
    if connection.dialect.name == "postgresql" and (key := table.autoincrement_column) is not None:
        # Otherwise PostgreSQL would give the next row an id that is taken.
        sequence = func.pg_get_serial_sequence(table.name, key.name)
        connection.execute(select(func.setval(sequence, func.max(key))))


def _references(table: Table) -> Iterator[tuple[Column[Any], Column[Any]]]:
    for column in table.columns:
        yield from ((column, key.column) for key in column.foreign_keys if key.column.table is not table)
        if "references" in column.info:
            yield column, column.info["references"]
