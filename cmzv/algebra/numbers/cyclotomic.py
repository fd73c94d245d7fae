"""Exact numbers in the union of all cyclotomic fields.

A `Number` is an `fmpq` whenever it is rational and a `Cyclotomic` otherwise, so equal numbers have
one representation. The basis is the product, over primes p, of the roots exp(2 pi i j / p**k) with
j / p**k < 1 - 1/p. It is the same in every field, which makes the conductor visible.
"""

from __future__ import annotations

import cmath
from collections.abc import Iterable
from functools import cache, lru_cache, reduce
from math import gcd, lcm

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

from cmzv._limits import MAX_CYCLOTOMIC_WORK, require_at_most

ZERO = fmpq(0)
ONE = fmpq(1)
_REMEMBERED_WORK = 64  # products of coordinates


@cache
def factorisation(n: int) -> tuple[tuple[int, int], ...]:
    """The pairs (prime, multiplicity) of a positive integer."""
    return tuple(sorted((int(p), int(k)) for p, k in fmpz(n).factor()))


def divisors(n: int) -> list[int]:
    found = [1]
    for p, k in factorisation(n):
        found = [d * p**j for d in found for j in range(k + 1)]
    return sorted(found)


def units(n: int) -> list[int]:
    """The exponents of the automorphisms of the n-th cyclotomic field."""
    return [k for k in range(1, n + 1) if gcd(k, n) == 1]


