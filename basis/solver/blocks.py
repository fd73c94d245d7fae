"""The stuffle relations, as a block triangular system for the Lie element Psi_w."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from cmzv.basis.modular.echelon import Echelon
from cmzv.basis.modular.factorisation import Factorisation, factorise
from cmzv.basis.modular.residues import centre
from cmzv.basis.solver.word_space import WordSpace
from cmzv.relations.shuffle import LyndonBrackets
from cmzv.relations.word_arrays import Floats, Indices, spelled

_SPARE_ROWS = 16
_TERMS = 4  # sums of more rows were not seen to keep more rank


@dataclass
class Block:
    """The unknowns of one block, and random sums of the stuffle rows that end in it."""

    slots: slice
    expansion: csr_array  # the block's slots from its unknowns
    rows: csr_array  # over all slots
    sums: csr_array  # which stuffle rows were added to make each row

    @property
    def unknowns(self) -> int:
        return int(self.expansion.shape[1])


def make_blocks(
    space: WordSpace, brackets: LyndonBrackets, stuffle: csr_array, prime: int
) -> Iterator[Block]:
    """`stuffle` is over the slots."""
    words = brackets.words if space.weight > 1 else brackets.words[2:]  # G(0; 1) = G(1; 1) = 0
    occupied = np.flatnonzero(np.diff(stuffle.indptr))
    last_slot = np.full(stuffle.shape[0], -1)
    if len(occupied):
        last_slot[occupied] = np.maximum.reduceat(stuffle.indices, stuffle.indptr[occupied])
    for block in np.unique(space.block_of[words]).tolist():
        slots = space.slots_of_block(block)
        elements = _lie_basis(space, brackets, words[space.block_of[words] == block], prime)
        if elements.shape[0]:
            rows = np.flatnonzero((slots.start <= last_slot) & (last_slot < slots.stop))
            sums = _random_sums(rows, elements.shape[0] + _SPARE_ROWS, stuffle.shape[0])
            yield Block(slots, elements.T.tocsr()[slots], sums @ stuffle, sums)


def factorise_block(prime: int, block: Block) -> Factorisation:
    rows, elements = block.rows[:, block.slots].T.tocsr(), block.expansion.T.tocsr()

    def panel_of(start: int, stop: int) -> Floats:
        panel: Floats = (elements[start:stop] @ rows).T.toarray(order="C")
        return panel

    return factorise(panel_of, block.rows.shape[0], block.unknowns, prime)


def _lie_basis(space: WordSpace, brackets: LyndonBrackets, words: Indices, prime: int) -> csr_array:
    """A basis of the Lie elements on these words' letters that conjugation fixes or negates."""
    level, weight = space.level, space.weight
    if level <= 2:
        return brackets.expand(weight, words, space.elements)
    places = (level + 1) ** np.arange(weight)
    content, mirrored = (
        np.sort(spelled(level, weight, x), axis=1) @ places
        for x in (words, space.conjugates[words])
    )
    half = content <= mirrored
    words, content, keep = words[half], content[half], (content < mirrored)[half]
    if not len(words):
        return csr_array((0, space.size))
    elements = brackets.expand(weight, words, space.elements)
    # Letters that conjugation permutes give each element about twice. A Lie element is known by
    # its Lyndon words, so these decide which to keep.
    for letters in np.unique(content[~keep]):
        group = np.flatnonzero(content == letters)
        values = elements[group][:, np.unique(space.slot_of[words[group]])].toarray()
        keep[group[Echelon(values.shape[1], prime).add(centre(values, prime))]] = True
    return elements[np.flatnonzero(keep)]


def _random_sums(rows: Indices, count: int, width: int) -> csr_array:
    """About `count` sparse sums of the rows. What rank they lose is made up for afterwards."""
    random = np.random.default_rng([len(rows), count])
    if len(rows) <= count + count // 4:
        return csr_array((np.ones(len(rows)), (np.arange(len(rows)), rows)), (len(rows), width))
    terms = random.permutation(rows)[: _TERMS * count]
    sums = np.arange(len(terms)) % count
    places = sums.astype(np.int32), terms.astype(np.int32)
    return csr_array((random.integers(1, 16, len(terms)).astype(float), places), (count, width))
