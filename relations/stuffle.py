"""The stuffle relations G(u) G(v) = a sum of words, for u of depth one and v convergent.

These have full rank among all stuffle relations in every table measured. They need no correction
for regularisation, as no word in them starts with more than one letter 1.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cmzv.relations.word_arrays import Indices, convergent, sparse_rows, transformed

_FEW_WORDS = 100_000  # up to this many, the solver's rows are kept for the check


def short_factors(level: int) -> Indices:
    """The words u, whose index is their last letter. The others give the conjugate rows."""
    return np.arange(1, level // 2 + 2, dtype=np.int64)


def has_colour_one(level: int, weight: int) -> Indices:
    """For each row, 1 if u has the letter 1."""
    counts = [len(convergent(level, weight - short)) for short in range(1, weight)]
    shorts = short_factors(level)
    return np.repeat(np.tile(shorts == 1, weight - 1), np.repeat(counts, len(shorts)).astype(int))


def stuffle_rows(level: int, weight: int) -> csr_array:
    """The sums of words, ordered by the weight of u, then by u, then by v."""
    return (_remembered if (level + 1) ** weight <= _FEW_WORDS else _rows)(level, weight)


def _rows(level: int, weight: int) -> csr_array:
    if weight == 1:
        return csr_array((0, level + 1))
    parts = (
        _products(level, short, int(letter), weight - short)
        for short in range(1, weight)
        for letter in short_factors(level)
    )
    signs, columns, lengths = map(np.concatenate, zip(*parts, strict=True))
    return sparse_rows(signs.astype(np.float64), columns, lengths, (level + 1) ** weight)


_remembered = lru_cache(maxsize=1)(_rows)


def _products(level: int, short: int, letter: int, long: int) -> tuple[NDArray[Any], ...]:
    """The signs and words of these rows, and their lengths."""
    size = level + 1
    kind = np.int32 if size ** (short + long) < 2**31 else np.int64
    indices = convergent(level, long)
    # Letters are partial products of colours, so all after the place of u take on its colour.
    turned = transformed(level, long, turn=letter - 1).take(indices).astype(kind)
    words = indices.astype(kind)
    columns = np.empty((2 * long + 1, len(words)), dtype=kind)
    columns[0] = letter * size**long + turned
    for place in range(long):
        tail = size**place
        heads, shifted = words // tail, turned - turned // (tail * size) * (tail * size)
        columns[1 + place] = heads * (tail * size**short) + shifted
        columns[1 + long + place] = heads // size * (tail * size ** (short + 1)) + shifted
    present = np.ones(columns.shape, dtype=bool)
    # The inserted and the merged word agree only at a letter 0.
    present[1 + long :] = present[1 : 1 + long] = columns[1 : 1 + long] != columns[1 + long :]
    signs = present * np.repeat(np.array([[1], [-1]], np.int8), [long + 1, long], axis=0)
    return signs.T[present.T], columns.T[present.T], present.sum(0)
