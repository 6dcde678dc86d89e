"""Which student of the gradebook each graded student is."""

from collections.abc import Sequence

from probgen.classfiles.students import Student, StudentFinder, usual_domain
from probgen.common.errors import InputError


def pair_students(graded: Sequence[Student], listed: Sequence[Student]) -> dict[Student, Student]:
    """From those `listed` in the gradebook to those `graded`; whoever is in only one is left out."""
    texts = (text for student in graded for text in (student.id, student.email))
    finder = StudentFinder(listed, usual_domain(texts))
    pairs: dict[Student, Student] = {}
    for student in graded:
        found = [finder.candidates(text) for text in (student.id, student.email, student.login) if text]
        found = [candidates for candidates in found if candidates]
        if not found:
            continue
        agreed = set.intersection(*map(set, found))
        if len(agreed) != 1:
            labels = sorted({candidate.label for candidates in found for candidate in candidates})
            raise InputError(
                f"{student.label} could be {' or '.join(labels)}. Correct the id, email or login."
            )
        (match,) = agreed
        if pairs.setdefault(match, student) != student:
            raise InputError(
                f"{match.label} was graded twice, as {pairs[match].label} and as {student.label}. "
                "Give them one id in the responses and grade again."
            )
    if not pairs:
        raise InputError("has none of the graded students, by id, email or login. Is it this course's?")
    return pairs
