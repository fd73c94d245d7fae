"""The stuffle relations, as a block triangular system for the Lie element Psi_w."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from cmzv.basis.modular.echelon import Echelon
from cmzv.basis.modular.factorisation import Factorisation, factorise
from cmzv.basis.modular.residues import centre
from cmzv.basis.solver.word_space import WordSpace
from cmzv.relations.brackets import LyndonBrackets, lyndon_words, opened_syllables
from cmzv.relations.stuffle import has_colour_one
from cmzv.relations.word_arrays import Floats, Indices, sparse_rows

_SPARE_ROWS = 16
_TERMS = 4  # sums of more rows were not seen to keep more rank
_LEAST_UNKNOWNS = 140  # smaller blocks cost more to handle than to eliminate
_WEIGHT_IN_TWO_PARTS = 12  # from here on, one matrix for all syllables has too many entries


@dataclass
class Block:
    """The unknowns of a few cells, and random sums of the stuffle rows that end in them."""

    slots: slice
    elements: list[csr_array]  # their product has a row for each unknown, over the block's slots
    sums: csr_array  # which stuffle rows were added to make each row

    @property
    def unknowns(self) -> int:
        return int(self.elements[0].shape[0])

    def expand(self, values: Floats) -> Floats:
        """The block's slots from its unknowns."""
        for factor in self.transposed:
            values = factor @ values
        return values

    @cached_property
    def transposed(self) -> list[csc_array]:
        return [factor.T for factor in self.elements]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "transposed"}


class Run(NamedTuple):
    """One block of whole depths, or the blocks of one depth that is split."""

    blocks: list[Block]
    rows: Indices  # the stuffle rows that end in it


def make_runs(space: WordSpace, stuffle: csr_array, prime: int) -> Iterator[Run]:
    """`stuffle` is over the slots."""
    level, weight = space.level, space.weight
    brackets = LyndonBrackets(level, weight, space.deepest)
    words = lyndon_words(level, weight, space.deepest)[weight == 1 :]  # G(1; 1) = 0
    words = words[space.content[words] <= space.content[space.conjugates[words]]]
    word_cells = space.cell_of(space.slot_of[words])
    occupied = np.flatnonzero(np.diff(stuffle.indptr))
    row_cells = np.full(stuffle.shape[0], -1)
    if len(occupied):
        last_slots = np.maximum.reduceat(stuffle.indices, stuffle.indptr[occupied])
        row_cells[occupied] = space.cell_of(last_slots)
    # Cells with a letter 1 need no other rows, which would tie them to all the earlier cells.
    suited = np.where(has_colour_one(level, weight) | (space.cell_ones[row_cells] == 0), 1, 0)
    suited_rows = np.flatnonzero(suited * (row_cells >= 0))
    suited_rows = suited_rows[np.argsort(row_cells[suited_rows], kind="stable")]
    row_starts = np.searchsorted(row_cells[suited_rows], np.arange(len(space.cell_starts)))

    def block(cells: range) -> Block:
        slots = slice(*space.cell_starts[[cells.start, cells.stop]].tolist())
        own = words[(cells.start <= word_cells) & (word_cells < cells.stop)]
        own, elements = _lie_basis(space, brackets, own, prime)
        counts = np.bincount(space.cell_of(space.slot_of[own]), minlength=cells.stop)
        wanted = [(suited_rows[row_starts[c] : row_starts[c + 1]], counts[c]) for c in cells]
        factors = [_within(elements, slots), *_syllables(space, slots)]
        return Block(slots, factors, random_sums(wanted, stuffle.shape[0]))

    for run in _runs(space.cell_depths, np.bincount(word_cells, minlength=len(space.cell_depths))):
        rows = np.flatnonzero((run[0].start <= row_cells) & (row_cells < run[-1].stop))
        yield Run([block(cells) for cells in run], rows)


def _runs(depths: Indices, unknowns: Indices) -> Iterator[list[range]]:
    """The cells of each block of each run."""

    def merged(cells: range) -> list[range]:
        blocks, start = [], cells.start
        for stop in range(cells.start + 1, cells.stop + 1):
            if stop == cells.stop or unknowns[start:stop].sum() >= _LEAST_UNKNOWNS:
                blocks.append(range(start, stop))
                start = stop
        return blocks

    is_split = np.bincount(depths)[depths] > 1
    for depth, group in groupby(range(len(depths)), lambda cell: depths[cell] * is_split[cell]):
        cells = list(group)
        blocks = merged(range(cells[0], cells[-1] + 1))
        yield from [blocks] if depth else ([block] for block in blocks)


def factorise_block(prime: int, job: tuple[list[csr_array], csr_array]) -> Factorisation:
    """Of a block's `elements`, and of its rows over its own slots."""
    (first, *others), rows = job[0], job[1].T.tocsr()

    def panel_of(start: int, stop: int) -> Floats:
        product = first[start:stop]
        for factor in (*others, rows):
            product = product @ factor
        panel: Floats = product.toarray().T
        return panel

    return factorise(panel_of, rows.shape[1], first.shape[0], prime)


def _lie_basis(
    space: WordSpace, brackets: LyndonBrackets, words: Indices, prime: int
) -> tuple[Indices, csr_array]:
    """A basis of the Lie elements on these words' letters that conjugation fixes or negates."""
    elements = brackets.expand(words, space.elements)
    content = space.content[words]
    keep = (content < space.content[space.conjugates[words]]) | (space.level <= 2)
    if keep.all():
        return words, elements
    # Letters that conjugation permutes give each element about twice. A Lie element is known by
    # its Lyndon words, so these decide which to keep.
    for letters in np.unique(content[~keep]):
        group = np.flatnonzero(content == letters)
        values = elements[group][:, np.unique(space.slot_of[words[group]])].toarray()
        keep[group[Echelon(values.shape[1], prime).add(centre(values, prime))]] = True
    return words[keep], elements[np.flatnonzero(keep)]


def _syllables(space: WordSpace, slots: slice) -> Iterator[csr_array]:
    """Moving letters past zeros keeps a word in its cell, and before its conjugate."""
    words, parts = space.words[slots], 1 + (space.weight >= _WEIGHT_IN_TWO_PARTS)
    for part in reversed(range(parts)):
        values, moved, lengths = opened_syllables(space.level, space.weight, words, part, parts)
        if len(moved) > len(words):
            yield sparse_rows(values, space.slot_of[moved] - slots.start, lengths, len(words))


def _within(rows: csr_array, slots: slice) -> csr_array:
    shape = rows.shape[0], slots.stop - slots.start
    return csr_array((rows.data, rows.indices - slots.start, rows.indptr), shape=shape)


def random_sums(wanted: list[tuple[Indices, int]], width: int, terms: int = _TERMS) -> csr_array:
    """Sparse sums of each set of rows, a few more than its count. Lost rank is made up later."""
    random = np.random.default_rng([len(wanted), len(wanted[0][0])])
    chosen, lengths = [], []
    for rows, needed in wanted:
        count = needed + min(_SPARE_ROWS, needed // 4 + 2)
        count = len(rows) if len(rows) <= count + count // 4 else count
        chosen.append(taken := random.permutation(rows)[: terms * count])
        lengths.append(np.bincount(np.arange(len(taken)) % max(1, count)))
    columns = np.concatenate(chosen)
    values = random.integers(1, 16, len(columns)).astype(np.float64)
    return sparse_rows(values, columns, np.concatenate(lengths), width)
