"""Recognises a number as a rational combination of constants, by LLL.

There are fewer than (2H + 1)**(n + 1) combinations of n constants whose numerators and common
denominator are at most H. So a random number known to D digits lies on one with a chance below
(2H + 1)**(n + 1) / 10**D. A combination is accepted only where that is below 10**-MARGIN,
and where the digits would show a change by one in any numerator, however small its constant.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, log10
from typing import NamedTuple

from flint import arb, fmpq, fmpz, fmpz_mat

from cmzv._precision import current_precision, precision
from cmzv.balls.decimals import BITS_PER_DIGIT, bits_for, magnitude
from cmzv.balls.numbers import floor_of_centre

MARGIN = 6
SPARE_DIGITS = 40


class Match(NamedTuple):
    coefficients: list[fmpq]
    digits_needed: int


def digits_needed(constants: int, height: int) -> int:
    """The reliable digits with which integers up to this height would be accepted."""
    return ceil((constants + 1) * log10(2 * height + 1)) + MARGIN


def height_digits(constants: int, digits: int) -> int:
    """The length of the integers that this many reliable digits can reveal."""
    return max(int((digits - MARGIN) / (constants + 1) - log10(2.1)), 0)


def find_combination(x: arb, digits: int, constants: Sequence[arb]) -> Match | None:
    """`x` has this many reliable digits, and the constants have more."""
    size = len(constants) + 1
    if digits < digits_needed(size - 1, 1):
        return None
    # Small coefficients show in a coarser, far cheaper lattice. All digits then confirm them.
    used = 0
    while used < digits:
        used = min(max(3 * used, 6 * size + 20), digits)
        with precision(max(bits_for(digits), *(y.bits() for y in constants)) + 64):
            scale = arb((1, bits_for(used) - magnitude(x)))
            column = [floor_of_centre(y * scale) for y in (x, *constants)]
            lattice = [[int(i == j) for j in range(size)] + [y] for i, y in enumerate(column)]
            denominator, *numerators, _ = map(int, fmpz_mat(lattice).lll().tolist()[0])
            if not denominator:
                continue
            needed = digits_needed(size - 1, max(map(abs, [denominator, *numerators])))
            least = min(map(magnitude, constants))
            spread = magnitude(x * denominator) - least + 1
            needed = max(needed, ceil(spread / BITS_PER_DIGIT) + MARGIN)
            total = sum((c * -p for p, c in zip(numerators, constants, strict=True)), arb(0))
            if needed <= digits and x.contains(total / denominator):
                return Match([fmpq(-p, denominator) for p in numerators], needed)
    return None


def certain_combination(x: arb, constants: Sequence[arb], scale: fmpz) -> list[fmpq] | None:
    """Rational coefficients whose combination lies in the ball, with SPARE_DIGITS to spare.

    `scale` is what is known of their denominator. There are at most q (2H + 1)**n combinations with
    a further denominator up to q and numerators up to H, and their values spread over H / q times
    the largest constant. The ball must be narrower than their mean distance by the spare digits.
    """
    x = x * scale
    if not x.is_finite():
        return None
    radius = magnitude(x.rad() + (abs(x) + 1) * arb((1, -current_precision())))
    room = max(map(magnitude, constants)) - radius - bits_for(SPARE_DIGITS)
    if room <= 0:
        return None
    if len(constants) == 1:
        quotient = x / constants[0]
        whole = floor_of_centre(quotient)
        rest = Fraction(floor_of_centre((quotient - whole) * arb((1, room + 8))), 1 << room + 8)
        denominator = rest.limit_denominator(1 << room // 2).denominator
        numerators = [floor_of_centre(quotient * denominator + fmpq(1, 2))]
    else:
        unit = arb((1, -radius))
        column = [floor_of_centre(y * unit) for y in (-x, *constants)]
        weights: list[fmpz | int] = [scale, *[1] * len(constants)]
        rows = [[w * (i == j) for j, w in enumerate(weights)] + [y] for i, y in enumerate(column)]
        first, *numerators, _ = map(int, fmpz_mat(rows).lll().tolist()[0])
        denominator = first // int(scale)
    height = 2 * max(map(abs, numerators)) + 1
    if not denominator or (denominator**2 * height ** (len(constants) - 1)).bit_length() > room:
        return None
    total = sum((c * p for p, c in zip(numerators, constants, strict=True)), arb(0))
    if not x.overlaps(total / denominator):
        return None
    return [fmpq(p, denominator * scale) for p in numerators]
