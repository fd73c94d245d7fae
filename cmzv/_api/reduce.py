"""`reduce` and `reduce_file`: expressions in, their canonical values out."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Iterator, Mapping
from numbers import Rational
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from cmzv._api.own_constants import Basis, user_basis
from cmzv._api.pipeline import Pipeline, within_means
from cmzv._api.reading import Source, read_expression
from cmzv._api.remainders import require_known, with_unknowns
from cmzv._errors import CmzvError, LimitError, ParseError, UnreducedWarning
from cmzv._limits import MAX_SERIES_ORDER, require_at_most
from cmzv._notes import tell
from cmzv._progress import task
from cmzv.algebra.syntax.expression import CONSTANT_NAMES, Call, Expr, Name, walk
from cmzv.algebra.values.atoms import Hyperlog
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import Truncated, require_format, split_order, to_expression, write

if TYPE_CHECKING:
    from cmzv._api.check import Check


class Answer(NamedTuple):
    """One statement of a file: the line where it starts, and its answer or else its refusal."""

    line: int
    text: str
    error: Exception | None


def reduce(
    expression: Source,
    *,
    series: Source | None = None,
    order: int | None = None,
    notation: str | None = None,
    to: str | None = None,
    basis: Basis | None = None,
    regularize: bool = False,
    proved: bool = False,
    check: bool = False,
    db: str | Path | None = None,
) -> Any:
    """The exact value of an expression, sum or integral, in the basis.

    `expression` is a SymPy object, or text in our notation or in the one that `notation` names.
    The answer is a SymPy object, or text in the format that `to` names. Lists, tuples, the values
    of a dict, and SymPy's Matrix, Eq and Piecewise are reduced entry by entry.

    `series` and `order` ask for the Laurent series in that symbol through that power. `basis` is
    a preset, or your own constants in a file, a dict or a list. `regularize` gives divergent single
    values their shuffle meaning. `proved` uses tables only. `check` compares the answer with a
    direct numerical evaluation: the outcome goes to the logger "cmzv", and a disagreement is
    refused.

    A refusal raises CmzvError. An answer that is exact, but holds values whose table is not
    built, comes with an UnreducedWarning.

    >>> reduce("Z([2,1],[-1,1])")
    zeta(3)/8
    >>> reduce("mzv(3,1)", to="mathematica")
    'Pi^4/360'
    """
    if to is not None:
        require_format(to)
    with Pipeline(db, regularize=regularize, proved=proved) as pipeline:
        solver = _Solver(pipeline, _expansion(series, order, notation), basis, check)
        result = _Entries(solver, series, notation, to).answer(expression)
    for note in solver.take_notes():
        warnings.warn(note, UnreducedWarning, stacklevel=2)
    return result


def reduce_file(
    file: str | Path | IO[str] | IO[bytes],
    *,
    series: Source | None = None,
    order: int | None = None,
    notation: str | None = None,
    to: str | None = None,
    basis: Basis | None = None,
    regularize: bool = False,
    proved: bool = False,
    check: bool = False,
    verbatim: bool = False,
    db: str | Path | None = None,
) -> Iterator[Answer]:
    """Reduce each statement of a file, yielding `(line, text, error)`.

    `file` is a path, an open file, or "-" for standard input. The options are those of `reduce`,
    but answers are always text, by default in the file's own notation. What is no formula is
    carried through. An entry that fails stays as it was, and `error` says why; a bare expression
    that fails has empty text.

    With `verbatim`, comments and layout are kept too. The texts then join up to the whole file,
    line ends included, and `bytes(text)` is each in the file's encoding.
    """
    from cmzv.notation.files import Document, Options, SavedText, name_of, read_text

    expansion = _expansion(series, order, notation)
    text = read_text(file)
    document = Document(text, notation, name_of(file))
    with (
        Pipeline(db, regularize=regularize, proved=proved) as pipeline,
        task("Reducing the file", text.count("\n") + 1) as advance,
    ):
        solver, reached = _Solver(pipeline, expansion, basis, check), 1
        missing: list[str] = []

        def solve(expr: Expr, line: int, expand: bool) -> Value | Truncated:
            nonlocal reached
            advance(max(0, line - reached))
            reached = max(reached, line)
            with within_means():
                answer = solver(expr, expand)
            missing.extend(f"line {line}: {note}" for note in solver.take_notes())
            return answer

        options = Options(to, expansion.parameter, regularize, verbatim)
        for line, passage, failures in document.answers(solve, options):
            while missing:
                warnings.warn(missing.pop(0), UnreducedWarning, stacklevel=2)
            saved = SavedText(passage, text.encoding) if verbatim else passage
            yield Answer(line, saved, _as_one(line, failures))


def _as_one(line: int, failures: list[tuple[int, Exception]]) -> Exception | None:
    """The failures of the statement that starts in this line. A fault of ours outranks them."""
    errors = [
        (at, LimitError("this is nested too deeply") if isinstance(e, RecursionError) else e)
        for at, e in failures
    ]
    if fault := next((error for _, error in errors if not isinstance(error, CmzvError)), None):
        return fault
    if len(errors) < 2 and all(at == line for at, _ in errors):
        return errors[0][1] if errors else None
    count = (
        "an entry stays as it was"
        if len(errors) == 1
        else f"{len(errors)} entries stay as they were"
    )
    return type(errors[0][1])(count + "".join(f"\n  line {at}: {error}" for at, error in errors))


class _Entries(NamedTuple):
    """Answers an expression, or each one in a container."""

    solver: _Solver
    series: Source | None
    notation: str | None
    to: str | None

    def answer(self, source: Any) -> Any:
        if isinstance(source, Mapping):
            return {key: self.answer(value) for key, value in source.items()}
        if isinstance(source, list | tuple):
            entries = list(map(self.answer, source))
            return (
                getattr(source, "_make", tuple)(entries) if isinstance(source, tuple) else entries
            )
        if not isinstance(source, str | Rational):
            from cmzv._api.sympy_objects import containers
            from cmzv._api.sympy_objects.reading import require_constant_in

            if containers.is_container(source):
                return containers.mapped(source, self.answer, self.to)
            if parameter := self.solver.expansion.parameter:
                require_constant_in(source, parameter)
            else:
                source = containers.with_pieces_answered(source, self._replace(to=None).answer)
        answer = self.solver(read_expression(source, self.notation))
        return presented(answer, self.to, [source, self.series])


class _Expansion(NamedTuple):
    """What the options say about a series. An O() in the input may say the rest."""

    parameter: str | None
    order: int | None

    def with_remainder(self, parameter: str, known: int) -> _Expansion:
        if self.parameter not in (None, parameter):
            raise CmzvError(f"the input is a series in {parameter}, not in {self.parameter}")
        if self.order is not None and self.order > known:
            raise CmzvError(f"the input is known only through order {known} in {parameter}")
        return _Expansion(parameter, known if self.order is None else self.order)


def _expansion(series: Source | None, order: int | None, notation: str | None) -> _Expansion:
    if order is not None:
        try:
            order = operator.index(order)
        except TypeError:
            raise CmzvError("the order of a series must be a whole number") from None
        require_at_most("the order of a series", abs(order), MAX_SERIES_ORDER)
    if series is None:
        return _Expansion(None, order)
    try:
        symbol = read_expression(series, notation)
    except ParseError:
        symbol = None
    if not isinstance(symbol, Name) or symbol.name in CONSTANT_NAMES:
        raise CmzvError("the parameter of a series must be one symbol, such as eps")
    return _Expansion(symbol.name, order)


class _Solver:
    """Answers syntax trees, all with the same options."""

    def __init__(
        self, pipeline: Pipeline, expansion: _Expansion, basis: Basis | None, check: bool
    ) -> None:
        self._pipeline, self.expansion, self._check = pipeline, expansion, check
        self._notes: dict[str, None] = {}
        self._told = 0
        self._in_basis: Callable[[Value], Value] = lambda value: value
        if basis is not None:
            self._in_basis = user_basis(basis, pipeline.tables, proved=pipeline.proved)

    def __call__(self, expr: Expr, expand: bool = True) -> Value | Truncated:
        """Unless `expand`, the options for a series do not apply."""
        expr, remainder = split_order(expr)
        expansion = (
            self.expansion if expand or not self.expansion.parameter else _Expansion(None, None)
        )
        expansion = expansion.with_remainder(*remainder) if remainder else expansion
        if expansion.parameter is not None:
            return self._series(expr, expansion.parameter, expansion.order or 0)
        if expansion.order is not None:
            raise CmzvError("an order needs the parameter of the series too, as in --series eps")
        value = self._uncrowded(self._pipeline.value(expr), expr)
        if self._check:
            from cmzv._api.check import check

            _report(check(expr, value, self._pipeline.assumed))
        return self._finished(value)

    def take_notes(self) -> list[str]:
        """The missing tables that have come up since the last call, each only once."""
        notes, self._told = list(self._notes)[self._told :], len(self._notes)
        return notes

    def _series(self, expr: Expr, parameter: str, order: int) -> Truncated:
        expr, unknowns = with_unknowns(expr, parameter)
        terms = self._pipeline.series(expr, parameter, order)
        require_known(terms, unknowns, parameter)
        coefficients = {k: self._uncrowded(c, expr) for k, c in terms.items()}
        if self._check:
            from cmzv._api.check import check_series

            _report(check_series(expr, parameter, coefficients, order, self._pipeline.assumed))
        return Truncated({k: self._finished(c) for k, c in coefficients.items()}, parameter, order)

    def _uncrowded(self, value: Value, expr: Expr) -> Value:
        """Other programs cannot evaluate every G that a sum or an integral gives."""
        if not any(isinstance(a, Hyperlog) and a.argument.as_integer() == 1 for a in value.atoms()):
            return value
        calls = (node.function for node in walk(expr) if isinstance(node, Call))
        if {"Sum", "Integral", "hyper"}.isdisjoint(calls):
            return value
        from cmzv.iterated.crowding import uncrowded

        return uncrowded(value, self._pipeline.reducer)

    def _finished(self, value: Value) -> Value:
        if note := self._pipeline.reducer.note(value):
            self._notes[note] = None
        return self._in_basis(value)


def _report(outcome: Check) -> None:
    if outcome.disagrees:
        raise CmzvError(f"{outcome} The answer is withheld.")
    tell(str(outcome))


def presented(answer: Value | Truncated, to: str | None, like: list[Source]) -> Any:
    """As text in a format, or else as a SymPy object with the symbols of `like`."""
    if to is not None:
        if all(x is None or isinstance(x, str | Rational) for x in like):
            return write(answer, to)
        from cmzv._api.sympy_objects.spelling import printer_for

        return write(answer, to, printer_for(like, to))
    from cmzv._api.sympy_objects.bridge import series_to_sympy, to_sympy

    if isinstance(answer, Value):
        return to_sympy(to_expression(answer), like)
    coefficients = {k: to_expression(c) for k, c in answer.coefficients.items()}
    return series_to_sympy(coefficients, answer.parameter, answer.order, like)
