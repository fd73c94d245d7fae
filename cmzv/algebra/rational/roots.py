"""Zeros and poles of a rational function in one variable, as rational functions of the others."""

import random
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from itertools import count
from math import prod

from flint import fmpq_mpoly, fmpz, nmod_poly

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_INTEGRAL_FIELD_DEGREE
from cmzv.algebra.numbers import cyclotomic
from cmzv.algebra.rational.field import Field, RationalFunction, TooSmall, horner

_TRIALS = 24  # each halves, at least, the chance that a polynomial only seems to split


class NotLinear(UnsupportedError):
    """A polynomial whose roots are not rational in the other variables."""

    def __init__(self) -> None:
        super().__init__(
            "the integral leads outside multiple polylogarithms with rational letters: a polynomial"
            " in it does not split into linear factors over a cyclotomic field"
        )


@lru_cache(maxsize=1 << 14)
def divisor(f: RationalFunction, variable: int) -> Mapping[RationalFunction, int]:
    """The order of f at each finite zero and pole."""
    orders = Counter(zeros(f.field.fraction(f.above), variable))
    orders.subtract(zeros(f.field.fraction(f.below), variable))
    return {root: order for root, order in orders.items() if order}


@lru_cache(maxsize=1 << 14)
def zeros(p: RationalFunction, variable: int) -> Mapping[RationalFunction, int]:
    if not p.depends_on(variable):
        return {}
    field, coefficients = p.field, p.parts(variable)[0]
    found = {}
    for factor, _ in field.reduced(p.above * field.cofactor(p.above)).factor()[1]:
        for root in _irreducible_roots(field, factor, variable):
            order, derivative = 0, coefficients
            while not horner(derivative, root):
                order, derivative = order + 1, [c * k for k, c in enumerate(derivative) if k]
            if order:
                found[root] = order
    return found


def _irreducible_roots(field: Field, q: fmpq_mpoly, variable: int) -> list[RationalFunction]:
    """For a polynomial that is irreducible over the rationals, by Trager's method."""
    coefficients = field.coefficients(q, variable)
    if len(coefficients) <= 2:
        return [-coefficients[0] / coefficients[1]] if coefficients[1:] else []
    if not _seems_to_split(q, variable, field.order, {}):
        raise _enlargement(field, q, variable)
    t, root_of_unity = field.variable(variable), field.fraction(field.generators[0])
    for k in count(1):
        shifted = horner(coefficients, t + root_of_unity * k).above
        factors = field.reduced(shifted * field.cofactor(shifted)).factor()[1]
        if all(power == 1 for _, power in factors):
            break
    common = _gcd(
        field.coefficients(factors[0][0], variable), field.coefficients(shifted, variable)
    )
    if len(common) != 2:
        raise NotLinear
    root = root_of_unity * k - common[0] / common[1]
    return list(dict.fromkeys(root.galois(j) for j in cyclotomic.units(field.order)))


def _gcd(left: list[RationalFunction], right: list[RationalFunction]) -> list[RationalFunction]:
    while right:
        right = [c / right[-1] for c in right]
        while len(left) >= len(right):
            start = len(left) - len(right)
            left = left[:start] + [
                a - left[-1] * b for a, b in zip(left[start:], right, strict=True)
            ]
            while left and not left[-1]:
                left.pop()
        left, right = right, left
    return left


def _enlargement(field: Field, q: fmpq_mpoly, variable: int) -> Exception:
    """The fewest roots of other variables, and then of unity, with which q splits."""
    degrees = list(map(int, q.degrees()))
    others = [v for v, degree in enumerate(degrees) if degree > 0 and v != variable]
    orders = [
        n
        for n in range(field.order, 4 * MAX_INTEGRAL_FIELD_DEGREE + 1, field.order)
        if n % 4 != 2 and cyclotomic.degree(n) <= MAX_INTEGRAL_FIELD_DEGREE
    ]
    for k in cyclotomic.divisors(degrees[variable]):
        roots = dict.fromkeys(others, k)
        for order in sorted(orders, key=cyclotomic.degree):
            if _seems_to_split(q, variable, order, roots):
                for v in others:
                    if _seems_to_split(q, variable, order, {**roots, v: 1}):
                        del roots[v]
                return TooSmall(order, roots)
    return NotLinear()


def _seems_to_split(q: fmpq_mpoly, variable: int, order: int, roots: Mapping[int, int]) -> bool:
    """Whether it does at random points modulo primes that split in the field. Only a proposal."""
    generator, prime = random.Random(0), 1 + order * (1 << 40)
    for _ in range(_TRIALS):
        prime += order * generator.randrange(1, 1000)
        while not fmpz(prime).is_probable_prime():
            prime += order
        point = [
            1 if v == variable else pow(generator.randrange(prime), roots.get(v, 1), prime)
            for v in range(len(q.degrees()))
        ]
        image = [0] * (int(q.degrees()[variable]) + 1)
        for powers, c in q.terms():
            term = prod(pow(x, int(k), prime) for x, k in zip(point, powers, strict=True))
            image[powers[variable]] += term * int(c.p) * pow(int(c.q), -1, prime)
        if len(nmod_poly([c % prime for c in image], prime).roots()) < len(image) - 1:
            return False
    return True
