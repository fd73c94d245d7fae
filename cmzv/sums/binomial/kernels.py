"""Kernels: the products of Pochhammer symbols that are left when Gamma functions do not cancel."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from math import gcd
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_SUM_OFFSET, MAX_SUM_POWER, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.combinations import add_to
from cmzv.sums.summand.colours import UNIT, Colour, over_primes, rational
from cmzv.sums.summand.regions import Form
from cmzv.sums.type1.terms import FormPowers, collected


class OutsideError(UnsupportedError):
    """The reason why a kernel cannot be summed. The entry point adds the user's factors to it."""


class Pochhammer(NamedTuple):
    """rf(start, length), with 0 < start <= 1 and a length that is not negative."""

    length: Form
    start: Fraction


Kernel = tuple[tuple[Pochhammer, int], ...]  # with exponents, in sorted order


class Normal(NamedTuple):
    """scale * colours**variables * powers * kernel, where each length is a primitive form.

    Two such kernels that differ have no rational ratio. The identity holds where the new lengths
    are not negative either, and everywhere if none is left.
    """

    scale: fmpq
    colours: tuple[Colour, ...]
    powers: FormPowers
    kernel: Kernel


def kernel_of(factors: Iterable[tuple[Pochhammer, int]]) -> Kernel:
    exponents: dict[Pochhammer, int] = {}
    for symbol, exponent in factors:
        if exponent:
            add_to(exponents, symbol, exponent)
    return tuple(sorted(exponents.items()))


def inverse(kernel: Kernel) -> Kernel:
    return tuple((symbol, -exponent) for symbol, exponent in kernel)


def with_lengths(kernel: Kernel, change: Callable[[Form], Form]) -> Kernel:
    return kernel_of((Pochhammer(change(length), start), e) for (length, start), e in kernel)


def rational_colour(x: fmpq) -> Colour:
    colour = over_primes(x)
    assert colour is not None
    return colour


def steps(start: Fraction, count: int) -> list[tuple[Fraction, int]]:
    """rf(start, f + count) / rf(start, f), as the offset and exponent of each f + offset."""
    require_at_most("the constant in the argument of a Gamma function", abs(count), MAX_SUM_OFFSET)
    return [(start + i, 1 if count > 0 else -1) for i in range(min(count, 0), max(count, 0))]


@lru_cache(maxsize=1 << 12)
def normal(kernel: Kernel, width: int) -> Normal:
    """By Gauss's formula, rf(c, g f) = g**(g f) times the product of rf((c + j)/g, f) for j < g."""
    scale, colours = ONE, [UNIT] * width
    powers, symbols = list[tuple[Form, int]](), list[tuple[Pochhammer, int]]()
    for ((constant, *slopes), start), exponent in kernel:
        for offset, sign in steps(start, constant):
            q = offset.denominator
            powers.append(((offset.numerator, *(q * c for c in slopes)), sign * exponent))
            scale = scale / fmpq(q) ** (sign * exponent)
        if degree := gcd(*slopes):
            require_at_most("the slope of a Gamma function", degree, MAX_SUM_POWER)
            length = (0, *(c // degree for c in slopes))
            symbols += [(Pochhammer(length, (start + j) / degree), exponent) for j in range(degree)]
            base = rational_colour(fmpq(degree)) ** (degree * exponent)
            colours = [old * base**c for old, c in zip(colours, length, strict=True)]
    multiple, kept = collected(powers)
    return Normal(scale * multiple, tuple(colours), kept, kernel_of(symbols))


def kernel_at(kernel: Kernel, point: tuple[int, ...]) -> fmpq:
    """At the point (1, variables)."""
    result = ONE
    for (length, start), exponent in kernel:
        for offset, sign in steps(start, sum(c * x for c, x in zip(length, point, strict=True))):
            result = result * rational(offset) ** (sign * exponent)
    return result


def growth_exponent(kernel: Kernel) -> Fraction:
    """The power of its one index as which a normal kernel grows."""
    if sum(exponent for _, exponent in kernel):
        raise OutsideError("its terms rise or fall as a factorial does")
    return sum((start * exponent for (_, start), exponent in kernel), Fraction(0))
