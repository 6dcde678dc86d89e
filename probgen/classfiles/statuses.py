"""Telling from a class list which students have dropped the course, withdrawn, or wait for a place."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from probgen.classfiles.sheets import Cell, Row
from probgen.classfiles.students import normalize_heading, tidy
from probgen.classfiles.table import Table

# Every pattern is matched against normalised text: lower case, with no spaces, punctuation or accents.
DROPPED = """drop(?:ped|out)? | withdr[ae]wn?(?:al)? | wait(?:ing)?list(?:ed)? | waiting | cancel(?:l?ed)?
    | (?:un|de|dis|not|nolonger)(?:enroll?ed|registered) | deleted | removed | inactive | discontinued
    | transferredout | left | abgemeldet | storniert | warteliste | exmatrikuliert | desinscrite?
    | abandon | listedattente | baja | retirad[oa] | listadeespera | cancelad[oa] | trancad[oa]
    | desistente | uitgeschreven | 退课 | 退选 | 退学"""
ENROLLED = """(?:web|re|officially)?(?:enroll?ed|registered) | active | current | confirmed | added
    | audit(?:ing|or)? | angemeldet | zugelassen | inscrit[eoa]? | matriculad[oa] | ac?tiv[oa] | aktif"""
DROPPED_WORD, ENROLLED_WORD = (re.compile(words, re.VERBOSE) for words in (DROPPED, ENROLLED))
# These keep their meaning inside a longer status, such as "Drop/Delete" or "Course withdrawal".
DROPPED_WITHIN = re.compile("drop|withdr[ae]w|wait(ing)?list|cancel|(un|de|dis|not)(enrol|regist)")
STILL_ENROLLED = re.compile(
    "pending|request|denied|reinstat|reenrol|reregist|readd|(from|off|was)(the)?(wait|drop)|no[tn]?(drop|with)"
)
# The codes of WeBWorK, PeopleSoft and Banner.
DROPPED_CODE = re.compile("d|w|dd|dw|dc|dr|drp|wd|wl|wc|ww|wf|wp|wdn|wait")
ENROLLED_CODE = re.compile("|c|e|a|r|p|n|re|rw|au|en|enr|enrl|reg")

STATUS_HEADING = re.compile(
    """(student|stdnt|course|class|module|unit|section|roster|current|participant|academic)?
    (reg|registration|enrol|enrl|enroll|enroll?ment|adddrop)?(status|state|stat)(notes?|code|reason|desc\\w*)?
    | rsts(code|desc)? | enroll?ment | registration | enrolled | registered | remarks? | notes? | comments?
    | (anmelde|belegungs)status | statut | estado | estatus | situac(ao|ion) | stato | (选课)?状态""",
    re.VERBOSE,
)
REMARKS_HEADING = re.compile("remarks?|notes?|comments?|state")
# A column such as "Dropped", "Withdrawal date" or "Waitlist position", which is empty for most students.
FLAG_HEADING = re.compile(
    "(is|has|date(of)?)?(drop(ped)?|withdr[ae]wn?(al)?|wait(ing)?list(ed)?)(date|dt|on|flag|position|pos)?"
)
GRADE_HEADING, WITHDRAWN_GRADE = re.compile("(final|official|roster)?grade"), re.compile("w[dfp]?")
YES, NO = re.compile("y|yes|true|x|[0-9]*[1-9][0-9a-z]*"), re.compile("n|no|false|0")
DOUBTFUL = re.compile("suspended|onleave|leaveofabsence|deferred|interrupted")
GROUP_TITLE = re.compile("(?:students?)?(.+?)(?:students?)?[0-9]*")
# As in "Ben Sample (dropped)" or "Ben Sample - withdrawn".
NOTE_AFTER_NAME = re.compile(r"(?P<name>.*[^\s(\[])(?: ?[(\[]| [-–—] )(?P<note>[^()\[\]]+)[)\]]?")
LONGEST_STATUS = 80


@lru_cache(maxsize=1024)
def means_dropped(text: str) -> bool:
    word = normalize_heading(text[:LONGEST_STATUS])
    return bool(DROPPED_WORD.fullmatch(word) or DROPPED_WITHIN.search(word)) and not STILL_ENROLLED.search(
        word
    )


def is_status(text: str) -> bool:
    """Whether the text is a status and nothing more. A name such as "Waldrop" is not."""
    word = normalize_heading(text[:LONGEST_STATUS])
    return bool(DROPPED_WORD.fullmatch(word) or ENROLLED_WORD.fullmatch(word))


def group_title(row: Row) -> str:
    """Return the text of a row such as "Waitlisted students", which gives the status of the rows below."""
    texts = [cell.text for cell in row.cells if cell.text.strip()]
    title = GROUP_TITLE.fullmatch(normalize_heading(texts[0][:LONGEST_STATUS])) if len(texts) == 1 else None
    return tidy(texts[0]) if title and is_status(title[1]) else ""


def dropped_rows(table: Table) -> dict[int, str]:
    """Return the reason for each row whose student is not taking the course, by the row's number."""
    reasons, title = {}, ""
    for row in table.rows:
        if found := group_title(row):
            title = found
        elif len(table.headings) > 1 and sum(bool(cell.text.strip()) for cell in row.cells) == 1:
            # Any other title, such as "Section 2", ends the group.
            title = ""
        elif means_dropped(title):
            reasons[row.number] = title
    for column in _spare_columns(table):
        marks = _reasons_in(table, column)
        reasons |= {row.number: marks[text] for row in table.rows if (text := row.cell(column).text) in marks}
    return reasons


