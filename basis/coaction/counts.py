"""How many generators there can be, by weight and depth."""

from collections import Counter
from functools import cache
from math import gcd

from flint import fmpz

from cmzv.algebra.numbers.cyclotomic import degree, divisors, factorisation


def letter_count(level: int, weight: int) -> int:
    """The primitive generators of this weight: the letters of the f-alphabet."""
    if weight == 1:
        return len(factorisation(level)) + max(degree(level) // 2 - 1, 0)
    return degree(level) // 2 if level > 2 else weight % 2


@cache
def word_count(level: int, weight: int, length: int) -> int:
    """The f-words of this weight and length."""
    if not length or weight < length:
        return int(weight == length)
    firsts = range(1, weight - length + 2)
    return sum(letter_count(level, r) * word_count(level, weight - r, length - 1) for r in firsts)


def lyndon_count(level: int, weight: int, length: int) -> int:
    """By Witt's formula."""
    terms = (
        int(fmpz(k).moebius_mu()) * word_count(level, weight // k, length // k)
        for k in divisors(gcd(weight, length))
    )
    return sum(terms) // length


def broadhurst_kreimer(weight: int, depth: int) -> int:
    """The generators of level 1 at this weight and depth, by their conjecture.

    The dimensions have the series 1/(1 - O y + S y**2 - S y**4), where O counts the odd weights
    from 3 on and S the cusp forms.
    """
    terms = (
        int(fmpz(k).moebius_mu()) * _logarithm(weight // k)[depth // k]
        for k in divisors(gcd(weight, depth))
    )
    return sum(terms) // weight


@cache
def _logarithm(weight: int) -> Counter[int]:
    """By depth, the weight times the coefficient in the logarithm of that series."""
    total = Counter({depth: weight * c for depth, c in _presentation(weight).items()})
    for first in range(3, weight - 2):
        for depth, c in _presentation(first).items():
            total.update({depth + d: c * x for d, x in _logarithm(weight - first).items()})
    return total


def _presentation(weight: int) -> dict[int, int]:
    if weight % 2:
        return {1: int(weight > 1)}
    cusp_forms = max(weight // 12 - (weight % 12 == 2), 0)
    return {2: -cusp_forms, 4: cusp_forms}
