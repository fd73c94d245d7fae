"""A basis of the Lie elements (see `shuffle`), as a product of sparse matrices.

Apart from the letter 0 itself, the Lie elements are those of the free Lie algebra on the syllables
[0, [0, ... c]], by Lazard's elimination. So each Lyndon word is bracketed with its syllables 0..0c
kept whole, which gives at most 2**(depth - 1) terms. `opened_syllables` then expands the syllables.
Multiplied out, the two would have many times the entries.
"""

from collections.abc import Callable
from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cmzv.relations.word_arrays import Floats, Indices, letter_counts, sparse_rows, spelled, stacked

_FEW_WORDS = 100_000  # brackets up to here are kept, as each higher weight needs them again
_BRACKETS_AT_ONCE = 4096


class _Shorter(NamedTuple):
    """The brackets of the lengths so far. Row 0 is zero, and stands for every other word."""

    rows: csr_array
    row_of: tuple[Indices, ...]  # by length and word


def lyndon_words(level: int, weight: int, deepest: int) -> Indices:
    """Those of depth 1 to `deepest`."""
    size, depths = level + 1, weight - letter_counts(level, weight, 0)
    words = np.flatnonzero((depths > 0) & (depths <= deepest))
    for cut in range(1, weight):
        head, tail = np.divmod(words, size**cut)
        words = words[words < tail * size ** (weight - cut) + head]
    return words


class LyndonBrackets:
    def __init__(self, level: int, weight: int, deepest: int) -> None:
        self._level, self._weight = level, weight
        self._shorter = _through(level, weight - 1, min(deepest, weight - 1))

    def expand(
        self, words: Indices, fold: Callable[[csr_array], csr_array] = lambda x: x
    ) -> csr_array:
        """A row for each of these Lyndon words, with its bracket's coefficient of every word.

        A few are expanded and folded at a time, as that takes several times the result's memory.
        """
        pieces = np.array_split(words, len(words) // _BRACKETS_AT_ONCE + 1)
        return stacked([fold(self._expand(piece)) for piece in pieces])

    def _expand(self, words: Indices) -> csr_array:
        """[u, v], where v is the longest Lyndon suffix of whole syllables."""
        size, length, (rows, row_of) = self._level + 1, self._weight, self._shorter
        left, right, shift = np.zeros((3, len(words)), dtype=np.int64)
        for cut in range(1, length):
            head, tail = np.divmod(words, size**cut)
            found = (head % size != 0) & (row_of[cut][tail] != 0)
            left[found], right[found] = row_of[length - cut][head[found]], row_of[cut][tail[found]]
            shift[found] = cut
        width = size**length
        brackets = _concatenate(rows, left, right, size**shift, width)
        brackets -= _concatenate(rows, right, left, size ** (length - shift), width)
        if (whole := shift == 0).any():
            brackets += sparse_rows(np.ones(whole.sum()), words[whole], whole, width)
        return brackets


def _through(level: int, length: int, deepest: int) -> _Shorter:
    is_short = (level + 1) ** length <= _FEW_WORDS
    return (_remembered if is_short else _extended)(level, length, deepest)


def _extended(level: int, length: int, deepest: int) -> _Shorter:
    if not length:
        return _Shorter(csr_array((1, 1)), (np.zeros(1, dtype=np.int64),))
    brackets, words = LyndonBrackets(level, length, deepest), lyndon_words(level, length, deepest)
    (old, row_of), new = brackets._shorter, brackets.expand(words)
    places = np.zeros(new.shape[1], dtype=np.int64)
    places[words] = old.shape[0] + np.arange(len(words))
    widened = csr_array((old.data, old.indices, old.indptr), shape=(old.shape[0], new.shape[1]))
    return _Shorter(stacked([widened, new]), (*row_of, places))


_remembered = lru_cache(maxsize=32)(_extended)


def _concatenate(
    rows: csr_array, left: Indices, right: Indices, places: Indices, width: int
) -> csr_array:
    """The concatenation product of each pair of rows. Sorted rows give sorted rows."""
    left_starts, right_starts = rows.indptr.take(left), rows.indptr.take(right)
    left_lengths = (rows.indptr.take(left + 1) - left_starts).astype(np.int64)
    right_lengths = (rows.indptr.take(right + 1) - right_starts).astype(np.int64)
    first, runs = _ranges(left_starts, left_lengths), right_lengths.repeat(left_lengths)
    second = _ranges(right_starts.repeat(left_lengths), runs)
    columns = (rows.indices.take(first) * places.repeat(left_lengths)).repeat(runs)
    columns += rows.indices.take(second)
    values = rows.data.take(first).repeat(runs)
    values *= rows.data.take(second)
    return sparse_rows(values, columns, left_lengths * right_lengths, width)


def _ranges(starts: Indices, lengths: Indices) -> Indices:
    """One after the other."""
    numbers: Indices = (starts + lengths - lengths.cumsum()).repeat(lengths)
    numbers += np.arange(len(numbers))
    return numbers


def opened_syllables(
    level: int, weight: int, words: Indices, part: int, parts: int
) -> tuple[Floats, Indices, Indices]:
    """The words with one part of their syllables expanded: coefficients, words, and row lengths.

    [0, [0, ... c]] with k zeros is the sum of (-1)**m binomial(k, m) 0**(k-m) c 0**m. The parts
    must be expanded from the last to the first. Words that end in 0 are left out.
    """
    size, letters = level + 1, spelled(level, weight, words).T
    powers, places = size ** np.arange(weight), np.arange(weight)[:, None]
    is_index = letters > 0
    # For each place, the zeros just before it; 0 where no syllable of this part ends.
    zeros = np.zeros_like(letters)
    zeros[1:] = places[:-1] - np.maximum.accumulate(np.where(is_index, places, -1))[:-1]
    zeros *= is_index
    if parts > 1:
        zeros *= (is_index.cumsum(axis=0) - 1) * parts // is_index.sum(axis=0) == part
    binomials = np.array([(-1.0) ** m * comb(k, m) for k in range(weight) for m in range(k + 1)])
    shifts = np.concatenate([powers[: k + 1] - 1 for k in range(weight)])
    source, values = np.arange(len(words)), np.ones(len(words))
    for power, letter, room in zip(powers[:0:-1], letters, zeros, strict=False):
        if room.any():
            counts = room.take(source) + 1
            parents = np.arange(len(source)).repeat(counts)
            # The places of (k, m) in the two triangles above.
            entries = _ranges(counts * (counts - 1) >> 1, counts)
            source, words, values = source.take(parents), words.take(parents), values.take(parents)
            words += (letter * power).take(source) * shifts.take(entries)
            values *= binomials.take(entries)
    return values, words, np.bincount(source)
