"""From a syntax tree to its canonical value: evaluate, reduce through the tables, normalise."""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

from cmzv._errors import LimitError
from cmzv._limits import RECURSION_LIMIT
from cmzv._notes import held
from cmzv.algebra.assumptions import Assumptions, about, assumptions
from cmzv.algebra.canonical import canonical
from cmzv.algebra.definitions.unfolding import unfolded
from cmzv.algebra.functions.hyperlogs import may_be_related, symbolic_functions
from cmzv.algebra.syntax.expression import Expr
from cmzv.algebra.values.atoms import Constant, Generator, Log, Symbol, ZSum
from cmzv.algebra.values.value import Atom, Value
from cmzv.balls.zero_test import Reduce, proving_by, reduced_throughout
from cmzv.reduction.reducer import Reducer
from cmzv.reduction.tables import Tables
from cmzv.sums.dispatch import evaluator, laurent


class _DeepStack:
    """Python has one recursion limit for all threads, so the last to leave puts it back."""

    def __init__(self) -> None:
        self._lock, self._users, self._before = threading.Lock(), 0, 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._before = sys.getrecursionlimit()
                sys.setrecursionlimit(max(self._before, RECURSION_LIMIT))
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                sys.setrecursionlimit(self._before)


_DEEP_STACK = _DeepStack()


@contextmanager
def within_means() -> Iterator[None]:
    """Give deep expressions room, and refuse what exhausts the stack or the memory anyway."""
    try:
        with _DEEP_STACK:
            yield
    except RecursionError:
        raise LimitError("the expression is nested too deeply") from None
    except MemoryError:
        raise LimitError("the calculation is too large for the memory of this machine") from None


class Pipeline:
    """One use of a database. As a context manager, it closes the database at the end."""

    def __init__(
        self, db: str | Path | None = None, *, regularize: bool = False, proved: bool = False
    ) -> None:
        self.proved = proved
        self.tables = Tables(db)
        self.reducer = Reducer(self.tables, proved)
        # Sums and integrals query the tables, but the result as a whole is not yet reduced.
        self.evaluate = evaluator(self.reducer, regularize)
        self._contexts = ExitStack()
        self._told: set[str] = set()
        self.assumed: Assumptions = {}  # by the last answer

    def __enter__(self) -> Self:
        self._contexts.enter_context(self.tables)
        self._contexts.enter_context(within_means())
        return self

    def __exit__(self, *exception: Any) -> None:
        self._contexts.__exit__(*exception)

    def reduce(self, value: Value) -> Value:
        """The canonical form. `reducer.note` tells whether a table was missing."""
        value = self.reducer(value)
        if all(map(_is_final, value.atoms())):  # a plain look-up
            return value
        value = reduced_throughout(value, self.reducer)
        value = _normal_form(value)
        if may_be_related(symbolic_functions(value)):
            from cmzv.integrals.functions import simplified

            value = simplified(value, self.reducer)
        return value

    @contextmanager
    def answering(self, *expressions: Expr) -> Iterator[None]:
        """The work on one answer. Its notes are told if it succeeds, and only once."""
        with held(self._told), about(*expressions), proving_by(_is_zero_by_identities):
            yield
            self.assumed = assumptions()

    def value(self, expr: Expr) -> Value:
        with self.answering(expr):
            return self.reduce(self.evaluate(expr))

    def series(self, expr: Expr, parameter: str, order: int) -> dict[int, Value]:
        """The non-zero Laurent coefficients through this order, each in canonical form."""
        with self.answering(expr):
            plain = unfolded(expr, self.evaluate, [parameter])
            terms = laurent(plain, parameter, order, self.reducer, self.evaluate.regularize)
            return {k: reduced for k in sorted(terms) if (reduced := self.reduce(terms[k]))}


def _normal_form(value: Value) -> Value:
    if any(isinstance(atom, ZSum) for atom in value.atoms()):
        from cmzv.sums.type1 import canonical_z_sums

        value = canonical_z_sums(value)
    return canonical(value)


def _is_zero_by_identities(value: Value, reduce: Reduce) -> bool:
    from cmzv.integrals.identities import is_zero

    return is_zero(_normal_form(value), reduce)


def _is_final(atom: Atom) -> bool:
    if isinstance(atom, Log):
        return atom.argument.as_integer() is not None
    return isinstance(atom, Generator | Constant | Symbol)