def without_notes_of_dropping(table: Table, columns: Sequence[int]) -> tuple[Table, dict[int, str]]:
    """Take a note such as "(dropped)" off each name in these columns. Also return the notes, by row."""
    rows, reasons = [], {}
    for row in table.rows:
        cells = list(row.cells)
        for column in columns:
            found = NOTE_AFTER_NAME.fullmatch(tidy(row.cell(column).text[: 2 * LONGEST_STATUS]))
            if found and is_status(found["note"]) and means_dropped(found["note"]):
                cells[column], reasons[row.number] = Cell(found["name"]), found["note"]
        rows.append(Row(row.number, tuple(cells)))
    return replace(table, rows=tuple(rows)), reasons


def _spare_columns(table: Table) -> list[int]:
    return [column for column, role in enumerate(table.roles) if role is None]


def _reasons_in(table: Table, column: int) -> dict[str, str]:
    """Return the reason for each text in this column that marks a student as dropped."""
    heading = table.headings[column]
    key = normalize_heading(heading[:LONGEST_STATUS])
    words = {text: normalize_heading(text) for text in {row.cell(column).text for row in table.rows}}
    if FLAG_HEADING.fullmatch(key):
        return {text: heading for text, word in words.items() if YES.fullmatch(word) or means_dropped(text)}
    if GRADE_HEADING.fullmatch(key):
        return {
            text: f"grade {tidy(text)}" for text, word in words.items() if WITHDRAWN_GRADE.fullmatch(word)
        }
    if key in ("enrolled", "registered") and (noes := [text for text in words if NO.fullmatch(words[text])]):
        return dict.fromkeys(noes, f"not {key}")
    if not key or REMARKS_HEADING.fullmatch(key):
        # Free text may mention a dropped quiz, so only a bare status counts here.
        return {text: tidy(text) for text in words if is_status(text) and means_dropped(text)}
    if not STATUS_HEADING.fullmatch(key):
        return {}
    # Beside "I" for international, "D" means domestic. So a code counts only beside a code for enrolled.
    has_codes = any(ENROLLED_CODE.fullmatch(word) or ENROLLED_WORD.fullmatch(word) for word in words.values())
    return {
        text: tidy(text)
        for text, word in words.items()
        if means_dropped(text) or (has_codes and DROPPED_CODE.fullmatch(word))
    }


def doubtful_statuses(table: Table, rows: list[Row]) -> Iterator[str]:
    """Report what may mean that a student in these rows has left, but is not sure enough to act on."""
    for column in _spare_columns(table):
        heading = table.headings[column]
        flag = {"suspended": YES, "availability": NO}.get(normalize_heading(heading))
        for text, count in Counter(row.cell(column).text for row in rows).items():
            word = normalize_heading(text[:LONGEST_STATUS])
            if DROPPED_WORD.fullmatch(word) or DOUBTFUL.fullmatch(word) or (flag and flag.fullmatch(word)):
                yield (
                    f"{table.place(table.header, column)}: '{heading}' is '{tidy(text)}' for {count} "
                    f"student{'s' * (count > 1)}. They get papers. If they have left, remove their rows."
                )
