"""Correctly rounded decimals, from balls that are refined until they decide every digit."""

from collections.abc import Callable
from math import ceil, log2
from typing import NamedTuple

from flint import arb, fmpq, fmpz

from cmzv._errors import LimitError
from cmzv._limits import MAX_NUMERIC_BITS
from cmzv._precision import precision
from cmzv.balls.numbers import floor_of_centre

BITS_PER_DIGIT = log2(10)
_PLAIN_ZEROS = 5  # after the point, before scientific notation reads better


class Decimal(NamedTuple):
    """mantissa * 10**exponent. Python's own decimals cannot hold the exponent of exp(-10**20)."""

    mantissa: fmpz
    exponent: int

    def __str__(self) -> str:
        if not self.mantissa:
            return f"0e{self.exponent}" if self.exponent else "0"
        sign, digits = "-" * (self.mantissa < 0), str(abs(self.mantissa))
        whole = len(digits) + self.exponent
        if self.exponent < 0 < whole:
            return f"{sign}{digits[:whole]}.{digits[whole:]}"
        if -_PLAIN_ZEROS <= whole <= 0:
            return f"{sign}0.{'0' * -whole}{digits}"
        return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{fmpz(whole - 1)}"

    @property
    def is_bound(self) -> bool:
        """Whether it only says that the number is smaller than 10**exponent."""
        return not self.mantissa and self.exponent != 0

    def without_trailing_zeros(self) -> "Decimal":
        digits = str(self.mantissa)
        zeros = len(digits) - len(digits.rstrip("0")) if self.mantissa else 0
        return Decimal(self.mantissa // fmpz(10) ** zeros, self.exponent + zeros)


EXACT_ZERO = Decimal(fmpz(0), 0)


def bits_for(digits: int) -> int:
    return ceil(digits * BITS_PER_DIGIT)


def magnitude(x: arb) -> int:
    """An n with |x| < 2**n, for a finite ball."""
    mantissa, exponent = x.abs_upper().man_exp()
    return int(mantissa.bit_length() + exponent)


def rounded(x: arb, digits: int) -> Decimal | None:
    """The nearest decimal of this many digits, if the ball decides it."""
    if x.is_zero():
        return EXACT_ZERO
    if not x.is_finite() or x.contains(0):
        return None
    size = abs(magnitude(x)).bit_length()
    with precision(size + 40):
        exponent = floor_of_centre(x.abs_lower().log_base(10).lower()) - digits + 1
    with precision(max(x.bits(), bits_for(digits)) + 2 * size + 64):
        for scale in (exponent, exponent + 1):
            shifted = x * arb(10) ** -scale + 0.5
            mantissa = shifted.floor().unique_fmpz()
            if mantissa is None or shifted.contains(mantissa):
                return None
            if abs(mantissa) < fmpz(10) ** digits:
                return Decimal(mantissa, scale)
    return None


def certain_digits(x: arb, most: int) -> tuple[Decimal, int]:
    """The longest decimal that a finite ball decides, and its digits; else a bound on its size."""
    if x.is_exact() and not x.is_zero() and abs(magnitude(x)) < MAX_NUMERIC_BITS:
        return rounded_fraction(x.fmpq(), most), most
    accurate = most if x.is_zero() else int(x.rel_accuracy_bits() / BITS_PER_DIGIT) + 1
    for digits in range(min(most, accurate), 0, -1):
        if (decimal := rounded(x, digits)) is not None:
            return decimal, digits
    return Decimal(fmpz(0), ceil(magnitude(x) / BITS_PER_DIGIT) or 1), most


def rounded_fraction(x: fmpq, digits: int) -> Decimal:
    """The nearest decimal; a tie goes to the even one."""
    if not x:
        return EXACT_ZERO
    exponent = int((x.p.bit_length() - x.q.bit_length()) / BITS_PER_DIGIT) - digits - 2
    while abs(mantissa := round(x / fmpq(10) ** exponent)) >= fmpz(10) ** digits:
        exponent += 1
    return Decimal(fmpz(mantissa), exponent)


def refined(ball: Callable[[int], arb], digits: int, bits: int, patience: int) -> Decimal:
    """Raise the precision of `ball(bits)` until it rounds.

    A ball that still holds zero once its radius is 2**-patience gives that bound, and one that
    still holds a tie between two decimals gives either.
    """
    wanted = bits_for(digits) + 10
    radius = arb("inf")
    while True:
        x = ball(bits)
        if (decimal := rounded(x, digits)) is not None:
            return decimal
        previous, radius = radius, x.rad() if x.is_finite() else arb("inf")
        if not 2 * radius < previous:
            if bits > patience:
                raise LimitError(
                    "the value cannot be told from a pole or from a point on a branch cut, "
                    "or is too large to evaluate"
                )
            bits *= 3
        elif x.contains(0):
            if min(bits, -magnitude(x)) >= patience:
                return Decimal(fmpz(0), -int(-magnitude(x) / BITS_PER_DIGIT))
            bits += min(2 * bits, max(magnitude(x) + patience, patience - bits) + 20)
        elif (accurate := x.rel_accuracy_bits()) < wanted:
            bits += wanted - accurate + 20
        elif accurate < wanted + patience:
            bits += min(accurate, wanted + patience - accurate + 20)
        else:
            return rounded_fraction(x.mid().fmpq(), digits)
        if bits > MAX_NUMERIC_BITS:
            raise LimitError(f"the value needs more than {MAX_NUMERIC_BITS:,} bits of precision")
