"""A folder with a file for each student, named after them or saying inside whose it is."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

from probgen.errors import InputError
from probgen.tables.answer_files import file_entry
from probgen.tables.answers import Unmatched
from probgen.tables.entries import Entries, Expected
from probgen.tables.headings import Role
from probgen.tables.identities import Identifier
from probgen.tables.limits import MAX_STUDENTS
from probgen.tables.students import StudentFinder, clean_identifier

CLUTTER = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini|__macosx", re.IGNORECASE)
COPY_NUMBER = re.compile(r" ?\([0-9]+\)$| - copy$| copy$", re.IGNORECASE)
SHORTEST_ID_IN_NAME = 3


def folder_entries(
    folder: Path, expected: Expected, finder: StudentFinder | None, unmatched: list[Unmatched]
) -> Entries:
    """One student's unreadable file does not hold up the class: it joins `unmatched`."""
    found = Entries()
    for path in _files(folder):
        named = _identifier_in_name(path, folder, finder)
        try:
            entry, notices = file_entry(path, expected)
        except InputError as error:
            reason = str(error).removeprefix(str(path)).lstrip(":, ")
            unmatched.append(Unmatched(named.text, str(path), reason, {}))
            continue
        is_useful = not entry.identifiers or (finder is not None and finder.candidates(named.text))
        found.entries.append(replace(entry, identifiers=[*entry.identifiers, named]) if is_useful else entry)
        found.notices.extend(notices)
    if not found.entries:
        cause = f" {unmatched[0].place}: {unmatched[0].reason}" if unmatched else ""
        raise InputError(f"{folder}: holds no file of answers.{cause}")
    return found


def _files(folder: Path) -> list[Path]:
    paths = list(islice(folder.rglob("*"), MAX_STUDENTS + 1))
    if len(paths) > MAX_STUDENTS:
        raise InputError(f"{folder}: is past the limit of {MAX_STUDENTS:,} files.")
    files = (
        path
        for path in paths
        if path.is_file() and not any(map(CLUTTER.fullmatch, path.relative_to(folder).parts))
    )
    return sorted(files, key=_order)


def _order(path: Path) -> tuple[list[str], str]:
    """The same on every system, with "0042 (2)" after "0042" and before "0042 (10)"."""
    names = (*path.parent.parts, path.stem)
    return [
        re.sub("[0-9]+", lambda run: run[0].zfill(20), name.casefold()) for name in names
    ], path.as_posix()


def _identifier_in_name(path: Path, folder: Path, finder: StudentFinder | None) -> Identifier:
    """The name of the file or of its subfolder, or else the one student's identifier within either."""
    stem = clean_identifier(COPY_NUMBER.sub("", path.stem))
    names = [*path.relative_to(folder).parts[:-1][-1:], stem]
    text = names[0]
    if finder is not None:
        words = [word for name in names for word in re.split(r"[\s_,-]+", name)]
        words = [word for word in words if len(word) >= SHORTEST_ID_IN_NAME]
        for texts in (names, words):
            students = {student: each for each in texts for student in finder.candidates(each)}
            if len(students) == 1:
                (text,) = students.values()
                break
    return Identifier(text, Role.ID, str(path))
