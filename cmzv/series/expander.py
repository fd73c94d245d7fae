"""Expands an expression, asking of each part just the order that the poles around it demand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from math import prod
from typing import NamedTuple, TypeVar

from flint import fmpq

from cmzv._errors import DivergentError, PoleError, UnsupportedError
from cmzv._limits import MAX_EXPONENT, MAX_SERIES_ORDER, require_at_most
from cmzv._notes import held
from cmzv._progress import task
from cmzv.algebra.assumptions import stated
from cmzv.algebra.canonical import canonical
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.laurent import EXACT, Exponents, Series, least, minus, plus, product, within
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Mul,
    Name,
    Num,
    Pow,
    call,
    free_names,
    walk,
)
from cmzv.algebra.values.value import Value
from cmzv.balls.real_signs import certain_sign
from cmzv.balls.zero_test import Reduce, Verdict, decide_zero
from cmzv.series import taylor

Rule = Callable[[Call, "Expander"], Series]
Result = TypeVar("Result")

_COSTLY = frozenset({"Sum", "Integral", "coeff"})
# Their closed forms may take a symbol for an integer, which a parameter is not.
FOR_INTEGERS = _COSTLY | {"harmonic", "Z", "rf", "binomial"}
_SEARCH_ORDERS = (0, 1, 2, 4, 8, 12)  # past its bound, when a leading term is looked for


class MixedPoleError(UnsupportedError):
    """A denominator such as eps + delta, whose expansion depends on which is the smaller."""

    def __init__(self, smaller: str, larger: str) -> None:
        super().__init__(f"a pole mixes {smaller} and {larger} in a way that is not supported")
        self.smaller, self.larger = smaller, larger


class OtherSignError(Exception):
    """A sum converges only if this parameter has the other sign. The expansion starts again."""

    def __init__(self, name: str) -> None:
        self.name = name


class Leading(NamedTuple):
    """The term of a series that divides all others."""

    exponents: Exponents
    coefficient: Value


@dataclass(frozen=True)
class Expander:
    """Series in `parameters`, of which each is infinitely smaller than the next.

    `rules` expands a function by its name, through the `orders` of the expander that it is given.
    The parameters are real: positive, but for those in `negative`.
    """

    parameters: tuple[str, ...]
    orders: Exponents
    evaluate: Evaluator
    reduce: Reduce
    rules: Mapping[str, Rule]
    negative: frozenset[str] = frozenset()
    conditions: set[Value] = field(default_factory=set)  # assumed to have a negative real part
    _known: dict[Expr, Series] = field(default_factory=dict)

    @property
    def origin(self) -> Exponents:
        return (0,) * len(self.parameters)

    def at(self, orders: Exponents) -> Expander:
        return replace(self, orders=orders)

    def with_parameters(self, parameters: tuple[str, ...], orders: Exponents) -> Expander:
        return replace(self, parameters=parameters, orders=orders, _known={})

    def laurent(self, expr: Expr) -> Series:
        """The series of a whole expression, with the signs at which all of its sums converge."""
        fixed = {name for name in self.parameters if stated(name, "positive") is not None}
        negative = frozenset(name for name in self.parameters if stated(name, "negative"))
        return replace(self, negative=negative).with_some_signs(
            self.parameters, lambda expander: expander.expand(expr), fixed
        )

    def with_some_signs(
        self, names: Iterable[str], attempt: Callable[[Expander], Result], fixed: Iterable[str] = ()
    ) -> Result:
        """Make those of `names` negative that the attempt needs to be, unless they are `fixed`."""
        expander, settled = self, set(fixed)
        while True:
            try:
                with held():
                    return attempt(expander)
            except OtherSignError as needed:
                if needed.name not in names:
                    raise
                if needed.name in settled:
                    raise DivergentError(
                        f"for each possible sign of {needed.name}, a sum or integral is divergent"
                    ) from None
                settled.add(needed.name)
                expander = replace(expander, negative=expander.negative | {needed.name}, _known={})

    def direction(self, exponents: Exponents) -> int:
        """The sign of this monomial in the parameters."""
        pairs = zip(self.parameters, exponents, strict=True)
        return prod(-1 for name, exponent in pairs if exponent % 2 and name in self.negative)

    def depends(self, expr: Expr) -> bool:
        return not free_names(expr).isdisjoint(self.parameters)

    def integer(self, expr: Expr) -> int | None:
        return None if self.depends(expr) else self.evaluate(expr).as_integer()

    def constant(self, value: Value | int) -> Series:
        return Series.constant(value, len(self.parameters))

    def simplify(self, value: Value) -> Value:
        """A form in which a hidden zero shows."""
        return value if value.as_number() is not None else canonical(self.reduce(value))

    def sign(self, value: Value) -> int | None:
        """-1, 0 or 1, where that is certain."""
        return certain_sign(value, self.reduce)

    def expand(self, expr: Expr, orders: Exponents | None = None) -> Series:
        """The series, right at least through `orders`."""
        wanted = self.orders if orders is None else orders
        series = self._known.get(expr)
        if series is None or not within(wanted, series.orders):
            series = self._known[expr] = self.at(wanted)._expand(expr)
            if not within(wanted, series.orders):
                raise AssertionError(f"an expansion reached {series.orders}, not {wanted}")
        return series.truncated(wanted)

    def floor(self, expr: Expr) -> Exponents:
        """A bound below on the exponents. For a sum not yet expanded it is a guess: no pole."""
        if expr not in self._known and is_costly(expr):
            match expr:
                case Add(terms):
                    return reduce(least, map(self.floor, terms))
                case Mul(factors):
                    return reduce(plus, map(self.floor, factors))
            return self.origin
        return self._bound(self._known.get(expr) or self.expand(expr, self.origin))

    def _bound(self, series: Series) -> Exponents:
        return self.origin if series.is_zero else series.low

    def _expand(self, expr: Expr) -> Series:
        if not self.depends(expr):
            return self.constant(self.evaluate(expr))
        require_at_most("the order of an expansion", max(self.orders), 4 * MAX_SERIES_ORDER)
        match expr:
            case Name(name):
                return Series.monomial(tuple(int(p == name) for p in self.parameters))
            case Add(terms):
                return self._add(terms)
            case Mul(factors):
                return self._multiply(factors)
            case Pow(base, exponent):
                return self._power(base, exponent)
            case Call(function) if function in self.rules:
                return self.rules[function](expr, self)
            case Call(function):
                raise UnsupportedError(f"{function} cannot be expanded in {self.names}")
        raise UnsupportedError("a list stands where a value is expected")

    @property
    def names(self) -> str:
        return ", ".join(self.parameters)

    def _add(self, terms: tuple[Expr, ...]) -> Series:
        costly = [term for term in terms if is_costly(term)]
        if len(costly) > 1:
            with task("Expanding sums", len(costly)) as advance:
                for term in costly:
                    self.expand(term)
                    advance(1)
        return Series.sum(map(self.expand, terms), len(self.parameters))

    def _multiply(self, factors: tuple[Expr, ...]) -> Series:
        # Sums go first: a pole of their own then raises only the orders of the cheap factors.
        factors = tuple(sorted(factors, key=is_costly, reverse=True))
        lows = [self.floor(factor) for factor in factors]
        while True:
            parts, settled = [], True
            for i, factor in enumerate(factors):
                rest = tuple(sum(low) - low[i] for low in zip(*lows, strict=True))
                parts.append(self.expand(factor, minus(self.orders, rest)))
                low = self._bound(parts[i])
                settled &= within(lows[i], low)
                lows[i] = least(lows[i], low)
            if settled:
                return product(parts, self.orders)

    def _power(self, base: Expr, exponent: Expr) -> Series:
        if not self.depends(exponent):
            number = self.simplify(self.evaluate(exponent)).as_number()
            if isinstance(number, fmpq) and number.q == 1:
                require_at_most("an exponent", abs(int(number.p)), MAX_EXPONENT)
                return self._integer_power(base, int(number.p))
        return self.expand(call("**", base, exponent))

    def _integer_power(self, base: Expr, exponent: int) -> Series:
        if exponent == 0:
            self.expand(base, self.origin)  # so that a divergent base is refused
            return self.constant(1)
        if exponent < 0:
            # Factor by factor, so that 1/gamma is entire and no leading term is searched for.
            match base:
                case Mul(factors):
                    return self._multiply(tuple(Pow(f, Num(fmpq(exponent))) for f in factors))
                case Call("gamma", arguments) if exponent == -1:
                    return self.expand(call("1/gamma", *arguments))
                case Call("gamma", arguments):
                    return self._integer_power(call("1/gamma", *arguments), -exponent)
            leading = self.leading(base)
            shift = tuple(e * exponent for e in leading.exponents)
            orders = self.orders_past(shift)
            small = self.relative(base, leading, orders)
            series = taylor.binomial_power(small, fmpq(exponent), orders)
            return series.shifted(shift) * reciprocal(leading.coefficient) ** -exponent
        low = self.floor(base)
        while True:
            series = self.expand(base, minus(self.orders, tuple(e * (exponent - 1) for e in low)))
            if series.is_zero or within(low, series.low):
                return _raised(series, exponent, self.orders)
            low = least(low, series.low)

    @property
    def taylor_orders(self) -> Exponents:
        return self.orders_past(self.origin)

    def orders_past(self, shift: Exponents) -> Exponents:
        """The orders for the cofactor of this monomial, at least as far as the constant term."""
        return tuple(max(order, 0) for order in minus(self.orders, shift))

    def _small(self, series: Series) -> Series:
        """The terms of positive degree, for a series known to have no pole."""
        terms = {e: v for e, v in series.terms.items() if any(e) and within(self.origin, e)}
        return Series.of(terms, tuple(max(e, 0) for e in series.low), series.orders)

    def deepening(self, expr: Expr) -> Iterator[Series]:
        """Ever longer expansions, with the coefficients that are provably zero taken out."""
        floor = self.floor(expr)
        for extra in _SEARCH_ORDERS:
            self.expand(expr, tuple(e + extra for e in floor))
            self._known[expr] = self._known[expr].map(self.simplify)
            yield self._known[expr]

    def verdict(self, expr: Expr) -> Verdict:
        """Whether the expression vanishes at all orders."""
        for attempt, series in enumerate(self.deepening(expr)):
            if series.is_zero:
                return Verdict.ZERO
            if any(decide_zero(x, self.reduce) is Verdict.NONZERO for x in series.terms.values()):
                return Verdict.NONZERO
            if attempt == 1 and self._is_identically_zero(expr):
                return Verdict.ZERO
        return Verdict.UNDECIDED

    def _is_identically_zero(self, expr: Expr) -> bool:
        if any(isinstance(x, Call) and x.function in FOR_INTEGERS for x in walk(expr)):
            return False
        return decide_zero(self.evaluate(expr), self.reduce) is Verdict.ZERO

    def first_term(self, expr: Expr) -> Leading | None:
        """None for an expression that is proved to vanish at all orders."""
        for attempt, series in enumerate(self.deepening(expr)):
            if series.low in series.terms:
                coefficient = self.evaluate.divisor(series.terms[series.low])
                if coefficient:
                    return Leading(series.low, coefficient)
                rest = {e: x for e, x in series.terms.items() if e != series.low}
                self._known[expr] = Series.of(rest, series.low, series.orders)
            elif series.is_zero or (attempt == 2 and self._is_identically_zero(expr)):
                return None
            first = min(series.terms, default=series.low)
            for other in series.terms:
                if not within(first, other):
                    pairs = list(zip(self.parameters, first, other, strict=True))
                    smaller = next(name for name, a, b in pairs if a < b)
                    raise MixedPoleError(smaller, next(name for name, a, b in pairs if a > b))
        raise UnsupportedError(
            f"no leading term in {self.names} was found for a denominator or the argument of a"
            " function, which may be zero"
        )

    def leading(self, expr: Expr) -> Leading:
        """For a denominator."""
        if (first := self.first_term(expr)) is None:
            raise PoleError("a pole: division by zero")
        return first

    def relative(self, expr: Expr, leading: Leading, orders: Exponents) -> Series:
        """The x of expr = leading (1 + x), through `orders`."""
        low, coefficient = leading
        unit = self.expand(expr, plus(orders, low)).shifted(minus(self.origin, low))
        return self._small(unit) * reciprocal(coefficient)

    def regular(self, expr: Expr, what: str) -> tuple[Value, Series]:
        """The constant term and the rest, of an argument that must have no pole."""
        series = self.expand(expr, self.taylor_orders)
        if not within(self.origin, series.low):
            series = series.map(self.simplify)
        if not within(self.origin, series.low):
            residues = (x for e, x in series.terms.items() if not within(self.origin, e))
            if any(decide_zero(x, self.reduce) is Verdict.NONZERO for x in residues):
                raise PoleError(
                    f"{what} has no Laurent series in {self.names}: its argument has a pole there"
                )
            raise UnsupportedError(f"cannot tell if the argument of {what} is finite")
        centre, insight = self.simplify(series[self.origin]), self.evaluate.insight
        return insight.argument(centre) if insight else centre, self._small(series)


def is_costly(expr: Expr) -> bool:
    return any(isinstance(node, Call) and node.function in _COSTLY for node in walk(expr))


def _raised(series: Series, exponent: int, orders: Exponents) -> Series:
    if exponent == 1 or series.is_zero:
        return series
    half, odd = divmod(exponent, 2)
    rest = tuple(min(e * (half + odd), EXACT - 1) for e in series.low)
    root = _raised(series, half, minus(orders, rest))
    return product([root, root, *[series] * odd], orders)
