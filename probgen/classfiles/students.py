"""The student record, and finding a student by id, email or login."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256

INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
# Markers that stop a spreadsheet from reading an id as a number: ="0042", '0042 and #0042.
TEXT_MARKER = re.compile(r"""="(.*)"|['#](.+)""")
WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0{1,2}")
GROUPED_NUMBER = re.compile(r"[0-9]{1,3}(?:[, ][0-9]{3})+")


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    email: str = ""
    login: str = ""
    other_ids: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.id} ({self.name})" if self.name else self.id


def tidy(text: str) -> str:
    """Put text on one line, and remove extra spaces and invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", INVISIBLE.sub("", text))
    return " ".join(text.split())


def normalize_heading(heading: str) -> str:
    """Keep only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def id_from_name(name: str) -> str:
    """Make an id, such as "ada-sample", that depends on nothing but the name.

    Where plain letters cannot spell the whole name, a hash of it keeps similar names apart.
    Issued papers are filed under these ids, so this must never change.
    """
    folded = unicodedata.normalize("NFKC", tidy(name)).casefold()
    words = re.findall(r"[^\s.,()-]+", re.sub("['’]", "", folded))
    spelt = "-".join(words)
    if re.fullmatch("[a-z0-9-]{1,30}", spelt):
        return spelt
    letters = (re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", word)) for word in words)
    start = "-".join(filter(None, letters))[:21].rstrip("-") or "s"
    return f"{start}-{sha256(spelt.encode(errors='replace')).hexdigest()[:8]}"


@lru_cache(maxsize=4096)
def clean_identifier(text: str) -> str:
    """Remove what spreadsheets and gradebooks add to an id, email or login, such as a final ".0"."""
    text = tidy(text)
    if protected := TEXT_MARKER.fullmatch(text):
        text = (protected[1] or protected[2] or "").strip()
    whole = WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


def exact_key(text: str) -> str:
    return unicodedata.normalize("NFKC", clean_identifier(text)).casefold()


def loose_key(text: str) -> str:
    """A comparison key that also ignores leading zeros and digit grouping, which spreadsheets change."""
    key = exact_key(text)
    if GROUPED_NUMBER.fullmatch(key):
        key = re.sub("[, ]", "", key)
    return (key.lstrip("0") or "0") if key.isdecimal() else key


class StudentFinder:
    """Finds students by id, email or login, and never by name or by a near miss.

    Where a student has a login but no email, `login@domain` finds them too.
    """

    def __init__(self, students: Iterable[Student], domain: str = "") -> None:
        self._by_id: dict[str, Student] = {}
        self._by_alias: dict[str, list[Student]] = defaultdict(list)
        for student in students:
            self._by_id[exact_key(student.id)] = student
            for alias in {loose_key(alias) for alias in _aliases(student, domain) if alias}:
                self._by_alias[alias].append(student)

    def candidates(self, text: str) -> tuple[Student, ...]:
        if student := self._by_id.get(exact_key(text)):
            return (student,)
        return tuple(self._by_alias.get(loose_key(text), ()))

    def find(self, text: str) -> Student | None:
        found = self.candidates(text)
        return found[0] if len(found) == 1 else None


def usual_domain(identifiers: Iterable[str]) -> str:
    """Return the domain that most of the addresses share, if at least two do. It is the institution's."""
    addresses = {text.casefold() for text in identifiers if "@" in text}
    domains = Counter(address.rpartition("@")[2] for address in addresses)
    return next((domain for domain, count in domains.items() if count > max(1, len(addresses) / 2)), "")


def _aliases(student: Student, domain: str) -> list[str]:
    aliases = [student.id, student.email, student.login, *student.other_ids]
    if "@" in student.login or not student.login:
        aliases.append(_login_within(student.login or student.email))
    elif domain and not student.email:
        aliases.append(f"{student.login}@{domain}")
    return aliases


def _login_within(address: str) -> str:
    login = address.partition("@")[0]
    # A login of digits only could be another student's mistyped id.
    return "" if login.isdecimal() else login
