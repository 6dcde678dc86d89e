"""Made-up answers for the sample class, with one of each thing that marking has to deal with."""

from collections.abc import Callable, Iterator, Sequence

from graders.keys import Key, NumberKey
from graders.marking import key_as_typed
from probgen.documents.paper import part_letter
from probgen.exams.grading.results import with_true_minus
from probgen.exams.record import IssuedExam

_A_THOUSANDTH = {"MPa": "kPa", "kN": "N", "mm": "µm"}

# How a student answers one problem: its keys in, their text out.
Manner = Callable[[Sequence[Key]], list[str]]


def made_up_responses(exam: IssuedExam) -> Iterator[list[str]]:
    yield ["student_id", *exam.columns]
    for student, manners in zip(exam.students, _CLASS, strict=True):
        typed = {
            f"{number}{part_letter(index)}": text
            for number, (question, manner) in enumerate(
                zip(exam.paper(student.id).questions, manners, strict=True), 1
            )
            for index, text in enumerate(manner([part.key for part in question.problem.parts]))
        }
        yield [student.id, *(typed.get(column, "") for column in exam.columns)]


def _each_number(keys: Sequence[Key], write: Callable[[NumberKey], str]) -> list[str]:
    return [write(key) if isinstance(key, NumberKey) else key_as_typed(key) for key in keys]


def _figures(value: float, figures: int = 3) -> str:
    return f"{float(f'{value:.{figures}g}'):.10g}"


def _right(keys: Sequence[Key]) -> list[str]:
    return _each_number(keys, lambda key: _figures(key.value))


def _in_other_units(keys: Sequence[Key]) -> list[str]:
    def write(key: NumberKey) -> str:
        smaller = _A_THOUSANDTH.get(key.unit)
        return (
            f"{_figures(1000 * key.value, 4)} {smaller}" if smaller else f"{_figures(key.value)} {key.unit}"
        )

    return [with_true_minus(text) for text in _each_number(keys, write)]


def _early_slip(keys: Sequence[Key]) -> list[str]:
    """A slip of arithmetic, carried faithfully to the end."""
    return _each_number(keys, lambda key: _figures(1.18 * key.value, 4))


def _usual_mistake(keys: Sequence[Key]) -> list[str]:
    made = next((key.mistakes[0].name for key in keys if isinstance(key, NumberKey) and key.mistakes), "")

    def write(key: NumberKey) -> str:
        return _figures(next((one.values[0] for one in key.mistakes if one.name == made), key.value), 4)

    return _each_number(keys, write)


def _wrong_signs(keys: Sequence[Key]) -> list[str]:
    return _each_number(keys, lambda key: _figures(-key.value if key.signed else key.value))


def _ambiguous(keys: Sequence[Key]) -> list[str]:
    """Does "5,556" hold a decimal comma, or is it in the thousands?"""
    return [_each_number(keys, lambda key: f"{key.value:.3f}".replace(".", ","))[0], *_right(keys)[1:]]


def _unreadable(keys: Sequence[Key]) -> list[str]:
    return [*_right(keys)[:-1], "see back of page"]


def _unfinished(keys: Sequence[Key]) -> list[str]:
    return _right(keys)[:1]


def _blank(keys: Sequence[Key]) -> list[str]:
    return [""] * len(keys)


_CLASS: tuple[tuple[Manner, ...], ...] = (
    (_in_other_units, _early_slip, _usual_mistake, _unfinished),
    (_right, _right, _right, _right),
    (_ambiguous, _right, _right, _wrong_signs),
    (_usual_mistake, _usual_mistake, _usual_mistake, _blank),
    (_right, _in_other_units, _right, _right),
    (_early_slip, _right, _right, _usual_mistake),
    (_right, _unfinished, _unreadable, _early_slip),
    (_right, _right, _in_other_units, _wrong_signs),
    (_usual_mistake, _blank, _unfinished, _unfinished),
    (_right, _usual_mistake, _right, _right),
    (_in_other_units, _right, _early_slip, _right),
    (_right, _usual_mistake, _usual_mistake, _usual_mistake),
)
