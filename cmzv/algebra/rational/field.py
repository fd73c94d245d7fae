"""Rational functions of several variables over one cyclotomic field, in FLINT's polynomials.

Variable 0 is the root of unity. Denominators are kept free of it, so that FLINT's gcd over the
rationals gives each function one form.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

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
        self.zero, self.one = self.number(0), self.number(1)

    def polynomial(self, terms: Mapping[tuple[int, ...], Number | int]) -> fmpq_mpoly:
        """The inverse of `terms`, but not reduced."""
        parts = ((k, cyclotomic.coordinates(x, self.order)) for k, x in terms.items())
        return self.context.from_dict({(j, *k): c for k, x in parts for j, c in x.items()})

    def number(self, x: Number | int) -> RationalFunction:
        if self.order % cyclotomic.conductor(x):
            raise TooSmall(cyclotomic.conductor(x), {})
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
        groups: list[dict[tuple[int, ...], fmpq]] = [{} for _ in range(p.degrees()[variable] + 1)]
        for powers, c in p.terms():
            groups[powers[variable]][*powers[:variable], 0, *powers[variable + 1 :]] = c
        return [
            RationalFunction(self, self.context.from_dict(terms), self.unit) for terms in groups
        ]

    def terms(self, p: fmpq_mpoly) -> dict[tuple[int, ...], Number]:
        """The coefficient of each monomial, by its exponents from variable 1 on."""
        groups: dict[tuple[int, ...], list[tuple[int, fmpq]]] = {}
        for powers, c in p.terms():
            groups.setdefault(tuple(map(int, powers[1:])), []).append((int(powers[0]), c))
        return {key: cyclotomic.from_powers(self.order, parts) for key, parts in groups.items()}


@cache
def field_of(order: int, count: int) -> Field:
    return Field(order, count)


class RationalFunction:
    """An immutable element of a `Field`, in lowest terms."""

    __slots__ = ("_inverse", "_key", "above", "below", "field")

    def __init__(self, field: Field, above: fmpq_mpoly, below: fmpq_mpoly) -> None:
        self.field, self.above, self.below = field, above, below
        self._key: str | None = None
        self._inverse: RationalFunction | None = None

    def __repr__(self) -> str:
        if self._key is None:
            self._key = f"({self.above})/({self.below})"
        return self._key

    def __hash__(self) -> int:
        return hash(self._key or repr(self))

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, RationalFunction)
            and self.field is other.field
            and self.above == other.above
            and self.below == other.below
        )

    def __bool__(self) -> bool:
        return not self.above.is_zero()

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.field, -self.above, self.below)

    def __add__(self, other: RationalFunction | int) -> RationalFunction:
        if isinstance(other, int):
            return RationalFunction(self.field, self.above + self.below * other, self.below)
        if self.below == other.below:
            return self.field.fraction(self.above + other.above, self.below)
        above = self.above * other.below + other.above * self.below
        return self.field.fraction(above, self.below * other.below)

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
        return self.field.fraction(self.above * other.above, self.below * other.below)

    def __truediv__(self, other: RationalFunction) -> RationalFunction:
        return self * other.inverse()

    def __pow__(self, exponent: int) -> RationalFunction:
        base = self if exponent >= 0 else self.inverse()
        size = int(max(base.above.total_degree(), base.below.total_degree(), 1)) * abs(exponent)
        require_at_most("the degree of an integrand", size, MAX_INTEGRAND_DEGREE)
        return self.field.fraction(base.above ** abs(exponent), base.below ** abs(exponent))

    def inverse(self) -> RationalFunction:
        if not self:
            raise PoleError("division by zero: the integrand has a pole")
        if self._inverse is None:
            cofactor = self.field.cofactor(self.above)
            norm = self.field.reduced(self.above * cofactor)
            self._inverse = self.field.fraction(self.below * cofactor, norm)
        return self._inverse

    def galois(self, exponent: int) -> RationalFunction:
        return RationalFunction(self.field, self.field.galois(self.above, exponent), self.below)

    def depends_on(self, variable: int) -> bool:
        return bool(self.above.degrees()[variable] > 0 or self.below.degrees()[variable] > 0)

    def variables(self) -> list[int]:
        return [v for v in range(1, self.field.count + 1) if self.depends_on(v)]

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
        above, below = (horner(part, point) for part in self.parts(variable))
        return above / below

    def leading(self, variable: int) -> tuple[int, RationalFunction]:
        """The k and c of c * variable**k, the first term about 0 of a non-zero function."""
        (i, above), (j, below) = (
            next((k, c) for k, c in enumerate(part) if c) for part in self.parts(variable)
        )
        return i - j, above / below


def horner(coefficients: list[RationalFunction], point: RationalFunction) -> RationalFunction:
    total = point.field.zero
    for c in reversed(coefficients):
        total = total * point + c
    return total


def simplest_first(x: RationalFunction) -> tuple[int, str]:
    """A sort key that is the same in every run."""
    return len(repr(x)), repr(x)
