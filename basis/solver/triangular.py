"""The factorised blocks, solved one after the other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from cmzv import _progress
from cmzv.basis.modular.factorisation import Factorisation
from cmzv.basis.modular.residues import centre
from cmzv.basis.running.executor import Executor
from cmzv.basis.running.scratch import Scratch
from cmzv.basis.solver.blocks import Block, factorise_block
from cmzv.relations.word_arrays import Floats, Indices

_KERNEL_ENTRIES = 1 << 25


@dataclass
class SolvedBlock:
    block: Block  # with only the rows of its factorisation
    factors: Factorisation
    unknowns: slice
    equations: slice


class TriangularSystem:
    """Unknowns and equations are numbered through the blocks; `free` are the unknowns left over."""

    def __init__(
        self, blocks: Sequence[Block], factors: Sequence[Factorisation], slots: int, prime: int
    ) -> None:
        self.slots, self.prime = slots, prime
        self.unknowns = self.rank = 0
        self.blocks: list[SolvedBlock] = []
        determined = [np.empty(0, dtype=np.int64)]
        for block, lu in zip(blocks, factors, strict=True):
            unknowns = slice(self.unknowns, self.unknowns + block.unknowns)
            equations = slice(self.rank, self.rank + len(lu.rows))
            kept = replace(block, rows=block.rows[lu.rows], sums=block.sums[lu.rows])
            self.blocks.append(SolvedBlock(kept, lu, unknowns, equations))
            determined.append(lu.columns + self.unknowns)
            self.unknowns, self.rank = unknowns.stop, equations.stop
        self.free = np.setdiff1d(np.arange(self.unknowns), np.concatenate(determined))

    def sweep(self, words: Floats, constants: Floats, carries: Floats | None = None) -> Floats:
        """Add to `words` the Lie element that makes rows @ words + constants 0 modulo p.

        Returns its coordinates, of which the free ones are 0. Overflows are added to `carries`.
        """
        solution = np.zeros((self.unknowns, words.shape[1]))
        for solved in self.blocks:
            sides = solved.block.rows @ words
            sides += constants[solved.equations]
            if sides.any():
                values = solution[solved.unknowns]
                values[solved.factors.columns] = -solved.factors.solve(sides, self.prime)
                self._add_block(solved.block, values, words, carries)
        return solution

    def add(self, coordinates: Floats, words: Floats, carries: Floats | None = None) -> Floats:
        """Add the Lie element with these centred coordinates to `words`, and return them."""
        for solved in self.blocks:
            if (values := coordinates[solved.unknowns]).any():
                self._add_block(solved.block, values, words, carries)
        return words

    def _add_block(
        self, block: Block, values: Floats, words: Floats, carries: Floats | None
    ) -> None:
        words[block.slots] += block.expansion @ values
        centre(words[block.slots], self.prime, None if carries is None else carries[block.slots])

    def expand(self, coordinates: Floats) -> Floats:
        return self.add(coordinates, np.zeros((self.slots, coordinates.shape[1])))

    def on_unknowns(self, rows: csr_array) -> Floats:
        """Rows over the slots, as centred rows over the unknowns."""
        result, columns = np.empty((rows.shape[0], self.unknowns)), rows.tocsc()
        for solved in self.blocks:
            part = columns[:, solved.block.slots].tocsr() @ solved.block.expansion
            result[:, solved.unknowns] = part.toarray()
        return centre(result, self.prime)

    def kernel(self, executor: Executor) -> Floats:
        """The coordinates of the solutions with one free unknown 1 and the others 0."""
        step = max(8, _KERNEL_ENTRIES // self.slots)
        starts = range(0, len(self.free), step)
        kernel = np.empty((self.unknowns, len(self.free)))
        for place, part in executor.map(
            _kernel_part, self, [self.free[i : i + step] for i in starts]
        ):
            kernel[:, starts[place] : starts[place] + step] = part
        return kernel

    def stacked(self, extra_rows: csr_array, extra_sums: csr_array) -> tuple[csr_array, csr_array]:
        """All rows, and the sums that made them, followed by further ones."""
        rows = vstack([*(s.block.rows for s in self.blocks), extra_rows], format="csr")
        return rows, vstack([*(s.block.sums for s in self.blocks), extra_sums], format="csr")


def _kernel_part(system: TriangularSystem, free: Indices) -> Floats:
    coordinates = np.zeros((system.unknowns, len(free)))
    coordinates[free, np.arange(len(free))] = 1
    constants = np.zeros((system.rank, len(free)))
    return coordinates + system.sweep(system.expand(coordinates), constants)


def factorise_blocks(
    blocks: Sequence[Block], prime: int, executor: Executor, scratch: Scratch, name: str
) -> list[Factorisation]:
    """Largest first, each saved in `scratch` as it finishes, or taken from there."""
    done = {
        i: Factorisation(**saved)
        for i in range(len(blocks))
        if (saved := scratch.load(f"{name}-{i}"))
    }
    pending = sorted(set(range(len(blocks))) - set(done), key=lambda i: -blocks[i].unknowns)
    with _progress.task("eliminating", sum(blocks[i].unknowns ** 3 for i in pending)) as advance:
        for place, factors in executor.map(factorise_block, prime, [blocks[i] for i in pending]):
            done[pending[place]] = factors
            scratch.save(f"{name}-{pending[place]}", vars(factors))
            advance(blocks[pending[place]].unknowns ** 3)
    return [done[i] for i in range(len(blocks))]
