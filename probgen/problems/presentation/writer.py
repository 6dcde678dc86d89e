"""Formats a variant's values, and renders its texts with those values."""

from functools import partial

from probgen.common.errors import InputError, located, suggestion
from probgen.expressions.quantities import exact_number, parse_unit, result_number
from probgen.expressions.typesetting import symbol, typeset
from probgen.notation import plain
from probgen.notation.tree import Math, Text, Word
from probgen.problems.format import text
from probgen.problems.format.plan import TablePlan, TextSource
from probgen.problems.format.sections import with_section_text
from probgen.problems.presentation.algebra import Algebra
from probgen.problems.record import Table
from probgen.problems.variants.variant import Variant


class Writer:
    def __init__(self, variant: Variant) -> None:
        self.variant = variant
        self.algebra = Algebra(variant, variant.symbolic)
        self._written: dict[str, Math] = {}

    def value(self, name: str) -> Math:
        if name not in self._written:
            self._written[name] = self._write(name)
        return self._written[name]

    def _write(self, name: str) -> Math:
        variant = self.variant
        if name in variant.symbolic:
            return symbol(name)
        if name in variant.printed:
            return exact_number(*variant.printed[name])
        if self.algebra.varies(name):
            return typeset(self.algebra.closed_form(name))
        value, unit = variant.values[name], variant.plan.units.get(name, "")
        if not isinstance(value, float):
            return Word(str(value).lower() if isinstance(value, bool) else value)
        return result_number(value / parse_unit(unit).factor, unit)

    def paragraphs(self, source: TextSource, shown: set[str]) -> tuple[Text, ...]:
        with located(source.place):
            return text.paragraphs(self._expanded(source), partial(self._look_up, source, shown))

    def line(self, source: TextSource, shown: set[str] | None = None) -> Text:
        """Text for a paper adds the givens that it prints to `shown`. Only text without `shown` may print
        results.
        """
        with located(source.place):
            return text.line(self._expanded(source), partial(self._look_up, source, shown))

    def table(self, plan: TablePlan, shown: set[str] | None = None) -> Table:
        head, *rows = (tuple(self.line(cell, shown) for cell in row) for row in (plan.head, *plan.rows))
        return Table(head, tuple(rows))

    def words(self, source: TextSource) -> str:
        return plain.write_text(self.line(source, set()))

    def _expanded(self, source: TextSource) -> str:
        return with_section_text(source.filled, self.variant.plan.sections)

    def _look_up(self, source: TextSource, shown: set[str] | None, name: str) -> text.Amount | str | float:
        variant = self.variant
        if name in source.scope.known:
            return source.scope.known[name]
        if name not in variant.givens and name not in variant.formulas:
            known = [*source.scope.known, *variant.givens, *variant.formulas]
            raise InputError(f"there is no given, choice or step '{name}'. {suggestion(name, known)}")
        if shown is not None and name not in variant.givens:
            raise InputError(
                f"'{name}' is a result, which only a step's `why` or `table` may use. "
                f"Write ${name}$ for its symbol."
            )
        value = variant.values[name]
        if isinstance(value, str | bool):
            return value
        printed = set() if shown is None else shown
        return text.amount(name, value, self.value(name), lambda: printed.add(name))
