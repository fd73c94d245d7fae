"""One formula of a file: whether it is safe to reduce, and its answer as text."""

import re
from collections.abc import Callable
from typing import NamedTuple, Protocol

from cmzv._errors import ParseError, UnsupportedError
from cmzv.algebra.syntax.expression import (
    Add,
    Expr,
    Items,
    Name,
    free_names,
    walk,
)
from cmzv.algebra.values.value import Value
from cmzv.notation.files.scope import Scope
from cmzv.notation.files.source import Source, Span
from cmzv.notation.files.values import (
    SPECIAL,
    shape,
    values_in,
)
from cmzv.notation.formats import (
    Truncated,
    printer,
    to_expression,
    write,
)
from cmzv.notation.reading.parser import own_parser
from cmzv.notation.systems import systems_with
from cmzv.notation.writing.printer import kept


class Solve(Protocol):
    def __call__(self, expr: Expr, line: int, expand: bool, /) -> Value | Truncated:
        """`expand`: as the series that the user asked for, if there is one."""


class Options(NamedTuple):
    to: str | None = None  # by default, the file's own notation
    series: str | None = None
    regularize: bool = False
    verbatim: bool = False


class Job(NamedTuple):
    """What all formulas of a file share."""

    source: Source
    scope: Scope
    solve: Solve
    options: Options
    guessed: bool  # the notation was not given
    note: Callable[[str], None]  # tells each only once


class Formulas:
    """Those in our own notation, in which every name is known or a symbol."""

    def __init__(self, job: Job, to: str) -> None:
        self.job, self.to = job, to
        self.printer = printer(to)
        self.kept_heads: set[str] = set()
        self._own = own_parser(systems_with)

    def knows(self, word: str, bracket: str, position: int) -> bool:
        return bool(bracket)

    def may_hold_value(self, span: Span) -> bool:
        return self.job.source.bare.find("(", *span) >= 0

    def read(self, span: Span) -> Expr:
        return self._own.parse(self._text(span), self.job.source.line(span.start))

    def answer(self, span: Span, *, always: bool, expand: bool, alone: bool = False) -> str | None:
        """None if there is nothing to reduce, unless `always`. Raises NotAFormula or a refusal.

        `alone`: the span is part of something that stays as it is.
        """
        expr = self.read(span)
        expand = expand and self.job.options.series is not None
        if not always and not self._is_worthwhile(expr, expand):
            return None
        result = self._solved(expr, span, expand)
        if (
            (self.job.options.verbatim or alone)
            and not expand
            and self._has_same_values(expr, result)
        ):
            return None
        return self._written(expr, result)

    def _text(self, span: Span) -> str:
        text = self.job.source.formula(*span)
        if not text.isascii() and re.search("[\udc80-\udcff\ufffd]", text):
            raise ParseError("this line is not UTF-8 or UTF-16; save the file in one of those")
        return text

    def _solved(self, expr: Expr, span: Span, expand: bool) -> Value | Truncated:
        return self.job.solve(expr, self.job.source.line(span.start), expand)

    def _written(self, expr: Expr, result: Value | Truncated) -> str:
        return write(result, self.to, self.printer)

    def _is_worthwhile(self, expr: Expr, expand: bool) -> bool:
        if any(values_in(expr)):
            return True
        if expand:
            return self.job.options.series in free_names(expr) and not isinstance(expr, Name)
        is_sum_of_constants = isinstance(expr, Add) and not free_names(expr)
        return is_sum_of_constants and not self.job.options.verbatim and Name("pi") in walk(expr)

    def _has_same_values(self, expr: Expr, result: Value | Truncated) -> bool:
        """Whether the result only rearranges the values that were there."""
        parts = [result] if isinstance(result, Value) else result.coefficients.values()
        after = Items(tuple(map(to_expression, parts)))
        try:
            spared = free_names(after)
            before = {
                x
                for x in values_in(expr)
                if x.function not in SPECIAL or kept(self.printer.operand(x)).name not in spared
            }
            shapes = [
                sorted(self.printer.verbatim(shape(self.printer.translate(x))) for x in found)
                for found in (before, set(values_in(after)))
            ]
        except UnsupportedError:  # a Sum, say, which is read but never written
            return False
        return shapes[0] == shapes[1]
