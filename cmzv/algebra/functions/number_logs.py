"""The logarithm of a cyclotomic number, in I*pi, logarithms of primes and words of weight one.

Exponents are proposed numerically, and used only after the product has been checked exactly.
"""

from fractions import Fraction
from functools import cache, lru_cache
from math import isqrt, lcm

from flint import arb, arb_mat, fmpq, fmpz

from cmzv._limits import MAX_RECOGNISED_DEGREE
from cmzv._precision import precision
from cmzv.algebra.numbers.cyclotomic import (
    Cyclotomic,
    I,
    Number,
    as_root_of_unity,
    conjugate,
    content,
    degree,
    galois,
    root_of_unity,
    units,
)
from cmzv.algebra.numbers.enclosures import number_ball
from cmzv.algebra.values.atoms import PI, Log, word_atom
from cmzv.algebra.values.signs import imaginary_sign, real_sign
from cmzv.algebra.values.sizes import height
from cmzv.algebra.values.square_roots import prime_exponents
from cmzv.algebra.values.value import Value

I_PI = Value.of(PI) * I
_LARGEST_HEIGHT = 2_000
_LARGEST_DENOMINATOR = 5_000


def _rational_log(x: fmpq) -> Value:
    return Value.sum(Value.of(Log(Value.of(p))) * k for p, k in prime_exponents(x).items())


@lru_cache(maxsize=1 << 12)
def number_log(x: Number) -> Value:
    """For x other than zero."""
    if isinstance(x, fmpq):
        return _rational_log(abs(x)) + (I_PI if x < 0 else 0)
    if (scale := content(x)) != 1:
        return _rational_log(scale) + number_log(x / scale)
    if degree(x.order) > 2 * MAX_RECOGNISED_DEGREE or height(x) > _LARGEST_HEIGHT:
        angle = as_root_of_unity(x)
        return I_PI * _half_turns(*angle) if angle else Value.of(Log(Value.of(x)))
    mirror = conjugate(x)
    norm_log = _positive_log(x * mirror)
    if angle := as_root_of_unity(x / mirror):
        k, n = angle
        k += n * (real_sign(x * root_of_unity(-k, 2 * n)) < 0)
        if norm_log is not None:
            return norm_log / 2 + I_PI * _half_turns(k, 2 * n)
        size = x * root_of_unity(-k, 2 * n)
        return I_PI * _half_turns(k, 2 * n) + Log(Value.of(size))
    if x.order in (3, 4):
        return _quadratic_log(x)
    if norm_log is not None and imaginary_sign(x) < 0:
        return norm_log - Log(Value.of(mirror))
    return Value.of(Log(Value.of(x)))


def _half_turns(k: int, n: int) -> fmpq:
    """The principal argument of exp(2 pi i k / n) over pi, for 0 <= k < n."""
    return fmpq(2 * (k if 2 * k <= n else k - n), n)


def _quadratic_log(x: Cyclotomic) -> Value:
    """Gaussian and Eisenstein integers factor uniquely, which gives all of Machin's formulae."""
    norm = x * conjugate(x)
    assert isinstance(norm, fmpq)
    rest: Number = x
    total, arguments = _rational_log(norm) / 2, list[tuple[Number, int]]()
    for p, count in prime_exponents(norm).items():
        if p % x.order != 1:
            continue
        if p.bit_length() > 128:
            return Value.of(Log(Value.of(x)))
        prime = _prime_above(p, x.order)
        direction = 1 if content(rest / prime).q == 1 else -1
        rest = rest / (prime if direction > 0 else conjugate(prime)) ** count
        total += (Value.of(Log(Value.of(prime))) - _rational_log(fmpq(p)) / 2) * (direction * count)
        arguments.append((prime, direction * count))
    # What is left is a unit times a power of the ramified prime: a multiple of pi/12 in argument.
    with precision(64 + 2 * height(x)):
        left = number_ball(x).arg() - sum(number_ball(y).arg() * k for y, k in arguments)
        twelfths = (left * 12 / arb.pi()).unique_fmpz()
    assert twelfths is not None
    return total + I_PI * fmpq(twelfths, 12)


def _prime_above(p: int, order: int) -> Number:
    """The prime of norm p with the least positive argument, by Cornacchia's algorithm."""
    d = 1 if order == 4 else 3
    a, b = p, int(fmpz(-d % p).sqrtmod(p))
    while b * b > p:
        a, b = b, a % b
    prime = (I if order == 4 else 2 * root_of_unity(1, 3) + 1) * isqrt((p - b * b) // d) + b
    count = lcm(order, 2)
    associates = [
        y * root_of_unity(k, count) for y in (prime, conjugate(prime)) for k in range(count)
    ]
    return max(associates, key=lambda y: (imaginary_sign(y) > 0, complex(y).real))


def _chord(k: int, order: int) -> Number:
    """|1 - exp(2 pi i k / order)|**2."""
    return 2 - root_of_unity(k, order) - root_of_unity(-k, order)


def _spread(x: Number, order: int) -> list[arb]:
    """The logarithms of the conjugates of a totally positive x, less their mean."""
    logs = [number_ball(galois(x, k)).real.log() for k in units(order) if 2 * k < order]
    mean = sum(logs, arb(0)) / len(logs)
    return [entry - mean for entry in logs[1:]]


@cache
def _independent_chords(order: int) -> tuple[int, ...]:
    """Chords whose spreads are a basis of those of all units, those of small order first."""
    chosen, echelon = [], list[tuple[int, list[float]]]()
    for k in sorted(range(1, order // 2 + 1), key=lambda k: (fmpq(k, order).q, k)):
        with precision(64):
            row = [float(entry) for entry in _spread(_chord(k, order), order)]
        for column, pivot in echelon:
            factor = row[column] / pivot[column]
            row = [a - factor * b for a, b in zip(row, pivot, strict=True)]
        column = max(range(len(row)), key=lambda j: abs(row[j]))
        if abs(row[column]) > 1e-6:
            chosen.append(k)
            echelon.append((column, row))
    return tuple(chosen)


def _positive_log(x: Number) -> Value | None:
    """The logarithm of a totally positive number, if a power of it is a rational times a unit."""
    if isinstance(x, fmpq):
        return _rational_log(x)
    order, size = x.order, degree(x.order)
    if size > MAX_RECOGNISED_DEGREE:
        return None
    chords = _independent_chords(order)
    with precision(200 + 2 * size * height(x)):
        matrix = arb_mat([_spread(_chord(k, order), order) for k in chords]).transpose()
        solution = matrix.solve(arb_mat([[entry] for entry in _spread(x, order)]))
        shares = {}
        for row, k in enumerate(chords):
            guess = Fraction(float(solution[row, 0])).limit_denominator(_LARGEST_DENOMINATOR)
            shares[k] = fmpq(guess.numerator, guess.denominator)
            if not solution[row, 0].overlaps(arb(shares[k])):
                return None
    denominator = lcm(*(int(share.q) for share in shares.values()))
    rest = x**denominator
    for k, share in shares.items():
        rest = rest * _chord(k, order) ** int(-share * denominator)
    if not isinstance(rest, fmpq):
        return None
    words = (
        Value.of(word_atom(order, (1 + side * k % order,))) * share
        for k, share in shares.items()
        for side in (1, -1)
    )
    return _rational_log(rest) / denominator + Value.sum(words)
