"""The columns of a table that say who each row is about."""

from dataclasses import dataclass

from probgen.tables.headings import IDENTIFYING, Role, role_of
from probgen.tables.sheets import Row
from probgen.tables.students import clean_identifier, tidy
from probgen.tables.table import Table


@dataclass(frozen=True)
class Identifier:
    text: str
    role: Role
    place: str


def names_a_student(heading: str) -> bool:
    return role_of(heading) in (*IDENTIFYING, Role.STUDENT)


class Identities:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.is_canvas = table.column("ID") is not None and any(
            table.column(heading) is not None for heading in ("SIS Login ID", "SIS User ID")
        )
        self._columns = table.columns(*IDENTIFYING)
        self._names = table.columns(Role.NAME, Role.STUDENT)
        self._first_names = table.columns(Role.FIRST_NAME)
        self._last_names = table.columns(Role.LAST_NAME)
        is_microsoft_form = table.column("Start time") is not None and bool(table.columns(Role.TIME))
        if is_microsoft_form or (table.columns(Role.ID) and not self.is_canvas):
            # There, a column headed only ID counts rows or responses.
            counter = table.columns(Role.BARE_ID)[:1]
            self._columns = [column for column in self._columns if column not in counter]
        if not self._columns:
            self._columns, self._names = table.columns(Role.STUDENT), table.columns(Role.NAME)

    def identifiers(self, row: Row) -> list[Identifier]:
        """The best comes first."""
        found = []
        for column in self._columns:
            text = clean_identifier(row.cell(column).text)
            if text.casefold() not in ("", "anonymous", "#", "-", "n/a"):
                found.append(Identifier(text, self.table.roles[column] or Role.ID, self.place(row, column)))
        return found

    def place(self, row: Row, column: int | None = None) -> str:
        return self.table.place(row, next(iter(self._columns), None) if column is None else column)

    def name(self, row: Row) -> str:
        whole, first, last = map(row.first_text, (self._names, self._first_names, self._last_names))
        if first and last:
            return f"{first} {last}"
        if self.is_canvas and "," in whole:
            last, _, first = whole.partition(",")
            return tidy(f"{first} {last}")
        # Beside a lone first or last name, "Name" heads the other half.
        if whole and (first or last) not in whole:
            return tidy(f"{first} {whole} {last}")
        return whole or first or last

    def is_furniture(self, row: Row) -> bool:
        """Canvas's rows of posting policies and points, and its test student."""
        name = self.name(row).casefold()
        if name == "points possible":
            return True
        if not self.is_canvas:
            return False
        roles = {identifier.role for identifier in self.identifiers(row)}
        return not (name or roles) or (name == "test student" and Role.ID not in roles)
