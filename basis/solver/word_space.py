"""The words that one half of the solver works on, and the cells that they fall into."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cmzv.basis.running.costs import is_split
from cmzv.relations.word_arrays import (
    Floats,
    Indices,
    dual_words,
    letter_counts,
    letter_sums,
    tabulated,
    transformed,
)


class WordSpace:
    """The real parts, or the imaginary parts, of the words of one level and weight.

    Conjugate words share a slot. Words with a trailing zero, which no relation uses, have none.
    With `duality`, at level 1, neither have those deeper than half the weight.

    Slots are ordered in cells, such that most stuffle rows solve one cell in terms of the earlier
    ones. No row holds a greater depth than its own. A large depth is split further, by how often
    each letter occurs, with the number of letters 1 first: the rows whose short factor has the
    colour 1 then end in a single cell. They leave only the words without a 1 undetermined.
    """

    def __init__(self, level: int, weight: int, imaginary: bool, duality: bool = False) -> None:
        self.level, self.weight, self.imaginary = level, weight, imaginary
        self.deepest = weight // 2 if duality else weight
        self.conjugates = transformed(level, weight, power=-1)
        every, depths = np.arange(len(self.conjugates)), weight - letter_counts(level, weight, 0)
        self._is_deep = depths > self.deepest
        words = every[(every % (level + 1) != 0) & (every <= self.conjugates) & ~self._is_deep]
        # Equal for the same letters in any order. A coincidence would only merge two cells.
        self.content = letter_sums(
            weight, np.random.default_rng(0).integers(1 << 44, size=level + 1)
        )
        split = np.array([is_split(level, weight, depth) for depth in range(weight + 1)])
        ones = letter_counts(level, weight, 1)[words]
        fine = ones << 50 | np.minimum(self.content[words], self.content[self.conjugates[words]])
        keys = depths[words] << 56 | fine * split[depths[words]]
        order = np.argsort(keys, kind="stable")
        self.words: Indices = words[order]
        cells, starts = np.unique(keys[order], return_index=True)
        self.cell_starts: Indices = np.append(starts, len(words))
        self.cell_depths, self.cell_ones = cells >> 56, cells >> 50 & 63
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

    def cell_of(self, slots: NDArray[Any]) -> Indices:
        return np.searchsorted(self.cell_starts, slots, side="right") - 1

    def table_slots(self) -> tuple[NDArray[np.int32], Floats]:
        """For each row of the table, a slot and a sign: G(word) = (-1)**weight G(its dual)."""
        words = tabulated(self.level, self.weight)[0].copy()
        deep = self._is_deep[words]
        words[deep] = dual_words(self.weight, words[deep])
        return self.slot_of[words], np.where(deep, (-1.0) ** self.weight, 1.0)

    def relations(self, rows: csr_array) -> csr_array:
        """The real or imaginary parts of rows over the words, as rows over the slots.

        A row that holds too deep a word becomes empty.
        """
        signs = self.sign_of.take(rows.indices)
        if self.deepest < self.weight:
            deep = np.diff(np.append(0, np.cumsum(self._is_deep[rows.indices]))[rows.indptr])
            signs *= np.repeat(deep == 0, np.diff(rows.indptr))
        return self._folded(rows, signs)

    def elements(self, rows: csr_array) -> csr_array:
        """Each series over the words plus or minus its conjugate, by its values on the slots."""
        signs = self.sign_of.take(rows.indices)
        if self.level > 2:
            signs *= 1 + (self.conjugates[rows.indices] == rows.indices)
        return self._folded(rows, signs)

    def _folded(self, rows: csr_array, signs: NDArray[np.int8]) -> csr_array:
        parts = rows.data * signs, self.slot_of.take(rows.indices), rows.indptr.copy()
        folded = csr_array(parts, shape=(rows.shape[0], self.size))
        folded.eliminate_zeros()
        return folded


def parities(level: int) -> tuple[bool, ...]:
    """The values of `imaginary` that a level needs."""
    return (False, True) if level > 2 else (False,)
