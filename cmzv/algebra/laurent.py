"""Laurent series in several parameters that know how far they are right."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from operator import add, le
from typing import TypeVar

from cmzv.algebra.numbers.cyclotomic import ONE, Number
from cmzv.algebra.values.value import Operand, Terms, Value, accumulate

Exponents = tuple[int, ...]  # one for each parameter
Part = TypeVar("Part")

EXACT = 1 << 40  # the order of a series that is not truncated in a parameter


def plus(left: Exponents, right: Exponents) -> Exponents:
    """The sum, in which EXACT absorbs anything."""
    return tuple(EXACT if EXACT in pair else sum(pair) for pair in zip(left, right, strict=True))


def minus(left: Exponents, right: Exponents) -> Exponents:
    return plus(left, tuple(-e for e in right))


def least(left: Exponents, right: Exponents) -> Exponents:
    return tuple(map(min, left, right))


def within(exponents: Exponents, orders: Exponents) -> bool:
    return all(map(le, exponents, orders))


def accumulate_product(total: Terms, x: Value, y: Value, factor: Number = ONE) -> None:
    short, long = (x, y) if len(x.terms) <= len(y.terms) else (y, x)
    for monomial, coefficient in short.terms.items():
        accumulate(total, long.terms, coefficient * factor, monomial)


def pairs(
    left: Mapping[Exponents, Part], right: Mapping[Exponents, Part], orders: Exponents
) -> Iterator[tuple[Exponents, Part, Part]]:
    """The terms of a product through `orders`, for coefficients of any kind."""
    for first, x in left.items():
        for second, y in right.items():
            if within(exponents := tuple(map(add, first, second)), orders):
                yield exponents, x, y


@dataclass(frozen=True, slots=True)
class Series:
    """Make one with `Series.of` or `Series.constant`.

    `terms` holds every non-zero term whose exponents are all at most `orders`, and no other.
    No term of the whole series, known or not, has an exponent below `low`.
    """

    terms: Mapping[Exponents, Value]
    low: Exponents
    orders: Exponents

    @staticmethod
    def of(terms: Mapping[Exponents, Value], low: Exponents, orders: Exponents) -> Series:
        """Drops zeros and terms past `orders`, and raises `low` where the terms prove it."""
        kept = {e: value for e, value in terms.items() if value and within(e, orders)}
        truncated = [i for i, order in enumerate(orders) if order != EXACT]
        if len(truncated) < 2:
            bounds = list(low)
            for i in truncated or range(len(orders)):
                first = min((e[i] for e in kept), default=min(orders[i] + 1, EXACT))
                bounds[i] = max(low[i], first)
            low = tuple(bounds)
        return Series(kept, low, orders)

    @staticmethod
    def constant(value: Operand, count: int) -> Series:
        """A value that depends on none of the `count` parameters."""
        return Series.monomial((0,) * count, value)

    @staticmethod
    def monomial(exponents: Exponents, coefficient: Operand = 1) -> Series:
        return Series.of({exponents: Value.of(coefficient)}, exponents, (EXACT,) * len(exponents))

    @staticmethod
    def sum(parts: Iterable[Series], count: int) -> Series:
        low = orders = (EXACT,) * count
        total: dict[Exponents, Terms] = {}
        for part in parts:
            low, orders = least(low, part.low), least(orders, part.orders)
            for exponents, value in part.terms.items():
                accumulate(total.setdefault(exponents, {}), value.terms)
        return Series.of({e: Value(terms) for e, terms in total.items()}, low, orders)

    @property
    def origin(self) -> Exponents:
        return (0,) * len(self.orders)

    @property
    def is_zero(self) -> bool:
        """Whether it is known to vanish to all orders."""
        return EXACT in self.low

    def __getitem__(self, exponents: Exponents) -> Value:
        if within(self.low, exponents) and not within(exponents, self.orders):
            raise AssertionError(f"the coefficient {exponents} lies past the order {self.orders}")
        return self.terms.get(exponents, Value({}))

    def truncated(self, orders: Exponents) -> Series:
        """Forgets terms past `orders`. A parameter in which none is dropped keeps its order."""
        cut = tuple(
            order if any(e[i] > order for e in self.terms) else self.orders[i]
            for i, order in enumerate(orders)
        )
        return self if cut == self.orders else Series.of(self.terms, self.low, cut)

    def map(self, linear: Callable[[Value], Value]) -> Series:
        """Applies a linear map to each coefficient."""
        return Series.of({e: linear(v) for e, v in self.terms.items()}, self.low, self.orders)

    def shifted(self, by: Exponents) -> Series:
        """Times a monomial in the parameters."""
        terms = {plus(e, by): value for e, value in self.terms.items()}
        return Series(terms, plus(self.low, by), plus(self.orders, by))

    def times(self, other: Series, orders: Exponents | None = None) -> Series:
        """The product, computed no further than `orders`."""
        known = least(plus(self.orders, other.low), plus(other.orders, self.low))
        if orders is not None and self.terms and other.terms:
            top = plus(self._highest(), other._highest())
            known = tuple(
                min(k, o) if t > o else k for k, o, t in zip(known, orders, top, strict=True)
            )
        total: dict[Exponents, Terms] = {}
        for exponents, x, y in pairs(self.terms, other.terms, known):
            accumulate_product(total.setdefault(exponents, {}), x, y)
        terms = {e: Value(terms) for e, terms in total.items()}
        return Series.of(terms, plus(self.low, other.low), known)

    def _highest(self) -> Exponents:
        return tuple(map(max, zip(*self.terms, strict=True)))

    def __neg__(self) -> Series:
        return self.map(Value.__neg__)

    def __add__(self, other: Series | Operand) -> Series:
        count = len(self.orders)
        addend = other if isinstance(other, Series) else Series.constant(other, count)
        return Series.sum([self, addend], count)

    def __sub__(self, other: Series | Operand) -> Series:
        return self + -(other if isinstance(other, Series) else Value.of(other))

    def __mul__(self, other: Series | Operand) -> Series:
        if isinstance(other, Series):
            return self.times(other)
        return self.times(Series.constant(other, len(self.orders)))


def product(factors: Iterable[Series], orders: Exponents) -> Series:
    """The product through `orders`, each partial product only as far as the rest demand."""
    pending = sorted(factors, key=lambda f: -sum(len(v.terms) for v in f.terms.values()))
    result = Series.constant(1, len(orders))
    if any(factor.is_zero for factor in pending):
        return result * 0
    while pending:
        factor, needed = pending.pop(), orders
        for later in pending:
            needed = minus(needed, later.low)
        result = result.times(factor, needed)
    return result
