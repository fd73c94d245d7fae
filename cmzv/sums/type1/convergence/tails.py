"""The summand of a single sum at a large index N, exactly in the parameters.

It is a series in colour**N * N**(e + rate) * T**logs, where T = log(N) + EulerGamma and the rate
vanishes with the parameters. A truncation in them would miss what diverges at a higher order.
"""

from math import factorial
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.functions.gamma_functions import gamma, hurwitz_zeta, polygamma, reciprocal_gamma
from cmzv.algebra.functions.powers import merge_powers, power
from cmzv.algebra.linear import Linear
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.substitution import substituted
from cmzv.algebra.syntax.expression import Expr, Mul, Name, Pow, num, substitute
from cmzv.algebra.values.atoms import EULER_GAMMA, PI, Symbol
from cmzv.algebra.values.combinations import Scalar, add_all, add_to
from cmzv.algebra.values.value import Atom, Value
from cmzv.series import Expander
from cmzv.sums.summand.colours import UNIT, Colour, rational
from cmzv.sums.summand.nests import Nest
from cmzv.sums.summand.products import Product, Products
from cmzv.sums.summand.stirling import ratio_series
from cmzv.sums.type1.closed_forms import FLAT, composed
from cmzv.sums.type1.convergence.power_counting import all_rates
from cmzv.sums.type1.step3_nested_sums.asymptotics import Asymptotics, Expansion, taylor
from cmzv.sums.type1.step3_nested_sums.constants import logarithm


class Growth(NamedTuple):
    """colour**N * N**(exponent + rate) * T**logs."""

    colour: Colour
    exponent: int
    logs: int
    rate: Value

    @property
    def excess(self) -> int:
        """Negative if its sum converges. At 0 the sum converges just if the rate is negative."""
        return self.colour.growth or self.exponent + (self.colour is UNIT)


def _times(left: Expansion, right: Expansion, depth: int) -> Expansion:
    total: Expansion = {}
    for (colour, e, logs), x in left.items():
        for (other, f, more), y in right.items():
            if e + f >= -depth:
                add_to(total, (colour * other, e + f, logs + more), x * y)
    return total


def _series(coefficients: dict[int, Scalar]) -> Expansion:
    """From the coefficient of each N**-j."""
    return {(UNIT, -j, 0): x for j, x in coefficients.items() if x}


def _bernoulli(degree: int, x: Value) -> Value:
    return hurwitz_zeta(1 - degree, x) * -degree if degree else Value.of(1)


def _gamma_ratio(slope: fmpq, a: Value, b: Value, depth: int) -> Expansion:
    """Gamma(slope N + a) / Gamma(slope N + b), over (slope N)**(a - b): Stirling's series."""
    found = ratio_series([(a, 1), (b, -1)], depth, Value.of(1))
    return _series({j: x / slope**j for j, x in enumerate(found)})


def _hurwitz(order: int, slope: fmpq, a: Value, depth: int) -> Expansion:
    """zeta(order, slope N + a), and minus the digamma function for order 1."""
    series = _series(
        {
            order + j - 1: _bernoulli(j, a)
            * (fmpq((-1) ** j * factorial(order + j - 2), factorial(j) * factorial(order - 1)))
            / slope ** (order + j - 1)
            for j in range(order == 1, depth + 2 - order)
        }
    )
    if order == 1:
        series |= {(UNIT, 0, 0): Value.of(EULER_GAMMA) - logarithm(slope), (UNIT, 0, 1): -ONE}
    return series


class Tails:
    """Each parameter is scaled by pi, so that it is never taken for an integer."""

    def __init__(self, expander: Expander, asymptotics: Asymptotics) -> None:
        self.expander, self.asymptotics = expander, asymptotics
        self._images: dict[Atom, Value] = {
            Symbol(name): Value.of(Symbol(name)) * PI for name in expander.parameters
        }

    def slow_terms(self, products: Products) -> dict[Growth, Value]:
        """Those whose sum is not convergent when the parameters vanish."""
        total: dict[Growth, Value] = {}
        # Beside a growing colour every power counts, and they cannot all cancel past this one.
        reach = 2 + sum(abs(e) * _weight(f.detail) for p in products for f, e in p.factors)
        for product, amount in products.items():
            degree = sum(e for factor, e in product.factors if factor.kind == "power")
            grows = any(x.growth > 0 for x in all_rates([product]))
            for key, x in self._terms(product, degree, degree + (reach if grows else 1)).items():
                if key.excess >= 0:
                    add_to(total, key, Value.of(x * amount))
        return {key: merge_powers(value) for key, value in total.items()}

    def generic(self, value: Value) -> Value:
        """At one small value of each parameter."""
        points = {atom: Value.of(fmpq(1, 307 + 50 * k)) for k, atom in enumerate(self._images)}
        return substituted(value, points.get)

    def _terms(self, product: Product, degree: int, depth: int) -> dict[Growth, Scalar]:
        ((_, direction),) = product.infinite[0].slopes
        colour = next((x for _, x in product.colours), UNIT) ** int(direction)
        series: Expansion = {(colour, 0, 0): ONE}
        rate = Value.of(0)
        for (kind, argument, detail), exponent in product.factors:
            slope = sum((c * direction for _, c in argument.slopes), fmpq(0))
            part = self._factor(kind, argument, detail, exponent, slope, depth)
            for _ in range(exponent if isinstance(detail, Nest) else 1):
                series = _times(series, part, depth)
            if kind == "rising":
                rate += argument.small * exponent
        return {Growth(c, e + degree, logs, rate): x for (c, e, logs), x in series.items()}

    def _factor(
        self, kind: str, x: Linear, detail: object, exponent: int, slope: fmpq, depth: int
    ) -> Expansion:
        """A nest to the first power, and any other factor to its own, without its power of N."""
        small = x.small.replace(self._images.get)
        if kind == "power":
            shift = small + x.constant
            return _series(
                {
                    j: shift**j * (taylor(exponent, 0, j).get(0, 0) * slope ** (exponent - j))
                    for j in range(depth + 1)
                }
            )
        if isinstance(detail, Expr):
            scaled = {p: Mul((Name("pi"), Name(p))) for p in self.expander.parameters}
            return _series(
                {0: self.expander.evaluate(Pow(substitute(detail, scaled), num(exponent)))}
            )
        if isinstance(detail, fmpq):
            start = Value.of(1 - detail)
            ends = (start + small, start) if exponent > 0 else (start, start + small)
            scale = gamma(ends[1]) * reciprocal_gamma(ends[0])
            scale *= power(Value.of(slope), ends[0] - ends[1])
            ratio = _gamma_ratio(slope, ends[0] + x.constant, ends[1] + x.constant, depth)
            series = _series({0: scale ** abs(exponent)})
            for _ in range(abs(exponent)):
                series = _times(series, ratio, depth)
            return series
        assert isinstance(detail, Nest)
        if not small:
            closed = composed((UNIT, FLAT, detail), int(slope), int(x.constant))
            return self.asymptotics.of_closed(closed, depth)
        ((order, lag, _),) = detail.letters
        start = small + (1 - rational(lag))
        series = _series(
            {0: polygamma(order - 1, start) * fmpq((-1) ** order, factorial(order - 1))}
        )
        add_all(series, _hurwitz(order, slope, start + x.constant, depth), -ONE)
        return series


def _weight(detail: object) -> int:
    return detail.weight if isinstance(detail, Nest) else 1
