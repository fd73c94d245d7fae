"""Square roots that are cyclotomic numbers."""

from functools import cache, lru_cache
from math import lcm, prod

from flint import fmpq, fmpq_poly, fmpz

from cmzv._limits import MAX_RECOGNISED_DEGREE
from cmzv.algebra.numbers.cyclotomic import (
    ONE,
    Cyclotomic,
    I,
    Number,
    as_root_of_unity,
    content,
    degree,
    from_powers,
    multiplication_matrix,
    root_of_unity,
)
from cmzv.algebra.values.signs import imaginary_sign, real_sign
from cmzv.algebra.values.sizes import height

# The root of p has p coordinates, and those of a product multiply: larger ones stay powers.
_LARGEST_PRIME = 100
_LARGEST_RADICAND = 2_500
_FACTORED_BITS = 128


@lru_cache(maxsize=1 << 12)
def _integer_factors(n: int) -> tuple[tuple[int, int], ...]:
    if n.bit_length() <= _FACTORED_BITS:
        return tuple((int(p), int(k)) for p, k in fmpz(n).factor())
    found, rest = [], fmpz(n)
    for p, _ in rest.gcd(fmpz.primorial_ui(fmpz(10_000))).factor():
        count = 0
        while rest % p == 0:
            step = 1
            while rest % p ** (2 * step) == 0:
                step *= 2
            rest, count = rest // p**step, count + step
        found.append((int(p), count))
    if rest.bit_length() <= _FACTORED_BITS:
        return (*found, *_integer_factors(int(rest)))
    if rest.is_square():
        return (*found, *((p, 2 * k) for p, k in _integer_factors(int(rest.isqrt()))))
    return (*found, (int(rest), 1))


def prime_exponents(x: fmpq) -> dict[int, int]:
    """The factorisation of a positive rational. A factor too hard to split counts as a prime."""
    below = {p: -k for p, k in _integer_factors(int(x.q))}
    return dict(sorted((dict(_integer_factors(int(x.p))) | below).items()))


@cache
def _prime_root(p: int) -> Number:
    if p == 2:
        return root_of_unity(1, 8) + root_of_unity(7, 8)
    gauss_sum = from_powers(p, ((k * k, ONE) for k in range(p)))
    return gauss_sum if p % 4 == 1 else gauss_sum * -I


def split_radical(primes: list[int]) -> tuple[Number, list[int]]:
    """The square root of the product of the smaller primes, and the primes left out of it."""
    small = sorted(p for p in primes if p < _LARGEST_PRIME)
    while prod(small) > _LARGEST_RADICAND:
        small.pop()
    root: Number = ONE
    for p in small:
        root = root * _prime_root(p)
    return root, [p for p in primes if p not in small]


def square_root(x: Number) -> Number | None:
    """The principal square root, if it is a cyclotomic number of moderate size."""
    if not x:
        return x
    scale = content(x)
    exponents = prime_exponents(scale)
    radical, large = split_radical([p for p, k in exponents.items() if k % 2])
    root = None if large else _primitive_root(x / scale)
    if root is None:
        return None
    return root * radical * prod((fmpq(p) ** (k // 2) for p, k in exponents.items()), start=ONE)


@lru_cache(maxsize=1 << 10)
def _primitive_root(x: Number) -> Number | None:
    """For x with coprime integer coordinates.

    By Kummer theory a cyclotomic root then lies in the field of x and I, up to a root of unity.
    """
    if angle := as_root_of_unity(x):
        k, n = angle
        return root_of_unity(k if 2 * k <= n else k + n, 2 * n)
    assert isinstance(x, Cyclotomic)
    order = lcm(x.order, 4)
    if degree(order) > MAX_RECOGNISED_DEGREE or height(x) > 1_000:
        return None
    for twist in (0, 1):
        if (root := _root_in_field(x * root_of_unity(twist, order), order)) is not None:
            root = root * root_of_unity(-twist, 2 * order)
            return root if (real_sign(root) or imaginary_sign(root)) > 0 else -root
    return None


def _root_in_field(x: Number, order: int) -> Number | None:
    # Multiply by a square until the product y generates the field. Its minimal polynomial f then
    # has f(t**2) = g(t) g(-t) just when y is a square, and g(root) = 0 is linear in the root.
    shift = 1
    while True:
        shift += 1
        factor = root_of_unity(1, order) + shift
        y = x * factor * factor
        minimal = multiplication_matrix(y, order).charpoly()
        if minimal.gcd(minimal.derivative()).degree() == 0:
            break
    _, factors = minimal(fmpq_poly([0, 0, 1])).factor()
    if len(factors) == 1:
        return None
    coefficients = factors[0][0].coeffs()
    return -_horner(coefficients[::2], y) / (_horner(coefficients[1::2], y) * factor)


def _horner(coefficients: list[fmpq], x: Number) -> Number:
    total: Number = fmpq(0)
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total
