"""Inverts minors of a few rows modulo a prime, where the number of calls to numpy is the cost."""

from functools import lru_cache
from operator import mul

import numpy as np

from cmzv.basis.modular.residues import centre
from cmzv.relations.word_arrays import Floats

Minor = tuple[list[int], list[int], Floats]

_FEWEST_FOR_POWERS = 5


def strip_minor(strip: Floats, prime: int) -> Minor:
    """Rows and columns of a largest invertible minor, and its inverse."""
    if _FEWEST_FOR_POWERS <= (size := min(strip.shape)) < prime:
        # The fullest columns are the likeliest to be independent.
        columns = (strip == 0).sum(axis=0).argsort(kind="stable")[:size]
        if (inverse := _inverse_by_powers(strip[:size].take(columns, axis=1), prime)) is not None:
            return [*range(size)], columns.tolist(), inverse
    return _searched_minor(strip, prime)


def _inverse_by_powers(square: Floats, prime: int) -> Floats | None:
    """By Cayley and Hamilton. Newton's identities give the polynomial from the powers' traces."""
    size, known = len(square), 1
    powers = np.empty((size + 1, size, size))
    powers[:2] = np.eye(size), square
    while more := min(known, size - known):
        target = powers[known + 1 : known + 1 + more].reshape(-1, size)
        centre(np.matmul(powers[1 : 1 + more].reshape(-1, size), powers[known], out=target), prime)
        known += more
    traces, polynomial = powers[1:].trace(axis1=1, axis2=2).astype(np.int64).tolist(), [1]
    for reciprocal in _reciprocals(size, prime):
        polynomial.insert(0, -sum(map(mul, polynomial, traces)) * reciprocal % prime)
    if not polynomial[0]:
        return None
    unit = -pow(polynomial[0], -1, prime)
    weights = np.array([c * unit % prime for c in polynomial[1:]], dtype=np.float64)
    return centre(weights @ powers[:-1].reshape(size, -1), prime).reshape(size, size)


@lru_cache(maxsize=64)
def _reciprocals(count: int, prime: int) -> list[int]:
    return [pow(n, -1, prime) for n in range(1, count + 1)]


def _searched_minor(strip: Floats, prime: int) -> Minor:
    """By Gauss-Jordan, a row at a time."""
    (height, width), modulus = strip.shape, np.array(prime)
    block = np.eye(height, width + height, width, dtype=np.int64)
    block[:, :width] = strip
    rows, pivots, inverses, columns = [], [], [], block.T[:, :, None]
    for place, row in enumerate(block):
        row %= modulus
        if entry := row.item(pivot := int(row[:width].argmax())):
            factors = columns[pivot] % modulus
            factors *= (inverse := pow(entry, -1, prime))
            factors %= modulus
            factors[place] = 0
            block -= factors * row
            rows.append(place)
            pivots.append(pivot)
            inverses.append([inverse])
    sums = block[rows, width:].take(rows, axis=1)
    return rows, pivots, (sums % modulus * inverses % modulus).astype(np.float64)
