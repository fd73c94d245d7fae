"""The Taylor series of an integrand in the parameters."""

from collections.abc import Callable
from functools import partial
from math import factorial

from flint import fmpq

from cmzv.algebra.laurent import Exponents, Series
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.atoms import Reciprocal
from cmzv.algebra.values.value import Value
from cmzv.integrals.changes.atoms import scaled
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.expansion.calculus import derivative, mapped
from cmzv.iterated.periods import Integrand


def taylor_series(f: Integrand, scope: Scope, orders: Exponents) -> Series:
    """Each rational factor is expanded apart, since it is large after a continuation."""
    parts = []
    for monomial, c in f.items():
        rational = _series({(): c}, scope, orders, lambda x: _unexpanded(x[()], scope))
        rest = tuple(order - low for order, low in zip(orders, rational.low, strict=True))
        functions = _series({monomial: scope.field.one}, scope, rest, scope.value)
        parts.append(rational.times(functions, orders))
    return Series.sum(parts, len(orders))


def _series(
    f: Integrand, scope: Scope, orders: Exponents, value: Callable[[Integrand], Value]
) -> Series:
    derivatives: dict[Exponents, Integrand] = {(): f}
    for v, order in zip(scope.parameters, orders, strict=True):
        slope = partial(RationalFunction.derivative, variable=v)
        at_zero = partial(RationalFunction.at, variable=v, point=scope.field.zero)
        lower, derivatives = derivatives, {}
        for exponents, part in lower.items():
            for k in range(order + 1):
                part = derivative(part, slope) if k else part
                share = scope.field.number(fmpq(1, factorial(k)))
                derivatives[*exponents, k] = scaled(mapped(part, at_zero), share)
    terms = {exponents: value(part) for exponents, part in derivatives.items() if part}
    return Series.of(terms, (0,) * len(orders), orders)


def _unexpanded(f: RationalFunction, scope: Scope) -> Value:
    """A long numerator p as 1/(1/p), so that it is not multiplied out with each logarithm."""
    above, below = f.field.fraction(f.above), f.field.fraction(f.below)
    if len(f.above) < 3 or max(above.variables(), default=0) < scope.symbols.stop:
        return scope.fraction_value(f)
    whole = Value.of(Reciprocal(scope.fraction_value(above)), -1)
    return whole * scope.fraction_value(below.inverse())
