"""Sums that diverge as logarithms when the parameters vanish, and so have a pole there.

Up to a cut-off N, such a sum is its value plus tails N**rate * T**j, where T = log(N) + EulerGamma
and each rate vanishes with the parameters. Term by term the induction gives all of that as one
series F(T). The operator 1 - (d/dT) / rate keeps a constant, and lowers the j of a tail with that
rate. So the value is the product of these operators on F, at T = 0.
"""

from collections.abc import Callable, Mapping
from math import factorial

from cmzv._limits import MAX_POLE_SUMS, require_at_most
from cmzv.algebra.linear import Linear
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Expr, Mul, Name, Pow, minus, num, over, times
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Atom, Terms, Value, accumulate
from cmzv.notation.formats import to_expression
from cmzv.series import Expander, Series, laurent
from cmzv.sums.type1.convergence.power_counting import SlowTails
from cmzv.sums.type1.step3_nested_sums.constants import open_cutoff

# The series through an expander's orders, with these scales on the cut-offs of some directions.
UpToCutoffs = Callable[[Expander, Mapping[Linear, int]], Series]


def open_scales(slow: Mapping[Linear, SlowTails]) -> dict[Linear, int]:
    """Scales for their cut-offs, with which each T stays in the result."""
    require_at_most("the number of sums with a pole", len(slow), MAX_POLE_SUMS)
    return {direction: open_cutoff(number)[0] for number, direction in enumerate(slow)}


def without_tails(
    slow: Mapping[Linear, SlowTails], total: UpToCutoffs, expander: Expander
) -> Series:
    """`slow` has the tails of each infinite sum, by what runs to infinity in it."""
    scales, factors = open_scales(slow), list[Expr]()
    derivatives: dict[Atom, Atom] = {}
    for number, tails in enumerate(slow.values()):
        logarithm, name = open_cutoff(number)[1], f"d#{number}"
        derivatives[logarithm] = Symbol(name)
        for rate, count in tails.items():
            factors.append(
                Pow(minus(num(1), times(Name(name), over(to_expression(rate)))), num(count))
            )

    def applied(value: Value) -> Value:
        """(d/dT)**i T**j is j! at T = 0 if i = j, and otherwise 0."""
        result: Terms = {}
        for monomial, coefficient in value.terms.items():
            powers, weight = dict(monomial), ONE
            for logarithm, derivative in derivatives.items():
                order = int(powers.pop(logarithm, 0))
                weight *= factorial(order) * (powers.pop(derivative, 0) == order)
            accumulate(result, {tuple(powers.items()): coefficient * weight})
        return Value(result)

    operator = Mul(tuple(factors))
    series = total(expander.at(laurent.minus(expander.orders, expander.floor(operator))), scales)
    if series.is_zero:
        return series
    reach = laurent.minus(expander.orders, series.low)
    return series.times(expander.expand(operator, reach), expander.orders).map(applied)
