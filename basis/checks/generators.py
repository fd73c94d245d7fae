"""Whether a table that satisfies the relations is written in the generators that a build chooses.

Otherwise equal values from two tables could look different.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cmzv.basis.compact.all_words import AllWords
from cmzv.basis.modular.echelon import Echelon
from cmzv.basis.modular.residues import PRIME_LIMIT, centre, multiply, primes_below
from cmzv.basis.solver.choice import choose_generators
from cmzv.basis.solver.solving import Problem
from cmzv.basis.solver.word_space import WordSpace, parities
from cmzv.basis.table.layout import Table, TableGenerator
from cmzv.basis.table.packing import row_chunks, signed_pairs, values_modulo
from cmzv.relations.word_arrays import tabulated


class _Solved:
    """What is free in a solved system, read from the generators' columns of its table."""

    def __init__(self, table: Table, words: AllWords | None, imaginary: bool, prime: int) -> None:
        info = table.info
        self.space, self.prime = WordSpace(info.level, info.weight, imaginary), prime
        own = {((g.name, g.power),) for g in info.generators if g.imaginary == imaginary}
        picked = np.eye(info.dimension)[:, [column.monomial in own for column in info.columns]]
        self._values = np.zeros((self.space.size, len(own)))
        slots = self.space.slot_of[tabulated(info.level, info.weight)[0]]
        if words:
            self._values[slots] = next(words.values(info.weight, imaginary, picked[None], [prime]))
        else:
            pairs = signed_pairs(row_chunks(table), info.columns)
            self._values[slots] = values_modulo(info.columns, pairs, picked, prime)
        self._fixed = Echelon(len(own), prime)

    @property
    def nullity(self) -> int:
        return self._fixed.nullity

    def impose(self, rows: csr_array) -> list[int]:
        return self._fixed.add(centre(rows @ self._values, self.prime))

    def solutions(self) -> Any:
        return multiply(self._values, self._fixed.kernel(), self.prime)


def chosen_generators(table: Table, problem: Problem) -> list[TableGenerator]:
    """Those that a build would choose, if it found the relations that this table holds."""
    words = AllWords(problem.lower.with_table(table)) if table.info.compact else None
    primes = words.primes() if words else primes_below(PRIME_LIMIT)
    prime = next(p for p in primes if all(c.denominator % p for c in table.info.columns))
    halves: list[Any] = [
        _Solved(table, words, imaginary, prime) for imaginary in parities(problem.level)
    ]
    return [
        definition.generator
        for half in halves
        for definition in choose_generators(half, problem.preferred(), problem.level)
    ]
