"""Homogeneous polynomials in numbered generators and I*pi, over one denominator."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_poly

# Generators by their numbers, ascending. A power of I*pi makes up the rest of the weight.
Factors = tuple[int, ...]

# A generator's number holds its weight above these bits. Its lowest bit is set if it changes as
# (I*pi)**(weight - 1) does under complex conjugation.
WEIGHT_SHIFT = 48

_ONE = fmpz(1)


class Polynomial(NamedTuple):
    """No numerator is zero."""

    terms: dict[Factors, fmpz]
    denominator: fmpz = _ONE

    def coefficient(self, factors: Factors) -> fmpq:
        return fmpq(self.terms.get(factors, 0), self.denominator)

    def conjugate(self, weight: int) -> "Polynomial":
        terms = {m: -c if sum(m, weight) & 1 else c for m, c in self.terms.items()}
        return Polynomial(terms, self.denominator)

    def ordered(self) -> "Polynomial":
        """The constant first, then by descending first factor."""
        order = sorted(self.terms, reverse=True)
        if () in self.terms:
            order.insert(0, order.pop())
        return Polynomial({m: self.terms[m] for m in order}, self.denominator)


ZERO = Polynomial({})
UNIT = Polynomial({(): _ONE})


def common_multiple(numbers: Iterable[fmpz]) -> fmpz:
    return reduce(fmpz.lcm, numbers, _ONE)


def lowest_terms(terms: dict[Factors, fmpz], denominator: fmpz) -> Polynomial:
    common = fmpz_poly([*terms.values(), denominator]).content()
    return Polynomial({m: c // common for m, c in terms.items() if c}, denominator // common)


def from_fractions(terms: dict[Factors, fmpq]) -> Polynomial:
    denominator = common_multiple(c.q for c in terms.values())
    numerators = {m: c.p * (denominator // c.q) for m, c in terms.items() if c}
    return Polynomial(numerators, denominator).ordered()


def joined(first: Polynomial, second: Polynomial) -> Polynomial:
    """The sum of two with no monomial in common, in their order."""
    denominator = first.denominator.lcm(second.denominator)
    terms: dict[Factors, fmpz] = {}
    for part in first, second:
        scale = denominator // part.denominator
        terms |= part.terms if scale == 1 else {m: c * scale for m, c in part.terms.items()}
    return Polynomial(terms, denominator)


def combination(parts: Iterable[tuple[fmpq | int, Polynomial]]) -> Polynomial:
    return sum_of_products(
        [(Polynomial({(): fmpq(c).p}, fmpq(c).q), part) for c, part in parts if c and part.terms]
    )


def sum_of_products(pairs: Sequence[tuple[Polynomial, Polynomial]]) -> Polynomial:
    denominator = common_multiple(a.denominator * b.denominator for a, b in pairs)
    total: dict[Factors, fmpz] = {}
    for short, long in pairs:
        if len(short.terms) > len(long.terms):
            short, long = long, short
        scale = denominator // (short.denominator * long.denominator)
        for left, factor in short.terms.items():
            factor = factor * scale
            for m, c in long.terms.items():
                if left:
                    m = tuple(sorted(left + m))
                total[m] = total[m] + factor * c if m in total else factor * c
    return lowest_terms(total, denominator)


def product(factors: Iterable[Polynomial]) -> Polynomial:
    return reduce(lambda a, b: b if a is UNIT else sum_of_products([(a, b)]), factors, UNIT)
