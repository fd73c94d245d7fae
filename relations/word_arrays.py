"""All words of one weight at once, as arrays of their indices (`words.word_index`)."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]


def letter_images(level: int, weight: int, images: Indices) -> Indices:
    """For every word, the index of the word with `images[letter]` in place of each letter."""
    result = np.zeros(1, dtype=np.int64)
    for length in range(weight):
        result = np.add.outer(images * (level + 1) ** length, result).ravel()
    return result


def transformed(level: int, weight: int, power: int = 1, turn: int = 0) -> Indices:
    """Each non-zero letter c becomes c**power * exp(2 pi i turn / level)."""
    roots = (np.arange(level, dtype=np.int64) * power + turn) % level + 1
    return letter_images(level, weight, np.concatenate([[0], roots]))


def letter_sums(weight: int, amounts: Indices) -> Indices:
    """For every word, the sum of `amounts[letter]` over its letters."""
    sums = np.zeros(1, dtype=np.int64)
    for _ in range(weight):
        sums = np.add.outer(amounts, sums).ravel()
    return sums


def letter_counts(level: int, weight: int, letter: int) -> Indices:
    """How often the letter occurs in every word."""
    return letter_sums(weight, (np.arange(level + 1) == letter).astype(np.int64))


def dual_words(weight: int, words: Indices) -> Indices:
    """At level 1: read backwards, with 0 and 1 exchanged."""
    duals = np.zeros_like(words)
    for place in range(weight):
        duals = duals << 1 | ~words >> place & 1
    return duals


def spelled(level: int, weight: int, words: Indices) -> Indices:
    """The letters of these words, a row each."""
    return words[:, None] // (level + 1) ** np.arange(weight - 1, -1, -1) % (level + 1)


@lru_cache(maxsize=64)
def convergent(level: int, weight: int) -> Indices:
    words = np.arange((level + 1) ** weight, dtype=np.int64)
    first, last = words // (level + 1) ** (weight - 1), words % (level + 1)
    return _shared(np.flatnonzero((first != 1) & (last != 0)))


@lru_cache(maxsize=64)
def tabulated(level: int, weight: int) -> tuple[Indices, Indices]:
    """The words that have a row in a table, and their conjugates."""
    words = convergent(level, weight)
    conjugates = transformed(level, weight, power=-1)[words]
    return _shared(words[words <= conjugates]), _shared(conjugates[words <= conjugates])


def _shared(words: Indices) -> Indices:
    words.flags.writeable = False
    return words


def complement(count: int, taken: Indices | list[int]) -> Indices:
    """The other numbers below `count`. numpy's `setdiff1d` would sort, which is slower."""
    is_left = np.ones(count, dtype=bool)
    is_left[taken] = False
    return is_left.nonzero()[0]


def sparse_rows(values: Floats, columns: Indices, lengths: Indices, width: int) -> csr_array:
    """Rows given one after the other. Narrow indices make products with them faster."""
    kind = np.int32 if max(width, len(values)) < 2**31 else np.int64
    starts = np.zeros(len(lengths) + 1, dtype=kind)
    lengths.cumsum(out=starts[1:])
    return csr_array((values, columns.astype(kind, copy=False), starts), (len(lengths), width))


def stacked(parts: Sequence[csr_array]) -> csr_array:
    """The rows of all. Where one part has them all, it is not copied."""
    filled = [part for part in parts if part.shape[0]] or parts[:1]
    return vstack(filled, format="csr") if filled[1:] else filled[0]
