"""The factorised blocks, solved one after the other."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cmzv import _progress
from cmzv.basis.modular.factorisation import Factorisation, factorise
from cmzv.basis.modular.residues import centre
from cmzv.basis.running.executor import Executor
from cmzv.basis.running.scratch import Scratch
from cmzv.basis.solver.blocks import Block, Run, factorise_block, random_sums
from cmzv.relations.word_arrays import Floats, Indices, complement, stacked

_KERNEL_ENTRIES = 1 << 24
_BORDER_COLUMNS = 128
_BORDER_TERMS = 8


class _Equations(NamedTuple):
    sums: csr_array  # which stuffle rows were added to make each
    rows: csr_array  # over all slots


class Pivots(NamedTuple):
    """Independent rows, and the unknowns that they determine."""

    rows: csr_array  # over the slots of their stage if it is split, else over all
    factors: Factorisation
    unknowns: Indices


@dataclass
class Stage:
    """The blocks of one run, which numbers its own slots, unknowns and equations from 0.

    If a depth is split, its other rows form a `border`. That determines most of the unknowns which
    the blocks leave free, through the Schur complement.
    """

    blocks: list[Block]
    pivots: list[Pivots] = field(default_factory=list)
    border: Pivots | None = None

    @property
    def slots(self) -> slice:
        return slice(self.blocks[0].slots.start, self.blocks[-1].slots.stop)

    @property
    def unknowns(self) -> int:
        return sum(block.unknowns for block in self.blocks)

    def free(self) -> Indices:
        taken = [p.unknowns for p in (*self.pivots, self.border) if p]
        return complement(self.unknowns, np.concatenate(taken))

    def solve(self, sides: Floats, prime: int) -> tuple[Floats, Floats]:
        """The Lie element on which the rows are -sides, by its coordinates and on the slots.

        The free coordinates are 0.
        """
        coordinates = np.zeros((self.unknowns, sides.shape[1]))
        if len(self.blocks) == 1:
            coordinates[self.pivots[0].unknowns] = -self.pivots[0].factors.solve(sides, prime)
            return coordinates, self.blocks[0].expand(coordinates)
        element = np.zeros((self.slots.stop - self.slots.start, sides.shape[1]))
        words = self.complete(coordinates, sides, prime, element)
        if self.border and (count := len(self.border.unknowns)):
            errors = self.border.rows @ words + sides[-count:]
            coordinates[:] = element[:] = 0
            coordinates[self.border.unknowns] = -self.border.factors.solve(errors, prime)
            self.complete(coordinates, sides, prime, element)
        return coordinates, element

    def complete(
        self, coordinates: Floats, sides: Floats | None, prime: int, element: Floats | None = None
    ) -> Floats:
        """Fill in what the blocks determine from the other coordinates. Returns the words.

        `element` takes them as they are before they are reduced.
        """
        first = self.slots.start
        words = np.zeros((self.slots.stop - first, coordinates.shape[1]))

        def expand(block: Block, own: slice) -> None:
            slots = slice(block.slots.start - first, block.slots.stop - first)
            values = block.expand(coordinates[own])
            if element is not None:
                element[slots] = values
            words[slots] = centre(values, prime)

        equations = _slices(len(pivots.unknowns) for pivots in self.pivots)
        unknowns = _slices(block.unknowns for block in self.blocks)
        for block, pivots, rows, own in zip(
            self.blocks, self.pivots, equations, unknowns, strict=True
        ):
            if coordinates[own].any():
                expand(block, own)
            errors = pivots.rows @ words
            if sides is not None:
                errors += sides[rows]
            if errors.any():
                coordinates[pivots.unknowns] = -pivots.factors.solve(errors, prime)
                expand(block, own)
        return words


def _factorise_border(prime: int, job: tuple[Stage, csr_array]) -> Factorisation:
    stage, rows = job
    free = stage.free()

    def panel_of(start: int, stop: int) -> Floats:
        parts, slots = [], stage.slots.stop - stage.slots.start
        step = max(16, min(_BORDER_COLUMNS, _KERNEL_ENTRIES // slots))
        for columns in np.array_split(free[start:stop], -(-(stop - start) // step)):
            coordinates = np.zeros((stage.unknowns, len(columns)))
            coordinates[columns, np.arange(len(columns))] = 1
            parts.append(rows @ stage.complete(coordinates, None, prime))
        return np.hstack(parts)

    return factorise(panel_of, rows.shape[0], len(free), prime)


class TriangularSystem:
    """Unknowns and equations are numbered through the stages; `free` are the unknowns left over.

    `rows` are the equations, over all slots, and `sums` the stuffle rows in each.
    """

    def __init__(
        self,
        runs: Sequence[Run],
        stuffle: csr_array,
        prime: int,
        executor: Executor,
        scratch: Scratch,
        name: str,
    ) -> None:
        self.slots, self.prime = stuffle.shape[1], prime
        self.stages = [Stage(run.blocks) for run in runs]
        self.blocks = [block for run in runs for block in run.blocks]
        kept: list[list[_Equations]] = [[] for _ in runs]

        def pivots(place: int, equations: _Equations, lu: Factorisation, free: Indices) -> Pivots:
            stage, (sums, rows) = self.stages[place], (part[lu.rows] for part in equations)
            kept[place].append(_Equations(sums, rows))
            return Pivots(rows[:, stage.slots] if stage.blocks[1:] else rows, lu, free[lu.columns])

        tried = deque(_Equations(block.sums, block.sums @ stuffle) for block in self.blocks)
        jobs: list[Any] = [
            (block.elements, equations.rows[:, block.slots])
            for block, equations in zip(self.blocks, tried, strict=True)
        ]
        costs = [block.unknowns**3 for block in self.blocks]
        factors = iter(_factorised(factorise_block, jobs, costs, prime, executor, scratch, name))
        for place, stage in enumerate(self.stages):
            for own in _slices(block.unknowns for block in stage.blocks):
                stage.pivots.append(pivots(place, tried.popleft(), next(factors), np.r_[own]))

        split, jobs = {place: s for place, s in enumerate(self.stages) if s.blocks[1:]}, []
        for place, stage in split.items():
            wanted = runs[place].rows, len(stage.free())
            sums = random_sums([wanted], stuffle.shape[0], _BORDER_TERMS)
            tried.append(_Equations(sums, sums @ stuffle))
            jobs.append((stage, tried[-1].rows[:, stage.slots]))
        costs = [len(s.free()) * s.unknowns for s in split.values()]
        solved = _factorised(_factorise_border, jobs, costs, prime, executor, scratch, f"{name}-b")
        for (place, stage), lu in zip(split.items(), solved, strict=True):
            stage.border = pivots(place, tried.popleft(), lu, stage.free())

        self.sums = stacked([sums for parts in kept for sums, _ in parts])
        self.rows = [stacked([rows for _, rows in parts]) for parts in kept]
        self._equations = _slices(rows.shape[0] for rows in self.rows)
        self._unknowns = _slices(stage.unknowns for stage in self.stages)
        self._block_unknowns = _slices(block.unknowns for block in self.blocks)
        self.unknowns, self.rank = self._unknowns[-1].stop, self._equations[-1].stop
        pairs = zip(self.stages, self._unknowns, strict=True)
        self.free = np.concatenate([stage.free() + own.start for stage, own in pairs])

    def sweep(self, words: Floats, constants: Floats, carries: Floats | None = None) -> Floats:
        """Add to `words` the Lie element that makes rows @ words + constants 0 modulo p.

        Returns its coordinates, of which the free ones are 0. Overflows are added to `carries`.
        """
        solution = np.zeros((self.unknowns, words.shape[1]))
        for stage, rows, equations, own in zip(
            self.stages, self.rows, self._equations, self._unknowns, strict=True
        ):
            sides = rows @ words
            sides += constants[equations]
            if sides.any():
                solution[own], element = stage.solve(sides, self.prime)
                self._add(element, stage.slots, words, carries)
        return solution

    def add(self, coordinates: Floats, words: Floats, carries: Floats | None = None) -> Floats:
        """Add the Lie element with these centred coordinates to `words`, and return them."""
        for block, own in zip(self.blocks, self._block_unknowns, strict=True):
            if coordinates[own].any():
                self._add(block.expand(coordinates[own]), block.slots, words, carries)
        return words

    def _add(self, element: Floats, slots: slice, words: Floats, carries: Floats | None) -> None:
        words[slots] += element
        centre(words[slots], self.prime, None if carries is None else carries[slots])

    def expand(self, coordinates: Floats) -> Floats:
        return self.add(coordinates, np.zeros((self.slots, coordinates.shape[1])))

    def on_unknowns(self, rows: csr_array) -> Floats:
        """Rows over the slots, as centred rows over the unknowns."""
        result = np.zeros((self.unknowns, rows.shape[0]))
        row_of = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        for block, own in zip(self.blocks, self._block_unknowns, strict=True):
            start, stop = block.slots.start, block.slots.stop
            if (inside := (start <= rows.indices) & (rows.indices < stop)).any():
                present, columns = np.unique(row_of[inside], return_inverse=True)
                values = np.zeros((stop - start, len(present)))
                np.add.at(values, (rows.indices[inside] - start, columns), rows.data[inside])
                for factor in reversed(block.elements):
                    values = centre(factor @ values, self.prime)
                result[own, present] = values
        return result.T

    def kernel(self, executor: Executor) -> Floats:
        """The coordinates of the solutions with one free unknown 1 and the others 0."""
        step = max(12, _KERNEL_ENTRIES // self.slots)
        starts = range(0, len(self.free), step)
        kernel = np.empty((self.unknowns, len(self.free)))
        for place, part in executor.map(
            _kernel_part, self, [self.free[i : i + step] for i in starts]
        ):
            kernel[:, starts[place] : starts[place] + step] = part
        return kernel


def _kernel_part(system: TriangularSystem, free: Indices) -> Floats:
    coordinates = np.zeros((system.unknowns, len(free)))
    coordinates[free, np.arange(len(free))] = 1
    constants = np.zeros((system.rank, len(free)))
    return coordinates + system.sweep(system.expand(coordinates), constants)


def _slices(sizes: Iterator[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def _factorised(
    work: Callable[[int, Any], Factorisation],
    jobs: Sequence[Any],
    costs: Sequence[int],
    prime: int,
    executor: Executor,
    scratch: Scratch,
    name: str,
) -> list[Factorisation]:
    """Largest first, each saved in `scratch` as it finishes, or taken from there."""
    done = {
        i: Factorisation(**saved)
        for i in range(len(jobs))
        if (saved := scratch.load(f"{name}-{i}"))
    }
    pending = sorted(set(range(len(jobs))) - set(done), key=lambda i: -costs[i])
    with _progress.task("eliminating", sum(costs[i] for i in pending)) as advance:
        for place, factors in executor.map(work, prime, [jobs[i] for i in pending]):
            done[pending[place]] = factors
            scratch.save(f"{name}-{pending[place]}", vars(factors))
            advance(costs[pending[place]])
    return [done[i] for i in range(len(jobs))]
