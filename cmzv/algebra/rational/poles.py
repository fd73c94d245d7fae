"""Partial fractions in one variable, whose poles are rational in the others."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.roots import zeros


class PolePower(NamedTuple):
    """(t - point)**exponent, where the point is 0 unless the exponent is negative."""

    point: RationalFunction
    exponent: int


@lru_cache(maxsize=1 << 14)
def pole_expansion(f: RationalFunction, variable: int) -> Mapping[PolePower, RationalFunction]:
    t, zero = f.field.variable(variable), f.field.zero
    if not f.depends_on(variable):
        return {PolePower(zero, 0): f}
    at_infinity = _laurent(f.at(variable, t.inverse()), variable, 0)
    parts = {PolePower(zero, -k): c for k, c in at_infinity}
    for pole in zeros(f.field.fraction(f.below), variable):
        parts |= {
            PolePower(pole, k): c for k, c in _laurent(f.at(variable, t + pole), variable, -1)
        }
    return parts


def _laurent(
    f: RationalFunction, variable: int, last: int
) -> Iterator[tuple[int, RationalFunction]]:
    above, below = f.parts(variable)
    shift = next(k for k, c in enumerate(below) if c)
    later = [(k - shift, c) for k, c in enumerate(below) if c and k > shift]
    series: list[RationalFunction] = []
    for n in range(last + shift + 1):
        c = above[n] if n < len(above) else f.field.zero
        for k, b in later:
            if k <= n:
                c = c - b * series[n - k]
        series.append(c / below[shift])
        if c:
            yield n - shift, series[n]
