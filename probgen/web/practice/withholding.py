"""Keeping the variants of the site's exams out of its drills."""

from collections.abc import Sequence
from dataclasses import dataclass
from threading import Lock
from weakref import WeakKeyDictionary

from probgen.practice.dealing import Withheld
from probgen.web.exams.served import ServedExam
from probgen.web.site import Site


@dataclass(frozen=True)
class _Kept:
    versions: list[object]
    withheld: Withheld


_kept: WeakKeyDictionary[Site, _Kept] = WeakKeyDictionary()
_lock = Lock()


def withheld_by(site: Site) -> Withheld:
    exams = site.exams.all()
    versions: list[object] = [(exam.id, exam.version) for exam in exams]
    with _lock:
        if site not in _kept or _kept[site].versions != versions:
            _kept[site] = _Kept(versions, _gathered(exams))
        return _kept[site].withheld


def _gathered(exams: Sequence[ServedExam]) -> Withheld:
    indexes = [exam.issued.index for exam in exams]
    fingerprints = {each for index in indexes for paper in index.papers for each in paper.fingerprints}
    chosen_parts = {
        tuple(sorted({part.name for part in asked}))
        for index in indexes
        for table, asked in zip(index.settings.problems, index.outline, strict=True)
        if table.parts
    }
    return Withheld(fingerprints, chosen_parts)
