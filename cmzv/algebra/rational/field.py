"""Rational functions of several variables over one cyclotomic field, in FLINT's polynomials.

Variable 0 is the root of unity. Denominators are kept free of it, so that FLINT's gcd over the
rationals gives each function one form.
"""

from __future__ import annotations

import threading
from collections.abc import Mapping
from functools import cache
from math import lcm
from weakref import WeakValueDictionary

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from cmzv._errors import PoleError
from cmzv._limits import MAX_INTEGRAND_DEGREE, require_at_most
from cmzv.algebra.numbers import cyclotomic
from cmzv.algebra.numbers.cyclotomic import Number


class TooSmall(Exception):
    """The work must start again with these roots of unity, and these roots of the variables."""

    def __init__(self, order: int, roots: dict[int, int]) -> None:
        self.order, self.roots = order, roots


class Field:
    """Make one with `field_of`. The variables are numbered from 1."""

    def __init__(self, order: int, count: int) -> None:
        self.order, self.count = order, count
        self.context = fmpq_mpoly_ctx.get(("v", count + 1), "lex")
        self.generators = self.context.gens()
        self.unit = self.context.constant(1)
        self.degree = cyclotomic.degree(order)
        cycle = enumerate(cyclotomic.minimal_polynomial(order).coeffs())
        self._modulus = self.context.from_dict({(k, *[0] * count): c for k, c in cycle})
        self.elements = WeakValueDictionary[str, RationalFunction]()
        self.lock = threading.Lock()
        self.zero, self.one = self.number(0), self.number(1)

    def polynomial(self, terms: Mapping[tuple[int, ...], Number | int]) -> fmpq_mpoly:
        """The inverse of `terms`, but not reduced."""
        if self.order % (order := lcm(*map(cyclotomic.conductor, terms.values()))):
            raise TooSmall(order, {})
        parts = ((k, cyclotomic.coordinates(x, self.order)) for k, x in terms.items())
        return self.context.from_dict({(j, *k): c for k, x in parts for j, c in x.items()})

    def number(self, x: Number | int) -> RationalFunction:
        return self.fraction(self.polynomial({(0,) * self.count: x}))

    def variable(self, index: int) -> RationalFunction:
        return RationalFunction(self, self.generators[index], self.unit)

    def reduced(self, p: fmpq_mpoly) -> fmpq_mpoly:
        return p % self._modulus if p.degrees()[0] >= self.degree else p

    def fraction(self, above: fmpq_mpoly, below: fmpq_mpoly | None = None) -> RationalFunction:
        """For a denominator with rational coefficients."""
        above = self.reduced(above)
        if below is None or below.is_one():
            return RationalFunction(self, above, self.unit)
        common = above.gcd(below) * below.leading_coefficient()
        return RationalFunction(self, above / common, below / common)

    def galois(self, p: fmpq_mpoly, exponent: int) -> fmpq_mpoly:
        return self.reduced(p.inflate([exponent % self.order or 1, *[1] * self.count]))

    def cofactor(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """The product of the other conjugates of p."""
        result, seen = self.unit, [p]
        for exponent in cyclotomic.units(self.order) if p.degrees()[0] > 0 else ():
            if (image := self.galois(p, exponent)) not in seen:
                seen.append(image)
                result = self.reduced(result * image)
        return result

    def coefficients(self, p: fmpq_mpoly, variable: int) -> list[RationalFunction]:
        """Of the powers of a variable, the constant first."""
        return [RationalFunction(self, c, self.unit) for c in self.slices(p, variable)]

    def slices(self, p: fmpq_mpoly, variable: int) -> list[fmpq_mpoly]:
        """The same, as FLINT's polynomials."""
        found = []
        while not p.is_zero():
            found.append(p.subs({variable: 0}))
            p = (p - found[-1]) / self.generators[variable]
        return found

    def quotient(self, above: fmpq_mpoly, below: fmpq_mpoly) -> RationalFunction:
        """For any denominator."""
        below = self.reduced(below)
        if below.is_zero():
            raise PoleError("division by zero: the integrand has a pole")
        cofactor = self.cofactor(below)
        return self.fraction(above * cofactor, self.reduced(below * cofactor))

    def terms(self, p: fmpq_mpoly) -> dict[tuple[int, ...], Number]:
        """The coefficient of each monomial, by its exponents from variable 1 on."""
        if p.degrees()[0] <= 0:
            return {tuple(map(int, powers[1:])): c for powers, c in p.terms()}
        groups: dict[tuple[int, ...], list[tuple[int, fmpq]]] = {}
        for powers, c in p.terms():
            groups.setdefault(tuple(map(int, powers[1:])), []).append((int(powers[0]), c))
        return {key: cyclotomic.from_powers(self.order, parts) for key, parts in groups.items()}


@cache
def field_of(order: int, count: int) -> Field:
    return Field(order, count)


class RationalFunction:
    """An immutable element of a `Field`, in lowest terms over the rationals.

    Equal ones are the same object, so that words of them hash and compare at the speed of C.
    """

    __slots__ = ("__weakref__", "_inverse", "_key", "_variables", "above", "below", "field")
    field: Field
    above: fmpq_mpoly
    below: fmpq_mpoly
    _key: str
    _inverse: RationalFunction | None
    _variables: list[int] | None

    def __new__(cls, field: Field, above: fmpq_mpoly, below: fmpq_mpoly) -> RationalFunction:
        key = f"({above.str()})/({below.str()})"
        if (known := field.elements.get(key)) is not None:
            return known
        self = super().__new__(cls)
        self.field, self.above, self.below, self._key = field, above, below, key
        self._inverse = self._variables = None
        with field.lock:
            return field.elements.setdefault(key, self)

    def __repr__(self) -> str:
        return self._key

    def __bool__(self) -> bool:
        return not self.above.is_zero()

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.field, -self.above, self.below)

    def __add__(self, other: RationalFunction | int) -> RationalFunction:
        if isinstance(other, int):
            return RationalFunction(self.field, self.above + self.below * other, self.below)
        if self.below == other.below:
            return self.field.fraction(self.above + other.above, self.below)
        common = self.below.gcd(other.below)
        left, right = other.below / common, self.below / common
        return self.field.fraction(self.above * left + other.above * right, self.below * left)

    def __sub__(self, other: RationalFunction | int) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: int) -> RationalFunction:
        return -self + other

    def __mul__(self, other: RationalFunction | Number | int) -> RationalFunction:
        if isinstance(other, int | fmpq):
            return RationalFunction(
                self.field, self.above * other, self.below if other else self.field.unit
            )
        if not isinstance(other, RationalFunction):
            other = self.field.number(other)
        if self is self.field.one or other is self.field.one:
            return other if self is self.field.one else self
        return self.field.fraction(self.above * other.above, self.below * other.below)

    def __truediv__(self, other: RationalFunction) -> RationalFunction:
        return self * other.inverse()

    def __pow__(self, exponent: int) -> RationalFunction:
        base = self if exponent >= 0 else self.inverse()
        size = int(max(base.above.total_degree(), base.below.total_degree(), 1)) * abs(exponent)
        require_at_most("the degree of an integrand", size, MAX_INTEGRAND_DEGREE)
        return self.field.fraction(base.above ** abs(exponent), base.below ** abs(exponent))

    def inverse(self) -> RationalFunction:
        if self._inverse is None:
            self._inverse = self.field.quotient(self.below, self.above)
        return self._inverse

    def galois(self, exponent: int) -> RationalFunction:
        if self.is_rational():
            return self
        return RationalFunction(self.field, self.field.galois(self.above, exponent), self.below)

    def derivative(self, variable: int) -> RationalFunction:
        above, below = self.above, self.below
        slope = above.derivative(variable) * below - above * below.derivative(variable)
        return self.field.fraction(slope, below * below)

    def is_rational(self) -> bool:
        """Whether its coefficients are."""
        return bool(self.above.degrees()[0] <= 0)

    def depends_on(self, variable: int) -> bool:
        return variable in self.variables()

    def variables(self) -> list[int]:
        if self._variables is None:
            degrees = enumerate(map(max, self.above.degrees(), self.below.degrees()))
            self._variables = [v for v, degree in degrees if v and degree > 0]
        return self._variables

    def as_number(self) -> Number | None:
        if self.variables():
            return None
        return next(iter(self.field.terms(self.above).values()), cyclotomic.ZERO)

    def parts(self, variable: int) -> tuple[list[RationalFunction], list[RationalFunction]]:
        """The coefficients of the numerator and of the denominator."""
        coefficients = self.field.coefficients
        return coefficients(self.above, variable), coefficients(self.below, variable)

    def at(self, variable: int, point: RationalFunction) -> RationalFunction:
        if not self.depends_on(variable):
            return self
        (above, m), (below, n) = (_at(p, variable, point) for p in (self.above, self.below))
        excess = point.below ** abs(m - n)
        return self.field.quotient(*((above * excess, below) if m < n else (above, below * excess)))

    def leading(self, variable: int) -> tuple[int, RationalFunction]:
        """The k and c of c * variable**k, the first term about 0 of a non-zero function."""
        if not self.depends_on(variable):
            return 0, self
        t, parts = self.field.generators[variable], (self.above, self.below)
        i, j = (int(p.term_content().degrees()[variable]) for p in parts)
        above, below = (self.above / t**i, self.below / t**j)
        return i - j, self.field.fraction(above.subs({variable: 0}), below.subs({variable: 0}))


def _at(p: fmpq_mpoly, variable: int, point: RationalFunction) -> tuple[fmpq_mpoly, int]:
    """The value times the point's denominator to the degree of p, and that degree."""
    field = point.field
    total, scale, slices = field.zero.above, field.unit, field.slices(p, variable)
    for c in reversed(slices):
        total, scale = field.reduced(total * point.above + c * scale), scale * point.below
    return total, len(slices) - 1


def horner(coefficients: list[RationalFunction], point: RationalFunction) -> RationalFunction:
    total = point.field.zero
    for c in reversed(coefficients):
        total = total * point + c
    return total


def simplest_first(x: RationalFunction) -> tuple[int, str]:
    """A sort key that is the same in every run."""
    return len(repr(x)), repr(x)
