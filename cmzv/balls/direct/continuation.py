"""Sums and integrals whose divergence at eps = 0 is a pole, at values of eps on a small circle.

On nodes that are geometrically spaced, a tail such as k**(-1 - eps) is a geometric series. Its sum
is analytic in eps, also on the side where it diverges, so Cauchy's formula gives the coefficients.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise, product
from math import ceil, log

from flint import acb, arb, fmpq

from cmzv._precision import precision
from cmzv.balls.direct.laurent import Function
from cmzv.balls.direct.rules import Quadrature

DEEPEST_POLE = 4
TAIL_DECADES = 8  # over which a tail is watched
_RADIUS = fmpq(1, 64)
_SHRINK = fmpq(8)
_PARTIAL_SUMS = 12


def extrapolated(terms: Sequence[acb], step: float) -> acb:
    """The sum of terms that end as a few geometric series, by Wynn's epsilon algorithm.

    `step` is the logarithm of the ratio of neighbouring nodes.
    """
    stride = max(int(TAIL_DECADES * log(10) / step / _PARTIAL_SUMS), 1)
    column = [x.mid() for x in list(accumulate(terms))[::-stride][:_PARTIAL_SUMS][::-1]]
    before = [acb(0)] * len(column)
    estimates = []
    for order in range(len(column) - 1):
        if order % 2 == 0:
            estimates.append((abs(column[-1] - column[-2]).upper(), column[-1]))
        gaps = [y - x for x, y in pairwise(column)]
        if any(gap.contains(0) for gap in gaps):
            break
        before, column = column, [(b + 1 / g).mid() for b, g in zip(before[1:], gaps, strict=False)]
    return min(estimates, key=lambda estimate: estimate[0])[1]


@lru_cache(maxsize=32)
def logistic_half(step: float, decades: int) -> Quadrature:
    """The trapezoidal rule in log(t / (1 - t)), from t = 1/2 towards 0."""
    nodes, weights = [], []
    with precision(10 * decades + 200):
        for k in range(ceil(decades * log(10) / step)):
            node = 1 / (1 + (arb(step) * (k + 0.5)).exp())
            nodes.append(acb(node.mid()))
            weights.append(acb((node * (1 - node) * step).mid()))
    return Quadrature(nodes, weights)


def coefficients(function: Function, orders: Sequence[range], digits: int) -> list[acb]:
    """For each combination of the orders. Each parameter is smaller than the next."""
    if not orders:
        return [function([])]
    *inner, own = orders
    count = digits + len(own)
    points = [acb(fmpq(2 * k + 1, count)).exp_pi_i() * _RADIUS for k in range(count)]

    def at(point: acb) -> list[acb]:
        found = coefficients(lambda x: function([*(y / _SHRINK for y in x), point]), inner, digits)
        return [c * _SHRINK ** sum(n) for c, n in zip(found, product(*inner), strict=True)]

    return [
        sum((value / point**n for point, value in zip(points, values, strict=True)), acb(0)) / count
        for values in zip(*map(at, points), strict=True)
        for n in own
    ]