@cache
def _in_basis(order: int, exponent: int) -> tuple[bool, tuple[int, ...]]:
    """A root of unity as a sum of basis roots, and whether that sum is negated."""
    negated, exponents = False, [exponent]
    for p, k in factorisation(order):
        power = p**k
        if exponent * pow(order // power, -1, power) % power >= power - power // p:
            negated = not negated
            exponents = [(e + j * order // p) % order for e in exponents for j in range(1, p)]
    return negated, tuple(exponents)


def from_powers(order: int, terms: Iterable[tuple[int, fmpq]]) -> Number:
    """The sum of c * exp(2 pi i k / order) over the pairs (k, c)."""
    total: dict[int, fmpq] = {}
    for exponent, coefficient in terms:
        negated, exponents = _in_basis(order, exponent % order)
        signed = -coefficient if negated else coefficient
        for e in exponents:
            total[e] = total[e] + signed if e in total else signed
    return _canonical(order, total)


def _canonical(order: int, terms: dict[int, fmpq]) -> Number:
    return _at_conductor(order, {k: c for k, c in terms.items() if c})


def _at_conductor(order: int, kept: dict[int, fmpq]) -> Number:
    common = gcd(order, *kept)
    if common == order:
        return kept.get(0, ZERO)
    if common > 1:
        kept = {k // common: c for k, c in kept.items()}
    return Cyclotomic(order // common, kept)


class Cyclotomic:
    """An irrational cyclotomic number, immutable. Made by `root_of_unity` or `from_powers`."""

    __slots__ = ("_hash", "order", "terms")

    def __init__(self, order: int, terms: dict[int, fmpq]) -> None:
        self.order = order  # the conductor
        self.terms = terms  # basis exponent -> non-zero coefficient
        self._hash: int | None = None

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((self.order, frozenset((k, c.p, c.q) for k, c in self.terms.items())))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Cyclotomic)
            and self.order == other.order
            and self.terms == other.terms
        )

    def __repr__(self) -> str:
        return " + ".join(f"{c}*e({k}/{self.order})" for k, c in sorted(self.terms.items()))

    def __complex__(self) -> complex:
        turn = 2j * cmath.pi / self.order
        return sum((float(c) * cmath.exp(turn * k) for k, c in self.terms.items()), 0j)

    def __neg__(self) -> Cyclotomic:
        return Cyclotomic(self.order, {k: -c for k, c in self.terms.items()})

    def __add__(self, other: Number | int) -> Number:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        if isinstance(other, Cyclotomic) and other.order == self.order:
            order, total, more = self.order, self.terms.copy(), other.terms
        else:
            order = lcm(self.order, conductor(other))
            total, more = dict(coordinates(self, order)), coordinates(other, order)
        for k, c in more.items():
            if k not in total:
                total[k] = c
            elif both := total[k] + c:
                total[k] = both
            else:
                del total[k]
        return _at_conductor(order, total)

    __radd__ = __add__

    def __sub__(self, other: Number | int) -> Number:
        return self + -other if isinstance(other, _OPERANDS) else NotImplemented

    def __rsub__(self, other: Number | int) -> Number:
        return -self + other

    def __mul__(self, other: Number | int) -> Number:
        if isinstance(other, Cyclotomic):
            is_short = len(self.terms) * len(other.terms) <= _REMEMBERED_WORK
            return _short_product(self, other) if is_short else _product(self, other)
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        if not other:
            return ZERO
        return Cyclotomic(self.order, {k: c * other for k, c in self.terms.items()})

    __rmul__ = __mul__

    def __truediv__(self, other: Number | int) -> Number:
        return self * inverse(other) if isinstance(other, _OPERANDS) else NotImplemented

    def __rtruediv__(self, other: Number | int) -> Number:
        return inverse(self) * other

    def __pow__(self, exponent: int) -> Number:
        base: Number = self if exponent >= 0 else inverse(self)
        result: Number = ONE
        for bit in f"{abs(exponent):b}":
            result = result * result * base if bit == "1" else result * result
        return result


Number = fmpq | Cyclotomic
_OPERANDS = (Cyclotomic, fmpq, int, fmpz)


def _product(x: Cyclotomic, y: Cyclotomic) -> Number:
    order, work = lcm(x.order, y.order), len(x.terms) * len(y.terms)
    if work > 4 * order:
        return from_polynomial(order, polynomial(x, order) * polynomial(y, order))
    if work > MAX_CYCLOTOMIC_WORK or order > MAX_CYCLOTOMIC_WORK:
        require_at_most("the size of a cyclotomic number", max(work, order), MAX_CYCLOTOMIC_WORK)
    left, right = coordinates(x, order).items(), coordinates(y, order).items()
    return from_powers(order, [(j + k, b * c) for j, b in left for k, c in right])


# Sums over residue classes multiply the same few numbers by the same roots again and again.
_short_product = lru_cache(maxsize=1 << 15)(_product)


def conductor(x: Number | int) -> int:
    """The least n with x in the n-th cyclotomic field."""
    return x.order if isinstance(x, Cyclotomic) else 1


def coordinates(x: Number | int, order: int) -> dict[int, fmpq]:
    """Coefficients of the basis roots exp(2 pi i k / order), for a multiple of the conductor."""
    if not isinstance(x, Cyclotomic):
        return {0: fmpq(x)} if x else {}
    step = order // x.order
    return x.terms if step == 1 else {k * step: c for k, c in x.terms.items()}


def polynomial(x: Number, order: int) -> fmpq_poly:
    """A polynomial whose value at exp(2 pi i / order) is x."""
    terms = coordinates(x, order)
    return fmpq_poly([terms.get(k, ZERO) for k in range(max(terms, default=0) + 1)])


def from_polynomial(order: int, p: fmpq_poly) -> Number:
    return from_powers(order, ((k, c) for k, c in enumerate(p.coeffs()) if c))


@cache
def minimal_polynomial(order: int) -> fmpq_poly:
    return fmpq_poly(fmpz_poly.cyclotomic(order))


def degree(order: int) -> int:
    """Of the cyclotomic field."""
    return int(fmpz(order).euler_phi())


def content(x: Number) -> fmpq:
    """The positive rational that leaves coprime integer coordinates; x is not zero."""
    return abs(x) if isinstance(x, fmpq) else reduce(fmpq.gcd, x.terms.values(), ZERO)


def multiplication_matrix(x: Number, order: int) -> fmpq_mat:
    """Multiplication by x in the field of this order."""
    modulus, size = minimal_polynomial(order), degree(order)
    rows, row = [], polynomial(x, order) % modulus
    for _ in range(size):
        rows.append([row[k] for k in range(size)])
        row = row.left_shift(1) % modulus
    return fmpq_mat(rows)


@cache
def root_of_unity(exponent: int, order: int) -> Number:
    """exp(2 pi i exponent / order)."""
    return from_powers(order, [(exponent, ONE)])


I = root_of_unity(1, 4)  # noqa: E741


def galois(x: Number, exponent: int) -> Number:
    """The image under the automorphism that raises roots of unity to this power."""
    if not isinstance(x, Cyclotomic):
        return x
    return from_powers(x.order, [(k * exponent, c) for k, c in x.terms.items()])


def conjugate(x: Number) -> Number:
    return galois(x, -1)


def inverse(x: Number | int) -> Number:
    if not isinstance(x, Cyclotomic):
        return ONE / x
    mirror = conjugate(x)
    if isinstance(norm := x * mirror, fmpq):
        return mirror / norm
    require_at_most("the size of a cyclotomic number", x.order**2, MAX_CYCLOTOMIC_WORK)
    _, cofactor, _ = polynomial(x, x.order).xgcd(minimal_polynomial(x.order))
    return from_polynomial(x.order, cofactor)


def as_root_of_unity(x: Number) -> tuple[int, int] | None:
    """The coprime (k, n) with x = exp(2 pi i k / n) and 0 <= k < n, if there is one."""
    if not isinstance(x, Cyclotomic):
        return (0, 1) if x == 1 else (1, 2) if x == -1 else None
    if any(c != 1 and c != -1 for c in x.terms.values()):
        return None
    order = lcm(x.order, 2)
    exponent = round(cmath.phase(complex(x)) * order / cmath.tau) % order
    common = gcd(exponent, order)
    return (exponent // common, order // common) if root_of_unity(exponent, order) == x else None


def number_key(x: Number) -> tuple[int, tuple[tuple[int, fmpq], ...]]:
    """A sort key that is the same in every run."""
    return conductor(x), tuple(sorted(coordinates(x, conductor(x)).items()))
