"""The words that one half of the solver works on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cmzv.basis.running.costs import has_fine_blocks
from cmzv.relations.word_arrays import Indices, letter_counts, transformed

_WORDS_IN_ONE_BLOCK = 2200  # so few that handling blocks would cost more than eliminating


class WordSpace:
    """The real parts, or the imaginary parts, of the words of one level and weight.

    Conjugate words share a slot, and words with a trailing zero, which no relation uses, have
    none. Slots are ordered in blocks, such that most stuffle rows solve one block in terms of the
    earlier ones: by depth and, in large tables of level 2, by the number of letters 1 too. That
    finer order leaves the words without a 1 undetermined until the end, which is affordable only at
    that level.
    """

    def __init__(self, level: int, weight: int, imaginary: bool) -> None:
        self.level, self.weight, self.imaginary = level, weight, imaginary
        self.conjugates = transformed(level, weight, power=-1)
        self.block_of = weight - letter_counts(level, weight, 0)
        if len(self.block_of) <= _WORDS_IN_ONE_BLOCK:
            self.block_of[:] = 0
        elif has_fine_blocks(level, weight):
            self.block_of = self.block_of * (weight + 1) + letter_counts(level, weight, 1)
        every = np.arange(len(self.conjugates))
        words = every[(every % (level + 1) != 0) & (every <= self.conjugates)]
        self.words: Indices = words[np.argsort(self.block_of[words], kind="stable")]
        self.slot_of = np.zeros(len(every), dtype=np.int32)
        self.slot_of[self.conjugates[self.words]] = self.slot_of[self.words] = np.arange(len(words))
        self.sign_of = np.zeros(len(every), dtype=np.int8)
        self.sign_of[words] = 1
        if imaginary:
            self.sign_of[self.conjugates[words]] -= 1
        else:
            self.sign_of[self.conjugates[words]] = 1

    @property
    def size(self) -> int:
        return len(self.words)

    def slots_of_block(self, block: int) -> slice:
        blocks = self.block_of[self.words]
        return slice(*np.searchsorted(blocks, [block, block + 1]).tolist())

    def relations(self, rows: csr_array) -> csr_array:
        """The real or imaginary parts of rows over the words, as rows over the slots."""
        return self._folded(rows, self.sign_of)

    def elements(self, rows: csr_array) -> csr_array:
        """Each series over the words plus or minus its conjugate, by its values on the slots."""
        real = self.conjugates[rows.indices] == rows.indices
        doubled = csr_array((rows.data * (1 + real), rows.indices, rows.indptr), shape=rows.shape)
        return self._folded(doubled, self.sign_of)

    def _folded(self, rows: csr_array, signs: NDArray[Any]) -> csr_array:
        parts = rows.data * signs[rows.indices], self.slot_of[rows.indices], rows.indptr.copy()
        folded = csr_array(parts, shape=(rows.shape[0], self.size))
        folded.eliminate_zeros()
        return folded


def parities(level: int) -> tuple[bool, ...]:
    """The values of `imaginary` that a level needs."""
    return (False, True) if level > 2 else (False,)
