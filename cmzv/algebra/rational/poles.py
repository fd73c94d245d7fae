"""Partial fractions in one variable, whose poles are rational in the others."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.roots import dlog, lowest_terms, require_root


class PolePower(NamedTuple):
    """(t - point)**exponent, where the point is 0 unless the exponent is negative."""

    point: RationalFunction
    exponent: int


@lru_cache(maxsize=1 << 14)
def pole_expansion(f: RationalFunction, variable: int) -> Mapping[PolePower, RationalFunction]:
    field, zero = f.field, f.field.zero
    if not f.depends_on(variable):
        return {PolePower(zero, 0): f}
    parts = {}
    top, bottom = (int(p.degrees()[variable]) for p in (f.above, f.below))
    if top >= bottom:
        above, below = (part[::-1] for part in f.parts(variable))
        for k, c in enumerate(_quotient(above, below, top - bottom + 1)):
            parts[PolePower(zero, top - bottom - k)] = c
    orders = dlog(field.fraction(f.below), variable)
    for pole in dlog(lowest_terms(f)[1], variable):
        require_root(pole, variable)
        order = orders[pole]
        above = _taylor(field.fraction(f.above), variable, pole, range(order))
        below = _taylor(field.fraction(f.below), variable, pole, range(order, 2 * order))
        for k, c in enumerate(_quotient(above, below, order)):
            parts[PolePower(pole, k - order)] = c
    return {power: c for power, c in parts.items() if c}


def _taylor(
    p: RationalFunction, variable: int, point: RationalFunction, orders: range
) -> list[RationalFunction]:
    """These coefficients of a polynomial about the point."""
    derivative, found = p.above, []
    for k in range(orders.stop):
        if k in orders:
            found.append(p.field.fraction(derivative).at(variable, point))
        derivative = derivative.derivative(variable) / (k + 1)
    return found


def _quotient(
    above: list[RationalFunction], below: list[RationalFunction], count: int
) -> list[RationalFunction]:
    """The first terms of a quotient of power series."""
    series: list[RationalFunction] = []
    for n in range(count):
        c = above[n] if n < len(above) else below[0].field.zero
        for k, b in enumerate(below[1 : n + 1], 1):
            if b:
                c = c - b * series[n - k]
        series.append(c / below[0])
    return series


@lru_cache(maxsize=1 << 14)
def divided(power: PolePower, letter: RationalFunction) -> Mapping[PolePower, RationalFunction]:
    """The `pole_expansion` of the power over t - letter, in closed form."""
    point, k = power
    if point is letter:
        return {PolePower(point, k - 1): letter.field.one}
    gap = letter - point
    own = {PolePower(point, j): gap ** (k - 1 - j) for j in range(min(k, 0), max(k, 0))}
    return {PolePower(letter, -1): gap**k} | (own if k > 0 else {x: -c for x, c in own.items()})
