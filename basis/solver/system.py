"""All relations of one level, weight and parity, reduced modulo a prime."""

from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np
from scipy.sparse import csr_array, eye_array

from cmzv.basis.modular.echelon import Echelon
from cmzv.basis.modular.residues import PRIME_LIMIT, centre, multiply, primes_below
from cmzv.basis.running.executor import Executor
from cmzv.basis.running.scratch import Scratch
from cmzv.basis.solver.blocks import make_runs
from cmzv.basis.solver.triangular import TriangularSystem
from cmzv.basis.solver.word_space import WordSpace, parities
from cmzv.basis.table.bounds import FULL_LEVELS
from cmzv.relations.brackets import lyndon_words
from cmzv.relations.distribution import distribution_rows
from cmzv.relations.rearrangement import random_rearrangements
from cmzv.relations.stuffle import stuffle_rows
from cmzv.relations.weight_one import weight_one_rows
from cmzv.relations.word_arrays import Floats, Indices, stacked

FAMILIES = ("stuffle", "distribution", "weight-one", "rearrangement")
_DENSE_ENTRIES = 1 << 24
# Words in a row that must bring nothing new. A wrong stop above the bound would leave a
# generator too many, so the search there is longer.
_PATIENCE_AT_BOUND = 8
PATIENCE_ABOVE_BOUND = 1500


class System:
    """The blocks leave a few free unknowns, and `constraints` on those hold every further row.

    Shuffle and stuffle relations come first; `impose_standard` and `impose_rearrangements` add the
    others, and the choice of generators adds one row for each unknown that is still free.
    """

    def __init__(
        self,
        space: WordSpace,
        prime: int,
        executor: Executor,
        scratch: Scratch,
        stuffle: bool = True,
    ) -> None:
        self.space, self.prime = space, prime
        rows = space.relations(stuffle_rows(space.level, space.weight))
        self._stuffle_count = rows.shape[0]
        if not stuffle:
            rows = csr_array(rows.shape)
        runs, name = list(make_runs(space, rows, prime)), f"block-{prime}-{space.imaginary}"
        self.triangular = TriangularSystem(runs, rows, prime, executor, scratch, name)
        self.kernel = self.triangular.kernel(executor)
        self.constraints = Echelon(self.kernel.shape[1], prime)
        self._rows = [csr_array((0, space.size))]
        self._sums = [csr_array((0, self._stuffle_count))]
        self._values = [np.empty((0, self.kernel.shape[1]))]
        self._random = np.random.default_rng(prime)
        self._trial: Floats | None = None
        self.ranks = {"stuffle": self.triangular.rank}
        if space.deepest < space.weight:
            every = lyndon_words(space.level, space.weight, space.weight)
            self.ranks["duality"] = len(every) - self.triangular.unknowns
        self._impose_family("stuffle", rows, eye_array(self._stuffle_count, format="csr"))

    @property
    def nullity(self) -> int:
        return self.constraints.nullity

    def impose(self, rows: csr_array, sums: csr_array | None = None) -> list[int]:
        """Add rows over the slots. Returns the places of those that were not implied."""
        new, step = [], max(1, _DENSE_ENTRIES // max(1, self.triangular.unknowns))
        for start in range(0, rows.shape[0], step):
            on_unknowns = self.triangular.on_unknowns(rows[start : start + step])
            values = multiply(on_unknowns, self.kernel, self.prime)
            kept = self.constraints.add(values)
            self._values.append(values[kept])
            new += [start + place for place in kept]
        if new:
            self._trial = None
            self._rows.append(rows if len(new) == rows.shape[0] else rows[new])
            self._sums.append(
                csr_array((len(new), self._stuffle_count)) if sums is None else sums[new]
            )
        return new

    def impose_standard(self, families: Collection[str]) -> None:
        level, weight = self.space.level, self.space.weight
        for family, rows_of in ("distribution", distribution_rows), ("weight-one", weight_one_rows):
            if family in families:
                self._impose_family(family, self.space.relations(rows_of(level, weight)))

    def impose_rearrangements(self, bound: int) -> None:
        """Go on until fresh words bring nothing new. `bound` is the nullity that suffices."""
        self.ranks["rearrangement"] = 0
        rows, fruitless = self._rearrangement_rows(), 0
        at_bound = 0 if self.space.level in FULL_LEVELS else _PATIENCE_AT_BOUND
        while fruitless < (PATIENCE_ABOVE_BOUND if self.nullity > bound else at_bound):
            batch = list(islice(rows, _PATIENCE_AT_BOUND))
            if not batch:
                break
            new = self.impose_violated(stacked(batch))
            self.ranks["rearrangement"] += len(new)
            fruitless = 0 if new else fruitless + len(batch)

    def impose_violated(self, rows: csr_array) -> list[int]:
        """As `impose`, for many rows. Only those that a random solution violates are eliminated."""
        new: list[int] = []
        while rows.nnz and len(violated := self._violated(rows)):
            first = violated[: 2 * self.nullity + 8]
            new += first[self.impose(rows[first])].tolist()
        return new

    def _rearrangement_rows(self) -> Iterator[csr_array]:
        for word in random_rearrangements(self.space.level, self.space.weight, seed=0):
            yield self.space.relations(word.rows(word.turns()))

    def _impose_family(self, family: str, rows: csr_array, sums: csr_array | None = None) -> None:
        """In random order, since neighbouring rows tend to say the same."""
        self.ranks.setdefault(family, 0)
        while rows.nnz and len(violated := self._violated(rows)):
            sample = self._random.permutation(violated)[: 2 * self.nullity + 8]
            self.ranks[family] += len(
                self.impose(rows[sample], None if sums is None else sums[sample])
            )

    def _violated(self, rows: csr_array) -> Indices:
        """Two solutions are tried, so that a new row passes only once in prime**2 times."""
        if self._trial is None:
            weights = centre(
                self._random.integers(self.prime, size=(self.nullity, 2)).astype(np.float64),
                self.prime,
            )
            self._trial = self._on_slots(multiply(self.constraints.kernel(), weights, self.prime))
        return np.flatnonzero(centre(rows @ self._trial, self.prime).any(axis=1))

    def solutions(self) -> Floats:
        """A basis of the solutions, by their values on the slots."""
        return self._on_slots(self.constraints.kernel())

    def _on_slots(self, free_values: Floats) -> Floats:
        return self.triangular.expand(multiply(self.kernel, free_values, self.prime))

    def imposed(self) -> tuple[csr_array, csr_array, Floats]:
        """The rows beyond the blocks, the stuffle rows in each, and their values on the kernel."""
        return stacked(self._rows), stacked(self._sums), np.vstack(self._values)


def standard_systems(level: int, weight: int, executor: Executor) -> Iterator[System]:
    """The real and the imaginary system, with all relations but the rearrangements."""
    prime = next(primes_below(PRIME_LIMIT))
    for imaginary in parities(level):
        system = System(WordSpace(level, weight, imaginary), prime, executor, Scratch())
        system.impose_standard(FAMILIES)
        yield system
