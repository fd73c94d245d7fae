"""Integers modulo a prime near 2**20, and modulo its powers, held exactly in floats.

A centred residue is below 2**19 in size, so BLAS adds 32,768 products of two without rounding.
A number modulo p**K is K centred digits along the first axis, the least significant first.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from cmzv.relations.word_arrays import Floats

Stored = NDArray[np.float32]  # centred residues take half the memory this way
PRIME_LIMIT = 1 << 20
EXACT_TERMS = 32_000
_CACHED_ENTRIES = 1 << 15


def primes_below(limit: int) -> Iterator[int]:
    return (n for n in range(limit - 1, 2, -1) if fmpz(n).is_prime())


def inverse_modulo(number: int, modulus: int) -> int:
    try:
        return pow(number, -1, modulus)
    except ValueError:
        raise ZeroDivisionError from None


def centre(values: Floats, prime: int, carries: Floats | None = None) -> Floats:
    """Reduce in place, adding the quotients to `carries` if given. Returns `values`."""
    if values.size > _CACHED_ENTRIES and len(values) > 1:
        step = max(1, _CACHED_ENTRIES * len(values) // values.size)
        for start in range(0, len(values), step):
            part = slice(start, start + step)
            centre(values[part], prime, None if carries is None else carries[part])
        return values
    quotients = values * (1 / prime)
    np.rint(quotients, out=quotients)
    if carries is not None:
        carries += quotients
    quotients *= prime
    values -= quotients
    return values


def multiply(left: Floats, right: Floats, prime: int) -> Floats:
    product = centre(left[:, :EXACT_TERMS] @ right[:EXACT_TERMS], prime)
    if len(right) > EXACT_TERMS:
        product += multiply(left[:, EXACT_TERMS:], right[EXACT_TERMS:], prime)
        centre(product, prime)
    return product


def carry(digits: Floats, prime: int, *, keep_last: bool = False) -> Floats:
    """Centre the digits in place. What the last one overflows by is lost, unless it is kept."""
    for place in range(1, len(digits)):
        centre(digits[place - 1], prime, digits[place])
    if not keep_last:
        centre(digits[-1], prime)
    return digits


def to_digits(numbers: Sequence[int], base: int, count: int) -> Floats:
    """Centred digits of the numbers modulo base**count, a column each."""
    half, digits = base // 2, np.empty((count, len(numbers)))
    for place in range(count):
        split = [divmod(number + half, base) for number in numbers]
        digits[place] = [remainder - half for _, remainder in split]
        numbers = [quotient for quotient, _ in split]
    return digits


def from_digits(digits: Floats, base: int) -> list[int]:
    """The numbers whose digits, centred or not, are the columns."""
    numbers = [0] * digits.shape[1]
    for digit in digits[::-1].tolist():
        numbers = [number * base + int(d) for number, d in zip(numbers, digit, strict=True)]
    return numbers


def scaled(digits: Floats, factor: int, prime: int) -> Floats:
    """The numbers times an integer."""
    count = len(digits)
    gaps = np.subtract.outer(np.arange(count), np.arange(count))
    return carry(np.tril(to_digits([factor], prime, count)[gaps, 0]) @ digits, prime)
