"""Finding the table in a file: its header row, the role of each column, and each row's student."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path

from probgen.classfiles.csv_files import read_delimited
from probgen.classfiles.markup_tables import decode_text, is_markup, read_markup
from probgen.classfiles.sheets import MAX_FILE_BYTES, MAX_TITLE_ROWS, Row, Sheet, column_letters
from probgen.classfiles.students import clean_identifier, normalize_heading, tidy
from probgen.classfiles.workbooks import is_workbook, read_workbook
from probgen.common.errors import InputError
from probgen.common.files import read_bytes

LONGEST_HEADING = 200


class Role(Enum):
    """What a column holds, as recognised from its heading."""

    ID = "student id"
    BARE_ID = "id"  # Often Canvas's own number or a form's response counter, so it ranks below ID.
    OTHER_ID = "other id"
    # A heading that only some institutions use. It ranks last, because papers that were issued from such a
    # file are filed under its logins or emails, if it has any.
    LOCAL_ID = "local id"
    LOGIN = "login"
    EMAIL = "email"
    NAME = "name"
    LOCAL_NAME = "local name"  # Used only where no other column gives a name.
    STUDENT = "student"  # The name if the table has an id column, and otherwise the id.
    FIRST_NAME = "first name"
    LAST_NAME = "last name"
    VERSION = "version"
    TIME = "time"
    PROBLEM = "problem"
    PART = "part"
    ANSWER = "answer"
    UNIT = "unit"
    ROLE = "role"
    PERMISSION = "permission"  # WeBWorK's level, which is 0 for a student.
    UNUSED = "unused"


IDENTIFYING = (Role.ID, Role.BARE_ID, Role.LOGIN, Role.EMAIL, Role.OTHER_ID, Role.LOCAL_ID)
NAMING = (Role.NAME, Role.STUDENT, Role.FIRST_NAME, Role.LAST_NAME, Role.LOCAL_NAME)

# Matched against `normalize_heading(heading)`. Moodle translates its headings, hence the other languages.
HEADING_SPELLINGS = {
    Role.ID: """(student|stud|candidate|university|campus|registration|reg|roll|matric(ulation)?)
        (id|idnumber|idno|number|num|no|nr|identifier|code) | sid | sis(user)?id | id(number|no|nummer)
        | orgdefinedid | uin | matrikel(nummer|nr) | matricul[ae] | studentnummer | 学号
        | numero(didentification|deid|deidentificacao|d?etudiant) | codiceidentificativo""",
    Role.BARE_ID: "id | userid | identifier",
    Role.OTHER_ID: "integrationid",
    Role.LOGIN: """(student|sis)?(login|loginid|loginname|username) | netid | user | anmeldename
        | nomdutilisateur | nombredeusuario | gebruikersnaam""",
    Role.EMAIL: """(student|university|school|campus)?e?mail(address|adresse|adres|id)? | courriel
        | adressedecourriel | adressee?mail | (direccionde)?correo(electronico)? | enderecodee?mail
        | indirizzoemail""",
    Role.NAME: "(student|students|full|display|studentfull)?name | nombrecompleto | nomcomplet | naam | 姓名",
    Role.STUDENT: "student | candidate",
    Role.FIRST_NAME: """(student)?(first|given|fore)names? | first | vorname | prenom | nombre | nome
        | voornaam""",
    Role.LAST_NAME: """(student)?(last|family|sur)name | last | nachname | nom(defamille)? | apellidos?
        | sobrenome | cognome | achternaam""",
    Role.VERSION: "(exam|paper|test)?(version|variant)(letter)? | paper | form",
    Role.TIME: """timestamp | completiontime | submitted(at|on)? | submission(time|date) | zeitstempel
        | horodateur | marcatemporal""",
    Role.PROBLEM: "(problem|question)(number|no)? | q",
    Role.PART: "(question|problem)?part(name|id)? | item | questionid",
    Role.ANSWER: "(student|typed)?(answer|response) | value | typed",
    Role.UNIT: "units?",
    Role.ROLE: "roles?",
    Role.UNUSED: """starttime | lastmodifiedtime | (total)?(score|points) | quizfeedback | sections? | groups?
        | endoflineindicator""",
    Role.LOCAL_ID: """(student|univ|university|college|exam)?
        (register|regd|regn|reg|registration|roll|matric|matriculation|mat|matr|enroll?ment|enroll?
        |admission|adm|index|hallticket|ht|exam|examination|scholar|entry|learner|person|banner|empl|prn|usn)
        (id|number|num|no|nr) | universityseat(number|no) | roll | matric | usn | srn | prn | urn | nim | npm
        | nrp | nisn? | nomorinduk(mahasiswa)? | no(mbor)?matrik | mssv | masv | ma(so)?sinhvien
        | pid | uid | cwid | puid | ufid | ruid | nuid | psuid | zid | fieldorderstudentid | dni | nia | niu
        | codigo(del?)?(estudiante|alumno) | numerodematricula | nmatricula | matricola | ogrenci(no|numarasi)
        | nralbumu | numeralbumu | nrindeksu | 学籍番号 | 学生番号 | 學號 | 학번 | รหสนกศกษา | رقمالطالب
        | الرقمالجامعي""",
    Role.LOCAL_NAME: """(full)?nameof(the)?(student|candidate)s? | (candidate|learner|participant)s?name
        | (student)?names | nama(lengkap|mahasiswa|siswa|pelajar)? | hoten | hovaten | adsoyad | adısoyadı
        | nometprenoms? | nomprenom | nombreyapellidos? | apellidosynombres? | nomecompleto | alumno | aluno
        | estudiante | imieinazwisko | фио | 氏名 | 名前 | 이름 | 성명 | الاسم | اسمالطالب""",
}
PATTERNS = {
    role: re.compile(unicodedata.normalize("NFKD", spelling), re.VERBOSE)
    for role, spelling in HEADING_SPELLINGS.items()
}
# Words to ignore, as in "What is your student ID? (6 digits)" and Microsoft Forms' "Name2".
QUESTION_WORDS = re.compile(
    r"^(?:please)?(?:whatis|which|what|enter|type)?(?:your)?|(?:didyou[a-z]+|doyouhave|isonyourpaper|2)$"
)
NOTE_OR_NUMBERING = re.compile(r"\([^()]*\)|^[0-9]+[.)] ")


def role_of(heading: str) -> Role | None:
    return _role_of(heading) if len(heading) <= LONGEST_HEADING else None


@lru_cache(maxsize=4096)
def _role_of(heading: str) -> Role | None:
    numbered = re.sub(r"(?<=[^\W\d])\s*#\s*$", " number", NOTE_OR_NUMBERING.sub("", heading))
    core = QUESTION_WORDS.sub("", normalize_heading(numbered))
    role = next((role for role, pattern in PATTERNS.items() if pattern.fullmatch(core)), None)
    # "Question 2" and "Answer 2" name a problem.
    return None if role in (Role.PROBLEM, Role.PART, Role.ANSWER) and "2" in heading else role


@dataclass(frozen=True)
class HeaderRule:
    """How to recognise the header row. `wanted` completes the message "no row of headings has …"."""

    is_heading: Callable[[str], object]
    is_header_row: Callable[[Sequence[str]], bool]
    wanted: str
    holds_answers: bool = False


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: Row
    rows: tuple[Row, ...]
    notices: tuple[str, ...] = ()
    # Roles that do not come from the headings, by column.
    chosen: Mapping[int, Role] = field(default_factory=dict)

    @cached_property
    def headings(self) -> list[str]:
        return _headings(self.header)

    @cached_property
    def roles(self) -> list[Role | None]:
        return [self.chosen.get(column) or role_of(heading) for column, heading in enumerate(self.headings)]

    @cached_property
    def _by_heading(self) -> dict[str, int]:
        return {
            normalize_heading(heading): column for column, heading in reversed(list(enumerate(self.headings)))
        }

    def columns(self, *roles: Role) -> list[int]:
        """Return the columns that have these roles, in the order of `roles`."""
        return [column for role in roles for column, found in enumerate(self.roles) if found is role]

    def column(self, heading: str) -> int | None:
        return self._by_heading.get(normalize_heading(heading))

    def text(self, row: Row, heading: str) -> str:
        return row.cell(self.column(heading)).text

    def place(self, row: Row, column: int | str | None = None) -> str:
        return self.sheet.place(row.number, self.column(column) if isinstance(column, str) else column)


def read_table(path: Path, required: Sequence[str]) -> Table:
    """Read the table that has all the `required` headings, ignoring case, spaces and punctuation."""
    needed = {normalize_heading(heading) for heading in required}
    rule = HeaderRule(
        is_heading=lambda heading: normalize_heading(heading) in needed,
        is_header_row=lambda headings: needed <= set(map(normalize_heading, headings)),
        wanted=" and ".join(f"'{heading}'" for heading in required),
    )
    return open_table(path, rule)


def open_table(path: Path, rule: HeaderRule) -> Table:
    sheets = read_sheets(read_bytes(path, MAX_FILE_BYTES), str(path), rule)
    if table := find_table(sheets, rule):
        return table
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path}: is empty.")
    sheet = sheets[0]
    likeliest = max(sheet.rows[:MAX_TITLE_ROWS], key=lambda row: _count_headings(row, rule))
    found = ", ".join(f"'{heading[:30]}'" for heading in list(filter(None, _headings(likeliest)))[:8])
    raise InputError(f"{sheet.place(likeliest.number)}: no row of headings has {rule.wanted}. Found {found}.")


def read_sheets(content: bytes, source: str, rule: HeaderRule) -> list[Sheet]:
    if is_workbook(content):
        return read_workbook(content, source)
    decoded = decode_text(content, source)
    if is_markup(decoded):
        return read_markup(decoded, source)
    return [read_delimited(decoded, source, rule.is_heading)]


def find_table(sheets: Sequence[Sheet], rule: HeaderRule) -> Table | None:
    """Find the first table that has data rows. Tables on later sheets are reported in a notice."""
    headed = [(sheet, header) for sheet in sheets if (header := _find_header(sheet, rule))]
    filled = [(sheet, header) for sheet, header in headed if sheet.rows[-1] is not header]
    if not headed:
        return None
    sheet, header = (filled or headed)[0]
    notices = [
        f"{other.source}: was not read, because only one sheet is used: {sheet.source}."
        for other, _ in filled[1:]
    ]
    table = table_under(sheet, header, notices)
    if rule.holds_answers:
        _refuse_split_numbers(sheet, header, table.rows)
    return table


def table_under(sheet: Sheet, header: Row, notices: Sequence[str]) -> Table:
    # A table pasted under another repeats the headings.
    headings = _headings(header)
    rows = tuple(row for row in sheet.rows if row.number > header.number and not _repeats(row, headings))
    _refuse_shifted_rows(sheet, header, rows)
    return Table(sheet, header, rows, (*sheet.notices, *notices))


def _headings(row: Row) -> list[str]:
    return [tidy(cell.text) for cell in row.cells]


def _repeats(row: Row, headings: Sequence[str]) -> bool:
    return all(tidy(row.cell(column).text) == heading for column, heading in enumerate(headings))


def _count_headings(row: Row, rule: HeaderRule) -> int:
    return sum(1 for heading in _headings(row) if heading and rule.is_heading(heading))


def _find_header(sheet: Sheet, rule: HeaderRule) -> Row | None:
    candidates = [row for row in sheet.rows[:MAX_TITLE_ROWS] if rule.is_header_row(_headings(row))]
    return max(candidates, key=lambda row: _count_headings(row, rule), default=None)


def _refuse_shifted_rows(sheet: Sheet, header: Row, rows: Sequence[Row]) -> None:
    """Refuse a row in which an unquoted separator has moved cells under the wrong headings."""
    if not sheet.separator:
        return
    headed = max(column for column, cell in enumerate(header.cells) if cell.text.strip()) + 1
    # Some programs end every row but the first with a separator.
    usual = max(len(header.cells), min((len(row.cells) for row in rows), default=0) if len(rows) > 1 else 0)
    for row in rows:
        beyond = [column for column in range(headed, len(row.cells)) if row.cells[column].text.strip()]
        split = _split_number(row) if sheet.separator == "," and (beyond or len(row.cells) > usual) else None
        if split is not None:
            joined = f"{row.cells[split].text},{row.cells[split + 1].text}"
            raise InputError(
                f"{sheet.place(row.number, split)}: the row has more cells than there are headings. If "
                f"'{joined[:40]}' or the like is one value, its comma has moved the cells after it: "
                "put it in double quotes."
            )
        if beyond:
            raise InputError(
                f"{sheet.place(row.number, beyond[0])}: '{row.cells[beyond[0]].text[:40]}' has no heading; "
                f"the last is in column {column_letters(headed - 1)}. Put any cell that holds a "
                f"{sheet.separator!r} in double quotes, or give the column a heading."
            )


def _refuse_split_numbers(sheet: Sheet, header: Row, rows: Sequence[Row]) -> None:
    """Refuse a table in which every overlong row may hold a number split at its decimal comma.

    If one such row holds no possible split number, the extra cells are just trailing commas.
    """
    long = [row for row in rows if len(row.cells) > len(header.cells)] if sheet.separator == "," else []
    splits = [_split_number(row) for row in long]
    if long and None not in splits:
        row, split = long[0], splits[0] or 0
        joined = f"{row.cells[split].text},{row.cells[split + 1].text}"
        raise InputError(
            f"{sheet.place(row.number, split)}: every row has more cells than there are headings. If "
            f"'{joined[:40]}' or the like is one value, put it in double quotes. If the rows only end with "
            "a spare comma, end the headings with one too."
        )


def _split_number(row: Row) -> int | None:
    """Return the first column, after column A, that may hold the "84" of an unquoted 84,9."""
    for column, (left, right) in enumerate(pairwise(row.cells)):
        ends_whole = re.search(r"(?<![\w.])[0-9]+$", left.text[-40:])
        if column and ends_whole and re.match(r"[0-9]++(?!\.[0-9])", right.text):
            return column
    return None


@dataclass(frozen=True)
class Identifier:
    text: str
    role: Role
    place: str


def identifies_student(heading: str) -> bool:
    return role_of(heading) in (*IDENTIFYING, Role.STUDENT)


class StudentColumns:
    """Reads the identifiers and the name of the student in each row of a table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.is_canvas = table.column("ID") is not None and any(
            table.column(heading) is not None for heading in ("SIS Login ID", "SIS User ID")
        )
        self._columns = table.columns(*IDENTIFYING)
        self._names = table.columns(Role.NAME, Role.STUDENT)
        self._first_names = table.columns(Role.FIRST_NAME)
        self._last_names = table.columns(Role.LAST_NAME)
        self._local_names = table.columns(Role.LOCAL_NAME)
        # Beside a surname alone, "Other names" are the given names.
        others = table.column("Other names")
        if others is not None and self._last_names and not (self._first_names or self._names):
            self._first_names = [others]
        is_microsoft_form = table.column("Start time") is not None and bool(table.columns(Role.TIME))
        if is_microsoft_form or (table.columns(Role.ID) and not self.is_canvas):
            # In these files, a column headed just "ID" numbers the rows or responses.
            counter = table.columns(Role.BARE_ID)[:1]
            self._columns = [column for column in self._columns if column not in counter]
        if self._columns == table.columns(Role.LOCAL_ID):
            self._columns, self._names = table.columns(Role.STUDENT, Role.LOCAL_ID), table.columns(Role.NAME)

    @property
    def id_column(self) -> int | None:
        return next(iter(self._columns), None)

    @property
    def name_columns(self) -> list[int]:
        halves = [*self._first_names[:1], *self._last_names[:1]]
        return halves if len(halves) > 1 else [*self._names[:1], *halves] or self._local_names[:1]

    def identifiers(self, row: Row) -> list[Identifier]:
        """Return the row's ids, logins and emails, with the most reliable first."""
        found = []
        for column in self._columns:
            text = clean_identifier(row.cell(column).text)
            role = self.table.roles[column] or Role.ID
            is_remark = role is Role.LOCAL_ID and column != self.id_column and not re.search(r"\d", text)
            if text.casefold() not in ("", "anonymous", "#", "-", "n/a") and not is_remark:
                found.append(Identifier(text, role, self.place(row, column)))
        return found

    def place(self, row: Row, column: int | None = None) -> str:
        return self.table.place(row, self.id_column if column is None else column)

    def name(self, row: Row) -> str:
        whole, first, last = map(row.first_text, (self._names, self._first_names, self._last_names))
        if first and last:
            return f"{first} {last}"
        if self.is_canvas and "," in whole:
            last, _, first = whole.partition(",")
            return tidy(f"{first} {last}")
        # If there is only a first-name or a last-name column, "Name" holds the other half.
        if whole and (first or last) not in whole:
            return tidy(f"{first} {whole} {last}")
        return whole or first or last or row.first_text(self._local_names)

    def is_non_student_row(self, row: Row) -> bool:
        """Whether this is Canvas's row of posting policies, its row of points, or its test student."""
        name = self.name(row).casefold()
        if name == "points possible":
            return True
        if not self.is_canvas:
            return False
        roles = {identifier.role for identifier in self.identifiers(row)}
        return not (name or roles) or (name == "test student" and Role.ID not in roles)
