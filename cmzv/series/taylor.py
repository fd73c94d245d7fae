"""Functions of a small series: one with no constant term and no pole."""

from collections.abc import Callable
from itertools import count
from math import factorial

from flint import fmpq

from cmzv.algebra.laurent import Exponents, Series, accumulate_product, pairs
from cmzv.algebra.numbers.cyclotomic import Number
from cmzv.algebra.values.value import Operand, Terms, Value


def _reach(small: Series, orders: Exponents) -> Exponents:
    """How far a function of `small` is computed. Parameters that it lacks cost nothing."""
    return tuple(
        min(known, max(order, 0)) if any(e[i] for e in small.terms) else known
        for i, (known, order) in enumerate(zip(small.orders, orders, strict=True))
    )


def taylor(coefficient: Callable[[int], Operand], small: Series, orders: Exponents) -> Series:
    """The sum over k >= 0 of coefficient(k) * small**k."""
    reach, parameters = _reach(small, orders), len(orders)
    power, parts = Series.constant(1, parameters), list[Series]()
    for k in count():
        if not power.terms:
            break
        parts.append(power * coefficient(k))
        power = power.times(small, reach)
        power = Series.of(power.terms, power.low, reach)
    # The first power with no known term stands for all later ones.
    total = Series.sum([*parts, power], parameters)
    return Series.of(total.terms, total.low, reach)


def _by_degree(small: Series, orders: Exponents, weight: Callable[[int, int], Number]) -> Series:
    """The f with f[0] = 1 and f[n] = sum of weight(k, n) small[k] f[n - k], by total degree."""
    reach = _reach(small, orders)
    pending: dict[int, dict[Exponents, Terms]] = {0: {small.origin: Value.of(1).terms}}
    found: dict[Exponents, Value] = {}
    while pending:
        degree = min(pending)
        layer = {exponents: Value(terms) for exponents, terms in pending.pop(degree).items()}
        found |= layer
        for exponents, x, y in pairs(layer, small.terms, reach):
            target = pending.setdefault(sum(exponents), {}).setdefault(exponents, {})
            accumulate_product(target, x, y, weight(sum(exponents) - degree, sum(exponents)))
    return Series.of(found, small.origin, reach)


def exp(small: Series, orders: Exponents) -> Series:
    return _by_degree(small, orders, fmpq)


def binomial_power(small: Series, exponent: Number, orders: Exponents) -> Series:
    """(1 + small)**exponent, by J. C. P. Miller's recurrence."""
    return _by_degree(small, orders, lambda k, n: (exponent + 1) * fmpq(k, n) - 1)


def log1p(small: Series, orders: Exponents) -> Series:
    return taylor(lambda k: fmpq(-((-1) ** k), k) if k else 0, small, orders)


def from_derivatives(
    derivative: Callable[[int], Value], small: Series, orders: Exponents
) -> Series:
    return taylor(lambda k: derivative(k) / factorial(k), small, orders)
