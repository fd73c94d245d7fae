"""The stuffle relations G(u) G(v) = a sum of words, for u of depth one and v convergent.

These have full rank among all stuffle relations in every table measured. They need no correction
for regularisation, as no word in them starts with more than one letter 1.
"""

from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array, vstack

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
    rows = [
        _products(level, short, int(letter), weight - short)
        for short in range(1, weight)
        for letter in short_factors(level)
    ]
    return vstack(rows, format="csr") if rows else csr_array((0, level + 1))


_remembered = lru_cache(maxsize=1)(_rows)


def _products(level: int, short: int, letter: int, long: int) -> csr_array:
    size = level + 1
    words = convergent(level, long)[:, None]
    # Letters are partial products of colours, so all after the place of u take on its colour.
    turned = transformed(level, long, turn=letter - 1)[words]
    tail = size ** np.arange(long, dtype=np.int64)
    shifted, heads = turned % (tail * size), words // tail
    inserted, merged = (x * (tail * size**short) + shifted for x in (heads, heads // size * size))
    columns = np.hstack([letter * size**long + turned, inserted, merged])
    is_index = inserted != merged  # they agree only at a letter 0
    present = np.hstack([np.ones_like(words, dtype=bool), is_index, is_index])
    signs = np.broadcast_to(np.repeat([1.0, -1.0], [long + 1, long]), columns.shape)
    return sparse_rows(signs[present], columns[present], present.sum(1), size ** (short + long))
