"""From a syntax tree to an exact value."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv.algebra.assumptions import assume
from cmzv.algebra.calls import Insight, closed_form, reciprocal_form
from cmzv.algebra.definitions.unfolding import DEFINED_NAMES, unfolded
from cmzv.algebra.functions.powers import merge_powers, power
from cmzv.algebra.numbers.cyclotomic import ONE, I, Number
from cmzv.algebra.syntax.expression import Add, Call, Expr, Mul, Name, Num, Pow, index_names
from cmzv.algebra.values import sizes
from cmzv.algebra.values.atoms import EULER_GAMMA, PI, Symbol, Word
from cmzv.algebra.values.signs import sign
from cmzv.algebra.values.value import Atom, Exponent, Terms, Value, accumulate, monomial_of

Extension = Callable[[Call, "Evaluator"], Value]

_CONSTANTS = {
    "pi": Value.of(PI),
    "I": Value.of(I),
    "EulerGamma": Value.of(EULER_GAMMA),
    "Catalan": (Value.of(Word(4, (0, 2))) - Word(4, (0, 4))) / (2 * I),
}
_REMEMBERED_CALLS = 1 << 16
_LONG_BITS = 1 << 16


class Evaluator:
    """Knows every closed-form function; `extensions` supplies others, such as Sum.

    An evaluator serves one thread. The symbols that it meets in the bounds of sums count as
    integers until its outermost call returns.
    """

    def __init__(
        self,
        extensions: Mapping[str, Extension] = MappingProxyType({}),
        regularize: bool = False,
        insight: Insight | None = None,
    ) -> None:
        self.insight = insight
        self.extensions = extensions
        self.regularize = regularize
        self.indices: set[str] = set()
        self._running = False
        self._calls: dict[Call, Value] = {}
        self._powers: dict[Pow, Value] = {}  # of symbols, which long results repeat

    def __call__(self, expr: Expr) -> Value:
        outermost, self._running = not self._running, True
        try:
            return merge_powers(self._value(expr), self.indices)
        finally:
            if outermost:
                self._running = False
                self.indices.clear()

    def _value(self, expr: Expr) -> Value:
        if isinstance(expr, Num):
            return Value({(): expr.value} if expr.value else {})
        if isinstance(expr, Name):
            if expr.name == "oo":
                raise UnsupportedError("oo is divergent as a value: it can only be a limit")
            return _CONSTANTS.get(expr.name) or Value({((Symbol(expr.name), 1),): ONE})
        if isinstance(expr, Mul):
            return self._product(expr.factors)
        if isinstance(expr, Add):
            total: Terms = {}
            for term in expr.terms:
                accumulate(total, self._value(term).terms)
            return Value(total)
        if isinstance(expr, Pow):
            if isinstance(expr.base, Name) and isinstance(expr.exponent, Num):
                if (known := self._powers.get(expr)) is None:
                    known = self._powers[expr] = self._power(expr.base, self(expr.exponent))
                return known
            return self._power(expr.base, self(expr.exponent))
        if isinstance(expr, Call):
            return self._call(expr)
        raise UnsupportedError("a list stands where a value is needed")

    def _power(self, base: Expr, exponent: Value) -> Value:
        whole = exponent.as_integer()
        if whole is not None and whole < 0:
            # Inverting factor by factor keeps denominators apart, and 1/gamma(0) is zero.
            if isinstance(base, Mul):
                return self._product(tuple(Pow(x, Num(fmpq(whole))) for x in base.factors))
            if isinstance(base, Pow) and (inner := self(base.exponent).as_integer() or 0) > 0:
                return self._power(base.base, exponent * inner)
            if isinstance(base, Call) and (inverse := reciprocal_form(base, self)) is not None:
                return power(inverse, -exponent)
        value = self(base)
        if whole < 0 if whole is not None else sign(exponent) == -1:
            value = self.divisor(value)
        elif whole is None and self.insight:
            value = self.insight.argument(value)
        return power(value, exponent)

    def divisor(self, value: Value) -> Value:
        """The value, or plain 0 if it is zero in disguise."""
        return self.insight.divisor(value) if self.insight else value

    def take_as_indices(self, names: frozenset[str]) -> None:
        for name in sorted(names - self.indices):
            assume(name, "integer")
        self.indices |= names

    def _product(self, factors: tuple[Expr, ...]) -> Value:
        coefficient: Number = ONE
        atoms: list[tuple[Atom, Exponent]] = []
        sums = []
        for factor in factors:
            value = self._value(factor)
            if len(value.terms) == 1:
                ((monomial, number),) = value.terms.items()
                coefficient = coefficient * number
                atoms += monomial
                if isinstance(coefficient, fmpq) and coefficient.height_bits() > _LONG_BITS:
                    sizes.require_bits(coefficient.height_bits())
            else:
                sums.append(value)
        result = Value({monomial_of(atoms) if len(atoms) > 1 else tuple(atoms): coefficient})
        for value in sorted(sums, key=lambda value: len(value.terms)):
            result = sizes.product(result, value)
        return result

    def _call(self, call: Call) -> Value:
        may_unfold = call.function in DEFINED_NAMES or call.function in self.extensions
        if may_unfold and (plain := unfolded(call, self)) != call:
            return self._value(plain)
        if call.function in self.extensions:
            self.take_as_indices(index_names(call))
            return self.extensions[call.function](call, self)
        if (value := self._calls.get(call)) is None:
            self.take_as_indices(index_names(call))
            value = closed_form(call, self)
            if not self.indices:
                if len(self._calls) >= _REMEMBERED_CALLS:
                    self._calls.clear()
                self._calls[call] = value
        return value
