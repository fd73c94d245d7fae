"""Writes arrays of large integers as the packed decimal fields of a column (see `layout`)."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmzv.basis.modular.residues import Stored, carry, to_digits
from cmzv.basis.table.packing import MINUS, Bytes
from cmzv.relations.word_arrays import Floats

LIMB = 10**8
_pairs = np.arange(100) // 10 * 16 + np.arange(100) % 10
_PACKED_QUAD = np.add.outer(_pairs * 256, _pairs).ravel().astype(np.uint32)


class Decimals(NamedTuple):
    """Integers, each as a column of limbs of eight packed decimal digits, the lowest first."""

    limbs: NDArray[np.uint32]
    negative: NDArray[np.bool_]


def decimals_of(digits: Floats | Stored, prime: int) -> Decimals:
    """Of the integers with these centred digits."""
    return _decimals(_decimal_powers(prime, len(digits)) @ digits)


def from_remainders(factor: int, primes: Sequence[int], limbs: int) -> Callable[[Stored], Decimals]:
    """For factor * the sum of shares[i] * M / primes[i], centred modulo their product M.

    What does not fit in the limbs is lost.
    """
    modulus, multiples = prod(primes), [factor % p for p in primes]
    terms = [k * (modulus // p) for k, p in zip(multiples, primes, strict=True)]
    decimal, ratios = to_digits([*terms, -modulus], LIMB, limbs), np.divide(multiples, primes)

    def convert(shares: Stored) -> Decimals:
        parts = np.empty((len(shares) + 1, shares.shape[1]))
        parts[:-1] = shares
        np.rint(ratios @ parts[:-1], out=parts[-1])
        return _decimals(decimal @ parts)

    return convert


def _decimals(limbs: Floats) -> Decimals:
    sign = np.sign(_magnitudes(len(limbs)) @ carry(limbs, LIMB))
    whole = np.multiply(limbs, sign, out=limbs).astype(np.int32)
    for place in range(len(whole) - 1):
        borrow = whole[place] >> 31
        whole[place] += borrow & LIMB
        whole[place + 1] += borrow
    high = whole // 10_000
    whole -= high * 10_000
    packed = _PACKED_QUAD.take(high)
    packed <<= 16
    packed |= _PACKED_QUAD.take(whole)
    return Decimals(packed, sign < 0)


def fields_of(parts: Sequence[Decimals]) -> Bytes:
    """One column, at the least width that holds all its fields."""
    largest = np.max([part.limbs.max(axis=1, initial=0) for part in parts], axis=0)
    width = len("".join(f"{limb:08x}" for limb in largest[::-1]).lstrip("0")) // 2 + 1
    count, rows, done = -(-width // 4), sum(len(part.negative) for part in parts), 0
    ordered = np.zeros((rows, count), dtype=">u4")
    fields = ordered.view(np.uint8)[:, 4 * count - width :]
    for limbs, negative in parts:
        own = slice(done, done := done + len(negative))
        for place, limb in enumerate(limbs[:count], 1):
            ordered[own, -place] = limb
        fields[own, 0] |= negative * np.uint8(MINUS)
    return fields


@cache
def _magnitudes(count: int) -> Floats:
    """Weights under which the highest non-zero limb outweighs the rest. They fit 76 limbs."""
    return np.array([float(LIMB) ** (place - count // 2) for place in range(count)])


@lru_cache(maxsize=64)
def _decimal_powers(prime: int, count: int) -> Floats:
    limbs = len(str(prime**count)) // 8 + 1
    return to_digits([prime**place for place in range(count)], LIMB, limbs)
