"""Generating functions of a ratio of Gamma functions times Z-sums.

Let h(n + 1) P(n + 1) = h(n) Q(n), and let T be a product of Z-sums. Then T(n + 1) is T(n) plus
shallower products T'(n) over linear factors n + c. So the sum U of h(n) T(n) z**n solves

    P(t) U = z Q(t) U + P(0) T(0) + z * (sum over T' of Q(t) U' over the factors t + c),

where t = z d/dz. Each division is an integration, and adds a row to the triangular system.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from flint import fmpq

from cmzv._limits import MAX_TYPE2_EQUATIONS, require_at_most
from cmzv.iterated.systems.endpoints import Solution
from cmzv.iterated.systems.matrices import Matrix, Ring
from cmzv.sums.type2 import kummer
from cmzv.sums.type2.pairs import Pair


class NestedSum(NamedTuple):
    """Z(slope n + offset; exponents; signs). A sign is -1 only where the slope is 2."""

    slope: int
    offset: int
    exponents: tuple[int, ...]
    signs: tuple[int, ...]

    @property
    def inner(self) -> "NestedSum":
        return self._replace(exponents=self.exponents[1:], signs=self.signs[1:])


NestedSums = tuple[NestedSum, ...]  # a product, sorted


class _Step(NamedTuple):
    """The `factor` times `rest` at n, over n + c for each c in `shifts`."""

    factor: fmpq
    shifts: tuple[fmpq, ...]
    rest: NestedSum


@cache
def _at_zero(total: NestedSum) -> fmpq:
    if not total.exponents:
        return fmpq(1)
    terms = (
        _at_zero(total.inner._replace(offset=j - 1))
        * fmpq(total.signs[0] ** j, j ** total.exponents[0])
        for j in range(1, total.offset + 1)
    )
    return sum(terms, fmpq(0))


def _steps(total: NestedSum, count: int) -> Iterator[_Step]:
    """The sum with `count` more terms, by Z(j; a, w) = Z(j - 1; a, w) + Z(j - 1; w)/j**a."""
    if not count or not total.exponents:
        yield _Step(fmpq(1), (), total)
        return
    yield from _steps(total, count - 1)
    j, power = total.offset + count, total.exponents[0]
    for factor, shifts, rest in _steps(total.inner, count - 1):
        own = fmpq(total.signs[0] ** j, total.slope**power)
        yield _Step(factor * own, (fmpq(j, total.slope),) * power + shifts, rest)


def generating_function(pairs: list[Pair], totals: NestedSums, ring: Ring) -> Solution:
    """The sum over n >= 0 of z**n times the `totals` and the product of (a)_n / (b)_n."""
    if not totals:
        return kummer.generating_function(pairs, ring)
    system = kummer.unit(ring)
    one = system.row

    def padded(row: Matrix) -> Matrix:
        return row @ ring.identity(row.columns, 0, system.start.rows)

    def grown(larger: Solution) -> Matrix:
        nonlocal system
        system, size = larger, larger.start.rows
        require_at_most("the number of equations for this sum", size, MAX_TYPE2_EQUATIONS)
        return larger.row

    @cache
    def divided(totals: NestedSums, shifts: tuple[fmpq, ...]) -> Matrix:
        """The row of Q(t) U over the factors t + c."""
        if shifts:
            row = padded(divided(totals, shifts[1:]))
            return grown(kummer.divided(system.with_row(row), shifts[0]))
        row = padded(solved(totals))
        for a, _ in pairs:
            row = system.euler(row) + ring.scalar(a) @ row
        return row

    def solved(totals: NestedSums) -> Matrix:
        rows = []
        for steps in product(*(_steps(total, total.slope) for total in totals)):
            if shifts := tuple(sorted(c for step in steps for c in step.shifts)):
                rest = tuple(sorted(step.rest for step in steps if step.rest.exponents))
                rows.append(divided(rest, shifts) * prod(step.factor for step in steps))
        source = sum(map(padded, rows), padded(one) * 0).shifted(2, 0)
        first = prod(map(_at_zero, totals), start=fmpq(1))
        source += ring.scalar(kummer.constant_source(pairs) * first) @ padded(one)
        return grown(kummer.analytic_solution(pairs, system.with_row(source), first, ring))

    solved(totals)
    return system
