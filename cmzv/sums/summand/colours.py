"""The lambdas of a sum: a root of unity times rational powers of a few bases.

Colours are interned, so that multiplying and hashing them costs a dictionary look-up.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache, cached_property, lru_cache
from math import lcm, log
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_LEVEL, require_at_most
from cmzv.algebra.functions.powers import merge_powers, power
from cmzv.algebra.numbers.cyclotomic import (
    ONE,
    Number,
    as_root_of_unity,
    conjugate,
    factorisation,
    root_of_unity,
)
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.combinations import Scalar, as_scalar
from cmzv.algebra.values.signs import enclosure, symbols_in
from cmzv.algebra.values.value import Monomial, Terms, Value, accumulate

_FACTORED_BITS = 128
_ROUNDING = 1e-13  # of a sum of logarithms of moduli, relative to its terms


def rational(x: Fraction) -> fmpq:
    return fmpq(x.numerator, x.denominator)


def fraction(x: fmpq | int) -> Fraction:
    return Fraction(int(x.numerator), int(x.denominator))


class Base(NamedTuple):
    """A number (rank 0) or a symbol, taken as infinitely small or large beside lower ranks."""

    rank: int
    size: float  # the logarithm of the modulus; -1 or 1 for a symbol
    name: str
    value: Value


BasePowers = tuple[tuple[Base, Fraction], ...]


class Colour:
    """exp(2 pi i angle) times powers of bases. Make one with `colour`."""

    def __init__(self, angle: Fraction, powers: BasePowers) -> None:
        self.angle = angle
        self.powers = powers
        self._products: dict[Colour, Colour] = {}
        self._raised: dict[int, Colour] = {}

    def __mul__(self, other: Colour) -> Colour:
        product = self._products.get(other)
        if product is None:
            powers = dict(self.powers)
            for base, exponent in other.powers:
                powers[base] = powers.get(base, 0) + exponent
            product = self._products[other] = colour(self.angle + other.angle, powers)
        return product

    def __pow__(self, exponent: int) -> Colour:
        raised = self._raised.get(exponent)
        if raised is None:
            raised = self._raised[exponent] = self.root(Fraction(exponent))
        return raised

    def __repr__(self) -> str:
        return "*".join([f"e({self.angle})", *(f"{b.name}**{e}" for b, e in self.powers)])

    def root(self, exponent: Fraction) -> Colour:
        """One value of a rational power."""
        return colour(self.angle * exponent, {base: e * exponent for base, e in self.powers})

    @cached_property
    def modulus(self) -> Colour:
        """The colour without its root of unity."""
        return colour(Fraction(0), dict(self.powers))

    @cached_property
    def key(self) -> tuple[Fraction, list[tuple[str, Fraction]]]:
        """A sort key that is the same in every run."""
        return self.angle, sorted((base.name, exponent) for base, exponent in self.powers)

    @cached_property
    def scalar(self) -> Scalar:
        require_at_most("the level", self.angle.denominator, MAX_LEVEL)
        root = root_of_unity(self.angle.numerator, self.angle.denominator)
        if not self.powers:
            return root if self.angle else ONE
        factors = (power(base.value, Value.of(rational(e))) for base, e in self.powers)
        return as_scalar(Value.product(factors) * root)

    @cached_property
    def growth(self) -> int:
        """The sign of the logarithm of the modulus."""
        if not self.powers:
            return 0
        base, exponent = self.powers[-1]
        if base.rank:
            return 1 if base.size * exponent > 0 else -1
        sizes = [base.size * exponent for base, exponent in self.powers]
        if abs(sum(sizes)) > _ROUNDING * (1 + sum(map(abs, sizes))):
            return 1 if sum(sizes) > 0 else -1
        x = self.modulus.scalar
        if not isinstance(x, Value) and isinstance(norm := x * conjugate(x), fmpq):
            return (norm > 1) - (norm < 1)
        if not any(sizes):
            return 0
        raise UnsupportedError("a colour is too near the unit circle to tell on which side it lies")


def _may_be_one(x: Scalar) -> bool:
    return isinstance(x, Value) and not symbols_in(x) and enclosure(x).contains(1)


@cache
def _interned(angle: Fraction, powers: BasePowers) -> Colour:
    made = Colour(angle, powers)
    composite = [base for base, _ in powers if base.value.as_integer() is None]
    if len(powers) > 1 and composite and not powers[-1][0].rank:
        # Bases other than primes can be multiplicatively dependent, as z and its conjugate are.
        x = made.scalar
        if not isinstance(x, Value) and (plain := over_primes(x)) is not None:
            return plain
        if abs(sum(base.size * e for base, e in powers)) < _ROUNDING and _may_be_one(x):
            raise UnsupportedError("the colours of this sum have relations that are not supported")
    return made


def colour(angle: Fraction, powers: dict[Base, Fraction] | None = None) -> Colour:
    kept = [pair for pair in (powers or {}).items() if pair[1]]
    return _interned(angle % 1, tuple(sorted(kept, key=lambda pair: pair[0][:3])))


UNIT = colour(Fraction(0))
MINUS = colour(Fraction(1, 2))


@cache
def roots(x: Colour, degree: int) -> tuple[Colour, ...]:
    """All solutions of root**degree = x."""
    first = x.root(Fraction(1, degree))
    return tuple(first * colour(Fraction(k, degree)) for k in range(degree))


def over_primes(x: Number) -> Colour | None:
    """The number as a root of unity times the square root of a rational, if it is one."""
    norm = x * conjugate(x)
    if not isinstance(norm, fmpq) or norm.height_bits() > 2 * _FACTORED_BITS:
        return None
    if isinstance(x, fmpq):
        angle, size, exponent = Fraction(int(x < 0), 2), abs(x), Fraction(1)
    elif (turn := as_root_of_unity(x * x / norm)) is not None:
        angle, size, exponent = Fraction(*turn) / 2, norm, Fraction(1, 2)
        if complex(x * conjugate(colour(angle).scalar)).real < 0:
            angle += Fraction(1, 2)
    else:
        return None
    powers = {
        Base(0, log(p), str(p), Value.of(p)): exponent * count * sign
        for part, sign in ((size.p, 1), (size.q, -1))
        for p, count in factorisation(int(part))
    }
    return colour(angle, powers)


@cache
def geometric(colour: Colour) -> Scalar:
    """The c with c * (colour**n - colour**(n-1)) = colour**n."""
    # Roots of numbers leave the denominator, or sums over all of them would not cancel.
    degree = lcm(*(e.denominator for base, e in colour.powers if base.value.as_integer()))
    degree = degree if degree > 2 and all(x.value.as_integer() for x, _ in colour.powers) else 1
    gap, above = 1 - (colour**-degree).scalar, sum((colour**-k).scalar for k in range(degree))
    return above * (reciprocal(gap) if isinstance(gap, Value) else 1 / gap)


def merged(x: Scalar) -> Scalar:
    """With products of roots of the bases multiplied out, so that what is zero shows."""
    if not isinstance(x, Value) or all(len(m) == 1 == m[0][1] for m in x.terms):
        return x
    total: Terms = {}
    for monomial, number in x.terms.items():
        accumulate(total, _merged_monomial(monomial).terms, number)
    return as_scalar(Value(total))


@lru_cache(maxsize=1 << 14)
def _merged_monomial(monomial: Monomial) -> Value:
    return merge_powers(Value({monomial: ONE}))
