"""Factors over the cyclotomic field, and so zeros and poles in one variable."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import count
from math import gcd, lcm, prod

from flint import fmpq_mpoly, fmpz, nmod_poly
from flint.utils.flint_exceptions import DomainError

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_INTEGRAL_FIELD_DEGREE
from cmzv.algebra.numbers import cyclotomic
from cmzv.algebra.numbers.cyclotomic import Number
from cmzv.algebra.rational.field import Field, RationalFunction, TooSmall, field_of, horner

_LONG = 100  # terms
_TRIALS = 24  # each halves, at least, the chance that a polynomial only seems to split


class NotLinear(UnsupportedError):
    """A polynomial whose roots are not rational in the other variables."""

    def __init__(self, variable: str = "") -> None:
        super().__init__(
            f"the integral{variable and ' over '}{variable} leads outside multiple polylogarithms"
            " with rational letters: a polynomial in it does not split into linear factors over a"
            " cyclotomic field"
        )


Orders = Mapping[RationalFunction, int]


def divisor(f: RationalFunction, variable: int) -> Orders:
    """The order of f at each finite zero and pole."""
    orders = dlog(f, variable)
    for place in orders:
        require_root(place, variable)
    return orders


@lru_cache(maxsize=1 << 16)
def dlog(f: RationalFunction, variable: int) -> Orders:
    """As `divisor`, but an irreducible factor that is not linear stands for all its roots."""
    orders = Counter[RationalFunction]()
    for p, sign in ((f.above, 1), (f.below, -1)):
        if (degree := p.degrees()[variable]) > 0:
            whole = f.field.fraction(p)
            for factor, power in factors(whole).items() if degree > 1 else [(whole, 1)]:
                if factor.depends_on(variable):
                    orders[_place(factor, variable)] += sign * power
    return {place: order for place, order in orders.items() if order}


def _place(factor: RationalFunction, variable: int) -> RationalFunction:
    field = factor.field
    constant, slope, *higher = field.slices(factor.above, variable)
    return factor if higher else field.quotient(-constant, slope)


def require_root(place: RationalFunction, variable: int) -> None:
    """Ask for the field in which a key of `dlog` splits, unless it is a root already."""
    if place.depends_on(variable):
        raise _enlargement(place.field, _norm(place), variable)


def cyclotomic_roots(coefficients: Sequence[Number], order: int = 1) -> list[Number]:
    """Those roots of a polynomial, the constant first, that lie in a small cyclotomic field."""
    field, found = field_of(lcm(order, *map(cyclotomic.conductor, coefficients)), 1), []
    p = field.fraction(field.polynomial({(k,): c for k, c in enumerate(coefficients)}))
    for place in dlog(p, 1):
        if (root := place.as_number()) is not None:
            found.append(root)
        elif isinstance(need := _enlargement(field, _norm(place), 1), TooSmall):
            own = [c.as_number() or cyclotomic.ZERO for c in place.parts(1)[0]]
            found += cyclotomic_roots(own, need.order)
    return found


def lowest_terms(f: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    """A numerator and a denominator with no common factor over the field."""
    above, below = f.field.fraction(f.above), f.field.fraction(f.below)
    for factor, power in factors(below).items() if not f.is_rational() else ():
        if not factor.is_rational():
            common = factor ** min(power, _multiplicity(above, factor))
            above, below = above / common, below / common
    return above, below


@lru_cache(maxsize=1 << 14)
def factors(p: RationalFunction) -> Orders:
    """The irreducible factors of a polynomial other than 0, each with leading coefficient 1."""
    found = {}
    for q, power in _rational_factors(_norm(p)) if p.variables() else ():
        for factor in _split(_monic(p.field.fraction(q))):
            if order := int(power) if p.is_rational() else _multiplicity(p, factor):
                found[factor] = order
    return found


def _rational_factors(p: fmpq_mpoly) -> list[tuple[fmpq_mpoly, int]]:
    """On the square of a graph's polynomial, FLINT's factoring takes 1,000 times its root's."""
    if len(p) > _LONG:
        with suppress(DomainError):
            root = (p / p.leading_coefficient()).sqrt()
            return [(q, 2 * power) for q, power in _rational_factors(root)]
    return p.factor()[1]


def _norm(p: RationalFunction) -> fmpq_mpoly:
    return p.field.reduced(p.above * p.field.cofactor(p.above))


def _monic(p: RationalFunction) -> RationalFunction:
    if p.is_rational():
        return p * (1 / p.above.leading_coefficient())
    terms = p.field.terms(p.above)
    return p * cyclotomic.inverse(terms[max(terms)])


def _multiplicity(p: RationalFunction, factor: RationalFunction) -> int:
    order = 0
    while (p := p / factor).below.is_one():
        order += 1
    return order


@lru_cache(maxsize=1 << 12)
def _split(q: RationalFunction) -> list[RationalFunction]:
    """The factors of a polynomial that is irreducible over the rationals, by Trager's method."""
    field, degrees = q.field, q.above.degrees()
    variable = min(q.variables(), key=degrees.__getitem__)
    if gcd(field.degree, *map(int, degrees)) == 1:  # conjugate factors have equal degrees
        return [q]
    t, root_of_unity = field.variable(variable), field.fraction(field.generators[0])
    for k in count(1):
        shifted = q.at(variable, t + root_of_unity * k)
        parts = _norm(shifted).factor()[1]
        if all(power == 1 for _, power in parts):
            break
    if len(parts) == 1:
        return [q]
    top = (own := shifted.parts(variable)[0])[-1]
    common = _gcd(field.coefficients(parts[0][0], variable), own)
    factor = horner(common, t - root_of_unity * k) * top
    for content in factors(top):
        factor = factor / content ** _multiplicity(factor, content)
    return list(dict.fromkeys(_monic(factor).galois(j) for j in cyclotomic.units(field.order)))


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
        for order in sorted(orders, key=cyclotomic.degree)[k == 1 :]:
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
